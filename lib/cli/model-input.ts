// A saved model, or a file of returns to fit one to.
import * as fs from 'node:fs/promises';
import { TdccError } from '../base/errors';
import { fileError } from '../base/file-error';
import { utf16Of } from '../io/bytes/text-encoding';
import type { ReadOptions } from '../io/read-options';
import { type FitOptions, fitSync } from '../model/fitting/fit-sync';
import { dataOf, loadModel, type Model } from '../model/model';
import { doubtsAbout, withDoubts } from '../model/updating/doubts';
import { MODEL_KEYS, pick } from './flags';
import { warn } from './output';
import { READ_KEYS, readSeries } from './reading';
import { heed, type StrictFlags } from './strict';

const HEAD_BYTES = 256;
const MODEL_START =
  /^\{\s*("(format|version|checksum|layout|unit|parameters|diagnostics|state|history|trading|origin)"|"?\w*$|\})/;

/** A model's text, which PowerShell or Notepad may have saved again as UTF-16. */
function textOf(bytes: Buffer): string {
  const encoding = utf16Of(bytes);
  return (encoding ? new TextDecoder(encoding).decode(bytes) : bytes.toString()).trimStart();
}

export async function readModel(path: string): Promise<Model> {
  try {
    return loadModel(textOf(await fs.readFile(path)));
  } catch (error) {
    throw error instanceof TdccError
      ? new TdccError(error.code, `${path}: ${error.message}`)
      : fileError(error, 'read', path);
  }
}

/** The last date of the model that is saved at the path. Null if there is no model, or it has no dates. */
export async function lastDateIn(path: string): Promise<string | null> {
  if (!(await fs.stat(path).catch(() => undefined))?.isFile()) return null;
  return readModel(path).then(
    ({ lastDate }) => lastDate,
    () => null,
  );
}

/** Whether a file is a saved model. JSON may hold returns too, and a database may have reordered a model's keys. */
export async function isModel(path: string): Promise<boolean> {
  // A pipe cannot be read twice.
  if (!(await fs.stat(path).catch(() => undefined))?.isFile()) return /\.json$/i.test(path);
  const file = await fs.open(path).catch((error: unknown) => {
    throw fileError(error, 'read', path);
  });
  try {
    const { buffer, bytesRead } = await file.read({ buffer: Buffer.alloc(HEAD_BYTES) });
    return bytesRead === 0 ? /\.json$/i.test(path) : MODEL_START.test(textOf(buffer.subarray(0, bytesRead)));
  } finally {
    await file.close();
  }
}

/** `stillUsed` are the flags for reading that have an effect even with a saved model. */
export async function modelFrom(
  files: readonly string[],
  flags: ReadOptions & FitOptions & StrictFlags,
  stillUsed: readonly string[] = [],
): Promise<Model> {
  const saved = await isModel(files[0]);
  const unused = Object.keys(pick(flags, [...READ_KEYS, ...MODEL_KEYS])).find(
    (key) => key !== 'threads' && !stillUsed.includes(key),
  );
  if (saved && (files.length > 1 || unused !== undefined)) {
    throw new TdccError(
      'INVALID_OPTION',
      `${files[0]} is a saved model, so ${unused === undefined ? 'more files' : `the option ${unused}`} would have no effect. Use tdcc update for new dates, or tdcc fit for a new model.`,
    );
  }
  const series = saved ? null : await readSeries(files, flags);
  const fitted = series && fitSync(series, pick(flags, MODEL_KEYS));
  const model = fitted ? withDoubts(fitted, doubtsAbout(fitted, series)) : await readModel(files[0]);
  heed(dataOf(model).history.doubts ?? [], flags);
  warn(model.warnings);
  return model;
}
