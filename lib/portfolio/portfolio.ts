import * as v from 'valibot';
import { expected, TdccError, type Warning } from '../base/errors';
import { fields, finiteNumbers, oneOf, parse, parseOptions, texts } from '../base/options';
import { type Covariance, CovarianceForm } from '../covariance/covariance';
import { DenseCovariance } from '../covariance/dense';
import { type RiskShares, riskShares } from '../covariance/risk-shares';
import { owned } from '../linalg/allocate';
import { combine, dot, sumOfMagnitudes } from '../linalg/vectors';
import { type Layout, layoutOf, layoutSchema } from '../series/layout';
import { entryCount } from '../series/shape';
import { type Unit, UNITS } from '../series/unit';
import { applyRule } from './apply-rule';
import { holdingsFrom } from './given-holdings';
import { goalFrom, type Rule } from './goal';
import type { Entries } from './groups';
import { limitsFrom } from './limits';
import {
  portfolioFields,
  type PortfolioOptions,
  type RiskParityOptions,
  ruleFields,
  type RuleOptions,
  type UtilityOptions,
} from './options';

/** A `Forecast`, or your own expected returns with a forecast's covariance, a `denseCovariance` or a `factorCovariance`. */
export interface PortfolioInput {
  readonly mean: ArrayLike<number>;
  readonly covariance: Covariance;
  readonly names?: readonly string[];
  /** An entry that is false here gets no weight, or keeps what is held in it. */
  readonly tradable?: readonly boolean[];
  /** For `groups` that name a mode. */
  readonly layout?: Layout;
  /** Of the returns, for `maxUtility`. By default that of the model that made the covariance, or else `decimal`. */
  readonly unit?: Unit;
}

export interface Portfolio extends Partial<RiskShares> {
  /** One for each entry, summing to 1. */
  readonly weights: Float64Array;
  /** For one period, in the unit of the returns. */
  readonly expectedReturn: number;
  /** √(w'Σw), raised by the allowance that `factor` and `ensemble` make for the errors of their forecasts. */
  readonly volatility: number;
  /** √(w'Σw) alone. */
  readonly rawVolatility: number;
  /** Only with `holdings`: the weights less the holdings, and Σ|trades|. */
  readonly trades?: Float64Array;
  readonly turnover?: number;
  readonly warnings: readonly Warning[];
}

const { budgets, ...utilityFields } = ruleFields;
const portfolioOptions = fields(portfolioFields);
const utilityOptions = fields({ ...portfolioFields, ...utilityFields });
const parityOptions = fields({ budgets, holdings: portfolioFields.holdings });
const unitOption = v.optional(oneOf(UNITS));

function formOf(forecast: unknown): CovarianceForm {
  const covariance = (forecast as Partial<PortfolioInput> | null | undefined)?.covariance;
  if (covariance instanceof CovarianceForm) return covariance;
  if (typeof covariance?.toDense !== 'function')
    throw expected(
      'what model.forecast() returns, or { mean, covariance: denseCovariance(matrix) },',
      'the forecast',
      forecast,
      'INVALID_INPUT',
    );
  const matrix = parse(finiteNumbers, covariance.toDense(), 'covariance.toDense()', 'INVALID_INPUT');
  if (matrix.length > 0 && matrix.length === covariance.size ** 2) return new DenseCovariance(matrix);
  throw new TdccError(
    'SHAPE_MISMATCH',
    `covariance.toDense() gave ${matrix.length} values, but its size is ${covariance.size}.`,
  );
}

function entriesOf(
  { layout, names = layout?.names }: PortfolioInput,
  size: number,
  forGroups: boolean,
): Entries {
  if (!forGroups) return { size, names };
  const known = {
    ...(layout && parse(layoutSchema, layoutOf(layout), "the forecast's layout", 'INVALID_INPUT')),
    names: names && parse(texts, names, "the forecast's names", 'INVALID_INPUT'),
  };
  if ([known.names?.length ?? size, entryCount(known.shape ?? [size])].every((count) => count === size))
    return { ...known, size };
  throw new TdccError(
    'SHAPE_MISMATCH',
    `The forecast's names or layout are not those of its ${size} entries. Give its own.`,
  );
}

