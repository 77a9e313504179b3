// The risk of given weights over the next dates.
import * as v from 'valibot';
import { listOf, quote, type Warning, type WarningCode } from '../base/errors';
import { LIMITS } from '../base/limits';
import { fields, finiteNumbers, integer, numberWhere, parseOptions, text } from '../base/options';
import { type RiskShares, riskShares } from '../covariance/risk-shares';
import { subsetOf } from '../covariance/subset';
import { owned } from '../linalg/allocate';
import { combine, dot, scaled } from '../linalg/vectors';
import { checkModel, dataOf, forecasterOf, type Model } from '../model/model';
import { coreCount } from '../parallel/cores';
import { runJob } from '../parallel/job';
import { benchmarkFrom } from '../portfolio/mandate';
import { assetsInPlay } from '../portfolio/pose';
import { AssetReader } from '../series/by-asset';
import { pickColumns } from '../series/shape';
import { valuesOn } from '../series/timeline';
import type { Unit } from '../series/unit';
import { tailOf } from '../statistics/distributions';
import { breakdownByLabels, breakdownByMode, type EntryLabels, type RiskBreakdown } from './breakdown';
import { GIVEN_WEIGHTS, type Weights } from './given-weights';

export interface RiskOptions {
  /** The number of dates whose returns are summed. Default 1. */
  horizon?: number;
  /** The chances of the losses, such as 0.01. Default 0.01 and 0.05. */
  levels?: ArrayLike<number>;
  /** Characteristics to sum the contributions by, as in `{ Sector: ['Energy', 'Health', …] }`. */
  by?: EntryLabels;
  /** Its weights are scaled to sum to 1. The result then also has the tracking error. */
  benchmark?: Weights;
}

/** Losses are positive, and net of the expected return. */
export interface Tail {
  readonly level: number;
  /** The loss that is exceeded with the chance `level`. */
  readonly valueAtRisk: number;
  /** The mean loss when it is. */
  readonly expectedShortfall: number;
}

/** Every figure is for the whole horizon, and in the unit of the returns times that of the weights. */
export interface PortfolioRisk extends Partial<RiskShares> {
  readonly method: string;
  readonly lastDate: string | null;
  readonly unit: Unit;
  readonly horizon: number;
  readonly names: readonly string[];
  readonly weights: Float64Array;
  readonly expectedReturn: number;
  /** It includes the allowance that `factor` and `ensemble` make for the errors of their forecasts. */
  readonly volatility: number;
  /** √(w'Σw) alone. */
  readonly rawVolatility: number;
  /** Only with a `benchmark`: the same two figures for the weights less the benchmark's. */
  readonly trackingError?: number;
  readonly rawTrackingError?: number;
  /** Of the Student's t that the tails follow. Null where they are normal. */
  readonly degreesOfFreedom: number | null;
  readonly tails: readonly Tail[];
  /** For each entry, w_i (Σw)_i, scaled to sum to the volatility. A hedge's is negative. */
  readonly contributions: Float64Array;
  readonly byMode: readonly RiskBreakdown[];
  readonly byCharacteristic: readonly RiskBreakdown[];
  /** For each entry, held or not, (Σw)_i / w'Σw. All are 0 if nothing is held. */
  readonly betas: Float64Array;
  /** Those of these weights, and then the model's. */
  readonly warnings: readonly Warning[];
}

const tailLevel = numberWhere(
  'the chance of a loss, from 1e-12 to 0.5 (for 99% confidence, 0.01),',
  (level) => level >= 1e-12 && level <= 0.5,
);
// Below this a variance has lost its digits, and its reciprocal overflows.
const LEAST_VARIANCE = 1e-300;

const riskOptions = fields({
  horizon: v.optional(integer(1, LIMITS.horizon), 1),
  levels: v.optional(
    v.pipe(
      finiteNumbers,
      v.transform((levels) => [...levels]),
      v.array(tailLevel),
    ),
    [0.01, 0.05],
  ),
  by: v.optional(v.record(text, v.unknown(), 'an object with labels by asset under each name'), {}),
  benchmark: v.optional(v.unknown()),
});

