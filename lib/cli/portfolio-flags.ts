// The flags that `weights` and `backtest` share, and the files that they name.
import type { Command } from 'commander';
import { counted, expected, type Warning } from '../base/errors';
import { parseOptions } from '../base/options';
import { readEntryTable } from '../io/entry-table';
import { type Holdings, readHoldings, type Sums } from '../io/read-holdings';
import { type TextOptions, textOptions } from '../io/read-options';
import type { Rule } from '../portfolio/goal';
import type { Group, RiskParityOptions, UtilityOptions } from '../portfolio/options';
import type { Layout } from '../series/layout';
import { fraction, number, oneOrSeveral, pick, words } from './flags';
import { addGroups, type GroupFlags, groupsFrom } from './groups';
import { tell, warn } from './output';
import { TEXT_KEYS } from './reading';

export interface PortfolioFlags extends GroupFlags, Omit<Partial<UtilityOptions>, 'groups' | 'holdings'> {
  rule?: Rule;
  holdings?: string;
  budgets?: string;
  expectedReturns?: string;
  periodsPerYear?: number;
}

const PLAIN_KEYS = [
  'longOnly',
  'minWeight',
  'maxWeight',
  'maxLeverage',
  'maxTurnover',
  'riskFree',
  'riskAversion',
  'costBps',
  'holdingPeriod',
] as const;

export function withPortfolioFlags(command: Command): Command {
  return command
    .optionsGroup('Portfolio:')
    .option('--rule <name>', 'min-variance (default), mean-variance, max-sharpe, max-utility or risk-parity')
    .option('--holdings <file>', 'what is held at the start: a row for each entry, with its weight or amount')
    .option('--cost-bps <n>', 'cost in basis points of the amount traded', number)
    .option('--expected-returns <file>', "your own, for one date, in place of the model's mean")
    .option('--risk-free <rate>', 'for a year, in the unit of the returns', number)
    .option('--periods-per-year <n>', 'by default from the dates', number)
    .option('--risk-aversion <n>', 'for max-utility; usually 2 to 10', number)
    .option('--holding-period <n>', 'for max-utility: the dates until the next trade', number)
    .option('--budgets <shares>', 'for risk-parity: b1,b2,… or a file with a row for each entry')
    .optionsGroup('Limits:')
    .option('--long-only', 'no short sales')
    .option('--min-weight <w>', 'a lower bound such as -0.05, or one for each entry: w1,w2,…', oneOrSeveral)
    .option('--max-weight <w>', 'an upper bound, or one for each entry', oneOrSeveral)
    .option('--max-leverage <n>', 'limits the sum of |weights|; 1.6 is 130/30', number)
    .option(
      '--max-turnover <n>',
      'limits the purchases and sales of one rebalance together, as in 0.2',
      fraction,
    )
    .option(
      '--groups <limit>',
      'as in Sector:max=0.2, Sector=Energy:min=0.05,max=0.1 or AAPL,MSFT:max=0.1; may be repeated',
      addGroups,
    )
    .option('--characteristics <file>', 'a row for each entry, whose columns --groups may name')
    .option('--ticker <column>', 'in that file; by default found by its name')
    .option('--date <column>', 'in that file; by default found by its name');
}

export function portfolioFiles({
  holdings,
  budgets,
  expectedReturns,
  characteristics,
}: PortfolioFlags): (string | undefined)[] {
  return [holdings, budgets, expectedReturns, characteristics];
}

/** Says how it read them. */
export async function holdingsIn(
  path: string,
  names: readonly string[],
  flags: TextOptions,
  sums: Sums,
): Promise<Holdings> {
  const holdings = await readHoldings(path, names, parseOptions(textOptions, pick(flags, TEXT_KEYS)), sums);
  tell(`Read ${counted(holdings.weights.filter(Boolean).length, 'holding')} ${holdings.reading}.`);
  return holdings;
}

async function budgetsFrom(given: string, { names }: Layout, flags: TextOptions): Promise<ArrayLike<number>> {
  if (/^[\d\s.,eE+-]+$/.test(given)) {
    if (words(given).every((word) => word !== '' && Number(word) >= 0)) return words(given).map(Number);
    throw expected('a number of at least 0 on both sides of each comma', 'budgets', given);
  }
  const { values } = await readEntryTable(given, names, {
    ...flags,
    headings: [/budget/i],
    example: 'budget',
  });
  return values.map((value) => value || 0);
}

/** A limit of 20 is far more likely meant as 20% than as 2,000%. */
function percentWarnings(limits: readonly unknown[]): string[] {
  const odd = limits.find(
    (limit): limit is number => typeof limit === 'number' && limit >= 5 && limit < Infinity,
  );
  return odd === undefined
    ? []
    : [`A limit of ${odd} is ${100 * odd}% of the portfolio. For ${odd}%, write ${odd / 100} or ${odd}%.`];
}

/** All but the rule and the expected returns. The risk-free rate is still yearly. The warnings have been told. */
export async function portfolioOptionsFrom(
  flags: PortfolioFlags,
  layout: Layout,
): Promise<{
  options: Partial<UtilityOptions> & RiskParityOptions;
  worth: number | null;
  warnings: Warning[];
}> {
  const text = parseOptions(textOptions, pick(flags, TEXT_KEYS));
  const holdings =
    flags.holdings === undefined ? undefined : await holdingsIn(flags.holdings, layout.names, flags, 'whole');
  const { groups, warnings } = await groupsFrom(flags, layout);
  warn([
    ...warnings,
    ...percentWarnings([
      flags.maxTurnover,
      flags.maxWeight,
      ...(groups ?? []).map((group) => (group as Group | null)?.max),
    ]),
  ]);
  const options = {
    ...pick(flags, PLAIN_KEYS),
    holdings: holdings?.weights,
    groups,
    budgets: flags.budgets === undefined ? undefined : await budgetsFrom(flags.budgets, layout, text),
  };
  return { options, worth: holdings?.worth ?? null, warnings };
}
