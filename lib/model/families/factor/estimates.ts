// The factor model's constants, what its fit fixes, and what moves from period to period. docs/model.md has the equations,
// under the letters used here. The constants lie on a flat optimum, so there is nothing to gain by tuning them.
import { zeros } from '../../../linalg/allocate';

/** The half-lives of the three exponential means, in periods, and each mean's share of their mix. */
export const HALF_LIVES = [10, 60, 360];
export const SHARES = [0.2, 0.3, 0.5];
export const DECAYS = HALF_LIVES.map((dates) => 0.5 ** (1 / dates));

/** The weights of the variance recursion h ← 1 − a − b + a y + b h, for squares y whose mean is 1. */
export interface Track {
  readonly a: number;
  readonly b: number;
}
export const LEVEL: Track = { a: 0.15, b: 0.84 };
export const OWN: Track = { a: 0.04, b: 0.95 };

/** An asset is live for this many periods after a return, since from prices its next return spans them. */
export const GRACE = 5;
/** The market of the live assets is scaled up for the other assets, but by no more than the inverse of this share. */
export const LEAST_LIVE_SHARE = 0.1;
export const LAGS = 9;
/** An asset with fewer returns is not modelled, and is forecast as a typical one. */
export const FEWEST_RETURNS = 10;

/** What the fit of the method `factor` found. */
export interface FactorSummary {
  /** K: the number of factors. */
  readonly factors: number;
  /** The number of assets that are modelled. The others were constant, or had too few returns. */
  readonly assets: number;
}

/** The exponential means. Each field holds one array for each half-life, one after another. */
export interface Averages {
  /** M: K × K, the mean of f f'. */
  readonly moments: Float64Array;
  /** R: each asset's mean squared residual, with the excess of its outliers. */
  readonly residuals: Float64Array;
  /** The sum of decay^age over the periods so far. */
  readonly masses: Float64Array;
}

/** The factor model's state for the next date. */
export interface FactorState extends Averages {
  /** c: the level of variance that all assets share. */
  readonly level: number;
  /** o: each asset's own variance, over its usual one. */
  readonly ownVariances: Float64Array;
  /** The number of periods since each asset's last return, up to one more than the grace. */
  readonly datesMissing: Float64Array;
}

/** What the factor model's fit fixes. An asset that is left out has 0 in every array, but for `loadings`. */
export interface FactorEstimates extends FactorSummary {
  /** n: the number of fitted periods that had a return. */
  readonly dates: number;
  /** m: each asset's mean |x|. */
  readonly sizes: Float64Array;
  /** The sample mean of the periods' trimmed squares, or 0 if no period had any. */
  readonly usualShock: number;
  /** Each asset's mean z² on its live periods. */
  readonly meanSquares: Float64Array;
  /** s: each asset's weighted root mean square of y. */
  readonly scales: Float64Array;
  /** V: the loadings, as assets × K, with the strongest factor first. An asset with too few returns has 1 on that one. */
  readonly loadings: Float64Array;
  /** A: the share of each factor's variance that is not noise. */
  readonly trust: Float64Array;
  /** Γ: for each lag, the autocovariances of the whitened leading factors. */
  readonly lags: Float64Array;
  /** The averages after the fitted sample, which a filter that starts afresh takes over. */
  readonly averages: Averages;
}

/** The powers of c and of o in an asset's volatility. Among more assets the level is better known, and does more. */
export function powersFor(assets: number): { ofLevel: number; ofOwn: number } {
  const lambda = (assets - 1) / (assets + 3);
  return { ofLevel: lambda / 2, ofOwn: 1 / 2 - lambda / 3 };
}

/** k: the number of factors that are surely no noise, and whose lags count. */
export function leadingCount({ assets, factors }: FactorSummary): number {
  return Math.max(1, Math.min(10, Math.floor(assets / 4), Math.floor(factors / 4)));
}

/** The mix of three arrays that lie one after another. */
export function mixed(averages: Float64Array): Float64Array {
  const out = zeros(averages.length / SHARES.length);
  const [short, middle, long] = SHARES;
  for (let i = 0, count = out.length; i < count; i++)
    out[i] = short * averages[i] + middle * averages[count + i] + long * averages[2 * count + i];
  return out;
}
