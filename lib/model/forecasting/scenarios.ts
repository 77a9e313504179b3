// Random returns that go on from a model's state.
import * as v from 'valibot';
import { checkLimit, LIMITS } from '../../base/limits';
import { fields, integer, seedRange } from '../../base/options';
import { FactorCovariance } from '../../covariance/factor';
import { stacked } from '../../linalg/matrices';
import { scaled } from '../../linalg/vectors';
import { rowOf } from '../../series/shape';
import { RandomSource } from '../../statistics/random';
import { forecastMean } from '../mean/mean';
import type { ModelData } from '../saved/model-data';
import type { Forecaster } from './forecaster';

/** The options of `model.simulate`. */
export interface ScenarioOptions {
  /** The number of periods in each path. Default 1. */
  horizon?: number;
  /** The number of paths. Default 1000. */
  paths?: number;
  /** The seed of the random numbers, a whole number from 0 to 2³² − 1. Default 1. */
  seed?: number;
}

/** @internal */
export const scenarioOptions = fields({
  horizon: v.optional(integer(1, LIMITS.horizon), 1),
  paths: v.optional(integer(1), 1000),
  seed: v.optional(seedRange, 1),
});

// The most values in the paths that are drawn from one forecast at once.
const MOST_BATCH_VALUES = 2 ** 20;

/** Gives each path's residuals for each period to `put`, in any order. */
function drawResiduals(
  { dynamics, degreesOfFreedom }: Forecaster,
  start: unknown,
  { horizon, paths, seed }: Required<ScenarioOptions>,
  width: number,
  put: (path: number, date: number, residual: Float64Array) => void,
): void {
  const random = new RandomSource(seed);
  const { draw } = dynamics;
  if (draw) {
    for (let path = 0; path < paths; path++) {
      for (let date = 0, state = start; date < horizon; date++) {
        const factor = random.tailFactor(degreesOfFreedom);
        const { residual, next } = draw(state, (count) => scaled(random.normals(count), factor));
        put(path, date, residual);
        if (date + 1 < horizon) state = next();
      }
    }
    return;
  }
  const batch = Math.ceil(MOST_BATCH_VALUES / width);
  const ofPaths = dynamics.sharesTailScale
    ? Float64Array.from({ length: paths }, () => random.tailFactor(degreesOfFreedom))
    : null;
  const drawLeading = horizon > 1 ? dynamics.pathNoise?.(horizon) : undefined;
  const leading = drawLeading && stacked(Array.from({ length: paths }, () => drawLeading(random.normals)));
  for (let date = 0; date < horizon; date++) {
    const covariance = dynamics.risk(start, date + 1).covariance();
    for (let first = 0; first < paths; first += batch) {
      const count = Math.min(batch, paths - first);
      const rows =
        leading && covariance instanceof FactorCovariance
          ? covariance.draw(random.normals, count, (i) =>
              rowOf(leading, (first + i) * horizon + date, leading.length / (paths * horizon)),
            )
          : covariance.draw(random.normals, count);
      for (let i = 0; i < rows.length / width; i++)
        put(
          first + i,
          date,
          scaled(rowOf(rows, i, width), ofPaths?.[first + i] ?? random.tailFactor(degreesOfFreedom)),
        );
    }
  }
}

/**
 * Draws random returns, as paths × horizon × N.
 * @internal
 */
export function scenarios(
  forecaster: Forecaster,
  { layout, parameters, state }: ModelData,
  options: Required<ScenarioOptions>,
): Float64Array {
  const [{ horizon, paths }, width] = [options, layout.names.length];
  checkLimit(
    paths * horizon * width,
    LIMITS.values,
    'values',
    'The simulation',
    'Ask for fewer paths or a shorter horizon, and repeat with other seeds for more.',
  );
  const values = new Float64Array(paths * horizon * width);
  drawResiduals(forecaster, state.ofMethod, options, width, (path, date, residual) => {
    values.set(residual, (path * horizon + date) * width);
  });
  for (let row = 0; row < paths * horizon; row++) {
    const before = row % horizon === 0 ? (state.activity?.lastRow ?? null) : rowOf(values, row - 1, width);
    const mean = forecastMean(parameters.mean, layout.shape, before, 1);
    for (let i = 0; i < width; i++) values[row * width + i] += mean[i];
  }
  return values;
}
