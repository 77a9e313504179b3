// A small table with a row for each of some entries, and a number in it: holdings, budgets or expected returns.
import { listOf, quote, TdccError } from '../base/errors';
import { stockFinder } from '../series/characteristics';
import { unreadable, withFile } from './bytes/load';
import { pathOf } from './bytes/paths';
import { unescapeLabel } from './cells/labels';
import { decimalOf, isMissing, isNumber, parseNumber } from './cells/numbers';
import type { Rows } from './cells/rows';
import { openRows } from './cells/sheet';
import type { TextOptions } from './read-options';

export interface EntryColumn {
  /** Empty if the table has no header. */
  readonly heading: string;
  /** One for each entry, and NaN where the table has no row for it. */
  readonly values: Float64Array;
  /** Whether the numbers had percent signs, or their heading says percent, which does not divide them. */
  readonly percent: boolean;
  /** The other cells of the rows. */
  readonly words: readonly string[];
}

export interface EntryTableOptions extends TextOptions {
  /** What the column should be headed, where several hold numbers. The first that any heading matches counts. */
  readonly headings: readonly RegExp[];
  /** The same, for a message. */
  readonly example: string;
  /** Whether a row may lack its number, and so count as absent. */
  readonly blanksAllowed?: boolean;
  /** Whether rows with other names are passed over, as in a table of a whole market. */
  readonly othersAllowed?: boolean;
}

const HEADER_LINES = 5;
const PERCENT_HEADING = /%|per.?cent|(?<![a-z])pct(?![a-z])/i;

/** Titles and notes, which have one cell, are passed over unless that cell is an entry. */
function linesOf(
  rows: Rows,
  find: (name: string) => number | undefined,
): { line: number; cells: string[] }[] {
  const lines = [];
  for (rows.seek(0); rows.advance();) {
    const cells = rows.cells().map(unescapeLabel);
    const full = cells.filter((cell) => cell !== '');
    if (full.length > 1 || (full.length === 1 && find(full[0]) !== undefined))
      lines.push({ line: rows.line(), cells });
  }
  return lines;
}

function valueColumn(
  header: readonly string[],
  numeric: readonly number[],
  { headings, example }: EntryTableOptions,
): number {
  const named =
    headings
      .map((pattern) => numeric.filter((c) => pattern.test(header[c] ?? '')))
      .find(({ length }) => length > 0) ?? numeric;
  if (named.length === 1) return named[0];
  if (named.length === 0)
    throw unreadable(
      `No column holds numbers. Give a row for each entry, under a header such as: entry,${example}`,
    );
  throw new TdccError(
    'AMBIGUOUS_FILE',
    `Several columns could hold the numbers: ${listOf(named.map((c) => quote(header[c] || `column ${c + 1}`)))}. Head just one of them ${example}.`,
  );
}

function parseEntryTable(rows: Rows, names: readonly string[], options: EntryTableOptions): EntryColumn {
  const find = stockFinder(names);
  const lines = linesOf(rows, find);
  const columns = [...Array(lines.reduce((most, { cells }) => Math.max(most, cells.length), 0)).keys()];
  const cellsIn = (c: number, some: typeof lines): string[] => some.map(({ cells }) => cells.at(c) ?? '');
  const matches = columns.map((c) => cellsIn(c, lines).filter((cell) => find(cell) !== undefined).length);
  const across = lines
    .slice(0, HEADER_LINES)
    .map(({ cells }) => new Set(cells.flatMap((cell) => find(cell) ?? [])).size);
  if (Math.max(...across) > Math.max(1, ...matches))
    throw new TdccError(
      'SHAPE_MISMATCH',
      `Its entries run across the top. Give a row for each, under a header such as: entry,${options.example}`,
    );
  const nameColumn = matches.indexOf(Math.max(...matches));
  const isData = (cells: readonly string[]): boolean =>
    find(cells[nameColumn] ?? '') !== undefined ||
    cells.some((cell, c) => c !== nameColumn && isNumber(cell));
  // pandas heads a series' values with 0, and its names with nothing.
  const top = lines.findIndex(({ cells }, r) => isData(cells) && (r > 0 || cells[nameColumn] !== ''));
  if (top < 0)
    throw unreadable(
      `It has no row with a name and a number. Give them under a header such as: entry,${options.example}`,
    );
  const [header, body] = [top > 0 ? lines[top - 1].cells : [], lines.slice(top)];
  const width = Math.max(header.length, 2);
  const long = header.length > 0 && body.find(({ cells }) => cells.slice(width).some((cell) => cell !== ''));
  if (long) {
    throw new TdccError(
      'RAGGED_ROWS',
      `Line ${long.line} has more cells than the header's ${width}. Quote any cell that holds the delimiter.`,
    );
  }
  const numeric = columns.filter((c) => c !== nameColumn && cellsIn(c, body).some(isNumber));
  const column = valueColumn(header, numeric, options);
  const texts = cellsIn(column, body);
  const decimal = options.decimal ?? decimalOf(texts, rows.delimiter);

  const values = new Float64Array(names.length).fill(NaN);
  body.forEach(({ line, cells }, r) => {
    const [name, value] = [cells[nameColumn] ?? '', parseNumber(texts[r], decimal)];
    const entry = find(name);
    if (entry === undefined ? options.othersAllowed : options.blanksAllowed && isMissing(texts[r])) return;
    if (entry === undefined)
      throw new TdccError(
        'INVALID_INPUT',
        `Line ${line}: ${quote(name)} is none of the entries (${listOf(names.map(quote), 3)}). Correct it, or remove the row.`,
      );
    if (!Number.isNaN(values[entry]))
      throw new TdccError(
        'DUPLICATE_ENTRY',
        `Line ${line}: ${quote(name)} has a row already. Merge the two.`,
      );
    if (!Number.isFinite(value))
      throw unreadable(
        `Line ${line}: ${quote(texts[r])} is not a number. Give ${quote(name)} one, or remove the row.`,
      );
    values[entry] = value;
  });
  const signed = texts.filter((text) => text.includes('%')).length;
  if (signed > 0 && texts.some((text) => !text.includes('%') && parseNumber(text, decimal) !== 0))
    throw new TdccError(
      'AMBIGUOUS_FILE',
      'Only some of the numbers have a percent sign, so their units may differ. Write them all in one way.',
    );
  const heading = header.at(column) ?? '';
  const words = body.flatMap(({ cells }) => cells.filter((_, c) => c !== nameColumn && c !== column));
  return { heading, values, percent: signed > 0 || PERCENT_HEADING.test(heading), words };
}

/** A name that is none of `names` is an error. A table with a column for each is a `SHAPE_MISMATCH`. */
export function readEntryTable(
  path: string,
  names: readonly string[],
  options: EntryTableOptions,
): Promise<EntryColumn> {
  return withFile(pathOf(path), async (bytes) =>
    parseEntryTable(await openRows(bytes, options), names, options),
  );
}
