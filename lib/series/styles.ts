// Builds a tensor of styles from a panel of stocks, and turns style weights back into stock weights.
import * as v from 'valibot';
import { counted, listOf, quote, TdccError, type Warning } from '../base/errors';
import {
  checked,
  fields,
  finiteNumbers,
  flag,
  listOfAtLeastOne,
  oneOf,
  parse,
  parseOptions,
  text,
} from '../base/options';
import { mean } from '../linalg/vectors';
import { compareDates, isoDate } from './calendar';
import { type Characteristics, type MatchedTable, matchTable } from './characteristics';
import { haltsInTurn, haltWarnings, hideHalts } from './halts';
import { type Layout, makeLayout } from './layout';
import { returnsOfSeries } from './prices';
import { checkSize, rowOf } from './shape';
import { type Profile, sortIntoCells, type StyleMode, styleMode } from './style-sort';
import { checkSeries, TensorSeries } from './tensor-series';
import { toLogarithmic, toSimple } from './unit';
import { isClosed, survey } from './universe';

/** The options of `buildStyles`. */
export interface StylesOptions {
  /** The sort along each mode. A string names a column whose values are categories. */
  modes: readonly (string | StyleMode)[];
  /** A style's return: the `mean` of its stocks' returns (the default), or that of its `largest` stock by `size`. */
  style?: 'mean' | 'largest';
  /** The column that says which stock is largest, which `style: 'largest'` needs. */
  size?: string;
  /** The column of tickers. By default it is found by its usual names, or is the first that holds no dates. */
  ticker?: string;
  /** The column of the dates on which the rows became known. By default it is found by its usual names. */
  date?: string;
  /** Whether the panel holds prices. By default this is inferred from the values. */
  prices?: boolean;
}

/** A tensor of style returns, and the way back from styles to stocks. */
export interface Styles {
  /** The styles' returns, in the panel's unit. */
  readonly series: TensorSeries;
  /** The panel's tickers, in the order of `stockWeights`. */
  readonly tickers: readonly string[];
  /** The tickers that only the returns have, and those that only the characteristics have. */
  readonly unmatched: { readonly returns: readonly string[]; readonly characteristics: readonly string[] };
  /** The warnings from matching the tickers and sorting the stocks. */
  readonly warnings: readonly Warning[];
  /** Each style's tickers that can be traded on a date. The default is the date after the last. */
  members(options?: { date?: string }): string[][];
  /** Shares each style's weight equally among its members on a date, and returns a weight for each of `tickers`. */
  stockWeights(styleWeights: ArrayLike<number>, options?: { date?: string }): Float64Array;
}

const stylesOptions = fields({
  modes: listOfAtLeastOne(styleMode),
  style: v.optional(oneOf(['mean', 'largest']), 'mean'),
  size: v.optional(text),
  ticker: v.optional(text),
  date: v.optional(text),
  prices: v.optional(flag),
});
const tableSchema = listOfAtLeastOne(
  checked<Characteristics>('an object', (row) => typeof row === 'object' && row !== null),
);
const dateOptions = fields({ date: v.optional(isoDate) });

/** The stocks of each style, given how many of the table's rows are known. It remembers the last answer. */
function membership(
  { rows }: MatchedTable,
  layout: Layout,
  modes: readonly StyleMode[],
): (known: number) => Profile[][] {
  let last: { known: number; members: Profile[][] } | undefined;
  return (known) => {
    if (last?.known === known) return last.members;
    const latest = new Map<number, Profile | null>(
      rows.slice(0, known).map(({ stock, profile }) => [stock, profile]),
    );
    const profiles = [...latest.values()]
      .filter((profile) => profile !== null)
      .sort((a, b) => a.stock - b.stock);
    const cells = sortIntoCells(profiles, modes, layout.shape);
    const empty = layout.names.filter((_, cell) => !cells.has(cell));
    if (empty.length > 0) {
      const date = rows[known - 1]?.date;
      throw new TdccError(
        'EMPTY_STYLE',
        `No stock falls in ${empty.length === 1 ? 'the style' : `${empty.length} styles:`} ${listOf(empty.map(quote))}${date ? ` as of ${date}` : ''}. ` +
          'Use fewer levels, sort within the earlier modes (within, --within), merge or leave out a small category, or add stocks.',
      );
    }
    const members = layout.names.map((_, cell) => cells.get(cell) ?? []);
    last = { known, members };
    return members;
  };
}

