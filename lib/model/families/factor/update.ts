// Moves the factor model on by one period. The loadings, the trust and the lags stay as they were fitted.
import { zeros } from '../../../linalg/allocate';
import type { Exposures } from '../../../linalg/exposures';
import { powers } from '../../../linalg/vectors';
import {
  type Averages,
  DECAYS,
  type FactorEstimates,
  type FactorState,
  GRACE,
  LEAST_LIVE_SHARE,
  OWN,
  powersFor,
} from './estimates';
import { nextLevel, outlierLimit, shockOf, trimmedSquares } from './level';

/** The estimates, with what every update and forecast would otherwise derive from them. */
export interface PreparedModel extends FactorEstimates {
  readonly exposures: Exposures;
  readonly inverseSizes: Float64Array;
  /** The first column of the loadings, with 0 for an asset that is left out. */
  readonly marketLoadings: Float64Array;
  /** The assets with too few returns, which are forecast as typical ones. */
  readonly young: Int32Array;
}

export function startState({ averages, sizes }: FactorEstimates): FactorState {
  return {
    ...averages,
    level: 1,
    ownVariances: sizes.map(() => 1),
    datesMissing: sizes.map(() => GRACE + 1),
  };
}

/** The averages one period on. `squares` has each asset's new squared residual, or NaN where its means stay. */
function nextAverages(before: Averages, f: Float64Array, squares: Float64Array): Averages {
  const [moments, residuals] = [zeros(before.moments.length), zeros(before.residuals.length)];
  const masses = before.masses.map((mass, h) => 1 + DECAYS[h] * mass);
  const [oldMoments, oldResiduals] = [before.moments, before.residuals];
  for (let h = 0, cell = 0, at = 0; h < masses.length; h++) {
    const share = 1 / masses[h];
    for (let j = 0; j < f.length; j++)
      for (let l = 0, first = f[j]; l < f.length; l++, cell++)
        moments[cell] = oldMoments[cell] + share * (first * f[l] - oldMoments[cell]);
    for (let i = 0; i < squares.length; i++, at++)
      residuals[at] = oldResiduals[at] + (squares[i] >= 0 ? share * (squares[i] - oldResiduals[at]) : 0);
  }
  return { moments, residuals, masses };
}

/** The state one period on. `x` has the period's returns less their mean, with NaN for a gap. */
export function stepState(model: PreparedModel, state: FactorState, x: Float64Array): FactorState {
  const { sizes, scales, meanSquares, marketLoadings, exposures } = model;
  if (!x.some((value, i) => sizes[i] > 0 && !Number.isNaN(value))) return state;
  const { ofLevel, ofOwn } = powersFor(model.assets);
  const [trimmed] = trimmedSquares(x, model.inverseSizes, model.assets);
  const shock = shockOf(trimmed, model.usualShock, state.level);
  const limit = outlierLimit(state.level, shock);
  const dateScale = state.level ** -ofLevel;

  // `u` holds each asset's o to the power −ofOwn, until the asset's standardised return replaces that.
  const u = powers(state.ownVariances, -ofOwn);
  const [ownVariances, datesMissing, squares] = [zeros(x.length), zeros(x.length), zeros(x.length)];
  let market = 0;
  let liveShare = 0;
  for (let i = 0; i < x.length; i++) {
    const isMissing = Number.isNaN(x[i]) || sizes[i] === 0;
    const own = state.ownVariances[i];
    datesMissing[i] = isMissing ? Math.min(state.datesMissing[i], GRACE) + 1 : 0;
    if (datesMissing[i] > GRACE) {
      ownVariances[i] = 1 - OWN.a - OWN.b + (OWN.a + OWN.b) * own;
      squares[i] = NaN;
      continue;
    }
    const z = isMissing ? 0 : x[i] * dateScale;
    const v = (z * u[i]) / scales[i];
    u[i] = Math.abs(v) > limit ? (limit * limit) / v : v;
    squares[i] = v * v - u[i] * u[i];
    ownVariances[i] = 1 - OWN.a - OWN.b + (OWN.a * z * z) / meanSquares[i] + OWN.b * own;
    market += marketLoadings[i] * u[i];
    liveShare += marketLoadings[i] * marketLoadings[i];
  }
  market /= Math.max(LEAST_LIVE_SHARE, liveShare);
  for (let i = 0; i < x.length; i++) if (datesMissing[i] > GRACE) u[i] = marketLoadings[i] * market;

  const f = exposures.sumRows(u);
  const explained = exposures.dotRows(f);
  for (let i = 0; i < x.length; i++) squares[i] += (u[i] - explained[i]) * (u[i] - explained[i]);
  return {
    ...nextAverages(state, f, squares),
    level: nextLevel(state.level, shock),
    ownVariances,
    datesMissing,
  };
}
