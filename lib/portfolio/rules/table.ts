// Every rule, under its name, and what is done with them all alike.
import { TdccError, type Warning } from '../../base/errors';
import { AssetReader } from '../../series/by-asset';
import { BUDGET } from '../../series/roles';
import { tableOf, type Values } from '../../series/timeline';
import { wholeIn } from '../../series/unit';
import type { Goal, Rule, Scale } from '../goal';
import type { RuleOptions } from '../options';
import type { Attempt, Problem } from '../problem';
import { maxReturn } from './max-return';
import { maxUtility } from './max-utility';
import { minVariance } from './min-variance';
import { maxSharpe, meanVariance } from './ratios';
import { riskParity } from './risk-parity';
import type { RuleKind } from './rule';

export const RULE_KINDS: Readonly<Record<Rule, RuleKind>> = {
  'min-variance': minVariance,
  'mean-variance': meanVariance,
  'max-sharpe': maxSharpe,
  'max-utility': maxUtility,
  'max-return': maxReturn,
  'risk-parity': riskParity,
};

export const RULES = Object.keys(RULE_KINDS) as readonly Rule[];
export const DEFAULT_RULE: Rule = 'min-variance';

const OPTIONS_OF_SOME = [...new Set(RULES.flatMap((rule) => RULE_KINDS[rule].options))];

export function weighsCosts(rule: Rule): boolean {
  return RULE_KINDS[rule].options.includes('holdingPeriod');
}

export function optimize(problem: Problem): Attempt {
  return RULE_KINDS[problem.goal.rule].apply(problem);
}

function refuse(message: string): never {
  throw new TdccError('INVALID_OPTION', message);
}

function checkOptions(rule: Rule, options: RuleOptions): void {
  const kind = RULE_KINDS[rule];
  const stray = OPTIONS_OF_SOME.find(
    (option) => options[option] !== undefined && !kind.options.includes(option),
  );
  if (stray !== undefined) {
    const owners = RULES.filter((other) => RULE_KINDS[other].options.includes(stray));
    refuse(
      `${stray} belongs to the rule ${owners.join(' or ')}, and not to ${rule}. Set rule (--rule), or leave it out.`,
    );
  }
  const fault = kind.faultIn?.(options, rule);
  if (fault) refuse(fault);
}

/** An annual figure of 100% or more is most likely in the wrong unit. */
function checkYearly(value: number | undefined, option: string, { unit, periodsPerYear }: Scale): void {
  if (value === undefined || periodsPerYear === undefined || Math.abs(value) < wholeIn(unit)) return;
  refuse(
    `${option} is ${value}, which is ${(100 * value) / wholeIn(unit)}% a year. Give it in the unit of the returns (${unit}): ${0.02 * wholeIn(unit)} is 2%.`,
  );
}

function budgetsFrom(given: unknown, reader: AssetReader): Values {
  const budgets = reader.values(given, 'budgets', BUDGET);
  if (!tableOf(budgets).some(Boolean)) refuse('Every one of budgets is 0. Give some asset a share.');
  return budgets;
}

function ignoredBenchmark(rule: Rule): Warning {
  const trackers = RULES.filter((other) => RULE_KINDS[other].isRelative);
  const message = `${rule} weighs total risk, and has no form for risk against a benchmark. The benchmark serves only for active limits and for the figures. To track it, use one of ${trackers.join(', ')}.`;
  return { code: 'OPTION_UNUSED', message };
}

export function goalFrom(rule: Rule, options: RuleOptions, reader: AssetReader, scale: Scale): Goal {
  checkOptions(rule, options);
  const { riskAversion, holdingPeriod = 1, riskFree = 0, budgets, maxVolatility, maxTrackingError } = options;
  checkYearly(riskFree, 'riskFree', scale);
  checkYearly(maxVolatility, 'maxVolatility', scale);
  checkYearly(maxTrackingError, 'maxTrackingError', scale);
  const periods = scale.periodsPerYear ?? 1;
  const maxRisk = maxVolatility ?? maxTrackingError;
  const hasBenchmark = options.benchmark !== undefined;
  const { isRelative } = RULE_KINDS[rule];
  if (hasBenchmark && !isRelative) reader.warnings.push(ignoredBenchmark(rule));
  return {
    rule,
    unit: scale.unit,
    periodsPerYear: scale.periodsPerYear,
    isRelative: hasBenchmark && isRelative?.(options) === true,
    riskFree: riskFree / periods,
    maxRisk: maxRisk && maxRisk / Math.sqrt(periods),
    riskAversion,
    holdingPeriod,
    budgets: budgets === undefined ? undefined : budgetsFrom(budgets, reader),
  };
}
