// What tdcc weights prints and writes.
import { counted, type Warning } from '../base/errors';
import { percent, significant, type Table } from '../base/table';
import { known } from '../fund/known';
import type { Rebalancing } from '../fund/schedule';
import { csvLine } from '../io/write-csv';
import { Model } from '../model/model';
import { groupsOn } from '../portfolio/limits/groups';
import { weighsCosts } from '../portfolio/rules/table';
import type { PortfolioSettings } from '../portfolio/settings';
import type { NextPeriod } from '../rebalance/next-period';
import type { TradePlan } from '../rebalance/plan';
import { rebalanceOf } from '../rebalance/rebalance';
import type { Trade } from '../rebalance/trade';
import { everyText } from '../report/backtest/tables';
import { largestOf } from '../report/largest';
import { forecastDate, modelPeriod, weightsByMode, weightsByModeTable } from '../report/model/tables';
import {
  bindingTable,
  groupsTable,
  ordersTable,
  settingsLines,
  tradesTable,
} from '../report/portfolio-tables';
import { allowanceSentences } from '../report/wording';
import { wholeIn } from '../series/unit';
import { pick } from './flags';
import { print } from './output';

export interface NamedWeights {
  /** The heading of the names in a CSV file. */
  readonly noun: 'entry' | 'ticker';
  readonly names: readonly string[];
  readonly weights: Float64Array;
}

/** A trade, with all that the command says of it. */
export interface Outcome {
  readonly model: Model;
  readonly period: NextPeriod;
  readonly plan: TradePlan;
  readonly trade: Trade;
  readonly settings: PortfolioSettings & { readonly expectedReturns: boolean; readonly membership: boolean };
  /** The schedule of the backtest whose step was taken, or null for one portfolio on its own. */
  readonly step: {
    readonly name?: string;
    readonly rebalanceEvery: Rebalancing;
    readonly window: number | null;
  } | null;
  readonly horizon: number;
  readonly cumulative: boolean;
  readonly worth: number | null;
  /** The weights by ticker, where the assets are styles. */
  readonly stocks: NamedWeights | undefined;
  readonly sharpeRatio: number | undefined;
  /** Every warning but those of the trade's portfolio. */
  readonly warnings: readonly Warning[];
}

// A CSV file keeps the heading "entry", which programs may read.
export const SPOKEN = { entry: 'asset', ticker: 'ticker' };

function weightsTable({ noun, names, weights }: NamedWeights): Table {
  const { shown, note } = largestOf(weights, 'weight', '--out writes them all.');
  const zeros = names.length - weights.filter(Boolean).length;
  return {
    title: `Weights by ${SPOKEN[noun]}`,
    header: [SPOKEN[noun], 'weight'],
    rows: shown.map((i) => [names[i], percent(weights[i], 3)]),
    note: `${note}${zeros > 0 ? ` ${counted(zeros, 'asset has', 'assets have')} no weight.` : ''}`,
  };
}

/** With holdings there are two more columns, and the file still reads back as holdings. */
export function weightsCsv(
  { noun, names, weights }: NamedWeights,
  { held, portfolio: { trades } }: Trade,
): string[] {
  const more = trades && held && noun === 'entry' ? [held, trades] : [];
  return [
    csvLine([noun, 'weight', ...(more.length > 0 ? ['held', 'trade'] : [])]),
    ...names.map((name, i) => csvLine([name, weights[i], ...more.map((column) => column[i])])),
  ];
}

