// Dated values by asset, such as weights, members or a signal: from a wide or long table, or from spells of membership.
import * as v from 'valibot';
import { appendTo } from '../base/append-to';
import { listOf, quote, TdccError, type Warning } from '../base/errors';
import { fields, parseOptions, text } from '../base/options';
import type { Dated } from '../series/by-asset';
import { compareDates, sortedDates, timeOf } from '../series/calendar';
import type { Characteristics } from '../series/characteristics';
import { folded } from '../series/layout';
import { rowOf } from '../series/shape';
import { withFile } from './bytes/load';
import { pathOf, stemOf } from './bytes/paths';
import { isMissing, isNumber, isTruth } from './cells/numbers';
import { type Content, openContent, rowsIn } from './cells/sheet';
import {
  isAssetHeading,
  isDateName,
  isLotDateName,
  isQualifiedDateName,
  isTickerName,
} from './cells/vocabulary';
import { fromContent } from './panel/read-panel';
import { parseTable } from './read-characteristics';
import { textFields, type TextOptions } from './read-options';
import { findRecords, linesOf, type Records } from './table/records';
import { isDate } from './table/row-kinds';

/** The options of `readDated`. */
export interface DatedOptions extends TextOptions {
  /** The column to take, where a long table has several columns of values. */
  column?: string;
}

/** @internal */
export interface DatedFile {
  readonly rows: readonly {
    readonly date: string;
    readonly values: Readonly<Record<string, number | string>>;
  }[];
  /** Whether the file's numbers were marked as percent. They have been divided by 100. */
  readonly percent: boolean;
  /** The warnings about rows that were left out or moved. */
  readonly warnings?: readonly Warning[];
}

const datedOptions = fields({ column: v.optional(text), ...textFields });

const plain = (name: string): string => name.toLowerCase().replace(/[\s_.-]+|date/g, '');
const START = /^(start|from|begin|added|entry|entered|joined|since|mbrstartdt)$/;
const END = /^(end|ending|stop|to|thru|through|until|removed|exit|exited|left|mbrenddt)$/;
const VALUE = /^(weight|value)s?$/;
// This many lines are enough to tell a table's layout by.
const SAMPLE_LINES = 120;

type Changes = Map<string, [name: string, value: number | string | null][]>;

/** Each date's row is the one before it, with that date's changes. */
function accumulated(changes: Changes): DatedFile {
  const now = new Map<string, number | string>();
  const rows = sortedDates(changes.keys()).map((date) => {
    for (const [name, value] of changes.get(date) ?? []) {
      if (value === null) now.delete(name);
      else now.set(name, value);
    }
    return { date, values: Object.fromEntries(now) };
  });
  return { rows, percent: false };
}

function nameIn(record: Characteristics, column: string): string {
  const name = record[column] ?? null;
  if (name !== null) return String(name).normalize('NFC');
  throw new TdccError('UNREADABLE_FILE', `A row has no ${quote(column)}. Fill it in, or remove the row.`);
}

function dateIn(record: Characteristics, column: string, name: string): string {
  const date = String(record[column] ?? '');
  if (!Number.isNaN(timeOf(date))) return date;
  throw new TdccError(
    'INVALID_DATE',
    `${quote(column)} of ${quote(name)} is ${quote(date)}, which is no date. Correct it.`,
  );
}

/** A member is held from the close of its start to the close of its end. Spells may touch or overlap, and have the value in `column`, or else 1. */
function fromSpells(
  table: Records,
  options: TextOptions,
  [ticker, start, end]: readonly string[],
  column?: string,
): DatedFile {
  const at = table.header.indexOf(column ?? '');
  const percent =
    column !== undefined &&
    table.body.some(({ cells }) => isNumber(cells[at] ?? '') && cells[at].includes('%'));
  const { table: records, warnings } = parseTable(table, options, [start, end]);
  const events = records.flatMap((record) => {
    const name = nameIn(record, ticker);
    const [from, to] = [dateIn(record, start, name), record[end] === null ? null : dateIn(record, end, name)];
    if (to !== null && compareDates(to, from) < 0)
      throw new TdccError(
        'INVALID_DATE',
        `A spell of ${quote(name)} ends on ${to}, before it starts on ${from}. Correct its dates.`,
      );
    const value = column === undefined ? 1 : (record[column] ?? null);
    const number = typeof value === 'string' && !isNumber(value) ? null : value;
    const spell = { name, value: number === null ? value : Number(number) / (percent ? 100 : 1) };
    return [
      { spell, date: from, begins: true },
      ...(to === null ? [] : [{ spell, date: to, begins: false }]),
    ];
  });
  const changes: Changes = new Map();
  const open = new Map<string, (typeof events)[number]['spell'][]>();
  for (const { spell, date, begins } of events.sort((a, b) => timeOf(a.date) - timeOf(b.date))) {
    const others = (open.get(spell.name) ?? []).filter((own) => own !== spell);
    const now = begins ? [...others, spell] : others;
    open.set(spell.name, now);
    appendTo(changes, date, [spell.name, now.at(-1)?.value ?? null]);
  }
  return { ...accumulated(changes), percent, warnings };
}

