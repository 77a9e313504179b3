// The pool's forecast: P = g c F + (1 − g) / 2 · [c H(z) + O H(e) O], where F is a factor model, and H(y) a
// weighted mean of y y' over the history.
import type { CovarianceForm } from '../../../covariance/covariance';
import { lowRankOrDense } from '../../../covariance/low-rank';
import { zeros } from '../../../linalg/allocate';
import { combine, filled, over, scaled, squareRoots } from '../../../linalg/vectors';
import type { Pool, PoolState } from './pool';

// H mixes three exponential means.
const EXPONENTIALS = [
  { halfLife: 10, share: 0.2 },
  { halfLife: 60, share: 0.3 },
  { halfLife: 360, share: 0.5 },
];
// A residual is smaller than the entry's own noise by its share 1 − Σ V². This keeps the correction for that finite.
const LEAST_RESIDUAL_SHARE = 0.2;

/** For each of the three means: its decay, and the weight in H of each of `length` dates, oldest first. */
export function exponentialWeights(length: number): { decay: number; weights: Float64Array }[] {
  return EXPONENTIALS.map(({ halfLife, share }) => {
    const decay = 0.5 ** (1 / halfLife);
    const weights = zeros(length);
    for (
      let t = length - 1, weight = (share * (1 - decay)) / (1 - decay ** length);
      t >= 0;
      t--, weight *= decay
    )
      weights[t] = weight;
    return { decay, weights };
  });
}

/** P = diag(`specific`) + L'L + Σ_y diag(s_y) H(y) diag(s_y), over y = z and y = e. */
export interface PoolTerms {
  readonly specific: Float64Array;
  /** L: k × N. */
  readonly loadings: Float64Array;
  /** s_z and s_e: N each. */
  readonly historyScales: readonly Float64Array[];
}

export function termsOf({ factorModel: { scales, vectors } }: Pool, state: PoolState): PoolTerms {
  const width = scales.length;
  // g: the factor model counts for more where the history is short for so many entries.
  const share = 1 / (1 + (2 / 3) * Math.sqrt(state.history.length / width));
  const loadings = zeros(vectors.length);
  const explained = zeros(width);
  for (let j = 0, at = 0; j < state.factors.length; j++) {
    const deviation = Math.sqrt(share * state.level * state.factors[j]);
    for (let i = 0; i < width; i++, at++) {
      loadings[at] = deviation * scales[i] * vectors[at];
      explained[i] += vectors[at] * vectors[at];
    }
  }
  const specific = zeros(width);
  for (let i = 0; i < width; i++)
    specific[i] =
      (share * state.level * scales[i] * scales[i] * state.residuals[i]) /
      Math.max(1 - explained[i], LEAST_RESIDUAL_SHARE);
  const ofEach = (1 - share) / 2;
  return {
    specific,
    loadings,
    historyScales: [
      filled(width, Math.sqrt(ofEach * state.level)),
      squareRoots(scaled(state.entries, ofEach)),
    ],
  };
}

/** Fills `out`, dates × N, with √weight · scales · y for each date. `part` is 0 for y = z, and 1 for y = e. */
export function weighHistory(
  history: readonly Float64Array[],
  part: number,
  weights: Float64Array,
  scales: Float64Array,
  out: Float64Array,
): Float64Array {
  const width = scales.length;
  for (let t = 0, at = 0; t < history.length; t++) {
    const row = history[t];
    const root = Math.sqrt(weights[t]);
    for (let i = 0, from = part * width; i < width; i++) out[at++] = root * scales[i] * row[from++];
  }
  return out;
}

function totalWeights(length: number): Float64Array {
  return exponentialWeights(length).reduce(
    (total, { weights }) => combine(1, total, 1, weights),
    zeros(length),
  );
}

/** The number of rows in the low-rank part of P. */
export function rankOf({ factors, history }: PoolState): number {
  return factors.length + 2 * history.length;
}

/** The covariance lives in `room`, which holds rank × N numbers. */
export function poolCovariance(
  pool: Pool,
  state: PoolState,
  room = zeros(rankOf(state) * pool.meanSquares.length),
): CovarianceForm {
  const { specific, loadings, historyScales } = termsOf(pool, state);
  const { history } = state;
  const deviations = squareRoots(specific);
  const weights = totalWeights(history.length);
  room.set(over(loadings, deviations));
  historyScales.forEach((scales, part) => {
    const rows = room.subarray(loadings.length + part * history.length * scales.length);
    weighHistory(history, part, weights, over(scales, deviations), rows);
  });
  return lowRankOrDense(deviations, room);
}

/** The diagonal of P. */
export function poolVariances(pool: Pool, state: PoolState): Float64Array {
  const { specific: variances, loadings, historyScales } = termsOf(pool, state);
  const width = variances.length;
  const weights = totalWeights(state.history.length);
  loadings.forEach((loading, at) => (variances[at % width] += loading * loading));
  state.history.forEach((row, t) => {
    historyScales.forEach((scales, part) => {
      for (let i = 0; i < width; i++) variances[i] += weights[t] * (scales[i] * row[part * width + i]) ** 2;
    });
  });
  return variances;
}
