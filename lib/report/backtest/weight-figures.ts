// What a backtest held: its weights by group over time, and its largest holdings at the end.
import type { Backtest } from '../../backtest/backtest';
import { POLICY_KINDS } from '../../backtest/policies';
import { followsRule } from '../../backtest/portfolios';
import type { MethodResult } from '../../backtest/result';
import { counted } from '../../base/errors';
import { percent } from '../../base/table';
import { sum } from '../../linalg/vectors';
import { columnMoments } from '../../series/moments';
import { rowOf } from '../../series/shape';
import type { LineChart } from '../browser/page-data';
import { asPercent, type Figure, spaced, stretch, timeAxis } from '../page/figure';
import type { PageTable, Row } from '../page/section';
import { periodOf, resultName } from './tables';
import { type Grouping, groupingsOf, type ListedGroups, listedGroups } from './weight-groups';

// The most numbers in all the figures of weights together.
const WEIGHTS_BUDGET = 150_000;
// Weights move much from period to period, and are easier to read as means over several periods.
const MOST_POINTS = 120;
const MOST_HOLDINGS = 12;
// A weight below this is what a solver leaves behind.
const NEGLIGIBLE = 1e-6;

function viewOf(
  result: MethodResult,
  backtest: Backtest,
  { labels, sums, isPartition }: Grouping,
  positions: readonly number[],
): LineChart['views'][number] {
  const points = positions.map((_, i) => {
    const [start, end] = stretch(positions, i);
    const totals = new Float64Array(labels.length);
    for (let t = start; t < end; t++) {
      const ofDate = sums(result, t);
      for (let g = 0; g < totals.length; g++) totals[g] += ofDate[g];
    }
    return totals.map((total) => asPercent(total / (end - start)));
  });
  const lines = labels.map((label, g) => ({ label, values: points.map((point) => point[g]) }));
  const keepsSign = lines.every(({ values }) => Math.min(...values) >= 0 || Math.max(...values) <= 0);
  return { name: resultName(result, backtest), lines, stacked: isPartition && keepsSign };
}

function holdingsTable(result: MethodResult, backtest: Backtest, { kind, groups }: ListedGroups): PageTable {
  const { names, dates, rebalances, maxWeight, window } = backtest;
  // After a ruin the weights are 0.
  const lived = Math.max(1, Math.ceil((result.weights.findLastIndex(Boolean) + 1) / names.length));
  const t = POLICY_KINDS[result.policy].hasOwnDates
    ? lived - 1
    : (rebalances.findLast((trade) => trade < lived) ?? 0);
  const weights = rowOf(result.weights, t, names.length);
  const { means } = columnMoments(result.weights.subarray(0, lived * names.length), names.length);
  const size = (i: number): number => Math.round(Math.abs(weights[i]) / NEGLIGIBLE);
  const held = [...names.keys()]
    .filter((i) => size(i) > 0)
    .sort((i, j) => size(j) - size(i) || Math.abs(means[j]) - Math.abs(means[i]));
  const shown = held.slice(0, MOST_HOLDINGS);
  const capOf = (i: number): number =>
    typeof maxWeight === 'number' ? maxWeight : (maxWeight?.[i] ?? Infinity);
  const capped = followsRule(result)
    ? held.filter((i) => Math.abs(weights[i] - capOf(i)) < NEGLIGIBLE).length
    : 0;
  const short = held.filter((i) => weights[i] < 0).length;
  const groupsOf = (i: number): string[] =>
    groups.length === 0
      ? []
      : [groups.flatMap(({ label, entries }) => (entries.includes(i) ? label : [])).join(', ')];
  return {
    title: `Largest holdings on ${dates?.[t] ?? `row ${window + t}`}`,
    header: ['asset', ...(groups.length > 0 ? [kind] : []), 'weight', 'mean weight'],
    nameColumns: groups.length > 0 ? 2 : 1,
    rows: shown.map((i) => [names[i], ...groupsOf(i), percent(weights[i]), percent(means[i])]),
    bars: shown.some((i) => size(i) !== size(shown[0])) ? shown.map((i) => weights[i]) : undefined,
    note: [
      `${POLICY_KINDS[result.policy].hasOwnDates ? 'At the end' : 'At the last rebalance'} it held ${held.length} of the ${counted(names.length, 'asset')}`,
      short > 0 ? `, ${short} of them short` : '',
      capped > 0 ? `, with ${capped} at the upper limit.` : '.',
      shown.length < held.length
        ? ` These ${shown.length} add up to ${percent(sum(shown.map((i) => weights[i])), 1)}.`
        : '',
      ' The mean is over the whole backtest, and settles ties.',
    ].join(''),
  };
}

export function weightRows(backtest: Backtest): Row[] {
  const { results } = backtest;
  if (backtest.names.length === 1) return [];
  const groupings = groupingsOf(backtest);
  const length = results[0].returns.length;
  const lineCount = results.length * sum(groupings.map(({ labels }) => labels.length));
  const positions = spaced(
    length,
    Math.max(2, Math.min(MOST_POINTS, Math.floor(WEIGHTS_BUDGET / lineCount))),
  );
  const span = Math.round(length / positions.length);
  const figures = groupings.map((grouping): Figure => ({
    title: grouping.title,
    note: `${grouping.note}${span > 1 ? ` Each point is the mean of about ${counted(span, periodOf(backtest))}.` : ''}`.trim(),
    chart: {
      ...timeAxis(backtest.dates, positions, backtest.window),
      yLabel: 'weight',
      suffix: '%',
      views: results.map((result) => viewOf(result, backtest, grouping, positions)),
    },
  }));
  const listed = listedGroups(backtest);
  const views = results.map((result) => ({
    name: resultName(result, backtest),
    table: holdingsTable(result, backtest, listed),
  }));
  return [...figures.map((figure) => [figure]), [{ views }]];
}
