// A saved model, or a file of returns to fit one to.
import * as fs from 'node:fs/promises';
import { TdccError } from '../base/errors';
import { fileError } from '../base/file-error';
import type { ReadOptions } from '../io/read-options';
import { type FitOptions, fitSync } from '../model/fit-sync';
import { loadModel, type Model } from '../model/model';
import { MODEL_KEYS, pick } from './flags';
import { warn } from './output';
import { READ_KEYS, readSeries } from './reading';

export async function readModel(path: string): Promise<Model> {
  try {
    return loadModel((await fs.readFile(path, 'utf8')).trimStart());
  } catch (error) {
    throw error instanceof TdccError
      ? new TdccError(error.code, `${path}: ${error.message}`)
      : fileError(error, 'read', path);
  }
}

async function isJson(path: string): Promise<boolean> {
  if (/\.json$/i.test(path)) return true;
  // A pipe cannot be read twice.
  if (!(await fs.stat(path).catch(() => undefined))?.isFile()) return false;
  const file = await fs.open(path).catch((error: unknown) => {
    throw fileError(error, 'read', path);
  });
  try {
    const { buffer } = await file.read({ buffer: Buffer.alloc(64) });
    return buffer.toString().trimStart().startsWith('{');
  } finally {
    await file.close();
  }
}

/** `stillUsed` are the flags for reading that have an effect even with a saved model. */
export async function modelFrom(
  files: readonly string[],
  flags: ReadOptions & FitOptions,
  stillUsed: readonly string[] = [],
): Promise<Model> {
  const saved = await isJson(files[0]);
  const unused = Object.keys(pick(flags, [...READ_KEYS, ...MODEL_KEYS])).find(
    (key) => key !== 'threads' && !stillUsed.includes(key),
  );
  if (saved && (files.length > 1 || unused !== undefined)) {
    throw new TdccError(
      'INVALID_OPTION',
      `${files[0]} is a saved model, so ${unused === undefined ? 'more files' : `the option ${unused}`} would have no effect. Use tdcc update for new dates, or tdcc fit for a new model.`,
    );
  }
  const model = saved
    ? await readModel(files[0])
    : fitSync(await readSeries(files, flags), pick(flags, MODEL_KEYS));
  warn(model.warnings);
  return model;
}
