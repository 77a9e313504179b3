// A backtest's portfolios against its benchmark.
import type { Backtest } from '../../backtest/backtest';
import type { MethodResult } from '../../backtest/result';
import { fixed, percent, type Table } from '../../base/table';
import { mean, standardDeviation } from '../../linalg/vectors';
import { wholeIn } from '../../series/unit';
import { largestOf } from '../largest';
import { resultName } from './tables';

/** The table of active returns and tracking errors, or no table without a benchmark. */
export function activeTables(backtest: Backtest): Table[] {
  const [{ benchmarkReturns: returns, periodsPerYear, results }, whole] = [backtest, wholeIn(backtest.unit)];
  if (returns === null) return [];
  const [yearly, volatility] = [
    mean(returns) * periodsPerYear,
    standardDeviation(returns) * Math.sqrt(periodsPerYear),
  ];
  const rowOf = (result: MethodResult): string[][] => {
    const { active } = result;
    if (active === null) return [];
    const figures = [active.informationRatio, active.beta, active.riskRatio].map((value) => fixed(value, 2));
    return [
      [
        resultName(result, backtest),
        percent(active.averageReturn / whole),
        percent(active.trackingError / whole),
        ...figures,
      ],
    ];
  };
  return [
    {
      title: 'Against the benchmark',
      header: ['method', 'active return', 'tracking error', 'information ratio', 'beta', 'bias ratio'],
      rows: results.flatMap(rowOf),
      note: `The benchmark pays no costs. Its annual return was ${percent(yearly / whole)}, and its volatility ${percent(volatility / whole)}. The active return and the tracking error are annual, and the information ratio is the first over the second. The bias ratio is realised over predicted tracking error.`,
    },
  ];
}

/** One portfolio's active return and weight by group. Null without a benchmark, or without groups. */
export function activeGroupTable(
  result: MethodResult,
  backtest: Backtest,
): (Table & { bars: number[] }) | null {
  const groups = result.byGroup.flatMap(({ activeWeights, activeReturn, ...rest }) =>
    activeWeights && activeReturn !== null
      ? { ...rest, activeWeights, earned: activeReturn / wholeIn(backtest.unit) }
      : [],
  );
  const { shown, note } = largestOf(
    groups.map(({ earned }) => earned || Number.MIN_VALUE),
    'group',
    'All are in the JSON result.',
  );
  if (shown.length === 0) return null;
  const rows = shown.map((g) => groups[g]);
  return {
    title: `Active return and weight by group: ${resultName(result, backtest)}`,
    header: ['group', 'active return', 'mean active weight', 'last active weight', 'mean weight'],
    rows: rows.map(({ name, earned, weights, activeWeights }) => [
      name,
      ...[earned, mean(activeWeights), activeWeights.at(-1), mean(weights)].map((value) => percent(value)),
    ]),
    bars: rows.map(({ earned }) => earned),
    note: `A group's active return is the sum of its assets' active weights times their returns, for a year and before costs. ${note}`.trim(),
  };
}
