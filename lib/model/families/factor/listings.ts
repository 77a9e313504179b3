// New listings and long gaps. Where an asset is not live it follows the market, and its residuals on the other periods are
// scaled up to stand for them all. Zeros there would understate the risk of a basket of new listings by a fifth.
import { mean } from '../../../linalg/vectors';
import { rowOf } from '../../../series/shape';
import type { SecondMoment } from './components';
import { LEAST_LIVE_SHARE } from './estimates';
import type { Standardized } from './standardize';

// An asset's beta is drawn toward the average, as if by this many more periods.
const PRIOR_DATES = 5;
// Scaled up for a smaller cover than this, a few residuals would become factors of their own.
const LEAST_COVER = 1 / 4;
// An asset that never lived beside those that make the market saw almost none of it, and its beta would have no bound.
const LEAST_EXPOSURE = 1 / 4;

/** Turns NaN into 0, in place, and returns a flag of 1 for each of the other cells. */
function takeLiveFlags(rows: Float64Array): Uint8Array {
  const live = new Uint8Array(rows.length);
  for (let at = 0; at < rows.length; at++) {
    if (Number.isNaN(rows[at])) rows[at] = 0;
    else live[at] = 1;
  }
  return live;
}

/** Fills one asset's row in place, and returns the variance that its residuals still lack. */
function fillAsset(
  u: Float64Array,
  live: Uint8Array,
  market: Float64Array,
  weights: Float64Array,
  { cover, liveDates, usualBeta }: { cover: number; liveDates: number; usualBeta: number },
): number {
  let liveExposure = 0;
  let wholeExposure = 0;
  let product = 0;
  for (let t = 0; t < u.length; t++) {
    const weighted = weights[t] * market[t];
    liveExposure += weighted * market[t] * live[t];
    wholeExposure += weighted * market[t];
    product += weighted * u[t];
  }
  const exposure = Math.max(liveExposure, LEAST_EXPOSURE * cover * wholeExposure);
  const prior = (PRIOR_DATES * exposure) / liveDates;
  const beta = exposure > 0 ? (product + prior * usualBeta) / (exposure + prior) : 0;
  const counted = Math.max(cover, LEAST_COVER);
  const stretch = 1 / Math.sqrt(counted);
  let squares = 0;
  for (let t = 0; t < u.length; t++) {
    const residual = (u[t] - beta * market[t]) * live[t];
    squares += weights[t] * residual * residual;
    u[t] = beta * market[t] + residual * stretch;
  }
  return squares * (1 / cover - 1 / counted);
}

/** Fills the table in place. Gives the variance that each of its rows still lacks. */
export function fillListings(
  { table, assets, complete, covers, liveDates }: Standardized,
  weights: Float64Array,
  moment: SecondMoment,
): Float64Array {
  const lacking = new Float64Array(assets.length);
  if (complete === assets.length) return lacking;
  const dates = weights.length;
  const flags = takeLiveFlags(table.subarray(complete * dates));
  const liveOf = (row: number): Uint8Array =>
    flags.subarray((row - complete) * dates, (row - complete + 1) * dates);
  const { loadings, factors } = moment.components(1);

  const liveShares = new Float64Array(dates).fill(1);
  for (let row = complete; row < assets.length; row++) {
    const live = liveOf(row);
    for (let t = 0, share = loadings[row] ** 2; t < dates; t++) liveShares[t] -= share * (1 - live[t]);
  }
  const market = factors.map((factor, t) => factor / Math.max(LEAST_LIVE_SHARE, liveShares[t]));
  const usualBeta = mean(loadings);
  for (let row = complete; row < assets.length; row++) {
    const own = { cover: covers[assets[row]], liveDates: liveDates[assets[row]], usualBeta };
    lacking[row] = fillAsset(rowOf(table, row, dates), liveOf(row), market, weights, own);
  }
  return lacking;
}
