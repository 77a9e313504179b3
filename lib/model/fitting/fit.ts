import { runOnWorker } from '../../parallel/workers';
import { type TensorSeries, windowOf } from '../../series/tensor-series';
import { type Model, modelOf } from '../model';
import type { ModelData } from '../saved/model-data';
import { type FitOptions, type FitTask, planFit } from './fit-sync';

/** Fits a model to a series on a worker thread, so the event loop stays free. The series is copied at the call. */
export async function fit(series: TensorSeries, options?: FitOptions): Promise<Model> {
  const { task, run } = planFit(series, options);
  const values = series.values.slice();
  const copy: FitTask = { ...task, series: { ...windowOf(series, 0, series.length), values } };
  return modelOf(
    await runOnWorker<ModelData>(() => require.resolve('./fit-worker'), copy, {
      ...run,
      transfer: values.buffer,
    }),
    series,
  );
}
