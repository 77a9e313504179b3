// The risk of given weights over the next dates.
import * as v from 'valibot';
import type { Warning } from '../base/errors';
import { LIMITS } from '../base/limits';
import { fields, finiteNumbers, integer, numberWhere, parseOptions, text } from '../base/options';
import { Recent } from '../base/recent';
import { type RiskShares, riskShares } from '../covariance/risk-shares';
import { subsetOf } from '../covariance/subset';
import { owned } from '../linalg/allocate';
import { combine, dot, scaled } from '../linalg/vectors';
import type { Model } from '../model/model';
import { coreCount } from '../parallel/cores';
import { runJob } from '../parallel/job';
import { benchmarkFrom } from '../portfolio/mandate';
import type { PortfolioInput } from '../portfolio/portfolio';
import { assetsInPlay } from '../portfolio/pose';
import { pickColumns } from '../series/shape';
import { valuesOn } from '../series/timeline';
import type { Unit } from '../series/unit';
import { tailOf } from '../statistics/distributions';
import { breakdownByLabels, breakdownByMode, type EntryLabels, type RiskBreakdown } from './breakdown';
import { GIVEN_WEIGHTS, type Weights } from './given-weights';
import { holdingWarnings, riskBasis } from './risk-input';

export interface RiskOptions {
  /** The number of periods whose returns are summed. The default is 1 for a model, and a forecast has its own. */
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
  /** The model's method, or `given` for your own covariance. */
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
  horizon: v.optional(integer(1, LIMITS.horizon)),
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

const knownTails = new Recent<{ level: number; degrees: number | null } & ReturnType<typeof tailOf>>(16);

/** A quantile takes a search, and a server asks for the same few again and again. */
function tailAt(level: number, degrees: number | null): ReturnType<typeof tailOf> {
  return (
    knownTails.find((own) => own.level === level && own.degrees === degrees) ??
    knownTails.add({ level, degrees, ...tailOf(level, degrees ?? undefined) })
  );
}

/**
 * The risk of given weights, by a model, one of its forecasts, or your own `{ mean, covariance }`. The weights may be
 * any numbers: fractions that leave cash, a long-short book, or amounts of money.
 */
export function portfolioRisk(
  model: Model | PortfolioInput,
  weights: Weights,
  options?: RiskOptions,
): PortfolioRisk {
  const { horizon: asked, levels, by, benchmark: ofBenchmark } = parseOptions(riskOptions, options);
  return runJob(coreCount(), null, () => {
    const basis = riskBasis(model, asked);
    const { mean, covariance, tradable, layout, provenance, reader } = basis;
    const { method, lastDate, unit, horizon, degreesOfFreedom } = provenance;
    const given = owned(reader.list(weights, 'weights', GIVEN_WEIGHTS));
    const benchmark = ofBenchmark === undefined ? null : valuesOn(benchmarkFrom(ofBenchmark, reader), 0);
    const measure = (own: Float64Array): { products: Float64Array; variance: number; reported: number } => {
      const products = covariance.apply(own);
      const variance = Math.max(0, dot(own, products));
      if (covariance.allowance === null || variance === 0) return { products, variance, reported: variance };
      // An allowance may compare with the least risky portfolio that could be had, as the rules do.
      const kept = assetsInPlay(tradable, given, benchmark);
      const reported = subsetOf(covariance, kept).reportedVariance(
        pickColumns(own, kept, own.length),
        variance,
      );
      return { products, variance, reported };
    };
    const { products, variance, reported } = measure(given);
    const active = benchmark && measure(combine(1, given, -1, benchmark));
    const [volatility, expectedReturn] = [Math.sqrt(reported), dot(given, mean)];
    const betas = owned(scaled(products, variance > LEAST_VARIANCE ? 1 / variance : 0));
    const contributions = new Float64Array(given.length);
    // Adding 0 leaves no −0 where nothing is held.
    for (let i = 0; i < given.length; i++) contributions[i] = given[i] * betas[i] * volatility + 0;
    return {
      method,
      lastDate,
      unit,
      horizon,
      names: layout.names,
      weights: given,
      expectedReturn,
      volatility,
      rawVolatility: Math.sqrt(variance),
      ...(active && {
        trackingError: Math.sqrt(active.reported),
        rawTrackingError: Math.sqrt(active.variance),
      }),
      ...riskShares(covariance, given, variance),
      degreesOfFreedom,
      tails: Array.from(levels, (level) => {
        const { quantile, shortfall } = tailAt(level, degreesOfFreedom);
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
      warnings: [
        ...reader.absenceWarnings([0], (_, i) => given[i] !== 0),
        ...holdingWarnings(basis, given),
        ...provenance.warnings,
      ],
    };
  });
}
