// The risk of given weights over the next periods.
import * as v from 'valibot';
import type { Warning } from '../base/errors';
import { LIMITS } from '../base/limits';
import {
  fields,
  finiteNumbers,
  flag,
  integer,
  numberWhere,
  parseOptions,
  positive,
  text,
} from '../base/options';
import { Recent } from '../base/recent';
import { percent } from '../base/table';
import { GIVEN } from '../covariance/covariance';
import { type RiskShares, riskShares } from '../covariance/risk-shares';
import { subsetOf } from '../covariance/subset';
import { owned } from '../linalg/allocate';
import { combine, dot, indicesWhere, scaled } from '../linalg/vectors';
import { dataOf, Model } from '../model/model';
import { coreCount } from '../parallel/cores';
import { runJob } from '../parallel/job';
import { benchmarkFrom } from '../portfolio/mandate';
import type { PortfolioInput } from '../portfolio/portfolio';
import { assetsInPlay } from '../portfolio/pose';
import { pickColumns } from '../series/shape';
import { valuesOn } from '../series/timeline';
import type { Unit } from '../series/unit';
import { tailOf } from '../statistics/distributions';
import {
  breakdownByLabels,
  breakdownByMode,
  type CompactBreakdown,
  type EntryLabels,
  heldLabels,
  type RiskBreakdown,
} from './breakdown';
import { GIVEN_WEIGHTS, type Weights, worthOf } from './given-weights';
import { holdingWarnings, riskBasis } from './risk-input';

/** The options of `portfolioRisk`. */
export interface RiskOptions {
  /** The number of periods whose returns are summed. The default is 1 for a model, and a forecast has its own. */
  horizon?: number;
  /** The chances of the losses to report: 0.01 gives the 99% VaR. Default 0.01 and 0.05. */
  levels?: ArrayLike<number>;
  /** Characteristics to sum the contributions by, as in `{ Sector: ['Energy', 'Health', …] }`. */
  by?: EntryLabels;
  /** A benchmark's weights, which are scaled to sum to `worth`. The result then also has the tracking error. */
  benchmark?: Weights;
  /**
   * The whole portfolio with its cash, in the unit of the weights. By default it is 1 for fractions, and the sum of the
   * weights where those are amounts: where they sum to 5 or more, or their gross value is above 50.
   */
  worth?: number;
  /** Whether the result is a `CompactRisk`, which is plain JSON and lists only what is held. Default false. */
  compact?: boolean;
}

/** The value at risk and the expected shortfall at one level. Losses are positive, and net of the expected return. */
export interface Tail {
  /** The chance of a loss beyond the value at risk: 0.01 for the 99% VaR. */
  readonly level: number;
  /** The loss that is exceeded with the chance `level`. */
  readonly valueAtRisk: number;
  /** The mean loss when the value at risk is exceeded. */
  readonly expectedShortfall: number;
}

/**
 * The result of `portfolioRisk`. Every return and risk is for the whole horizon, and in the unit of the returns times
 * that of the weights.
 */
export interface PortfolioRisk extends Partial<RiskShares> {
  /** The model's method, or `given` for your own covariance. */
  readonly method: string;
  /** The model's last date, after which the horizon begins. Null where that is not known. */
  readonly lastDate: string | null;
  /** The unit of the returns. */
  readonly unit: Unit;
  /** The base currency of the model's prices, where it has one. */
  readonly currency?: string;
  /** The number of periods that the figures are for. */
  readonly horizon: number;
  /** The assets' names, in the order of the arrays. */
  readonly names: readonly string[];
  /** Each asset's weight, as it was given. */
  readonly weights: Float64Array;
  /** The portfolio's expected return. */
  readonly expectedReturn: number;
  /** The volatility, with the allowance that `factor` and `ensemble` make for the errors of their forecasts. */
  readonly volatility: number;
  /** The volatility with no allowance, √(w'Σw). */
  readonly rawVolatility: number;
  /** Only with a `benchmark`: the volatility of the weights less the benchmark's, with the allowance. */
  readonly trackingError?: number;
  /** Only with a `benchmark`: the tracking error with no allowance. */
  readonly rawTrackingError?: number;
  /** The degrees of freedom of the Student's t that the tails follow. Null where the tails are normal. */
  readonly degreesOfFreedom: number | null;
  /** The value at risk and the expected shortfall for each of `levels`. */
  readonly tails: readonly Tail[];
  /**
   * Each asset's contribution to the risk: w_i (Σw)_i, scaled to sum to the volatility. A hedge contributes below 0.
   */
  readonly contributions: Float64Array;
  /** The weights and contributions, summed by the labels of each mode. */
  readonly byMode: readonly RiskBreakdown[];
  /** The weights and contributions, summed by the labels of each characteristic in the option `by`. */
  readonly byCharacteristic: readonly RiskBreakdown[];
  /** Each asset's beta to the portfolio, (Σw)_i / w'Σw, whether it is held or not. All are 0 if nothing is held. */
  readonly betas: Float64Array;
  /** The warnings about these weights, and then the model's warnings. */
  readonly warnings: readonly Warning[];
}

/** A held asset, in a compact risk. */
export interface RiskPosition {
  /** The asset's name. */
  readonly name: string;
  /** Its weight, as it was given. */
  readonly weight: number;
  /** Its contribution to the volatility. */
  readonly contribution: number;
}

