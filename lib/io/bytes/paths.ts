// The paths of data files, and the names that they give to what is in them.
import { basename, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expected } from '../../base/errors';
import { firstRepeated } from '../../series/layout';

export const DATA_ENDINGS = /(\.(csv|tsv|txt|dat|xlsx|np[yz]|parquet|pq|jsonl?|ndjson|gz|zip))+$/i;

export function pathOf(path: unknown): string {
  if (typeof path === 'string' && path !== '' && !path.includes('\0')) return path;
  if (typeof path === 'object' && path !== null && 'protocol' in path && path.protocol === 'file:')
    return fileURLToPath(path as URL);
  throw expected('the path of a file, or "-" for standard input,', 'the path', path, 'INVALID_INPUT');
}

export function stemOf(path: string): string {
  return basename(path).replace(DATA_ENDINGS, '');
}

/** What tells the files' names apart: Europe_25_Daily.csv and Japan_25_Daily.csv give Europe and Japan. */
export function fileLabels(paths: readonly string[]): string[] {
  let words = paths.map((path) => stemOf(path).split(/[_\s]+/));
  const shared = (at: number): boolean =>
    words.every((own) => own.length > 1 && own.at(at) === words[0].at(at));
  while (shared(-1)) words = words.map((own) => own.slice(0, -1));
  while (shared(0)) words = words.map((own) => own.slice(1));
  const choices = [words.map((own) => own.join(' ')), paths.map((path) => basename(dirname(path)))];
  return choices.find((labels) => firstRepeated(labels) === undefined) ?? paths.map((_, f) => `file${f + 1}`);
}
