// Reading a command's input, and saying how it was read.
import { basename } from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { counted, quote } from '../base/errors';
import { parseOptions } from '../base/options';
import { pathOf } from '../io/bytes/paths';
import { type ReadOptions, readOptions } from '../io/read-options';
import { readFiles } from '../io/read-returns';
import { indicesWhere } from '../linalg/vectors';
import { formatShape } from '../series/shape';
import type { Source } from '../series/source';
import type { TensorSeries } from '../series/tensor-series';
import { pick, shape, words } from './flags';
import { tell, warn } from './output';

export const TEXT_KEYS = ['encoding', 'delimiter', 'decimal', 'dateOrder'] as const;
export const CURRENCY_KEYS = ['currency', 'currencies', 'exchangeRates', 'ratesPer'] as const;
export const READ_KEYS = [
  'shape',
  'order',
  'modes',
  'prices',
  'logReturns',
  'unit',
  'missing',
  'from',
  'to',
  'table',
  'column',
  'keys',
  'entries',
  'proxies',
  ...CURRENCY_KEYS,
  ...TEXT_KEYS,
] as const;

const DELIMITER_NAMES: Record<string, string | undefined> = {
  '\t': 'tab',
  ' ': 'space',
  ';': 'semicolon',
  '|': 'bar',
  ',': 'comma',
};

function delimiter(text: string): string {
  return text === '\\t'
    ? '\t'
    : (Object.keys(DELIMITER_NAMES).find((key) => DELIMITER_NAMES[key] === text) ?? text);
}

function proxies(text: string): Record<string, string> {
  const pairs = words(text).map((pair) =>
    pair.split(pair.includes('=') ? '=' : ':').map((name) => name.trim()),
  );
  if (pairs.some((pair) => pair.length !== 2 || pair.includes('')))
    throw new InvalidArgumentError('Write each as NEW=OLD, with commas between them.');
  return Object.fromEntries(pairs) as Record<string, string>;
}

/** For the commands that read holdings. */
export const IGNORE_UNKNOWN = [
  '--ignore-unknown',
  'leave out the rows of a file that name no asset and no cash, and say which',
] as const;

export function withReadFlags(command: Command): Command {
  return command
    .optionsGroup('Reading (inferred where absent):')
    .option('--shape <sizes>', 'such as 2x4x4, the last mode fastest', shape)
    .option('--order <order>', 'column-major if the first mode is fastest')
    .option('--modes <names>', 'names for the modes, such as Sector,Size', words)
    .option('--prices', 'the file holds prices')
    .option('--no-prices', 'the file holds returns')
    .option('--log-returns', 'the file holds log returns, or its prices become those')
    .option('--unit <unit>', 'percent or decimal')
    .option('--missing <choice>', 'keep (default), error, drop-dates, drop-columns or zero')
    .option('--from <date>', 'the first date, as 2020, 2020-06 or 2020-06-30')
    .option('--to <date>', 'the last date')
    .option('--table <which>', 'among several tables or sheets: its number, or part of its title', (text) =>
      /^\d+$/.test(text) ? Number(text) : text,
    )
    .option('--column <name>', 'among several fields: the one to take, such as Close')
    .option('--keys <names>', 'in a long file: the columns that name an asset', words)
    .option('--entries <names>', 'keep only these assets', words)
    .option('--date-order <order>', 'day-first, month-first or year-first')
    .option('--decimal <mark>', '"." or ","')
    .option('--delimiter <character>', 'such as ";", tab or space', delimiter)
    .option('--encoding <name>', 'such as utf-8, gbk or windows-1252')
    .option(
      '--proxies <pairs>',
      'as in NEW=OLD,NEW2=OLD2: NEW has the returns of OLD until its own begin',
      proxies,
    )
    .optionsGroup('Currencies:')
    .option('--currency <code>', 'the base currency of returns, holdings and orders, such as USD')
    .option(
      '--currencies <code|file>',
      "each asset's currency, in a file with a row for each, or one code for all; GBp is pence",
    )
    .option('--exchange-rates <file>', 'dated rates, headed as EURUSD for dollars for a euro')
    .option(
      '--rates-per <code>',
      "for rates headed by one code: the currency that they are for; EUR for the European Central Bank's",
    );
}

