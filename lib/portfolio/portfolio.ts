import { expected, TdccError, type Warning } from '../base/errors';
import { fields, finiteNumbers, parse, parseOptions } from '../base/options';
import { type Covariance, CovarianceForm } from '../covariance/covariance';
import { DenseCovariance } from '../covariance/dense';
import { owned } from '../linalg/allocate';
import { dot } from '../linalg/vectors';
import { applyRule, type Rule } from './rules';
import { boundsFrom, portfolioFields, type PortfolioOptions } from './weight-bounds';

/** A `Forecast`, or your own expected returns with a forecast's covariance or a `denseCovariance`. */
export interface PortfolioInput {
  readonly mean: ArrayLike<number>;
  readonly covariance: Covariance;
  readonly names?: readonly string[];
  /** An entry that is false here gets no weight. */
  readonly tradable?: readonly boolean[];
}

export interface Portfolio {
  /** One for each entry, summing to 1. */
  readonly weights: Float64Array;
  /** For one period, in the unit of the returns. */
  readonly expectedReturn: number;
  /** √(w'Σw), raised by the optimism of an ensemble's forecast. */
  readonly volatility: number;
  readonly warnings: readonly Warning[];
}

const portfolioOptions = fields(portfolioFields);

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

/** @internal */
export function portfolioBy(rule: Rule, forecast: PortfolioInput, options?: PortfolioOptions): Portfolio {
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
  const bounds = boundsFrom(parseOptions(portfolioOptions, options), covariance.size, names);
  const { weights, variance, warnings } = applyRule(rule, { mean, covariance, tradable, names }, bounds);
  return {
    weights: owned(weights),
    expectedReturn: dot(weights, mean),
    volatility: Math.sqrt(variance),
    warnings,
  };
}

/** Minimises w'Σw. */
export function minVariance(forecast: PortfolioInput, options?: PortfolioOptions): Portfolio {
  return portfolioBy('min-variance', forecast, options);
}

/** Maximises w'μ / w'Σw, the paper's objective. */
export function meanVariance(forecast: PortfolioInput, options?: PortfolioOptions): Portfolio {
  return portfolioBy('mean-variance', forecast, options);
}

/** Maximises w'μ / √(w'Σw). */
export function maxSharpe(forecast: PortfolioInput, options?: PortfolioOptions): Portfolio {
  return portfolioBy('max-sharpe', forecast, options);
}
