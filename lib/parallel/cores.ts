// How many threads the process may keep busy.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { expected } from '../base/errors';

const MOST_THREADS = 1024;

function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8').trim();
  } catch {
    return '';
  }
}

/** A control group's CPU quota, in cores. For no limit, version 2 writes "max 100000" and version 1 a quota of −1. */
function quotaIn(folder: string): number {
  const text =
    textOf(`${folder}/cpu.max`) ||
    `${textOf(`${folder}/cpu.cfs_quota_us`)} ${textOf(`${folder}/cpu.cfs_period_us`)}`;
  const [quota, period] = text.split(' ').map(Number);
  return quota > 0 && period > 0 ? quota / period : Infinity;
}

/** The tightest CPU quota of the process's control group and those above it. Node 20 looks at none. */
export function cpuQuota(membership = '/proc/self/cgroup', mounts = '/sys/fs/cgroup'): number {
  const groups = textOf(membership)
    .split('\n')
    .map((line) => /^\d+:([^:]*):(.*)$/.exec(line) ?? ['', '', '/'])
    .filter(([, controllers]) => controllers === '' || controllers.split(',').includes('cpu'));
  // A container may see its own group at the top, under whatever name the host gives it.
  const folders = groups.flatMap(([, controllers, path]) =>
    (controllers ? [`/${controllers}`, '/cpu'] : ['']).flatMap((mount) =>
      path.split('/').map((_, depth, parts) => `${mounts}${mount}${parts.slice(0, depth + 1).join('/')}`),
    ),
  );
  return Math.min(...folders.map(quotaIn));
}

function countCores(): number {
  const given = process.env.TDCC_THREADS;
  if (!given) return Math.min(availableParallelism(), Math.ceil(cpuQuota()));
  if (/^\d+$/.test(given) && Number(given) >= 1 && Number(given) <= MOST_THREADS) return Number(given);
  throw expected(`a whole number from 1 to ${MOST_THREADS}`, 'the variable TDCC_THREADS', given);
}

let cores: number | undefined;

/** The number of threads to use. It is fixed at the first call, so a program may set TDCC_THREADS after its imports. */
export function coreCount(): number {
  return (cores ??= countCores());
}
