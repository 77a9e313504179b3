// A folder stands for the data files in it.
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { listOf, quote, TdccError, type Warning } from '../../base/errors';
import { fileError } from '../../base/file-error';
import { STANDARD_INPUT } from './load';
import { DATA_ENDINGS } from './paths';

// Hidden files, the lock of an open workbook, and our own notes.
const NO_ONES_DATA = /^[._]|^~\$|\.tdcc\.json$/;

async function filesIn(folder: string): Promise<{ files: string[]; warnings: Warning[] }> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) => {
    throw fileError(error, 'read', folder);
  });
  const names = entries
    .map(({ name }) => name)
    .filter((name) => !NO_ONES_DATA.test(name))
    .sort();
  const folders = new Set(entries.filter((entry) => entry.isDirectory()).map(({ name }) => name));
  const isData = (name: string): boolean =>
    DATA_ENDINGS.test(name) && !/^readme\b/i.test(name) && !folders.has(name);
  const [files, others] = [names.filter(isData), names.filter((name) => !isData(name))];
  if (files.length === 0)
    throw new TdccError(
      'FILE_ACCESS',
      `The folder ${folder} has no CSV, .xlsx, Parquet, JSON or NumPy file. Give one that has a file for each ticker.`,
    );
  const message = `In ${folder}, left out as no data files: ${listOf(others.map(quote))}.`;
  return {
    files: files.map((name) => join(folder, name)),
    warnings: others.length > 0 ? [{ code: 'FILES_SKIPPED', message }] : [],
  };
}

export async function withFoldersOpened(
  paths: readonly string[],
): Promise<{ files: string[]; warnings: Warning[] }> {
  const found = [];
  for (const path of paths) {
    const isFolder = path !== STANDARD_INPUT && (await stat(path).catch(() => undefined))?.isDirectory();
    found.push(isFolder ? await filesIn(path) : { files: [path], warnings: [] });
  }
  return { files: found.flatMap(({ files }) => files), warnings: found.flatMap(({ warnings }) => warnings) };
}
