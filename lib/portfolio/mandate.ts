// Everything that a user asks of a portfolio, checked, and as plain data that can go to another thread or machine.
import { TdccError, type Warning } from '../base/errors';
import { sum, sumOfMagnitudes } from '../linalg/vectors';
import type { AssetReader } from '../series/by-asset';
import { BENCHMARK } from '../series/roles';
import { rowOf } from '../series/shape';
import { isTimeline, UNKNOWN_START, type Values } from '../series/timeline';
import { type CostRates, ratesFrom } from './costs';
import type { Goal, Rule, Scale } from './goal';
import { type Limits, needHoldings, readLimits } from './limits/table';
import type { RuleOptions } from './options';
import { goalFrom, weighsCosts } from './rules/table';

export interface Mandate {
  readonly goal: Goal;
  readonly limits: Limits;
  readonly rates: CostRates;
  /** The benchmark's weights, of which each row sums to 1. */
  readonly benchmark: Values | null;
}

/** How far from 1 the sum of weights may be because they were rounded. */
export const NEARLY_WHOLE = 0.02;
const LARGEST_SUM = 10;
// Weights that cancel to less than this share of their gross exposure would scale up to nothing like a benchmark.
const LEAST_NET_SHARE = 1e-6;

export function benchmarkFrom(given: unknown, reader: AssetReader): Values {
  const benchmark = reader.values(given, 'benchmark', BENCHMARK);
  const { starts, table } = isTimeline(benchmark) ? benchmark : { starts: [0], table: benchmark };
  const { size, calendar } = reader.assets;
  if (starts[0] === UNKNOWN_START) {
    throw new TdccError(
      'INVALID_DATE',
      `The benchmark starts after the backtest does on ${calendar?.dates?.[calendar.firstRow]}: it is first known for ${calendar?.dates?.[starts[1]]}. Give it an earlier row, or set window (--window) to ${starts[1]}.`,
    );
  }
  starts.forEach((start, k) => {
    const row = rowOf(table, k, size);
    const total = sum(row);
    if (!(total > LEAST_NET_SHARE * sumOfMagnitudes(row))) {
      const when = isTimeline(benchmark)
        ? ` for ${calendar?.dates?.[start] ?? 'the next period'}, among the series' assets,`
        : '';
      throw new TdccError(
        'INVALID_OPTION',
        `The weights of the benchmark${when} sum to ${Number(total.toFixed(9))}, so they cannot be scaled to sum to 1. Give a portfolio that is long on balance.`,
      );
    }
    row.forEach((weight, i) => (row[i] = weight / total));
  });
  return benchmark;
}

export function mandateFrom(rule: Rule, options: RuleOptions, reader: AssetReader, scale: Scale): Mandate {
  const goal = goalFrom(rule, options, reader, scale);
  const benchmark = options.benchmark === undefined ? null : benchmarkFrom(options.benchmark, reader);
  const reading = { reader, hasBenchmark: benchmark !== null, isWhole: options.netExposure === undefined };
  return {
    goal,
    limits: readLimits(options, reading),
    rates: ratesFrom(options, reader, scale.periodsPerYear),
    benchmark,
  };
}

/** Whether the mandate's weights depend on the holdings even where all of those can be traded. */
export function dependsOnHoldings({ goal, limits, rates }: Mandate): boolean {
  return needHoldings(limits) || (weighsCosts(goal.rule) && rates.costBps !== 0);
}

/** Refuses holdings that are no fractions, and warns where the new weights will not leave the cash that they do. */
export function checkHoldings(holdings: Float64Array, { limits }: Mandate, { warnings }: AssetReader): void {
  const total = sum(holdings);
  const fault = (): string => `The holdings sum to ${Number(total.toPrecision(6))}`;
  if (!(Math.abs(total) <= LARGEST_SUM))
    throw new TdccError(
      'INVALID_OPTION',
      `${fault()}. Give them as fractions of the portfolio, and not in percent or money.`,
    );
  if (limits.netExposure === undefined && Math.abs(total - 1) > NEARLY_WHOLE) {
    const message = `${fault()}, so the rest is taken to be cash. The new weights sum to 1, and the difference counts as turnover.`;
    warnings.push({ code: 'HOLDINGS_SUM', message });
  }
}

/** Refuses a limit on turnover with nothing to measure it from, and warns of costs with nothing to trade from. */
export function checkWithoutHoldings({ limits, rates }: Mandate, warnings: Warning[]): void {
  if (limits.maxTurnover !== undefined)
    throw new TdccError(
      'INVALID_OPTION',
      'maxTurnover is measured from the weights now. Give those as holdings (--holdings).',
    );
  if (rates.costBps !== 0)
    warnings.push({
      code: 'OPTION_UNUSED',
      message: 'costBps has no effect without holdings (--holdings) to trade from.',
    });
}