/** A fund's step has the fields of `rebalance` too, and as there its return and its risks are annual. */
export function weightsJson(outcome: Outcome): object {
  const {
    model,
    period,
    plan,
    trade,
    settings,
    step,
    horizon,
    cumulative,
    worth,
    stocks,
    sharpeRatio,
    warnings,
  } = outcome;
  const { portfolio, orders } = trade;
  const common = {
    ...pick(model, ['method', 'lastDate', 'unit', 'names']),
    rule: plan.fund.goal.rule,
    ...settings,
  };
  const figures = step
    ? {
        ...step,
        periodsPerYear: period.periodsPerYear,
        ...pick(portfolio, ['weights', 'trades']),
        ...rebalanceOf(trade, period, warnings),
      }
    : { horizon, cumulative, ...portfolio, sharpeRatio, warnings: [...warnings, ...portfolio.warnings] };
  return {
    ...common,
    ...figures,
    byMode: weightsByMode(portfolio.weights, period.layout),
    stocks: stocks && { tickers: stocks.names, weights: stocks.weights },
    orders: orders
      ? { ...orders, names: step ? model.names : undefined, worth, prices: plan.account?.prices }
      : undefined,
  };
}

function headlines({
  model,
  period,
  plan,
  trade: { portfolio },
  settings,
  step,
  horizon,
  cumulative,
  sharpeRatio,
}: Outcome): string[] {
  const { unit } = model;
  const { rule } = plan.fund.goal;
  const periodName = modelPeriod(model);
  const { expectedReturn, volatility, trackingError } = portfolio;
  const risks = Object.entries({ volatility, 'tracking error': trackingError }).flatMap(([noun, risk]) =>
    risk === undefined ? [] : { noun, risk },
  );
  const listed = (textOf: (risk: number) => string): string =>
    risks.map(({ noun, risk }) => `${noun} ${textOf(risk)}`).join(', ');
  const ratio = sharpeRatio === undefined ? '' : `, Sharpe ratio ${significant(sharpeRatio)}`;
  const span = cumulative && horizon > 1 ? counted(horizon, periodName) : `one ${periodName}`;
  const kind = plan.isEqual ? 'equal-weight' : `${settings.longOnly ? 'long-only ' : ''}${rule}`;
  const { periodsPerYear } = period;
  const holdingPeriod = settings.holdingPeriod ?? (weighsCosts(rule) ? 1 : null);
  return [
    `${step?.name ? `${step.name}: ` : ''}${kind} portfolio by ${model.method} for ${forecastDate(model, horizon, cumulative)}`,
    ...(step
      ? [
          `the step of a backtest that rebalances ${everyText(step.rebalanceEvery, periodName)}, with ${step.window === null ? 'the saved model' : `a fit to ${counted(step.window, periodName)}`}`,
        ]
      : []),
    ...(plan.isEqual ? [] : settingsLines({ ...settings, holdingPeriod }, period.layout, unit)),
    `expected return ${significant(expectedReturn)}, ${listed(significant)}${ratio} (${unit}, for ${span})`,
    ...(periodsPerYear
      ? [`for a year: ${listed((risk) => percent((risk * Math.sqrt(periodsPerYear)) / wholeIn(unit)))}`]
      : []),
    ...allowanceSentences(portfolio, significant),
  ];
}

export function printWeights(outcome: Outcome): void {
  const { model, period, plan, trade, stocks, worth } = outcome;
  const { names, unit } = model;
  const { fund, market, account } = plan;
  const { weights, trades, binding } = trade.portfolio;
  const groups = groupsOn(fund.limits.groups?.flat() ?? [], market.firstRow);
  print(
    headlines(outcome),
    weightsTable({ noun: 'entry', names, weights }),
    ...(period.layout.shape.length > 1
      ? [weightsByModeTable('Weights summed by mode', weights, period.layout)]
      : []),
    ...(groups.length > 0 ? [groupsTable(groups, weights, known(fund, market, 0).benchmark)] : []),
    ...(binding.length > 0 ? [bindingTable(binding, fund.goal.rule, unit)] : []),
    ...(stocks ? [weightsTable(stocks)] : []),
    ...(trade.orders && account
      ? [ordersTable(names, trade.orders, account.prices)]
      : trades
        ? [tradesTable(names, weights, trades, { worth, cost: trade.cost })]
        : []),
  );
}