/** The result of `portfolioRisk` with `compact`: plain JSON, whose size follows what is held. */
export interface CompactRisk extends Omit<
  PortfolioRisk,
  'names' | 'weights' | 'contributions' | 'betas' | 'byMode' | 'byCharacteristic'
> {
  /** Each asset that is held, in the model's order. */
  readonly positions: readonly RiskPosition[];
  /** The sums for each mode of a tensor. A vector has none, since its labels are the assets. */
  readonly byMode: readonly CompactBreakdown[];
  /** The sums for each characteristic in the option `by`. */
  readonly byCharacteristic: readonly CompactBreakdown[];
}

function compacted(risk: PortfolioRisk): CompactRisk {
  const { names, weights, contributions, betas: _betas, byMode, byCharacteristic, ...figures } = risk;
  return {
    ...figures,
    positions: Array.from(
      indicesWhere(names.length, (i) => weights[i] !== 0),
      (i) => ({ name: names[i], weight: weights[i], contribution: contributions[i] }),
    ),
    byMode: byMode.length > 1 ? byMode.map(heldLabels) : [],
    byCharacteristic: byCharacteristic.map(heldLabels),
  };
}

const tailLevel = numberWhere(
  'the chance of a loss, from 1e-12 to 0.5 (for 99% confidence, 0.01),',
  (level) => level >= 1e-12 && level <= 0.5,
);
// Below this a variance has lost its digits, and its reciprocal overflows.
const LEAST_VARIANCE = 1e-300;

// The share of a value at risk that the expected return may take away without a warning.
const MOST_HIDDEN = 0.25;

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
  worth: v.optional(positive),
  compact: v.optional(flag),
});

const knownTails = new Recent<{ level: number; degrees: number | null } & ReturnType<typeof tailOf>>(16);

/** A quantile takes a search, and a server asks for the same few again and again. */
function tailAt(level: number, degrees: number | null): ReturnType<typeof tailOf> {
  return (
    knownTails.find((own) => own.level === level && own.degrees === degrees) ??
    knownTails.add({ level, degrees, ...tailOf(level, degrees ?? undefined) })
  );
}

function meanWarnings(expectedReturn: number, tails: readonly Tail[]): Warning[] {
  const shares = tails.map(({ level, valueAtRisk }) =>
    level < 0.5 ? expectedReturn / (valueAtRisk + expectedReturn) : 0,
  );
  if (!shares.some((share) => share > MOST_HIDDEN)) return [];
  const message = `The sample mean hides ${percent(Math.max(...shares), 0)} of a value at risk, and is a poor forecast. To leave it out, fit with mean: 'zero' (--mean zero).`;
  return [{ code: 'MEAN_HIDES_RISK', message }];
}

/**
 * The risk of given weights, by a model, one of its forecasts, or your own `{ mean, covariance }`. The weights may be
 * any numbers: fractions that leave cash, a long-short book, or amounts of money.
 */
export function portfolioRisk(
  model: Model | PortfolioInput,
  weights: Weights,
  options: RiskOptions & { compact: true },
): CompactRisk;
/** Without `compact`, the result has arrays with a value for every asset. */
export function portfolioRisk(
  model: Model | PortfolioInput,
  weights: Weights,
  options?: RiskOptions,
): PortfolioRisk;
export function portfolioRisk(
  model: Model | PortfolioInput,
  weights: Weights,
  options?: RiskOptions,
): PortfolioRisk | CompactRisk {
  const parsed = parseOptions(riskOptions, options);
  const risk = riskOf(model, weights, parsed);
  return parsed.compact ? compacted(risk) : risk;
}

function riskOf(
  model: Model | PortfolioInput,
  weights: Weights,
  { horizon: asked, levels, by, benchmark: ofBenchmark, worth }: v.InferOutput<typeof riskOptions>,
): PortfolioRisk {
  return runJob(coreCount(), null, () => {
    const basis = riskBasis(model, asked);
    const { mean, covariance, tradable, layout, provenance, reader } = basis;
    const { method, lastDate, unit, horizon, degreesOfFreedom } = provenance;
    const currency = model instanceof Model ? dataOf(model).origin?.currency : undefined;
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
    const active =
      benchmark && measure(combine(1, given, -(worth ?? worthOf(given, reader.warnings)), benchmark));
    const [volatility, expectedReturn] = [Math.sqrt(reported), dot(given, mean)];
    const betas = owned(scaled(products, variance > LEAST_VARIANCE ? 1 / variance : 0));
    const contributions = new Float64Array(given.length);
    // Adding 0 leaves no −0 where nothing is held.
    for (let i = 0; i < given.length; i++) contributions[i] = given[i] * betas[i] * volatility + 0;
    const tails = Array.from(levels, (level) => {
      const { quantile, shortfall } = tailAt(level, degreesOfFreedom);
      return {
        level,
        valueAtRisk: quantile * volatility - expectedReturn,
        expectedShortfall: shortfall * volatility - expectedReturn,
      };
    });
    return {
      method,
      lastDate,
      unit,
      ...(currency && { currency }),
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
      tails,
      contributions,
      byMode: breakdownByMode(layout, given, contributions),
      byCharacteristic: breakdownByLabels(by, reader, given, contributions),
      betas,
      warnings: [
        ...reader.warnings,
        ...reader.absenceWarnings([0], (_, i) => given[i] !== 0),
        ...holdingWarnings(basis, given),
        ...(method === GIVEN.method ? [] : meanWarnings(expectedReturn, tails)),
        ...provenance.warnings,
      ],
    };
  });
}
