// A portfolio's settings in words, its limits and its trades.
import type { MethodResult } from '../backtest/result';
import { counted } from '../base/errors';
import { fixed, percent, shortPercent, significant, type Table } from '../base/table';
import { dot, sum, sumOfMagnitudes } from '../linalg/vectors';
import type { Rule } from '../portfolio/goal';
import type { NamedSum } from '../portfolio/limits/groups';
import type { BindingLimit } from '../portfolio/limits/limit';
import { limitWords } from '../portfolio/limits/table';
import type { Orders } from '../portfolio/orders';
import { RULE_KINDS } from '../portfolio/rules/table';
import type { PortfolioSettings } from '../portfolio/settings';
import type { Layout } from '../series/layout';
import { type Unit, wholeIn } from '../series/unit';
import { largestOf } from './largest';
import { money } from './wording';

/** A rate in words, such as "10 bps". Rates by asset are given as what was `paid`, or else as their mean. */
export function rateText(
  settings: PortfolioSettings,
  option: 'costBps' | 'borrowBps',
  unit = 'bps',
  paid?: MethodResult['ratesPaid'],
): string {
  if (!settings.byAsset.includes(option)) return `${Number(settings[option].toPrecision(4))} ${unit}`;
  const rate = paid?.[option] ?? null;
  return `${Number((rate ?? settings[option]).toPrecision(4))} ${unit} ${rate === null ? 'on average over the assets' : 'paid on average'}`;
}

export function limitTexts(settings: PortfolioSettings, layout: Layout, unit: Unit): string[] {
  const yearly = (noun: string, limit: number | null): string[] =>
    limit === null ? [] : [`${noun} at most ${shortPercent(limit / wholeIn(unit))} a year`];
  return [
    ...yearly('volatility', settings.maxVolatility),
    ...yearly('tracking error', settings.maxTrackingError),
    ...limitWords(settings, layout),
  ];
}

/** A line for the limits and one for the rule's other settings, where there are any. */
export function settingsLines(
  settings: PortfolioSettings & { expectedReturns: boolean; membership?: boolean; delistingReturn?: number },
  layout: Layout,
  unit: Unit,
  paid?: MethodResult['ratesPaid'],
): string[] {
  const { holdings, riskAversion, holdingPeriod, budgets, riskFree, dated, delistingReturn } = settings;
  const limits = limitTexts(settings, layout, unit);
  const others = [
    holdingPeriod !== null &&
      `${riskAversion === null ? 'costs spread' : `risk aversion ${riskAversion},`} over a holding period of ${counted(holdingPeriod, 'period')}`,
    (budgets !== null || dated.includes('budgets')) && 'the given risk budgets',
    settings.benchmark && 'the given benchmark',
    settings.membership && 'the given members',
    settings.borrowBps > 0 &&
      `a fee of ${rateText(settings, 'borrowBps', 'bps', paid)} a year on short weights`,
    delistingReturn && `a delisting return of ${shortPercent(delistingReturn)}`,
    settings.expectedReturns && 'the given expected returns',
    riskFree !== 0 && `a risk-free rate of ${shortPercent(riskFree / wholeIn(unit))} a year`,
    holdings && `${counted(holdings.filter(Boolean).length, 'holding')} to start from`,
  ].filter(Boolean);
  return [
    ...(limits.length > 0 ? [`limits: ${limits.join('; ')}`] : []),
    ...(others.length > 0 ? [`with ${others.join('; ')}`] : []),
  ];
}

export function groupsTable(
  groups: readonly NamedSum[],
  weights: Float64Array,
  benchmark: Float64Array | null,
): Table {
  const sumOf = (values: Float64Array, entries: readonly number[]): number =>
    sum(entries.map((i) => values[i]));
  return {
    title: 'Groups',
    header: ['group', 'weight', ...(benchmark ? ['active weight'] : []), 'min', 'max'],
    rows: groups.map(({ name, entries, min, max }) => [
      name,
      percent(sumOf(weights, entries)),
      ...(benchmark ? [percent(sumOf(weights, entries) - sumOf(benchmark, entries))] : []),
      percent(min),
      percent(max),
    ]),
    note: groups.some(({ active }) => active)
      ? `The limits are on the active weight${groups.every(({ active }) => active) ? '' : ' where that was asked'}.`
      : undefined,
  };
}

export function bindingTable(binding: readonly BindingLimit[], rule: Rule, unit: Unit): Table {
  const { shown, note } = largestOf(
    binding.map(({ cost }) => cost),
    'limit',
    '--json has them all.',
  );
  const ofRisk = RULE_KINDS[rule].options.includes('maxVolatility')
    ? ' For the limit on risk it is that rise over the rise in the risk of the forecast.'
    : '';
  return {
    title: 'Limits that bind',
    header: ['limit', 'assets', 'cost'],
    rows: shown.map((b) => [binding[b].limit, String(binding[b].assets ?? ''), significant(binding[b].cost)]),
    note: `A cost is ${RULE_KINDS[rule].words.gain} (${unit}) for each unit by which the limit is loosened, at the margin: a hundredth of it for one point.${ofRisk} ${note}`,
  };
}

/** `worth` is the portfolio's value in money, where that is known. `cost` is a fraction of that value. */
export function tradesTable(
  names: readonly string[],
  weights: Float64Array,
  trades: Float64Array,
  { worth, cost }: { worth: number | null; cost: number },
): Table | string {
  const { shown, note } = largestOf(trades, 'trade', '--out writes them all.');
  if (shown.length === 0) return 'No trades.';
  return {
    title: 'Trades',
    header: ['asset', 'side', 'held', 'trade', 'weight', ...(worth === null ? [] : ['amount'])],
    nameColumns: 2,
    rows: shown
      .sort((a, b) => trades[a] - trades[b])
      .map((i) => [
        names[i],
        trades[i] < 0 ? 'sell' : 'buy',
        ...[weights[i] - trades[i], trades[i], weights[i]].map((value) => percent(value, 3)),
        ...(worth === null ? [] : [fixed(trades[i] * worth, 2)]),
      ]),
    note: `Turnover is ${percent(sumOfMagnitudes(trades))}, in ${counted(trades.filter(Boolean).length, 'trade')}.${cost > 0 ? ` It costs ${percent(cost, 4)} of the portfolio.` : ''} ${note}`,
  };
}

export function ordersTable(
  names: readonly string[],
  { shares, trades, cash }: Orders,
  prices: Float64Array,
): Table | string {
  const amounts = trades.map((trade, i) => trade * prices[i]);
  const { shown, note } = largestOf(amounts, 'order', '--orders-out writes them all.');
  const ofCash = `The shares are then worth ${money(dot(shares, prices))}, and ${money(cash)} is left in cash.`;
  if (shown.length === 0) return `No orders. ${ofCash}`;
  return {
    title: 'Orders',
    header: ['asset', 'side', 'shares', 'price', 'amount', 'then held'],
    nameColumns: 2,
    rows: shown
      .sort((a, b) => amounts[a] - amounts[b])
      .map((i) => [
        names[i],
        trades[i] < 0 ? 'sell' : 'buy',
        ...[Math.abs(trades[i]), prices[i]].map((value) => String(Number(value.toPrecision(10)))),
        money(Math.abs(amounts[i])),
        String(Number(shares[i].toPrecision(10))),
      ]),
    note: `${ofCash} ${note}`,
  };
}
