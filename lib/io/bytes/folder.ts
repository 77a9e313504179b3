// A folder stands for the data files in it: the parts of one table, or files to be set side by side.
import { type Dirent, existsSync, statSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { unescape } from 'node:querystring';
import { listOf, quote, TdccError, type Warning } from '../../base/errors';
import { fileError } from '../../base/file-error';
import { checkBytes, type Part, STANDARD_INPUT, withFile } from './load';
import { DATA_ENDINGS, splitPath } from './paths';

/** A file, with what the names of its folders say of its rows. */
export type Member = Omit<Part, 'bytes'> & { readonly choices?: readonly string[] };

// Hidden files, the lock of an open workbook, and our own notes hold no data.
const NO_ONES_DATA = /^[._]|^~\$|\.tdcc\.json$/;
const KEY_FOLDER = /^([^=]+)=(.*)$/;
// Arrow's plain partitions by year, month and day have only their numbers for names.
const CALENDAR_FOLDER = /^((19|20)\d\d|\d\d?)$/;
const NO_VALUE = '__HIVE_DEFAULT_PARTITION__';
// Spark, Dask and Arrow give such names to the parts that they write.
const PART_NAME = /^part[-.]\d|^[\da-f]{32}-\d+\./;

const isDataFile = (entry: Dirent): boolean =>
  DATA_ENDINGS.test(entry.name) && !/^readme\b/i.test(entry.name) && !entry.isDirectory();

async function filesIn(folder: string, keys: Member['keys']): Promise<{ files: Member[]; others: string[] }> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) => {
    throw fileError(error, 'read', folder);
  });
  const found: { files: Member[]; others: string[] }[] = [];
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const { name } = entry;
    const [path, key] = [join(folder, name), entry.isDirectory() && KEY_FOLDER.exec(name)];
    if (NO_ONES_DATA.test(name)) continue;
    if (key)
      found.push(
        await filesIn(
          path,
          new Map(keys).set(unescape(key[1]), key[2] === NO_VALUE ? null : unescape(key[2])),
        ),
      );
    else if (entry.isDirectory() && CALENDAR_FOLDER.test(name) && !entries.some(isDataFile))
      found.push(await filesIn(path, keys));
    else if (isDataFile(entry)) found.push({ files: [{ path, keys }], others: [] });
    else found.push({ files: [], others: [name] });
  }
  return { files: found.flatMap(({ files }) => files), others: found.flatMap(({ others }) => others) };
}

export function isFolder(given: string): boolean {
  const { path } = splitPath(given);
  return existsSync(path) && statSync(path).isDirectory();
}

export async function withFoldersOpened(
  paths: readonly string[],
): Promise<{ files: Member[]; warnings: Warning[] }> {
  const [found, warnings]: [Member[][], Warning[]] = [[], []];
  for (const given of paths) {
    const { path, choices } = splitPath(given);
    const { files, others } =
      path !== STANDARD_INPUT && isFolder(path)
        ? await filesIn(path, new Map())
        : { files: [{ path, keys: new Map() }], others: [] };
    if (files.length === 0)
      throw new TdccError(
        'FILE_ACCESS',
        `The folder ${path} has no CSV, .xlsx, Parquet, JSON or NumPy file. Give one that has a file for each ticker, or the parts of a dataset.`,
      );
    found.push(files.map((file) => ({ ...file, choices })));
    const message = `In ${path}, left out as no data files: ${listOf(others.map(quote))}.`;
    if (others.length > 0) warnings.push({ code: 'FILES_SKIPPED', message });
  }
  return { files: found.flat(), warnings };
}

/** Whether their names, or those of their folders, say that the files are parts of one table. */
export function areParts(files: readonly Member[]): boolean {
  return (
    files.some(({ keys }) => keys.size > 0) ||
    (files.length > 1 && files.every(({ path }) => PART_NAME.test(basename(path))))
  );
}

/** A writer with no rows for a part may leave an empty file. */
export async function loadParts(files: readonly Member[]): Promise<Part[]> {
  const parts: Part[] = [];
  let size = 0;
  for (const { choices, ...file } of files) {
    const bytes = await withFile(file.path, (own) => own);
    checkBytes((size += bytes.length), `With ${file.path}, the dataset`);
    if (bytes.length > 0) parts.push({ ...file, bytes });
  }
  return parts;
}
