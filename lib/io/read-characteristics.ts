import { quote, TdccError, type Warning } from '../base/errors';
import { parseOptions } from '../base/options';
import type { Characteristics } from '../series/characteristics';
import { firstRepeated } from '../series/layout';
import { ANY_VALUES } from '../series/roles';
import { isMissingCode } from '../series/unit';
import { allLinesOf, sectionIn, withTable } from './by-asset/open';
import { unreadable } from './bytes/load';
import { pathOf } from './bytes/paths';
import { decimalOf, isInteger, isMissing, isNumber, parseNumber } from './cells/numbers';
import { isAssetHeading, isDateName } from './cells/vocabulary';
import { ownDays } from './panel/one-clock';
import { type TextOptions, textOptions } from './read-options';
import { findName } from './table/body';
import { enterRow } from './table/columns';
import { readDates } from './table/date-column';
import { findRecords, type Records } from './table/records';
import { isDate } from './table/row-kinds';

// What stands for the end of a spell that has not ended. The number is a spreadsheet's last day.
const NO_END =
  /^(present|current|now|today|active|open|ongoing|2958465|9999\D?12\D?31.*|(12\D31|31\D12)\D9999)$/i;

/** The names of the columns, each of which every row must have. */
function checkedHeader({ rows, header: written, body }: Records): string[] {
  if (written.length === 0 || body.length === 0)
    throw unreadable('No table was found. Give a header, and then a row for each stock.');
  const header = written.map((name, c) => name || `column ${c + 1}`);
  const repeated = firstRepeated(header);
  if (repeated !== undefined)
    throw new TdccError('DUPLICATE_ENTRY', `Two columns are named ${quote(repeated)}. Rename or remove one.`);
  for (const { position } of body) enterRow(rows, position, header.length, true);
  return header;
}

/**
 * `datedBy` names columns that are known to hold dates. Those are read together, so that one settles the other's form.
 * @internal
 */
export function parseTable(
  records: Records,
  options: TextOptions,
  datedBy: readonly string[] = [],
): { table: Characteristics[]; warnings: Warning[] } {
  const [{ rows, body }, header] = [records, checkedHeader(records)];
  const texts = header.map((_, c) => body.map(({ cells }) => cells[c]));
  const known = datedBy.map((name) => header.indexOf(name));
  const present = texts.map((cells, c) =>
    cells.filter((cell) => !isMissing(cell) && !(known.includes(c) && NO_END.test(cell))),
  );
  const dated = header.map((name, c) => {
    const isNamed = isDateName(name) || /date/i.test(name);
    // Day numbers need a plainer heading than written dates do.
    const mayCount = /(?<![a-z])date$/i.test(name);
    return (
      known.includes(c) ||
      (present[c].length > 0 &&
        present[c].every((cell) => isDate(cell, mayCount) && (isNamed || !isNumber(cell))))
    );
  });
  // Whole numbers stay text, since they may be codes with leading zeros.
  const numeric = present.map(
    (cells, c) => !dated[c] && 2 * cells.filter(isNumber).length > cells.length && !cells.every(isInteger),
  );
  const written = present.filter((_, c) => numeric[c] && !rows.storesNumbers(c));
  const decimal = options.decimal ?? decimalOf(written.flat(), rows.delimiter);

  const warnings: Warning[] = [];
  const columns = texts.map((cells, c): (string | number | null)[] => {
    if (dated[c]) {
      const together = known.includes(c) ? known : [c];
      const distinct = [...new Set(together.flatMap((own) => present[own]))];
      const lineOf = (i: number): number =>
        rows.line(body.find((line) => together.some((own) => line.cells[own] === distinct[i]))?.position);
      if (distinct.length === 0) return cells.map(() => null);
      const { dates, moments, format } = readDates(distinct, options.dateOrder, lineOf, together.length > 1);
      const local = known.includes(c) ? ownDays(moments, format) : undefined;
      if (local && c === known[0]) warnings.push(...local.warnings);
      const isoOf = new Map(distinct.map((text, i) => [text, (local?.days ?? dates)[i]]));
      return cells.map((cell) => isoOf.get(cell) ?? null);
    }
    // NA is also North America, and a ticker, so it is missing only among numbers.
    if (!present[c].some(isNumber))
      return cells.map((cell) => (isMissing(cell) && cell.toUpperCase() !== 'NA' ? null : cell));
    return cells.map((cell) => {
      const value = parseNumber(cell, rows.storesNumbers(c) ? '.' : decimal);
      if (isMissing(cell) || isMissingCode(value)) return null;
      return numeric[c] && !Number.isNaN(value) ? value : cell;
    });
  });
  const table = body.map((_, r) => Object.fromEntries(header.map((name, c) => [name, columns[c][r]])));
  return { table, warnings };
}

/**
 * Reads a table for `buildStyles` from CSV, .xlsx, Parquet or JSON: one object a row, with ISO dates and null for
 * what is missing.
 */
export async function readCharacteristics(
  path: string | URL,
  options?: TextOptions,
): Promise<Characteristics[]> {
  return (await characteristicsIn(pathOf(path), parseOptions(textOptions, options))).table;
}

/**
 * The table, and which of several it is, in words. A path may end in #TABLE, or in #COLUMN for that column alone.
 * @internal
 */
export function characteristicsIn(
  path: string,
  options: TextOptions,
): Promise<{ table: Characteristics[]; tableTaken: string | null }> {
  return withTable(path, { names: [], role: ANY_VALUES }, options, (opened) => {
    const records = findRecords(sectionIn(opened).rows, allLinesOf(opened));
    const { table } = parseTable(records, options);
    const { column, tableTaken } = opened;
    if (column === undefined) return { table, tableTaken };
    const asked = records.header[findName(column, records.header, 'The path')];
    const isKept = ([name]: [string, unknown], c: number): boolean =>
      c === 0 || name === asked || isAssetHeading(name) || isDateName(name);
    return { table: table.map((row) => Object.fromEntries(Object.entries(row).filter(isKept))), tableTaken };
  });
}
