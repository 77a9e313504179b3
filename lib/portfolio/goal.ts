// What a rule seeks.
import { TdccError, type Warning } from '../base/errors';
import type { AssetReader } from '../series/by-asset';
import { isTimeline, type Values } from '../series/timeline';
import { type Unit, wholeIn } from '../series/unit';
import { LIMIT_KINDS } from './limits/table';
import type { RuleOptions } from './options';

/** The name of a way to turn a forecast into weights. Each has a function, such as `minVariance` or `riskParity`. */
export type Rule =
  'min-variance' | 'mean-variance' | 'max-sharpe' | 'max-utility' | 'max-return' | 'risk-parity';
export const RULES: readonly Rule[] = [
  'min-variance',
  'mean-variance',
  'max-sharpe',
  'max-utility',
  'max-return',
  'risk-parity',
];

/** @internal */
export interface Scale {
  /** The unit of the returns. */
  readonly unit: Unit;
  /** The periods in a year, where rates and risks are given as annual. Without it they are for one period. */
  readonly periodsPerYear?: number;
}

/**
 * A rule and its parameters, as plain data.
 * @internal
 */
export interface Goal extends Scale {
  readonly rule: Rule;
  /** Whether the rule weighs the risk of the weights less the benchmark's. */
  readonly isRelative: boolean;
  /** The risk-free rate. It is for one period, as is `maxRisk`. */
  readonly riskFree: number;
  readonly maxRisk?: number;
  readonly riskAversion?: number;
  readonly holdingPeriod: number;
  readonly budgets?: Values;
}

const OWNERS: Partial<Record<keyof RuleOptions, readonly Rule[]>> = {
  riskAversion: ['max-utility'],
  holdingPeriod: ['max-utility', 'max-return'],
  maxVolatility: ['max-return'],
  maxTrackingError: ['max-return'],
  budgets: ['risk-parity'],
};
const OWNED = Object.entries(OWNERS) as [keyof RuleOptions, Rule[]][];
const BUDGETS = { what: 'numbers of at least 0', test: (x: number) => x >= 0 && x < Infinity, absent: 0 };

/** @internal */
export function usesMean(rule: Rule): boolean {
  return rule !== 'min-variance' && rule !== 'risk-parity';
}

/** @internal */
export function weighsCosts(rule: Rule): boolean {
  return rule === 'max-utility' || rule === 'max-return';
}

/** @internal */
export function isRatio(rule: Rule): boolean {
  return rule === 'mean-variance' || rule === 'max-sharpe';
}

function refuse(message: string): never {
  throw new TdccError('INVALID_OPTION', message);
}

function checkBelonging(rule: Rule, options: RuleOptions): void {
  for (const [key, owners] of OWNED) {
    if (options[key] !== undefined && !owners.includes(rule))
      refuse(
        `${key} belongs to the rule ${owners.join(' or ')}, and not to ${rule}. Set rule (--rule), or leave it out.`,
      );
  }
  const { riskAversion, maxVolatility, maxTrackingError, benchmark, netExposure = 1 } = options;
  if (rule === 'risk-parity') {
    const limit = LIMIT_KINDS.find(([option]) => option !== 'longOnly' && options[option] !== undefined)?.[0];
    if (limit)
      refuse(
        `risk-parity takes no limits, since its budgets fix every weight. Leave out ${limit}, or use another rule.`,
      );
  }
  if (rule === 'max-utility' && riskAversion === undefined)
    refuse('max-utility needs riskAversion (--risk-aversion). Usual values are 2 to 10.');
  if (rule === 'max-return' && (maxVolatility === undefined) === (maxTrackingError === undefined))
    refuse(
      'max-return needs one limit on risk: either maxVolatility (--max-volatility) or maxTrackingError (--max-tracking-error).',
    );
  if (maxTrackingError !== undefined && benchmark === undefined)
    refuse(
      'maxTrackingError is measured from a benchmark. Give its weights as benchmark (--benchmark), or use maxVolatility.',
    );
  const { min = -Infinity, max = Infinity } =
    typeof netExposure === 'number' ? { min: netExposure, max: netExposure } : netExposure;
  if (isRatio(rule) && min <= 0 && max >= 0)
    refuse(
      `${rule} has no meaning where netExposure may be 0, since nothing then sets the size of the positions. Use max-return or max-utility.`,
    );
}

/** An annual figure of 100% or more is most likely in the wrong unit. */
function checkYearly(value: number | undefined, option: string, { unit, periodsPerYear }: Scale): void {
  if (value === undefined || periodsPerYear === undefined || Math.abs(value) < wholeIn(unit)) return;
  refuse(
    `${option} is ${value}, which is ${(100 * value) / wholeIn(unit)}% a year. Give it in the unit of the returns (${unit}): ${0.02 * wholeIn(unit)} is 2%.`,
  );
}

function budgetsFrom(given: unknown, reader: AssetReader): Values {
  const budgets = reader.values(given, 'budgets', BUDGETS);
  if (!(isTimeline(budgets) ? budgets.table : budgets).some(Boolean))
    refuse('Every one of budgets is 0. Give some asset a share.');
  return budgets;
}

/** @internal */
export function goalFrom(rule: Rule, options: RuleOptions, reader: AssetReader, scale: Scale): Goal {
  checkBelonging(rule, options);
  const {
    riskAversion,
    holdingPeriod = 1,
    riskFree = 0,
    budgets,
    benchmark,
    maxVolatility,
    maxTrackingError,
  } = options;
  checkYearly(riskFree, 'riskFree', scale);
  checkYearly(maxVolatility, 'maxVolatility', scale);
  checkYearly(maxTrackingError, 'maxTrackingError', scale);
  const [periods, maxRisk] = [scale.periodsPerYear ?? 1, maxVolatility ?? maxTrackingError];
  const isRelative =
    benchmark !== undefined && !isRatio(rule) && rule !== 'risk-parity' && maxVolatility === undefined;
  if (benchmark !== undefined && !isRelative && rule !== 'max-return')
    reader.warnings.push(ignoredBenchmark(rule));
  return {
    rule,
    unit: scale.unit,
    periodsPerYear: scale.periodsPerYear,
    isRelative,
    riskFree: riskFree / periods,
    maxRisk: maxRisk && maxRisk / Math.sqrt(periods),
    riskAversion,
    holdingPeriod,
    budgets: budgets === undefined ? undefined : budgetsFrom(budgets, reader),
  };
}

function ignoredBenchmark(rule: Rule): Warning {
  const message = `${rule} weighs total risk, and has no form for risk against a benchmark. The benchmark serves only for active limits and for the figures. To track it, use min-variance, max-utility or max-return.`;
  return { code: 'OPTION_UNUSED', message };
}
