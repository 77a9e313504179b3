// The pool's forecast: P = g c F + (1 − g) / 2 · [c H(z) + O H(e) O], where F is a factor model, and H(y) a
// weighted mean of y y' over the history.
import type { CovarianceForm } from '../../../covariance/covariance';
import { DenseCovariance } from '../../../covariance/dense';
import { isCheaperDense, LowRankCovariance } from '../../../covariance/low-rank';
import { zeros } from '../../../linalg/allocate';
import { multiplyTransposed, stacked, transposeMultiply } from '../../../linalg/matrices';
import { native } from '../../../linalg/native';
import { combine, filled, over, scaled, squareRoots, times } from '../../../linalg/vectors';
import { Scratch } from '../../../linalg/workspace';
import { rowOf } from '../../../series/shape';
import { absorbedShares, noiseVariance } from '../../common/split';
import { type Pool, poolAhead, type PoolState } from './pool';

// H mixes three exponential means.
const EXPONENTIALS = [
  { halfLife: 10, share: 0.2 },
  { halfLife: 60, share: 0.3 },
  { halfLife: 360, share: 0.5 },
];

/** The decay of each of the three means, and the weight in H of each of `length` periods, oldest first. */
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
interface PoolTerms {
  readonly specific: Float64Array;
  /** L: the loadings, k × N. */
  readonly loadings: Float64Array;
  /** The 2N scales of the history: s_z, and then s_e. */
  readonly historyScales: Float64Array;
}

/** The variances that the fills lack in H(z), and then in H(e). Null if the history has no gap. */
function lackingIn({ lacking }: PoolState, width: number): Float64Array | null {
  if (lacking.every((row) => row === null)) return null;
  const weights = totalWeights(lacking.length);
  const total = zeros(2 * width);
  // The loop takes four periods at a time, since the passes over `total` are much of a fit with gaps.
  const none = zeros(2 * width);
  for (let t = 0; t < lacking.length; t += 4) {
    const [a, b, c, d] = [0, 1, 2, 3].map((next) => lacking[t + next] ?? none);
    const [p, q, r, s] = [0, 1, 2, 3].map((next) => weights.at(t + next) ?? 0);
    for (let i = 0; i < total.length; i++) total[i] += p * a[i] + q * b[i] + r * c[i] + s * d[i];
  }
  return total;
}

export function termsOf({ factorModel }: Pool, state: PoolState): PoolTerms {
  const { scales, vectors } = factorModel;
  const width = scales.length;
  // g: the factor model counts for more where the history is short for so many assets.
  const share = 1 / (1 + (2 / 3) * Math.sqrt(state.history.length / width));
  const loadings = zeros(vectors.length);
  for (let j = 0, at = 0; j < state.factors.length; j++) {
    const deviation = Math.sqrt(share * state.level * state.factors[j]);
    for (let i = 0; i < width; i++, at++) loadings[at] = deviation * scales[i] * vectors[at];
  }
  const absorbed = absorbedShares(factorModel);
  const specific = zeros(width);
  for (let i = 0; i < width; i++)
    specific[i] =
      share * state.level * scales[i] * scales[i] * noiseVariance(state.residuals[i], absorbed[i]);
  const ofEach = (1 - share) / 2;
  const historyScales = stacked([
    filled(width, Math.sqrt(ofEach * state.level)),
    squareRoots(scaled(state.entries, ofEach)),
  ]);
  lackingIn(state, width)?.forEach(
    (variance, at) => (specific[at % width] += historyScales[at] ** 2 * variance),
  );
  return { specific, loadings, historyScales };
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

/**
 * P in whichever form is cheaper. It is built in `scratch`, unless the form would keep that table. One that is
 * `brief`, and read only until the next call, may keep it.
 */
export function poolCovariance(
  pool: Pool,
  state: PoolState,
  scratch: Scratch,
  brief = false,
): CovarianceForm {
  const { specific, loadings, historyScales } = termsOf(pool, state);
  const { history } = state;
  const deviations = squareRoots(specific);
  const dense = isCheaperDense(deviations.length, rankOf(state));
  const table = (dense || brief ? scratch : new Scratch()).take(rankOf(state) * deviations.length);
  table.set(over(loadings, deviations));
  if (history.length > 0)
    native().weighHistory(
      history,
      totalWeights(history.length),
      over(historyScales, deviations),
      table.subarray(loadings.length),
    );
  const lowRank = new LowRankCovariance(deviations, table);
  return dense ? new DenseCovariance(lowRank.toDense()) : lowRank;
}

/** The diagonal of P. */
export function poolVariances(pool: Pool, state: PoolState): Float64Array {
  const { specific, loadings, historyScales } = termsOf(pool, state);
  const width = specific.length;
  const squares = zeros(2 * width);
  totalWeights(state.history.length).forEach((weight, t) => {
    const row = state.history[t];
    for (let i = 0; i < row.length; i++) squares[i] += weight * row[i] * row[i];
  });
  loadings.forEach((loading, at) => (specific[at % width] += loading * loading));
  squares.forEach((square, at) => (specific[at % width] += historyScales[at] ** 2 * square));
  return specific;
}

// A batch has enough horizons that a pass over the history is worth its time, and so few that their vectors take little
// room.
const HORIZONS_AT_ONCE = 32;

/** The sum of P up to `horizon`, times a vector. Only the scales differ between dates, so they share each pass. */
export function poolSumTimes(
  pool: Pool,
  state: PoolState,
  horizon: number,
  vector: Float64Array,
): Float64Array {
  const [width, { history }] = [vector.length, state];
  const table = new Float64Array(2 * history.length * width);
  if (history.length > 0)
    native().weighHistory(history, totalWeights(history.length), filled(2 * width, 1), table);
  const gramTimes = (rows: Float64Array, vectors: Float64Array): Float64Array => {
    const count = rows.length / width;
    return count === 0
      ? zeros(width)
      : transposeMultiply(multiplyTransposed(rows, vectors, width), rows, count);
  };
  const total = zeros(width);
  const add = (rows: Float64Array): void => {
    for (let at = 0; at < rows.length;) for (let i = 0; i < width; i++) total[i] += rows[at++];
  };
  for (let first = 0; first < horizon; first += HORIZONS_AT_ONCE) {
    const scales = Array.from({ length: Math.min(HORIZONS_AT_ONCE, horizon - first) }, (_, step) => {
      const { specific, loadings, historyScales } = termsOf(pool, poolAhead(pool, state, first + step));
      add(times(specific, vector));
      add(gramTimes(loadings, vector));
      return historyScales;
    });
    for (const part of [0, 1]) {
      const own = stacked(scales.map((both) => rowOf(both, part, width)));
      add(times(gramTimes(rowOf(table, part, history.length * width), times(own, vector)), own));
    }
  }
  return total;
}