function howRead({
  files,
  format,
  encoding,
  delimiter: mark,
  decimal,
  table,
  layout,
  column,
  dateFormat,
}: Source): string {
  const facts = [
    table.count > 1 &&
      `table ${table.number} of ${table.count}${table.title ? ` ${quote(table.title)}` : ''}`,
    format !== 'text' && format,
    encoding,
    mark !== null && mark !== ',' && `${DELIMITER_NAMES[mark] ?? mark}-separated`,
    decimal === ',' && 'decimal commas',
    layout === 'long' && 'long form',
    column !== null && `column ${quote(column)}`,
    dateFormat !== null && `dates ${dateFormat}`,
  ];
  const name =
    files.length > 1 ? `${files.length} files` : files[0] === '-' ? 'standard input' : basename(files[0]);
  return `Read ${name} (${facts.filter(Boolean).join(', ')}).`;
}

const SHAPE_ORIGINS = {
  names: 'from the column names',
  option: 'as given',
  array: 'from the array',
  files: 'from the files',
};

function formOf({ shape: sizes, modes }: TensorSeries, { shapeFrom }: Source): string {
  return shapeFrom === 'none'
    ? `a vector of ${sizes[0]}${sizes[0] > 3 ? ' (the names show no tensor; see --shape)' : ''}`
    : `shape ${formatShape(sizes)} (${modes.map(({ name }) => name).join(' × ')}) ${SHAPE_ORIGINS[shapeFrom]}`;
}

function whatRead(series: TensorSeries, source: Source, isUpdate: boolean): string {
  const [{ length, dates, names, unit }, { prices, logReturns }] = [series, source];
  const span = dates
    ? `${counted(length, 'date')} from ${dates[0]} to ${dates.at(-1)}`
    : `${counted(length, 'row')} with no dates`;
  // An update keeps the model's shape and modes, whatever the file's names spell.
  const form = isUpdate
    ? `${counted(names.length, 'asset')}, matched to the model by name`
    : formOf(series, source);
  const kind = prices
    ? `prices ${source.currency ? `in ${source.currency}, ` : ''}turned into ${logReturns ? 'log' : 'simple'} returns`
    : `${logReturns ? 'log ' : ''}returns`;
  return `${span}; ${form}; ${kind}, ${unit === 'percent' ? 'in percent' : 'as decimals'}.`;
}

function gapsIn({ values, names, length }: TensorSeries): string {
  const counts = { late: 0, early: 0, gaps: 0, empty: 0 };
  names.forEach((_, entry) => {
    const rows = indicesWhere(length, (t) => !Number.isNaN(values[t * names.length + entry]));
    const [first, last] = [rows[0], rows[rows.length - 1]];
    counts.empty += Number(rows.length === 0);
    counts.late += Number(first > 0);
    counts.early += Number(last < length - 1);
    counts.gaps += Number(rows.length <= last - first);
  });
  const empty = counts.empty > 0 ? ` With no return on these dates: ${counts.empty}.` : '';
  return `Missing returns are kept. Of ${counted(names.length, 'asset')}, ${counted(counts.late, 'starts', 'start')} late, ${counted(counts.early, 'ends', 'end')} early and ${counted(counts.gaps, 'has', 'have')} gaps.${empty}`;
}

export async function readSeries(files: readonly string[], flags: ReadOptions): Promise<TensorSeries> {
  const series = await readFiles(files.map(pathOf), {
    missing: 'keep',
    ...parseOptions(readOptions, pick(flags, READ_KEYS)),
    continuing: flags.continuing,
  });
  if (series.source) {
    tell(howRead(series.source));
    tell(whatRead(series, series.source, flags.continuing !== undefined));
  }
  if (series.values.includes(NaN)) tell(gapsIn(series));
  warn(series.warnings);
  return series;
}
