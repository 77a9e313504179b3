// A saved model, or a file of returns to fit one to.
import * as fs from 'node:fs/promises';
import type { ParsedOptions } from '../backtest/options';
import { TdccError } from '../base/errors';
import { fileError } from '../base/file-error';
import { textOf } from '../io/bytes/text-encoding';
import type { ReadOptions } from '../io/read-options';
import { type FitOptions, fitSync } from '../model/fitting/fit-sync';
import { dataOf, loadModel, type Model, modelOf } from '../model/model';
import { doubtsAbout, withDoubts } from '../model/updating/doubts';
import { runJob } from '../parallel/job';
import { fitWindow, settingsAtEnd, windowFitOf } from '../rebalance/next-period';
import { methodIn, methodToFit } from '../rebalance/options';
import { TensorSeries } from '../series/tensor-series';
import { MODEL_KEYS, pick, WINDOW_KEYS, type WindowFlags } from './flags';
import { type MandateFlags, typedFlags } from './mandate';
import { warn } from './output';
import { READ_KEYS, readSeries } from './reading';
import { heed, type StrictFlags } from './strict';

const HEAD_BYTES = 256;
const MODEL_START =
  /^\{\s*("(format|version|checksum|layout|unit|parameters|diagnostics|state|history|trading|origin)"|"?\w*$|\})/;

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

export interface ModelInput {
  readonly model: Model;
  /** The series that the model was fitted to. Null for a saved model. */
  readonly series: TensorSeries | null;
}

interface Fitting {
  /** The flags for reading that have an effect even with a saved model. */
  readonly stillUsed?: readonly string[];
  /** Changes the series before it is fitted. */
  readonly prepare?: (series: TensorSeries) => Promise<TensorSeries>;
  /** Fits the model, in place of a fit to the whole series. */
  readonly fit?: (series: TensorSeries) => Model;
}

export async function modelFrom(
  files: readonly string[],
  flags: ReadOptions & FitOptions & StrictFlags & MandateFlags & WindowFlags,
  { stillUsed = [], prepare, fit = (series) => fitSync(series, pick(flags, MODEL_KEYS)) }: Fitting = {},
): Promise<ModelInput> {
  const saved = await isModel(files[0]);
  const unused = Object.keys(pick(typedFlags(flags), [...READ_KEYS, ...MODEL_KEYS, ...WINDOW_KEYS])).find(
    (key) => key !== 'threads' && !stillUsed.includes(key),
  );
  if (saved && (files.length > 1 || unused !== undefined)) {
    throw new TdccError(
      'INVALID_OPTION',
      `${files[0]} is a saved model, so ${unused === undefined ? 'more files' : `the option ${unused}`} would have no effect. Use tdcc update for new dates, or tdcc fit for a new model.`,
    );
  }
  const series = saved ? null : await readSeries(files, flags).then(prepare);
  const fitted = series && fit(series);
  const model = fitted ? withDoubts(fitted, doubtsAbout(fitted, series)) : await readModel(files[0]);
  heed(dataOf(model).history.doubts ?? [], flags);
  warn(model.warnings);
  return { model, series };
}

/** The model that a backtest with these options would have for the period after the series. */
export function fitAsBacktest(series: TensorSeries, options: ParsedOptions): Model {
  const task = windowFitOf(
    series,
    methodToFit(methodIn(options, series.shape)),
    settingsAtEnd(series, options),
  );
  return modelOf(
    runJob(options.threads, null, () => fitWindow(task)),
    series,
  );
}
