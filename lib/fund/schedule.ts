// The rebalances and refits of a backtest. Periods are counted from the first one out of sample.
import * as v from 'valibot';
import { TdccError } from '../base/errors';
import { checked } from '../base/options';
import { weekOf } from '../series/calendar';

/** How often a backtest rebalances: every so many periods, or at the start of each week, month or quarter. */
export type Rebalancing = number | 'week' | 'month' | 'quarter';

const PERIODS = {
  week: { perYear: 52, of: weekOf },
  month: { perYear: 12, of: (date: string): string => date.slice(0, 'YYYY-MM'.length) },
  quarter: {
    perYear: 4,
    of: (date: string): string => `${date.slice(0, 4)} ${Math.ceil(Number(date.slice(5, 7)) / 3)}`,
  },
};

/** @internal */
export const rebalancing = v.optional(
  checked<Rebalancing>('a whole number of at least 1, or week, month or quarter,', (value) =>
    typeof value === 'string'
      ? Object.hasOwn(PERIODS, value)
      : Number.isInteger(value) && (value as number) >= 1,
  ),
  1,
);

/** The rebalances among `length` periods: the first period, and then the start of each interval of `every`. */
export function tradingDates(
  every: Rebalancing,
  length: number,
  dates: readonly string[] | undefined,
): number[] {
  const all = Array.from({ length }, (_, t) => t);
  if (typeof every === 'number') return all.filter((t) => t % every === 0);
  if (dates === undefined) {
    throw new TdccError(
      'INVALID_OPTION',
      `The series has no dates, so the start of a ${every} is not known. Give rebalanceEvery (--rebalance-every) as a number of periods.`,
    );
  }
  const periods = dates.map((date) => PERIODS[every].of(date));
  return all.filter((t) => t === 0 || periods[t] !== periods[t - 1]);
}

/** The number of periods for which a portfolio is usually held. */
export function holdingPeriodOf(every: Rebalancing, periodsPerYear: number): number {
  return typeof every === 'number' ? every : Math.max(1, Math.round(periodsPerYear / PERIODS[every].perYear));
}

/** The date of a fit, and for each portfolio the rebalances that it serves. */
export interface Refit {
  readonly date: number;
  readonly rebalances: readonly number[][];
}

/**
 * `schedules` has each portfolio's rebalances. A refit that no rebalance follows would change nothing, and is left
 * out.
 */
export function refitsFor(schedules: readonly (readonly number[])[], refitEvery: number): Refit[] {
  const refits = new Map<number, Refit>();
  schedules.forEach((schedule, p) => {
    for (const t of schedule) {
      const date = t - (t % refitEvery);
      const refit = refits.get(date) ?? { date, rebalances: schedules.map(() => []) };
      refit.rebalances[p].push(t);
      refits.set(date, refit);
    }
  });
  return [...refits.values()].sort((a, b) => a.date - b.date);
}
