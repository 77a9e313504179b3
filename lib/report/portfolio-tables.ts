// A portfolio's settings in words, its groups and its trades.
import { counted, listOf, quote } from '../base/errors';
import { fixed, percent, shortPercent, type Table } from '../base/table';
import { sum, sumOfMagnitudes } from '../linalg/vectors';
import type { NamedSum } from '../portfolio/groups';
import type { Group } from '../portfolio/options';
import type { PortfolioSettings } from '../portfolio/settings';
import type { Layout } from '../series/layout';
import { type Unit, wholeIn } from '../series/unit';

function rangeText(min = -Infinity, max = Infinity): string {
  if (min === max) return `exactly ${shortPercent(min)}`;
  if (min === -Infinity) return max === Infinity ? 'unlimited' : `at most ${shortPercent(max)}`;
  return max === Infinity
    ? `at least ${shortPercent(min)}`
    : `from ${shortPercent(min)} to ${shortPercent(max)}`;
}

function boundText(side: string, bound: number | readonly number[] | null): string[] {
  const values = [bound ?? []]
    .flat()
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  if (values.length === 0) return [];
  const [least, most] = [values[0], values[values.length - 1]];
  if (typeof bound === 'number') return [`each weight ${side} ${shortPercent(bound)}`];
  return [
    `${counted(values.length, 'weight')} ${side} ${least === most ? shortPercent(least) : `their own bounds of ${shortPercent(least)} to ${shortPercent(most)}`}`,
  ];
}

function groupName(group: Group, { modes, names }: Layout): string {
  const named = (reference: string | number, all: readonly string[]): string =>
    typeof reference === 'number' ? all[reference] : reference;
  if ('entries' in group)
    return (
      group.name ??
      `(${listOf(
        group.entries.map((entry) => named(entry, names)),
        8,
      ).replaceAll(', ', ' + ')})`
    );
  const mode = named(
    group.mode,
    modes.map(({ name }) => name),
  );
  const labels = modes.find(({ name }) => name === mode)?.labels ?? [];
  return group.label === undefined ? `each ${mode}` : `${mode} ${quote(named(group.label, labels))}`;
}

/** Groups with the same range are told together, and a word that they all start with once. */
function groupTexts(groups: readonly Group[], layout: Layout): string[] {
  const alike = new Map<string, string[]>();
  for (const group of groups) {
    const [, kind = '', name = groupName(group, layout)] =
      /^(.+? )(".*")$/.exec(groupName(group, layout)) ?? [];
    const key = JSON.stringify([kind || name, kind, rangeText(group.min, group.max)]);
    alike.set(key, [...(alike.get(key) ?? []), name]);
  }
  return [...alike].map(([key, names]) => {
    const [, kind, range] = JSON.parse(key) as string[];
    return `${kind}${listOf(names, 30)} ${names.length > 1 ? 'each ' : ''}${range}`;
  });
}

export function limitTexts(
  { minWeight, maxWeight, groups, maxLeverage, maxTurnover }: PortfolioSettings,
  layout: Layout,
): string[] {
  return [
    ...boundText('at least', minWeight),
    ...boundText('at most', maxWeight),
    ...groupTexts(groups, layout),
    ...(maxLeverage === null ? [] : [`leverage at most ${maxLeverage}`]),
    ...(maxTurnover === null ? [] : [`turnover at most ${shortPercent(maxTurnover)} a rebalance`]),
  ];
}

/** A line for the limits and one for the rule's other settings, where there are any. */
export function settingsLines(
  settings: PortfolioSettings & { expectedReturns: boolean },
  layout: Layout,
  unit: Unit,
): string[] {
  const { holdings, riskAversion, holdingPeriod, budgets, riskFree } = settings;
  const limits = limitTexts(settings, layout);
  const others = [
    riskAversion !== null &&
      `risk aversion ${riskAversion}, over a holding period of ${counted(holdingPeriod ?? 1, 'date')}`,
    budgets && 'the given risk budgets',
    settings.expectedReturns && 'the given expected returns',
    riskFree !== 0 && `a risk-free rate of ${shortPercent(riskFree / wholeIn(unit))} a year`,
    holdings && `${counted(holdings.filter(Boolean).length, 'holding')} to start from`,
  ].filter(Boolean);
  return [
    ...(limits.length > 0 ? [`limits: ${limits.join('; ')}`] : []),
    ...(others.length > 0 ? [`with ${others.join('; ')}`] : []),
  ];
}

export function groupsTable(groups: readonly NamedSum[], weights: Float64Array): Table {
  return {
    title: 'Groups',
    header: ['group', 'weight', 'min', 'max'],
    rows: groups.map(({ name, entries, min, max }) => [
      name,
      percent(sum(entries.map((i) => weights[i]))),
      percent(min),
      percent(max),
    ]),
  };
}

/** `worth` is the portfolio's in money, where that is known. */
export function tradesTable(
  names: readonly string[],
  weights: Float64Array,
  trades: Float64Array,
  { worth, costBps }: { worth: number | null; costBps: number },
): Table | string {
  const traded = [...trades.keys()].filter((i) => trades[i] !== 0).sort((a, b) => trades[a] - trades[b]);
  if (traded.length === 0) return 'No trades.';
  const turnover = sumOfMagnitudes(trades);
  const cost =
    costBps > 0
      ? ` At ${costBps} bps it costs ${percent((turnover * costBps) / 10_000, 4)} of the portfolio.`
      : '';
  return {
    title: 'Trades',
    header: ['entry', 'side', 'held', 'trade', 'weight', ...(worth === null ? [] : ['amount'])],
    nameColumns: 2,
    rows: traded.map((i) => [
      names[i],
      trades[i] < 0 ? 'sell' : 'buy',
      ...[weights[i] - trades[i], trades[i], weights[i]].map((value) => percent(value, 3)),
      ...(worth === null ? [] : [fixed(trades[i] * worth, 2)]),
    ]),
    note: `Turnover is ${percent(turnover)}, in ${counted(traded.length, 'trade')}.${cost}`,
  };
}
