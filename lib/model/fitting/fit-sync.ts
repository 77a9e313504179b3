import * as v from 'valibot';
import { fields, flag, parseOptions, text } from '../../base/options';
import { checkSignal, runJob } from '../../parallel/job';
import { type Progress, runFields, type RunOptions } from '../../parallel/run-options';
import { checkSeries, type SeriesData, type TensorSeries } from '../../series/tensor-series';
import { estimationFields, type EstimationOptions, type Settings } from '../common/settings';
import { sampleNeeds } from '../families/family';
import { SharedFits, type Stage } from '../families/shared-fits';
import { checkSettings, DEFAULT_METHOD, type MethodName, parseMethod } from '../methods';
import { type Model, modelOf } from '../model';
import type { ModelData } from '../saved/model-data';
import { estimate } from './estimate';

/** The options that say which model is fitted. */
export interface ModelOptions extends EstimationOptions {
  /** The method to fit. Default `tdcc-s`. */
  method?: MethodName;
  /** Whether to find robust (sandwich) standard errors for the GARCH and DCC parameters. Default false. */
  standardErrors?: boolean;
}

/** The options of `fit` and `fitSync`. */
export interface FitOptions extends ModelOptions, RunOptions {}

/** @internal */
export const modelFields = {
  method: v.optional(text, DEFAULT_METHOD),
  ...estimationFields,
  standardErrors: v.optional(flag, false),
};

const fitOptions = fields({ ...modelFields, ...runFields });

/** A whole fit as plain data. */
export interface FitTask {
  series: SeriesData;
  method: string;
  settings: Settings & { standardErrors: boolean };
}

export function planFit(
  series: TensorSeries,
  options: unknown,
): { task: FitTask; run: RunOptions & { threads: number } } {
  checkSeries(series);
  const { method: name, threads, signal, onProgress, ...settings } = parseOptions(fitOptions, options);
  const method = parseMethod(name, series.shape);
  checkSettings(settings, [method]);
  checkSignal(signal);
  return { task: { series, method: method.name, settings }, run: { threads, signal, onProgress } };
}

const STAGES: readonly Stage[] = ['mean', 'volatility', 'correlation'];

export function runFit(
  { series, method, settings }: FitTask,
  report?: (progress: Progress) => void,
): ModelData {
  const onStage = (stage: Stage): void =>
    report?.({ done: STAGES.indexOf(stage) + 1, total: STAGES.length, stage });
  const parsed = parseMethod(method, series.shape);
  return estimate(
    new SharedFits(series, { ...settings, onStage }, sampleNeeds(parsed, settings.mean)),
    parsed,
  );
}

/** Fits a model as `fit` does, but on the calling thread, which it blocks. */
export function fitSync(series: TensorSeries, options?: FitOptions): Model {
  const { task, run } = planFit(series, options);
  const report = (progress: Progress): void => {
    run.onProgress?.(progress);
    checkSignal(run.signal);
  };
  return modelOf(
    runJob(run.threads, null, () => runFit(task, report)),
    series,
  );
}
