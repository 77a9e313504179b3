// The flags that `weights` and `backtest` share, and the files that they name.
import { existsSync } from 'node:fs';
import { type Command, InvalidArgumentError } from 'commander';
import { expected, quote, type Warning } from '../base/errors';
import { readEntryTable } from '../io/entry-table';
import { type Rule, RULES } from '../portfolio/goal';
import { LIMIT_KINDS, type LimitOption } from '../portfolio/limits/table';
import { type Unit, wholeIn } from '../series/unit';
import { fileOf, textOptionsIn, valuesIn, weightsIn } from './asset-files';
import { fraction, number, oneOrSeveral, pick, words } from './flags';
import { warn } from './output';
import { IGNORE_UNKNOWN } from './reading';
import {
  addExposures,
  addGroups,
  exposureFiles,
  type Occasion,
  rangeIn,
  type SumFlags,
  sumsFrom,
} from './sum-flags';

/** A number, a list or a range, or the path of a file. */
type FlagValue = boolean | number | number[] | object | string;

export interface PortfolioFlags
  extends
    SumFlags,
    Partial<Record<Exclude<LimitOption, 'groups' | 'exposures'> | 'costBps' | 'borrowBps', FlagValue>> {
  rule?: Rule;
  holdings?: string;
  benchmark?: string;
  membership?: string;
  budgets?: string;
  expectedReturns?: string;
  signals?: string;
  maxVolatility?: string;
  maxTrackingError?: string;
  riskFree?: string;
  riskAversion?: number;
  holdingPeriod?: number;
  periodsPerYear?: number;
}

const FLAGGED = LIMIT_KINDS.flatMap(([option, { flag }]) =>
  flag ? { option: option as Exclude<LimitOption, 'groups' | 'exposures'>, ...flag } : [],
);
const BY_ASSET = [
  ...FLAGGED.filter(({ byAsset }) => byAsset).map(({ option }) => option),
  'costBps',
  'borrowBps',
] as const;
const YEARLY = ['maxVolatility', 'maxTrackingError', 'riskFree'] as const;

function orFile(parse: (text: string) => FlagValue): (text: string) => FlagValue {
  return (text) => {
    if (/^[\d\s.,eE%+-]*$|^-?Infinity/.test(text)) return parse(text);
    if (existsSync(fileOf(text).path)) return text;
    throw new InvalidArgumentError(`${quote(text)} is not a number, and no such file exists.`);
  };
}

const rates = orFile((text) => (text.includes(',') ? words(text).map(number) : number(text)));
const numberOrRange = (text: string): FlagValue => (text.includes('=') && rangeIn(text)) || fraction(text);
/** The unit of the returns is not yet known, so a percent sign is kept. */
const yearly = (text: string): string => (fraction(text), text);

