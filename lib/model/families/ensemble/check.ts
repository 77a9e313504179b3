// The check: forecasts of the sample's last periods, each made beforehand, decide TDCC's share and the bias ratio.
import { quote, TdccError } from '../../../base/errors';
import type { CovarianceForm } from '../../../covariance/covariance';
import { DenseCovariance } from '../../../covariance/dense';
import { combine, mean, sum } from '../../../linalg/vectors';
import type { Scratch } from '../../../linalg/workspace';
import { checkAbort } from '../../../parallel/job';
import { columnMoments } from '../../../series/moments';
import { rowOf } from '../../../series/shape';
import { enoughReturns, hideColumns } from '../../../series/universe';
import { emptyRows } from '../../common/fills';
import { type Dynamics, type LogLikelihood, splitLogLikelihood } from '../family';
import type { SharedFits } from '../shared-fits';
import { present } from './estimates';
import { withoutWildDates } from './guards';
import { fitPool, type Pool, type PoolState, startPool, stepPool } from './pool';
import { poolCovariance, rankOf } from './pool-covariance';
import { poolMatrices } from './pool-matrices';
import { type Score, scoreForm, scoreMatrices } from './scores';

const LONGEST_CHECK = 126;
// The share is judged on the last date, and on every sixth before it.
const JUDGED_EVERY = 6;
// A variance this small beside the mean square is that of a constant.
const ROUNDING = 1e-10;
const SHARES = [0, 1 / 8, 1 / 2, 1];
/** A mixture of the pool and TDCC has no structure, so above this many assets the share is 0 or 1. */
export const LARGEST_MIXTURE = 1000;

interface CheckResult {
  readonly tdccShare: number;
  readonly optimism: number;
  /** The Gaussian log-likelihood over the check's periods. */
  readonly logLikelihood: LogLikelihood;
}

/** The forecast that has this share of TDCC, for a date counted from the check's first. */
interface Trial {
  readonly share: number;
  readonly date: number;
}

/** The mixture (1 − share) · pool + share · TDCC. A part with no weight is not made. */
export function mixture(
  share: number,
  pool: () => CovarianceForm,
  tdcc: () => CovarianceForm,
): CovarianceForm {
  if (share === 0) return pool();
  if (share === 1) return tdcc();
  return new DenseCovariance(combine(1 - share, pool().toDense(), share, tdcc().toDense()));
}

/** The state after all the rows of `width` residuals. */
export function stateAfter<S>(
  residuals: Float64Array,
  width: number,
  start: S,
  step: (state: S, x: Float64Array) => S,
): S {
  let state = start;
  for (let t = 0; t < residuals.length / width; t++) {
    checkAbort();
    state = step(state, rowOf(residuals, t, width));
  }
  return state;
}

/** The state before each of the rows `dates`, which rise, and then the one after all the rows. */
function statesBefore<S>(
  residuals: Float64Array,
  width: number,
  dates: readonly number[],
  start: S,
  step: (state: S, x: Float64Array) => S,
): S[] {
  let state = start;
  return [...dates, residuals.length / width].map(
    (end, d) =>
      (state = stateAfter(residuals.subarray((dates[d - 1] ?? 0) * width, end * width), width, state, step)),
  );
}

export function checkLength(sampleLength: number): number {
  return Math.min(LONGEST_CHECK, Math.floor(sampleLength / 2));
}

/** The residuals, without the assets that have too short a history before the check's `dates`, or a flat one. */
function checkedResiduals({ residuals, length, series }: SharedFits, dates: number): Float64Array {
  const width = series.names.length;
  const { counts, means, meanSquares } = columnMoments(residuals.subarray(0, -dates * width), width);
  const kept = counts.map((count, i) =>
    Number(
      count >= enoughReturns(length - dates) && meanSquares[i] - means[i] ** 2 > ROUNDING * meanSquares[i],
    ),
  );
  if (kept.includes(1)) return kept.includes(0) ? hideColumns(residuals.slice(), kept) : residuals;
  throw new TdccError(
    'TOO_FEW_DATES',
    `No asset, such as ${quote(series.names[0])}, moves on enough periods before the last ${dates}, which ensemble keeps to check its forecasts. Start the sample later.`,
  );
}

class Forecasts {
  readonly returns: Float64Array[];
  private readonly pool: Pool;
  private readonly poolStates: PoolState[];
  private readonly tdccStates: unknown[];

  /** `dates` are the rows of `residuals` to forecast. */
  constructor(
    sample: SharedFits,
    residuals: Float64Array,
    dates: readonly number[],
    private readonly tdcc: Dynamics | null,
    private readonly scratch: Scratch,
  ) {
    const { names } = sample.series;
    // The pool must not have seen the check's periods, or it would seem far better than it is.
    const earlier = residuals.subarray(0, -checkLength(sample.length) * names.length);
    const pool = (this.pool = fitPool(earlier, names, scratch));
    this.returns = dates.map((t) => rowOf(residuals, t, names.length));
    this.poolStates = statesBefore(residuals, names.length, dates, startPool(pool), (state, x) =>
      stepPool(pool, state, x),
    );
    this.tdccStates = tdcc
      ? statesBefore(sample.residuals, names.length, dates, tdcc.start(), (state, x) => tdcc.step(state, x))
      : [];
  }

