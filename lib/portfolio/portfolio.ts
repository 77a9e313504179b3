import * as v from 'valibot';
import { expected, TdccError, type Warning } from '../base/errors';
import { fields, finiteNumbers, isList, oneOf, parse, parseOptions, texts } from '../base/options';
import { type Covariance, CovarianceForm } from '../covariance/covariance';
import { DenseCovariance } from '../covariance/dense';
import { type RiskShares, riskShares } from '../covariance/risk-shares';
import { owned } from '../linalg/allocate';
import { combine, dot, sum, sumOfMagnitudes } from '../linalg/vectors';
import { AssetReader, type Assets, type ByAsset } from '../series/by-asset';
import { isOwnLayout, type Layout, layoutOf, layoutSchema } from '../series/layout';
import { SIGNAL, WEIGHTS } from '../series/roles';
import { entryCount } from '../series/shape';
import { type Unit, UNITS } from '../series/unit';
import { applyRule, type Solution } from './apply-rule';
import type { Rule } from './goal';
import type { BindingLimit } from './limits/limit';
import { checkHoldings, checkWithoutHoldings, type Mandate, mandateFrom } from './mandate';
import {
  portfolioFields,
  type PortfolioOptions,
  type ReturnOptions,
  type RiskParityOptions,
  ruleFields,
  type RuleOptions,
  type UtilityOptions,
} from './options';
import type { Outlook } from './pose';

/** A `Forecast`, or your own expected returns with a forecast's covariance, a `denseCovariance` or a `factorCovariance`. */
export interface PortfolioInput {
  /** Each asset's expected return for one period. Values by name need `names`, and an asset that they lack has 0. */
  readonly mean: ByAsset;
  /** The covariance of the returns in that period. */
  readonly covariance: Covariance;
  /** The assets' names, which values by name need. By default the names in `layout`. */
  readonly names?: readonly string[];
  /** Whether each asset can be traded. One that cannot gets no weight, or keeps its holding. By default all can. */
  readonly tradable?: readonly boolean[];
  /** The tensor's shape and modes, for `groups` that name a mode. */
  readonly layout?: Layout;
  /** The unit of the returns. By default the unit of the model that made the covariance, or else `decimal`. */
  readonly unit?: Unit;
}

/** The weights that a rule chose, with their forecast return and risk for one period, in the unit of the returns. */
export interface Portfolio extends Partial<RiskShares> {
  /** Each asset's weight. The weights sum to 1, or to `netExposure`. */
  readonly weights: Float64Array;
  /** The expected return before costs. It includes what any cash earns. */
  readonly expectedReturn: number;
  /** The volatility: √(w'Σw), raised by the allowance that `factor` and `ensemble` make for their forecasts' errors. */
  readonly volatility: number;
  /** The volatility with no allowance, √(w'Σw). */
  readonly rawVolatility: number;
  /** Only with a `benchmark`: the volatility of the weights less the benchmark's, with the allowance. */
  readonly trackingError?: number;
  /** Only with a `benchmark`: the tracking error with no allowance. */
  readonly rawTrackingError?: number;
  /** The limits that hold the portfolio back, and what each costs at the margin. */
  readonly binding: readonly BindingLimit[];
  /** Only with `holdings`: the weights less the holdings. */
  readonly trades?: Float64Array;
  /** Only with `holdings`: the purchases and sales together, Σ|trades|. */
  readonly turnover?: number;
  /** Warnings about the options, the assets that cannot be traded, and weights that are not to be trusted. */
  readonly warnings: readonly Warning[];
}

const { budgets, riskAversion, costBps, holdingPeriod, maxVolatility, maxTrackingError } = ruleFields;
const portfolioOptions = fields(portfolioFields);
const utilityOptions = fields({ ...portfolioFields, riskAversion, costBps, holdingPeriod });
const returnOptions = fields({ ...portfolioFields, maxVolatility, maxTrackingError, costBps, holdingPeriod });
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

/** Checking the names takes longer than a small problem does, so it is done only where they are `used`. */
function assetsOf({ layout, names = layout?.names }: PortfolioInput, size: number, used: boolean): Assets {
  if (!used) return { size, names };
  if (layout && isOwnLayout(layout) && names === layout.names && names.length === size)
    return { ...layout, size };
  const known = {
    ...(layout && parse(layoutSchema, layoutOf(layout), "the forecast's layout", 'INVALID_INPUT')),
    names: names && parse(texts, names, "the forecast's names", 'INVALID_INPUT'),
  };
  if ([known.names?.length ?? size, entryCount(known.shape ?? [size])].every((count) => count === size))
    return { ...known, size };
  throw new TdccError(
    'SHAPE_MISMATCH',
    `The forecast's names or layout are not those of its ${size} assets. Give its own.`,
  );
}

function usesNames(forecast: Partial<PortfolioInput> | null | undefined, options: RuleOptions): boolean {
  return [forecast?.mean, ...Object.values(options)].some(
    (value) =>
      typeof value === 'object' &&
      !ArrayBuffer.isView(value) &&
      typeof (value as unknown[] | null)?.[0] !== 'number',
  );
}

