// What a rule seeks.
import { TdccError } from '../base/errors';
import { sum } from '../linalg/vectors';
import type { Unit } from '../series/unit';
import { perEntry, type RuleOptions } from './options';

export type Rule = 'min-variance' | 'mean-variance' | 'max-sharpe' | 'max-utility' | 'risk-parity';
export const RULES: readonly Rule[] = [
  'min-variance',
  'mean-variance',
  'max-sharpe',
  'max-utility',
  'risk-parity',
];

/** @internal */
export interface Utility {
  readonly riskAversion: number;
  readonly costBps: number;
  readonly holdingPeriod: number;
  /** Of the forecasts. */
  readonly unit: Unit;
}

/**
 * Plain data. It holds only what changes the rule's weights, since a checkpoint is kept under it.
 * @internal
 */
export interface Goal {
  readonly rule: Rule;
  /** For one period. */
  readonly riskFree: number;
  readonly utility: Utility | null;
  readonly budgets: Float64Array | null;
}

const OWNERS = { riskAversion: 'max-utility', holdingPeriod: 'max-utility', budgets: 'risk-parity' } as const;
const LIMIT_KEYS = ['minWeight', 'maxWeight', 'groups', 'maxLeverage', 'maxTurnover'] as const;

/** @internal */
export function usesMean(rule: Rule): boolean {
  return rule !== 'min-variance' && rule !== 'risk-parity';
}

function checkBelonging(rule: Rule, options: RuleOptions): void {
  for (const [key, owner] of Object.entries(OWNERS)) {
    if (options[key as keyof typeof OWNERS] !== undefined && rule !== owner)
      throw new TdccError(
        'INVALID_OPTION',
        `${key} belongs to the rule ${owner}, and not to ${rule}. Set rule (--rule), or leave it out.`,
      );
  }
  const limit = LIMIT_KEYS.find((key) => options[key] !== undefined);
  if (rule === 'risk-parity' && limit !== undefined) {
    throw new TdccError(
      'INVALID_OPTION',
      `risk-parity takes no limits, since its budgets fix every weight. Leave out ${limit}, or use another rule.`,
    );
  }
}

/** @internal */
export function goalFrom(rule: Rule, options: RuleOptions, size: number, unit: Unit): Goal {
  checkBelonging(rule, options);
  const { riskAversion, costBps = 0, holdingPeriod = 1, riskFree = 0, budgets } = options;
  if (rule === 'max-utility' && riskAversion === undefined)
    throw new TdccError(
      'INVALID_OPTION',
      'max-utility needs riskAversion (--risk-aversion). Usual values are 2 to 10.',
    );
  if (budgets && sum(budgets) === 0)
    throw new TdccError('INVALID_OPTION', 'Every one of budgets is 0. Give some entry a share.');
  return {
    rule,
    // The weights sum to 1, so it drops out of all but the ratios.
    riskFree: rule === 'mean-variance' || rule === 'max-sharpe' ? riskFree : 0,
    utility: riskAversion === undefined ? null : { riskAversion, costBps, holdingPeriod, unit },
    budgets: budgets ? perEntry(budgets, size, 'budgets') : null,
  };
}
