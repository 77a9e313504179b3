// What trading and holding cost, for the solver and the ledger alike. Every cost is a fraction of the portfolio.
import { filled, scaled } from '../linalg/vectors';
import type { Penalties } from '../optimize/polytope';
import type { AssetReader } from '../series/by-asset';
import { BORROWING_FEE, COST } from '../series/roles';
import { eachOn, type Values } from '../series/timeline';
import type { RuleOptions } from './options';

/** The rates of costs in basis points, as plain data. */
export interface CostRates {
  /** The cost of trading, on the amount traded. */
  readonly costBps: number | Values;
  /** The fee for holding a short weight through `periods` periods. */
  readonly borrowBps: number | Values;
  readonly periods: number;
}

export const BASIS_POINT = 1e-4;

export const NO_COSTS: CostRates = { costBps: 0, borrowBps: 0, periods: 1 };

export function ratesFrom(
  { costBps = 0, borrowBps = 0 }: RuleOptions,
  reader: AssetReader,
  periods = 1,
): CostRates {
  return {
    costBps: reader.numberOrValues(costBps, 'costBps', COST),
    borrowBps: reader.numberOrValues(borrowBps, 'borrowBps', BORROWING_FEE),
    periods,
  };
}

/** The rates that are in force on one row of the series. */
export class Costs {
  readonly #trading: Float64Array | undefined;
  readonly #borrowing: Float64Array | undefined;

  constructor({ costBps, borrowBps, periods }: CostRates, row: number, size: number) {
    const fractions = (rates: number | Values, factor: number): Float64Array | undefined =>
      rates === 0
        ? undefined
        : typeof rates === 'number'
          ? filled(size, factor * rates)
          : scaled(eachOn(rates, row, size), factor);
    this.#trading = fractions(costBps, BASIS_POINT);
    this.#borrowing = fractions(borrowBps, BASIS_POINT / periods);
  }

  ofTrades(trades: Float64Array): number {
    return this.#trading?.reduce((total, rate, i) => total + rate * Math.abs(trades[i]), 0) ?? 0;
  }

  /** The fee on the short weights for one period. */
  ofHolding(weights: Float64Array): number {
    return this.#borrowing?.reduce((total, rate, i) => total + rate * Math.max(0, -weights[i]), 0) ?? 0;
  }

  /**
   * The solver's penalties for one period, in a unit of returns that has `whole` for 100%. A trade is paid for once
   * in `holdingPeriod` periods.
   */
  terms(holdingPeriod: number, whole: number): Penalties {
    return {
      ofDistance: this.#trading && scaled(this.#trading, whole / holdingPeriod),
      ofNegative: this.#borrowing && scaled(this.#borrowing, whole),
    };
  }
}
