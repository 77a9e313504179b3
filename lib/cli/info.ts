import type { Command } from 'commander';
import { packageVersion } from '../base/package-files';
import { native } from '../linalg/native';
import { coreCount } from '../parallel/cores';
import { example } from './flags';
import { print, printJson } from './output';

const THREADING = {
  pthread: 'pthread',
  openmp: 'openmp',
  serial: 'serial, so threads take turns in it; the pthread build (libopenblas0-pthread) is faster',
};

function run({ json }: { json?: boolean }): void {
  const info = {
    version: packageVersion(),
    node: process.version,
    platform: `${process.platform}-${process.arch}`,
    threads: coreCount(),
    ...native().describe(),
  };
  const rows = [
    ['Node', `${info.node} on ${info.platform}`],
    ['threads', String(info.threads)],
    ['instruction set', `${info.instructionSet} (supported: ${info.instructionSets.join(', ')})`],
    ['OpenBLAS kernel', info.openblasKernel],
    ['OpenBLAS threading', THREADING[info.openblasThreading]],
    ['OpenBLAS build', info.openblas],
  ];
  if (json) printJson(info);
  else print({ title: `tensor-dcc ${info.version}`, header: [], rows, nameColumns: 2 });
}

export function define(command: Command): void {
  example(
    command
      .description('show the version, threads, instruction set and OpenBLAS in use')
      .option('--json', 'print JSON')
      .action(run),
    'tdcc info',
  );
}