/** With a `column`, an asset's label holds until its own next row. Without one, each date lists its members. */
function fromRecords(
  records: readonly Characteristics[],
  ticker: string,
  dated: string,
  column?: string,
): DatedFile {
  const changes: Changes = new Map();
  for (const record of records) {
    const name = nameIn(record, ticker);
    const date = dateIn(record, dated, name);
    if (column !== undefined) appendTo(changes, date, [name, record[column] ?? null]);
    // One cell may list all of a date's members.
    else for (const member of name.split(/\s*[,;]\s*/)) appendTo(changes, date, [member, 1]);
  }
  if (column !== undefined) return accumulated(changes);
  const rows = sortedDates(changes.keys()).map((date) => ({
    date,
    values: Object.fromEntries((changes.get(date) ?? []).map(([name]) => [name, 1])),
  }));
  return { rows, percent: false };
}

function fromNumbers(content: Content, name: string, options: DatedOptions): DatedFile {
  const {
    values,
    width,
    names,
    dates,
    percent = false,
    warnings,
  } = fromContent(content, name, { ...options, anyNumbers: true });
  if (dates === undefined || names === undefined)
    throw new TdccError(
      'SHAPE_MISMATCH',
      `It has no ${dates ? 'header of names' : 'column of dates'}. Give a row for each date, or the columns date, ticker and a value, or ticker, start and end.`,
    );
  const rows = dates.flatMap((date, t) => {
    const row = rowOf(values, t, width);
    const given = names.flatMap((own, i): [string, number][] =>
      Number.isNaN(row[i]) ? [] : [[own, percent ? row[i] / 100 : row[i]]],
    );
    // A blank row is no row, as where a monthly signal is set out on daily dates.
    return given.length > 0 ? { date, values: Object.fromEntries(given) } : [];
  });
  if (rows.length > 0)
    return {
      rows,
      percent,
      warnings: warnings.filter(({ code }) => code === 'TIME_ZONE_GUESSED' || code === 'ROWS_SKIPPED'),
    };
  throw new TdccError(
    'MISSING_VALUES',
    'Every one of its values is missing. Check the file, or choose another column (--column).',
  );
}

function parseDated(content: Content, name: string, options: DatedOptions): DatedFile {
  const rows = rowsIn(content);
  const { header, body } = findRecords(rows, linesOf(rows, SAMPLE_LINES));
  const whole = (): Records => findRecords(rows, linesOf(rows));
  const cellsOf = (column: string, c = header.indexOf(column)): string[] =>
    body.map(({ cells }) => cells[c] ?? '').filter((cell) => !isMissing(cell));
  const isText = (column: string): boolean =>
    cellsOf(column).length > 0 &&
    !cellsOf(column).some((cell) => isNumber(cell) || isTruth(cell) || isDate(cell, false));
  const ticker = header.find(isTickerName) ?? header.find((cell) => isAssetHeading(cell) && isText(cell));
  const [start, end] = [START, END].map((pattern) => header.find((cell) => pattern.test(plain(cell))));
  const columnNamed = (test: (name: string) => boolean): string | undefined =>
    header.find((cell) => test(folded(cell)));
  const valued = columnNamed((cell) =>
    options.column === undefined ? VALUE.test(cell) : cell === folded(options.column),
  );
  if (ticker && start && end && (valued ?? options.column) === valued)
    return fromSpells(whole(), options, [ticker, start, end], valued);
  const ofRows = header.filter((cell) => !isLotDateName(cell));
  const dated = ofRows.find(isDateName) ?? ofRows.find(isQualifiedDateName);
  if (ticker && !dated && ofRows.length < header.length)
    throw new TdccError(
      'SHAPE_MISMATCH',
      'Its only dates are those of lots or securities. Give a column headed date, which says when each row was known.',
    );
  const others = header.filter((cell) => cell !== '' && cell !== ticker && cell !== dated);
  const chosen = others.filter(
    (cell) => options.column === undefined || folded(cell) === folded(options.column),
  );
  if (ticker && dated && (others.length === 0 || (chosen.length === 1 && isText(chosen[0])))) {
    const { table, warnings } = parseTable(whole(), options, [dated]);
    return { ...fromRecords(table, ticker, dated, chosen.at(0)), warnings };
  }
  if (ticker && dated && chosen.length > 1 && chosen.every(isText))
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `Any of ${listOf(chosen.map(quote))} could hold the labels. Choose one with column, or in the command as file#column.`,
    );
  return fromNumbers(content, name, {
    ...options,
    ...(ticker && !isTickerName(ticker) && { keys: [ticker] }),
  });
}

/** @internal */
export async function readDatedFile(path: string, options: DatedOptions): Promise<DatedFile> {
  return withFile(path, async (bytes) =>
    parseDated(await openContent(bytes, options), stemOf(path), options),
  );
}

/**
 * Reads dated values by asset. The table may have a column for each asset, or the columns date, ticker and a value, or
 * spells of membership as ticker, start and end, which give 1. A missing value is left out, and 5% is 0.05. For a
 * column of text, such as sectors, say `readDated<string>`.
 */
export async function readDated<Value extends number | string = number>(
  path: string | URL,
  options?: DatedOptions,
): Promise<Dated<Value>> {
  return (await readDatedFile(pathOf(path), parseOptions(datedOptions, options))).rows as Dated<Value>;
}
