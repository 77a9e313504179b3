// What a rule seeks.
import type { Values } from '../series/timeline';
import type { Unit } from '../series/unit';

/** The name of a way to turn a forecast into weights. Each has a function, such as `minVariance` or `riskParity`. */
export type Rule =
  'min-variance' | 'mean-variance' | 'max-sharpe' | 'max-utility' | 'max-return' | 'risk-parity';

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

/**
 * A risk for one period, in the terms in which the user gave the limit, which may be annual.
 * @internal
 */
export function riskAsGiven({ periodsPerYear = 1 }: Goal, risk: number): number {
  return Number((risk * Math.sqrt(periodsPerYear)).toPrecision(6));
}

/** @internal */
export function riskLimitName(goal: Goal): string {
  return `${goal.isRelative ? 'maxTrackingError' : 'maxVolatility'} ${riskAsGiven(goal, goal.maxRisk ?? Infinity)}`;
}