/** @internal */
export function portfolioBy(rule: Rule, forecast: PortfolioInput, options: RuleOptions): Portfolio {
  const covariance = formOf(forecast);
  const mean = parse(finiteNumbers, forecast.mean, "the forecast's mean", 'INVALID_INPUT');
  if (mean.length !== covariance.size) {
    throw new TdccError(
      'SHAPE_MISMATCH',
      `The forecast's mean has ${mean.length} values, but its covariance has ${covariance.size} entries.`,
    );
  }
  const { tradable, names } = forecast;
  if (
    tradable !== undefined &&
    !(
      Array.isArray(tradable) &&
      tradable.length === mean.length &&
      tradable.every((item) => typeof item === 'boolean')
    )
  )
    throw expected(
      `an array of ${mean.length} booleans`,
      "the forecast's tradable",
      tradable,
      'INVALID_INPUT',
    );
  const { size } = covariance;
  const unit = parse(unitOption, forecast.unit, "the forecast's unit", 'INVALID_INPUT') ?? covariance.unit;
  const goal = goalFrom(rule, options, size, unit);
  const limits = limitsFrom(options, entriesOf(forecast, size, options.groups !== undefined));
  const { holdings, warnings: ofOptions } = holdingsFrom(options.holdings, size);
  if (!holdings && limits.maxTurnover !== null)
    throw new TdccError(
      'INVALID_OPTION',
      'maxTurnover is measured from the weights now. Give those as holdings (--holdings).',
    );
  if (!holdings && options.costBps)
    ofOptions.push({
      code: 'OPTION_UNUSED',
      message: 'costBps has no effect without holdings (--holdings) to trade from.',
    });

  const { weights, variance, rawVariance, warnings } = applyRule(
    goal,
    { mean, covariance, tradable, names },
    limits,
    {
      holdings,
    },
  );
  const trades = holdings && owned(combine(1, weights, -1, holdings));
  return {
    weights: owned(weights),
    expectedReturn: dot(weights, mean),
    volatility: Math.sqrt(variance),
    rawVolatility: Math.sqrt(rawVariance),
    ...riskShares(covariance, weights, rawVariance),
    ...(trades && { trades, turnover: sumOfMagnitudes(trades) }),
    warnings: ofOptions.concat(warnings),
  };
}

/** Minimises w'Σw. */
export function minVariance(forecast: PortfolioInput, options?: PortfolioOptions): Portfolio {
  return portfolioBy('min-variance', forecast, parseOptions(portfolioOptions, options));
}

/** Maximises (w'μ − riskFree) / w'Σw, the paper's objective. */
export function meanVariance(forecast: PortfolioInput, options?: PortfolioOptions): Portfolio {
  return portfolioBy('mean-variance', forecast, parseOptions(portfolioOptions, options));
}

/** Maximises (w'μ − riskFree) / √(w'Σw). */
export function maxSharpe(forecast: PortfolioInput, options?: PortfolioOptions): Portfolio {
  return portfolioBy('max-sharpe', forecast, parseOptions(portfolioOptions, options));
}

/** Maximises w'μ − riskAversion / 2 · w'Σw − cost · Σ|w − holdings|, with the returns as decimals. */
export function maxUtility(forecast: PortfolioInput, options: UtilityOptions): Portfolio {
  return portfolioBy('max-utility', forecast, parseOptions(utilityOptions, options));
}

/** Long-only weights whose shares of the variance are equal, or in proportion to `budgets`. It takes no limits. */
export function riskParity(forecast: PortfolioInput, options?: RiskParityOptions): Portfolio {
  return portfolioBy('risk-parity', forecast, parseOptions(parityOptions, options));
}