function meanOf({ mean }: PortfolioInput, reader: AssetReader): Float64Array {
  if (!isList(mean)) return reader.list(mean, "the forecast's mean", { ...SIGNAL, code: 'INVALID_INPUT' });
  const list = parse(finiteNumbers, mean, "the forecast's mean", 'INVALID_INPUT');
  if (list.length === reader.assets.size) return list;
  throw new TdccError(
    'SHAPE_MISMATCH',
    `The forecast's mean has ${list.length} values, but its covariance has ${reader.assets.size} assets.`,
  );
}

/**
 * A user's forecast, checked, and the reader of the values that go with it.
 * @internal
 */
export function outlookOf(
  forecast: PortfolioInput,
  needsNames: boolean,
): { outlook: Outlook; reader: AssetReader; unit: Unit } {
  const covariance = formOf(forecast);
  const [{ size }, { tradable }] = [covariance, forecast];
  const reader = new AssetReader(assetsOf(forecast, size, needsNames));
  const mean = meanOf(forecast, reader);
  if (
    tradable !== undefined &&
    !(
      Array.isArray(tradable) &&
      tradable.length === size &&
      tradable.every((item) => typeof item === 'boolean')
    )
  )
    throw expected(`an array of ${size} booleans`, "the forecast's tradable", tradable, 'INVALID_INPUT');
  const unit =
    parse(unitOption, forecast.unit, "the forecast's unit", 'INVALID_INPUT') ?? covariance.provenance.unit;
  return { outlook: { mean, covariance, tradable, names: reader.assets.names }, reader, unit };
}

/**
 * A solution's weights, with their figures and the trades from any `holdings`.
 * @internal
 */
export function portfolioOf(
  { weights, variance, activeVariance, warnings, binding }: Solution,
  { mean, covariance }: Outlook,
  { goal }: Mandate,
  holdings: Float64Array | null,
): Portfolio {
  const trades = holdings && owned(combine(1, weights, -1, holdings));
  return {
    weights: owned(weights),
    expectedReturn: dot(weights, mean) + (1 - sum(weights)) * goal.riskFree,
    volatility: Math.sqrt(variance.reported),
    rawVolatility: Math.sqrt(variance.raw),
    ...(activeVariance && {
      trackingError: Math.sqrt(activeVariance.reported),
      rawTrackingError: Math.sqrt(activeVariance.raw),
    }),
    ...riskShares(covariance, weights, variance.raw),
    ...(trades && { trades, turnover: sumOfMagnitudes(trades) }),
    binding: binding(),
    warnings,
  };
}

function portfolioBy(rule: Rule, forecast: PortfolioInput, options: RuleOptions): Portfolio {
  const { outlook, reader, unit } = outlookOf(forecast, usesNames(forecast, options));
  const mandate = mandateFrom(rule, options, reader, { unit });
  const holdings = options.holdings === undefined ? null : reader.list(options.holdings, 'holdings', WEIGHTS);
  if (holdings) checkHoldings(holdings, mandate, reader);
  else checkWithoutHoldings(mandate, reader.warnings);
  const solution = applyRule(mandate, outlook, { holdings });
  const matters = (_: number, i: number): boolean =>
    (outlook.tradable?.[i] ?? true) || solution.weights[i] !== 0;
  const warnings = reader.warnings.concat(reader.absenceWarnings([0], matters), solution.warnings);
  return portfolioOf({ ...solution, warnings }, outlook, mandate, holdings);
}

/** The portfolio with the least variance w'Σw, or with a `benchmark` the least tracking error. */
export function minVariance(forecast: PortfolioInput, options?: PortfolioOptions): Portfolio {
  return portfolioBy('min-variance', forecast, parseOptions(portfolioOptions, options));
}

/** The portfolio with the highest (w'μ − riskFree) / w'Σw, which is the paper's objective. */
export function meanVariance(forecast: PortfolioInput, options?: PortfolioOptions): Portfolio {
  return portfolioBy('mean-variance', forecast, parseOptions(portfolioOptions, options));
}

/** The portfolio with the highest Sharpe ratio, (w'μ − riskFree) / √(w'Σw). */
export function maxSharpe(forecast: PortfolioInput, options?: PortfolioOptions): Portfolio {
  return portfolioBy('max-sharpe', forecast, parseOptions(portfolioOptions, options));
}

/**
 * The portfolio with the highest w'μ − riskAversion / 2 · w'Σw − cost · Σ|w − holdings| / holdingPeriod, with the
 * returns as decimals. With a `benchmark`, the variance is that of the weights less the benchmark's.
 */
export function maxUtility(forecast: PortfolioInput, options: UtilityOptions): Portfolio {
  return portfolioBy('max-utility', forecast, parseOptions(utilityOptions, options));
}

/**
 * The most expected return, after any costs, within a limit on the reported volatility or tracking error. It is the
 * portfolio of `maxUtility` whose risk meets that limit, or the riskiest of them if none does.
 */
export function maxReturn(forecast: PortfolioInput, options: ReturnOptions): Portfolio {
  return portfolioBy('max-return', forecast, parseOptions(returnOptions, options));
}

/** Long-only weights whose shares of the variance are equal, or in proportion to `budgets`. It takes no limits. */
export function riskParity(forecast: PortfolioInput, options?: RiskParityOptions): Portfolio {
  return portfolioBy('risk-parity', forecast, parseOptions(parityOptions, options));
}
