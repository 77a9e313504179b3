// The flags that `weights` and `backtest` share, and the files that they name.
import { existsSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { expected, quote, TdccError } from '../base/errors';
import { DATA_ENDINGS, splitPath } from '../io/bytes/paths';
import type { EstimationOptions } from '../model/common/settings';
import type { RunOptions } from '../parallel/run-options';
import type { Rule } from '../portfolio/goal';
import { LIMIT_KINDS, type LimitOption } from '../portfolio/limits/table';
import { DEFAULT_RULE, RULES } from '../portfolio/rules/table';
import { finderOf } from '../series/names';
import { BORROWING_FEE, BUDGET, COST, MEMBER, type Role, SIGNAL } from '../series/roles';
import { type Unit, wholeIn } from '../series/unit';
import { AssetFiles } from './asset-files';
import {
  ESTIMATION_KEYS,
  fraction,
  kebab,
  number,
  oneOrSeveral,
  pick,
  repeated,
  WINDOW_KEYS,
  type WindowFlags,
  withWindowFlags,
  words,
} from './flags';
import { warn } from './output';
import { IGNORE_UNKNOWN } from './reading';
import { SHARE_PRICES } from './share-prices';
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
type FlagValue = boolean | number | number[] | string[] | object | string;

export interface PortfolioFlags
  extends
    SumFlags,
    WindowFlags,
    Partial<Record<Exclude<LimitOption, 'groups' | 'exposures'> | 'costBps' | 'borrowBps', FlagValue>> {
  name?: string;
  rule?: Rule;
  rebalanceEvery?: number | string;
  delistingReturn?: number;
  holdings?: string;
  benchmark?: string;
  membership?: string;
  budgets?: FlagValue;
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
// The options whose flag may name a file, and what each file is read as.
const BY_ASSET = [
  ...FLAGGED.flatMap(({ option, role }) => (role ? { option, role } : [])),
  { option: 'costBps', role: COST },
  { option: 'borrowBps', role: BORROWING_FEE },
  { option: 'membership', role: MEMBER },
  { option: 'budgets', role: BUDGET },
] as const;
const AS_GIVEN = [
  'name',
  'rule',
  'rebalanceEvery',
  'delistingReturn',
  'riskAversion',
  'holdingPeriod',
  'periodsPerYear',
  ...WINDOW_KEYS,
] as const;
const YEARLY = ['maxVolatility', 'maxTrackingError', 'riskFree'] as const;

const isFile = (text: string): boolean => existsSync(splitPath(text).path);

function orFile(parse: (text: string) => FlagValue): (text: string) => FlagValue {
  return (text) => {
    if (/^[\d\s.,eE%+-]*$|^-?Infinity/.test(text)) return parse(text);
    if (isFile(text)) return text;
    throw new InvalidArgumentError(`${quote(text)} is not a number, and no such file exists.`);
  };
}

const rates = orFile((text) => (text.includes(',') ? words(text).map(number) : number(text)));
const budgets = orFile((text) => {
  if (words(text).every((word) => word !== '' && Number(word) >= 0)) return words(text).map(Number);
  throw new InvalidArgumentError('Give a number of at least 0 on both sides of each comma.');
});
const numberOrRange = (text: string): FlagValue => (text.includes('=') && rangeIn(text)) || fraction(text);
/** The unit of the returns is not yet known, so a percent sign is kept. */
const yearly = (text: string): string => (fraction(text), text);

/** The flags that say when a fund trades. */
export function withScheduleFlags(command: Command, usualWindow: string): Command {
  command
    .option('--name <text>', 'what results and reports call the fund')
    .option(
      '--rebalance-every <period>',
      'rebalance every n periods (default 1), or each week, month or quarter',
      (text) => (/^[a-z]/i.test(text) ? text : number(text)),
    )
    .option(
      '--delisting-return <r>',
      'what a holding earns when it is written off after a quarter of a year with no return, as in -0.3 (default 0)',
      fraction,
    );
  return withWindowFlags(command, usualWindow);
}

function limitOption({ option, value, help, role }: (typeof FLAGGED)[number]): Option {
  const flag = new Option(`--${kebab(option)} ${value}`.trim(), help);
  // Commander would take --no-buy for the opposite of a flag --buy.
  flag.negate = false;
  if (value === '') return flag;
  if (role?.isMark) return flag.argParser(repeated);
  return flag.argParser<FlagValue>(role ? orFile(oneOrSeveral) : numberOrRange);
}

export function withPortfolioFlags(command: Command): Command {
  command
    .optionsGroup('Portfolio:')
    .option(
      '--rule <name>',
      `how to choose the weights: one of ${RULES.join(', ')} (default ${DEFAULT_RULE})`,
    )
    .option(
      '--holdings <file>',
      'what is held at the start: a row for each asset, with its weight, amount or shares',
    )
    .option(...SHARE_PRICES)
    .option(...IGNORE_UNKNOWN)
    .option(
      '--benchmark <file>',
      "a benchmark's weights, fixed or dated; or for a backtest's figures, an index's levels or returns",
    )
    .option(
      '--membership <file>',
      'which assets may be held: a list, rows of ticker, start and end, or dated values that are 0 for a non-member',
    )
    .option(
      '--cost-bps <n|file>',
      'the cost of trading, in basis points of the amount traded, or a file by asset',
      rates,
    )
    .option(
      '--borrow-bps <n|file>',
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
      '--budgets <shares|file>',
      "for risk-parity: each asset's share of the risk, as b1,b2,… or a file, which may be dated (default: equal)",
      budgets,
    )
    .optionsGroup('Limits:');
  for (const limit of FLAGGED) command.addOption(limitOption(limit));
  return command
    .option(
      '--groups <limit>',
      'limit the summed weight of a group, as in Sector:max=0.2, Sector=Energy:min=0.05, AAPL,MSFT:max=0.1, or from the benchmark Sector:within=0.02,active; may be repeated',
      addGroups,
    )
    .option(
      '--exposures <limit|file>',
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

export function portfolioFiles(flags: PortfolioFlags & { sharePrices?: string }): string[] {
  const { mandate, holdings, sharePrices, benchmark, expectedReturns, signals, characteristics } = flags;
  const given = [
    mandate,
    holdings,
    sharePrices,
    benchmark,
    expectedReturns,
    signals,
    characteristics,
    ...BY_ASSET.map(({ option }) => flags[option]),
  ];
  return [...given.flat().filter((value) => typeof value === 'string'), ...exposureFiles(flags)];
}

/** A restricted list from its flags, each of which has names or a file. */
async function listFrom(
  texts: readonly string[],
  option: string,
  role: Role,
  files: AssetFiles,
): Promise<unknown> {
  const isAsset = (text: string): boolean => finderOf(files.names)(text) !== undefined;
  const isPath = (text: string): boolean =>
    !isAsset(text) && (isFile(text) || DATA_ENDINGS.test(splitPath(text).path));
  if (texts.length === 1 && isPath(texts[0])) return files.values(texts[0], role);
  const names: string[] = [];
  for (const text of texts) {
    if (!isPath(text)) {
      names.push(...(isAsset(text) ? [text] : words(text).filter(Boolean)));
      continue;
    }
    const table = await files.values(text, role);
    if (table.data.dates !== null)
      throw new TdccError(
        'INVALID_OPTION',
        `${text} is dated, and so must be the only --${kebab(option)}. Add the other names to it.`,
      );
    table.forEachIn(0, (mark, column) => mark !== 0 && names.push(table.data.names[column]));
  }
  return names;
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

/** The options of the fund that need no file, unchecked. */
export function plainOptionsFrom(
  flags: PortfolioFlags & EstimationOptions & RunOptions,
): Record<string, unknown> {
  return pick(flags, [...AS_GIVEN, ...ESTIMATION_KEYS, 'threads']);
}

/** The options of `backtest` and `rebalance` from the flags, unchecked, and without the methods and the holdings. */
export async function fundOptionsFrom(
  flags: PortfolioFlags,
  occasion: Occasion,
  unit: Unit,
  files: AssetFiles,
): Promise<Record<string, unknown>> {
  const { benchmark, signals, expectedReturns } = flags;
  if (signals !== undefined && expectedReturns !== undefined)
    throw expected('--signals or --expected-returns, and not both,', 'the expected returns', signals);
  const sums = await sumsFrom(flags, occasion, files);
  const ofGroups = (sums.groups ?? []).map((group) => (group as { max?: unknown } | null)?.max);
  warn(
    percentWarnings([
      flags.maxTurnover,
      flags.maxWeight,
      flags.maxActiveWeight,
      flags.minPosition,
      ...ofGroups,
    ]),
  );
  const options: Record<string, unknown> = {
    ...plainOptionsFrom(flags),
    ...pick(
      flags,
      [...FLAGGED, ...BY_ASSET].map(({ option }) => option),
    ),
    ...sums,
  };
  for (const { option, role } of BY_ASSET) {
    const given = flags[option];
    if (typeof given === 'string') options[option] = await files.values(given, role);
    else if (role.isMark && given) options[option] = await listFrom(given as string[], option, role, files);
  }
  for (const option of YEARLY) {
    const given = flags[option];
    if (given !== undefined)
      options[option] = given.trim().endsWith('%') ? wholeIn(unit) * fraction(given) : number(given);
  }
  if (benchmark !== undefined) options.benchmark = await files.benchmark(benchmark);
  if (signals !== undefined) options.expectedReturns = await files.values(signals, SIGNAL);
  if (expectedReturns !== undefined) options.expectedReturns = await files.expectedReturns(expectedReturns);
  return options;
}