  /** Scores one forecast against the returns from its own date up to `end`. */
  scoreUntil({ share, date }: Trial, end: number): Score[] {
    checkAbort();
    const pool = (): CovarianceForm => poolCovariance(this.pool, this.poolStates[date], this.scratch, true);
    return scoreForm(
      mixture(share, pool, () => this.tdccAt(date)),
      this.returns.slice(date, end),
    );
  }

  /** A score for each trial. */
  score(trials: readonly Trial[]): Score[] {
    // With a short history, the low-rank form costs less than any dense matrix.
    const lowRank = 3 * rankOf(this.poolStates[0]) < this.pool.meanSquares.length;
    const dense = lowRank ? [] : trials.filter(({ share }) => share < 1);
    const scores = new Map(dense.length > 0 ? this.scoreDensely(dense) : []);
    return trials.map((trial) => scores.get(trial) ?? this.scoreUntil(trial, trial.date + 1)[0]);
  }

  private *scoreDensely(trials: readonly Trial[]): Iterable<[Trial, Score]> {
    for (const { first, matrices } of poolMatrices(this.pool, this.poolStates)) {
      const due = trials.filter(({ date }) => date >= first && date < first + matrices.length);
      if (due.length === 0) continue;
      const mixed = due.map(({ share, date }) =>
        share === 0
          ? matrices[date - first]
          : combine(1 - share, matrices[date - first], share, this.tdccAt(date).toDense()),
      );
      const scores = scoreMatrices(
        mixed,
        due.map(({ date }) => this.returns[date]),
      );
      yield* due.map((trial, i): [Trial, Score] => [trial, scores[i]]);
    }
  }

  private tdccAt(date: number): CovarianceForm {
    return present(this.tdcc).risk(this.tdccStates[date], 1).covariance();
  }
}

/**
 * The place of the first list of scores with the best likelihood. Each period's scale is left free, so a crash does not
 * decide.
 */
function bestOf(candidates: readonly (readonly Score[])[]): number {
  const losses = candidates.map((scores) =>
    // A period in which every return is zero says nothing.
    sum(
      scores.map(({ count, logDet, quadratic }) =>
        quadratic > 0 ? logDet + count * Math.log(quadratic) : 0,
      ),
    ),
  );
  return losses.indexOf(Math.min(...losses));
}

/** The best of the shares, and its score on every date. */
function choose(forecasts: Forecasts, shares: readonly number[], entries: number): [number, Score[]] {
  const dates = [...forecasts.returns.keys()];
  const judged = dates.filter((date) => (dates.length - 1 - date) % JUDGED_EVERY === 0);
  if (entries > LARGEST_MIXTURE) {
    // A solve is costly, so each forecast also serves the periods up to the next judged one.
    const starts = [...new Set([0, ...judged])];
    const all = shares.map((share) =>
      starts.flatMap((date, i) => forecasts.scoreUntil({ share, date }, starts[i + 1] ?? dates.length)),
    );
    const best = bestOf(all.map((scores) => judged.map((date) => scores[date])));
    return [shares[best], all[best]];
  }
  const tried =
    shares.length > 1
      ? forecasts.score(shares.flatMap((share) => judged.map((date) => ({ share, date }))))
      : [];
  const share = shares[bestOf(shares.map((_, s) => tried.slice(s * judged.length, (s + 1) * judged.length)))];
  return [share, forecasts.score(dates.map((date) => ({ share, date })))];
}

/** Runs the check. `tdcc` is null where there is no such fit, and with `givenShare` no other share is tried. */
export function runCheck(
  sample: SharedFits,
  tdcc: Dynamics | null,
  scratch: Scratch,
  givenShare?: number,
): CheckResult {
  const entries = sample.meanSquares.length;
  const possible = entries > LARGEST_MIXTURE ? [0, 1] : SHARES;
  const shares = givenShare === undefined && tdcc ? possible : [givenShare ?? 0];
  const count = checkLength(sample.length);
  const residuals = checkedResiduals(sample, count);
  const empty = new Set(emptyRows(residuals, entries));
  const dates = Array.from({ length: count }, (_, d) => sample.length - count + d).filter(
    (t) => !empty.has(t),
  );
  if (dates.length === 0) {
    throw new TdccError(
      'TOO_FEW_DATES',
      `ensemble checks its forecasts on the last ${count} periods, but no asset has returns both on those and on enough earlier ones. Use dates on which the assets trade, or static-nls.`,
    );
  }
  const [tdccShare, scores] = choose(new Forecasts(sample, residuals, dates, tdcc, scratch), shares, entries);
  const gaussian = (termOf: (score: Score) => number): number =>
    -sum(scores.map((score) => score.count * Math.log(2 * Math.PI) + termOf(score))) / 2;
  return {
    tdccShare,
    optimism: Math.max(
      1,
      Math.sqrt(mean(withoutWildDates(scores.map(({ standardizedReturn }) => standardizedReturn ** 2)))),
    ),
    logLikelihood: splitLogLikelihood(
      gaussian(({ ofDiagonal }) => ofDiagonal),
      gaussian(({ logDet, quadratic }) => logDet + quadratic),
    ),
  };
}
