// The paths of data files, and the names that they give to what is in them.
import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expected } from '../../base/errors';
import { firstRepeated } from '../../series/layout';

export const DATA_ENDINGS = /(\.(csv|tsv|txt|dat|xlsx|np[yz]|parquet|pq|jsonl?|ndjson|gz|zip))+$/i;
const MOST_CHOICES = 3;

export function pathOf(path: unknown): string {
  if (typeof path === 'string' && path !== '' && !path.includes('\0')) return path;
  if (typeof path === 'object' && path !== null && 'protocol' in path && path.protocol === 'file:')
    return fileURLToPath(path as URL);
  throw expected('the path of a file, or "-" for standard input,', 'the path', path, 'INVALID_INPUT');
}

/** Parts a path from the words after its #, which name a table, a column or both. A file's own name may have a # too. */
export function splitPath(given: string): { path: string; choices: string[] } {
  const parts = given.split('#');
  const pathWithout = (count: number): string => parts.slice(0, parts.length - count).join('#');
  const most = Math.min(MOST_CHOICES, parts.length - 1);
  const counts = Array.from({ length: most + 1 }, (_, count) => count);
  const count =
    most === 0
      ? 0
      : (counts.find((words) => existsSync(pathWithout(words)) || pathWithout(words) === '-') ?? 0);
  return { path: pathWithout(count), choices: parts.slice(parts.length - count) };
}

export function stemOf(path: string): string {
  return basename(splitPath(path).path).replace(DATA_ENDINGS, '');
}

/** What tells the files' names apart: Europe_25_Daily.csv and Japan_25_Daily.csv give Europe and Japan. */
export function fileLabels(paths: readonly string[]): string[] {
  let words = paths.map((path) => stemOf(path).split(/[_\s]+/));
  const shared = (at: number): boolean =>
    words.every((own) => own.length > 1 && own.at(at) === words[0].at(at));
  while (shared(-1)) words = words.map((own) => own.slice(0, -1));
  while (shared(0)) words = words.map((own) => own.slice(1));
  const choices = [
    words.map((own) => own.join(' ')),
    paths.map((path) => basename(dirname(path))),
    paths.map((path) => splitPath(path).choices.join(' ').trim()),
  ];
  return choices.find((labels) => firstRepeated(labels) === undefined) ?? paths.map((_, f) => `file${f + 1}`);
}
