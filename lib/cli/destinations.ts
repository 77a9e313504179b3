// Files that a command writes.
import { once } from 'node:events';
import * as fs from 'node:fs/promises';
import { resolve } from 'node:path';
import { listOf, TdccError } from '../base/errors';
import { checkWritable, writeAtomically } from '../base/write-file';
import { fileLabels, splitPath, stemOf } from '../io/bytes/paths';
import { notesPath } from '../io/notes';
import { renderReport, type ReportContent } from '../report/render-report';
import { claimOutput, tell, writeOut } from './output';

async function identityOf(path: string): Promise<string> {
  const status = await fs.stat(path).catch(() => undefined);
  return status?.isFile() ? `${status.dev} ${status.ino}` : resolve(path);
}

/** Checks before any work that each output is writable, and would replace neither an input nor another output. */
export async function checkDestinations(
  outputs: readonly (string | undefined)[],
  inputs: readonly (string | undefined)[] = [],
): Promise<void> {
  const paths = outputs.filter((output) => output !== undefined);
  if (paths.length === 0) return;
  const taken = await Promise.all(
    inputs
      .flatMap((given) => (given === undefined ? [] : splitPath(given).path))
      .flatMap((path) => [path, notesPath(path)])
      .map(identityOf),
  );
  for (const path of paths) {
    if (path === '-')
      throw new TdccError(
        'INVALID_OPTION',
        'To write a file to standard output, name /dev/stdout. For a file named -, write ./-.',
      );
    const { target, existing, descriptor } = await checkWritable(path);
    if (descriptor === process.stdout.fd) claimOutput(path);
    if (existing?.isCharacterDevice()) continue;
    const identity = await identityOf(target);
    if (taken.includes(identity))
      throw new TdccError(
        'INVALID_OPTION',
        `${path} is already an input or output of this command, and would be lost. Write to another file.`,
      );
    taken.push(identity);
  }
}

/** Writes a file and says so, or does nothing without a path. */
export async function save(
  path: string | undefined,
  what: string,
  content: () => string | Iterable<string>,
): Promise<void> {
  if (path === undefined) return;
  await writeAtomically(path, content());
  tell(`Wrote ${what} to ${path}`);
}

/** What a report's title calls its data. */
export function dataName(files: readonly string[]): string {
  return (files.length === 1 ? stemOf(files[0]) : listOf(fileLabels(files))).replaceAll('_', ' ');
}

export async function saveReport(path: string | undefined, content: ReportContent): Promise<void> {
  await save(path, 'the report', () => renderReport(content));
}

export async function saveOrPrint(
  path: string | undefined,
  what: string,
  pieces: Iterable<string>,
): Promise<void> {
  if (path !== undefined) return save(path, what, () => pieces);
  for (const piece of pieces) if (!writeOut(piece)) await once(process.stdout, 'drain');
}