/** An entry's forecast is stale while it is closed, and only a placeholder if it had too few returns. */
function untradableWarnings(model: Model, weights: Float64Array, tradable: readonly boolean[]): Warning[] {
  const { modelled } = dataOf(model).parameters.universe;
  const warning = (code: WarningCode, isModelled: number, problem: string): Warning[] => {
    const held = model.names.filter((_, i) => weights[i] !== 0 && !tradable[i] && modelled[i] === isModelled);
    return held.length === 0 ? [] : [{ code, message: `${problem}: ${listOf(held.map(quote))}.` }];
  };
  return [
    ...warning(
      'SHORT_HISTORY',
      0,
      'The risk of these holdings is only a placeholder, since they had too few returns. Fit again when they have more',
    ),
    ...warning(
      'NOT_TRADABLE',
      1,
      'These holdings cannot be traded. Their risk is that of a usual date, and leaves out the jump when they reopen',
    ),
  ];
}

/** `weights` may be any numbers: fractions that leave cash, a long-short book, or amounts of money. */
export function portfolioRisk(model: Model, weights: Weights, options?: RiskOptions): PortfolioRisk {
  checkModel(model);
  const { horizon, levels, by, benchmark: ofBenchmark } = parseOptions(riskOptions, options);
  const { method, lastDate, unit, names } = model;
  const reader = new AssetReader({ size: names.length, names });
  const given = owned(reader.list(weights, 'weights', GIVEN_WEIGHTS));
  const benchmark = ofBenchmark === undefined ? null : valuesOn(benchmarkFrom(ofBenchmark, reader), 0);
  const [forecaster, { state, layout }] = [forecasterOf(model), dataOf(model)];
  const { mean, covariance, tradable, products, inflation, active } = runJob(coreCount(), null, () => {
    const forecast = horizon === 1 ? forecaster.forecast(state) : forecaster.cumulative(state, horizon);
    const whole = forecast.covariance;
    // An allowance may compare with the least risky portfolio that could be had, as the rules do.
    const kept = assetsInPlay(forecast.tradable, given, benchmark);
    const inflationOf = (own: Float64Array): number =>
      whole.allowance === null || kept.length === 0
        ? 1
        : subsetOf(whole, kept).inflation(pickColumns(own, kept, names.length));
    const difference = benchmark && combine(1, given, -1, benchmark);
    return {
      mean: forecast.mean,
      tradable: forecast.tradable,
      covariance: whole,
      products: whole.apply(given),
      inflation: inflationOf(given),
      active: difference && {
        variance: Math.max(0, dot(difference, whole.apply(difference))),
        inflation: inflationOf(difference),
      },
    };
  });
  const variance = dot(given, products);
  const [volatility, expectedReturn] = [Math.sqrt(inflation * variance), dot(given, mean)];
  const betas = owned(scaled(products, variance > LEAST_VARIANCE ? 1 / variance : 0));
  // Adding 0 leaves no −0 where nothing is held.
  const contributions = betas.map((beta, i) => given[i] * beta * volatility + 0);
  return {
    method,
    lastDate,
    unit,
    horizon,
    names,
    weights: given,
    expectedReturn,
    volatility,
    rawVolatility: Math.sqrt(variance),
    ...(active && {
      trackingError: Math.sqrt(active.inflation * active.variance),
      rawTrackingError: Math.sqrt(active.variance),
    }),
    ...riskShares(covariance, given, variance),
    degreesOfFreedom: forecaster.degreesOfFreedom ?? null,
    tails: Array.from(levels, (level) => {
      const { quantile, shortfall } = tailOf(level, forecaster.degreesOfFreedom);
      return {
        level,
        valueAtRisk: quantile * volatility - expectedReturn,
        expectedShortfall: shortfall * volatility - expectedReturn,
      };
    }),
    contributions,
    byMode: breakdownByMode(layout, given, contributions),
    byCharacteristic: breakdownByLabels(by, reader, given, contributions),
    betas,
    warnings: [...untradableWarnings(model, given, tradable), ...model.warnings],
  };
}