/** How many of the rows, oldest first, pass a test that the later ones fail. */
function countWhile(rows: MatchedTable['rows'], test: (date: string) => boolean): number {
  let [low, high] = [0, rows.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    const { date } = rows[middle];
    if (date === null || test(date)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Shares each style's weight equally among its members, which are positions among `count` stocks. */
export function spreadWeights(
  styleWeights: Float64Array,
  members: readonly (readonly number[])[],
  count: number,
  styleNames: readonly string[],
): Float64Array {
  if (styleWeights.length !== members.length) {
    throw new TdccError(
      'SHAPE_MISMATCH',
      `There are ${styleWeights.length} weights for ${members.length} styles. Give one for each.`,
    );
  }
  const weights = new Float64Array(count);
  members.forEach((stocks, style) => {
    if (stocks.length === 0 && styleWeights[style] !== 0) {
      throw new TdccError(
        'EMPTY_STYLE',
        `Style ${quote(styleNames[style])} has the weight ${styleWeights[style]}, but no stock that can be traded. Give it no weight.`,
      );
    }
    for (const stock of stocks) weights[stock] += styleWeights[style] / stocks.length;
  });
  return weights;
}

const LOOK_AHEAD: Warning = {
  code: 'LOOK_AHEAD',
  message:
    'The characteristics have no dates, so every date is sorted by the same ones. A backtest on these styles looks ahead. To avoid that, add a date column.',
};

/**
 * Sorts a panel of stocks into a tensor of styles by their characteristics. A dated table is used point-in-time: a row
 * counts for the returns after its date, until the stock's next row.
 */
export function buildStyles(
  panel: TensorSeries,
  characteristics: readonly Characteristics[],
  options: StylesOptions,
): Styles {
  checkSeries(panel, 'the panel');
  const { style, prices, ...columns } = parseOptions(stylesOptions, options);
  if (style === 'largest' && columns.size === undefined) {
    throw new TdccError(
      'INVALID_OPTION',
      'style "largest" needs size (--size): the column that says which stock is largest.',
    );
  }
  const stocks = returnsOfSeries(panel, prices);
  const { dates, names: tickers, unit, unitGuessed, logReturns, keepsMissing = false } = stocks;
  const halts = haltsInTurn(stocks.values, tickers.length);
  const values =
    keepsMissing && halts.length > 0
      ? hideHalts(stocks.values.slice(), tickers.length, halts)
      : stocks.values;
  const table = matchTable(
    parse(tableSchema, characteristics, 'the characteristics', 'INVALID_INPUT'),
    tickers,
    columns,
  );
  const dated = table.rows[0].date !== null;
  const knownBefore = (date: string | undefined): number =>
    countWhile(table.rows, (other) => date !== undefined && compareDates(other, date) < 0);
  const known = Array.from({ length: values.length / tickers.length }, (_, t) => knownBefore(dates?.[t]));
  const first = known.findIndex((count) => count > 0);
  if (first < 0) {
    const cause = dates
      ? `start on ${table.rows[0].date}, and no return comes after that`
      : 'are dated, but the returns are not';
    throw new TdccError(
      'TOO_FEW_DATES',
      `The characteristics ${cause}. Give returns with later dates, or a table with no date column.`,
    );
  }

  const shape = table.modes.map(({ labels }) => labels.length);
  checkSize(shape, known.length, 'The tensor of styles');
  const layout = makeLayout(shape, table.modes);
  const membersGiven = membership(table, layout, columns.modes);
  const chosen = (cell: readonly Profile[], isThere: (stock: number) => boolean): number[] => {
    const there = cell.filter(({ stock }) => isThere(stock));
    const largestOnly = style === 'largest' && there.length > 0;
    return (
      largestOnly ? [there.reduce((best, other) => (other.size > best.size ? other : best))] : there
    ).map(({ stock }) => stock);
  };
  // A portfolio earns the mean of simple returns, and not of log returns.
  const together = (own: number[]): number =>
    logReturns ? toLogarithmic(mean(own.map((one) => toSimple(one, unit))), unit) : mean(own);
  const returns = new Float64Array((known.length - first) * layout.names.length);
  for (let t = first, at = 0; t < known.length; t++) {
    const row = rowOf(values, t, tickers.length);
    // With no stock trading, the mean is NaN: the style's return is missing.
    for (const cell of membersGiven(known[t]))
      returns[at++] = together(chosen(cell, (stock) => !Number.isNaN(row[stock])).map((stock) => row[stock]));
  }

  const dropped: Warning = {
    code: 'DATES_DROPPED',
    message: `${counted(first, 'date')} left out, up to the first characteristics on ${table.rows[0].date}.`,
  };
  const lasting = dated ? [] : [LOOK_AHEAD];
  const warnings = [
    ...table.warnings,
    ...haltWarnings(halts, stocks, keepsMissing),
    ...lasting,
    ...(first > 0 ? [dropped] : []),
  ];
  const membersOn = (when: unknown): number[][] => {
    const { date } = parseOptions(dateOptions, when);
    const cells = membersGiven(
      date === undefined
        ? countWhile(table.rows, (other) => compareDates(other, dates?.at(-1) ?? other) <= 0)
        : knownBefore(date),
    );
    const earlier =
      date === undefined || dates === undefined
        ? known.length
        : dates.filter((other) => compareDates(other, date) < 0).length;
    const { universe, activity } = survey(
      stocks.values.subarray(0, earlier * tickers.length),
      tickers.length,
      keepsMissing,
    );
    return cells.map((cell) => chosen(cell, (stock) => !isClosed(universe, activity, stock)));
  };
  return {
    series: new TensorSeries(
      { ...layout, values: returns, dates: dates?.slice(first), unit, unitGuessed, logReturns, keepsMissing },
      undefined,
      [...panel.warnings, ...lasting],
    ),
    tickers,
    unmatched: table.unmatched,
    warnings,
    members: (when) => membersOn(when).map((members) => members.map((stock) => tickers[stock])),
    stockWeights: (styleWeights, when) =>
      spreadWeights(
        parse(finiteNumbers, styleWeights, 'the weights', 'INVALID_INPUT'),
        membersOn(when),
        tickers.length,
        layout.names,
      ),
  };
}