export function withPortfolioFlags(command: Command): Command {
  command
    .optionsGroup('Portfolio:')
    .option('--rule <name>', `how to choose the weights: one of ${RULES.join(', ')} (default ${RULES[0]})`)
    .option('--holdings <file>', 'what is held at the start: a row for each asset, with its weight or amount')
    .option(...IGNORE_UNKNOWN)
    .option('--benchmark <file>', "a benchmark's weights, fixed or dated, to measure risk and return against")
    .option(
      '--membership <file>',
      'which assets may be held when: rows of ticker, start and end, or dated values that are 0 for a non-member',
    )
    .option(
      '--cost-bps <n>',
      'the cost of trading, in basis points of the amount traded, or a file by asset',
      rates,
    )
    .option(
      '--borrow-bps <n>',
      'the annual fee on short positions, in basis points, or a file by asset',
      rates,
    )
    .option(
      '--expected-returns <file>',
      "your own expected returns for one period, in place of the model's mean; a dated row is used on its own date",
    )
    .option(
      '--signals <file>',
      'expected returns for one period, where a row is known at the close of its date and holds until the next row',
    )
    .option(
      '--max-volatility <rate>',
      'for max-return: the highest annual volatility, in the unit of the returns or as in 6%',
      yearly,
    )
    .option(
      '--max-tracking-error <rate>',
      'for max-return: the highest annual tracking error, in the unit of the returns or as in 3%',
      yearly,
    )
    .option(
      '--risk-free <rate>',
      'the annual risk-free rate, in the unit of the returns or as in 2% (default 0)',
      yearly,
    )
    .option(
      '--periods-per-year <n>',
      'the number of periods in a year, such as 252 (default: from the dates)',
      number,
    )
    .option(
      '--risk-aversion <n>',
      'for max-utility: how much risk counts against return, usually 2 to 10',
      number,
    )
    .option(
      '--holding-period <n>',
      'for max-utility and max-return: the number of periods until the next rebalance, over which costs are spread',
      number,
    )
    .option(
      '--budgets <shares>',
      "for risk-parity: each asset's share of the risk, as b1,b2,… or a file with a row for each asset (default: equal)",
    )
    .optionsGroup('Limits:');
  for (const { option, value, help, byAsset } of FLAGGED) {
    const flag = `--${option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
    if (value === '') command.option(flag, help);
    else command.option(`${flag} ${value}`, help, byAsset ? orFile(oneOrSeveral) : numberOrRange);
  }
  return command
    .option(
      '--groups <limit>',
      'limit the summed weight of a group, as in Sector:max=0.2, Sector=Energy:min=0.05, AAPL,MSFT:max=0.1, or from the benchmark Sector:within=0.02,active; may be repeated',
      addGroups,
    )
    .option(
      '--exposures <limit>',
      'limit the exposure to beta, to a column of --characteristics or to the scores in a file, as in beta:min=0,max=0 or Size:within=0.1,active; may be repeated',
      addExposures,
    )
    .option(
      '--characteristics <file>',
      'a table with a row for each asset, or for each asset and date, whose columns --groups and --exposures may name',
    )
    .option(
      '--ticker <column>',
      'the column of --characteristics that names the assets (default: found by its heading)',
    )
    .option(
      '--date <column>',
      'the column of --characteristics that has the dates (default: found by its heading)',
    );
}

export function portfolioFiles(flags: PortfolioFlags): string[] {
  const { holdings, benchmark, membership, budgets, expectedReturns, signals, characteristics } = flags;
  const given = [
    holdings,
    benchmark,
    membership,
    budgets,
    expectedReturns,
    signals,
    characteristics,
    ...BY_ASSET.map((option) => flags[option]),
  ];
  return [
    ...given.flatMap((own) => (typeof own === 'string' ? fileOf(own).path : [])),
    ...exposureFiles(flags),
  ];
}

async function budgetsFrom(
  given: string,
  names: readonly string[],
  flags: PortfolioFlags,
): Promise<ArrayLike<number>> {
  if (/^[\d\s.,eE+-]+$/.test(given)) {
    if (words(given).every((word) => word !== '' && Number(word) >= 0)) return words(given).map(Number);
    throw expected('a number of at least 0 on both sides of each comma', 'budgets', given);
  }
  const { values } = await readEntryTable(given, names, {
    ...textOptionsIn(flags),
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

/**
 * The library's options from the flags, unchecked, and without the rule, the holdings and a series of expected
 * returns. Options from files may be dated, and rates and risks are annual. The warnings have already been printed.
 */
export async function portfolioOptionsFrom(
  flags: PortfolioFlags,
  occasion: Occasion,
  unit: Unit,
): Promise<{ options: Record<string, unknown>; warnings: Warning[] }> {
  const { names } = occasion;
  const { benchmark, membership, signals, budgets } = flags;
  if (signals !== undefined && flags.expectedReturns !== undefined)
    throw expected('--signals or --expected-returns, and not both,', 'the expected returns', signals);
  const { warnings, ...sums } = await sumsFrom(flags, occasion);
  const ofGroups = (sums.groups ?? []).map((group) => (group as { max?: unknown } | null)?.max);
  warn([
    ...warnings,
    ...percentWarnings([
      flags.maxTurnover,
      flags.maxWeight,
      flags.maxActiveWeight,
      flags.minPosition,
      ...ofGroups,
    ]),
  ]);
  const options: Record<string, unknown> = {
    ...pick(flags, [
      ...FLAGGED.map(({ option }) => option),
      'costBps',
      'borrowBps',
      'riskAversion',
      'holdingPeriod',
    ]),
    ...sums,
  };
  for (const option of BY_ASSET) {
    const given = flags[option];
    if (typeof given === 'string')
      options[option] = await valuesIn(
        given,
        names,
        flags,
        new RegExp(/^[a-z]+/.exec(option)?.[0] ?? option, 'i'),
        option.endsWith('Bps') ? 10_000 : 1,
      );
  }
  for (const option of YEARLY) {
    const given = flags[option];
    if (given !== undefined)
      options[option] = given.trim().endsWith('%') ? wholeIn(unit) * fraction(given) : number(given);
  }
  if (benchmark !== undefined) options.benchmark = await weightsIn(benchmark, names, flags, 'benchmark');
  if (membership !== undefined)
    options.membership = await valuesIn(membership, names, flags, /member|weight/i);
  if (signals !== undefined)
    options.expectedReturns = await valuesIn(
      signals,
      names,
      flags,
      /signal|expected|mean|return|alpha/i,
      wholeIn(unit),
    );
  if (budgets !== undefined) options.budgets = await budgetsFrom(budgets, names, flags);
  return { options, warnings };
}
