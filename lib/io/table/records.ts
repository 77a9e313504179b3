// A table of records, such as holdings or characteristics: its header and its rows, among titles, notes and other tables.
import { quote, type Warning } from '../../base/errors';
import { writtenDate } from '../cells/date-forms';
import { unescapeLabel } from '../cells/labels';
import { isMissing, isNumber } from '../cells/numbers';
import type { Rows } from '../cells/rows';
import { headsTickers, isAssetHeading, isTotal } from '../cells/vocabulary';
import { usedWidth } from './columns';
import { filled, hasFractions, isComment, isUnits } from './row-kinds';

export interface Line {
  readonly position: number;
  readonly cells: readonly string[];
}

export interface Records {
  readonly rows: Rows;
  /** The columns' headings, or an empty list if the table has no header. */
  readonly header: readonly string[];
  readonly body: readonly Line[];
  readonly warnings: readonly Warning[];
}

const MOST_TITLES = 40;

export const isValue = (cell: string): boolean => isNumber(cell) || writtenDate(cell) !== null;
const isWord = (cell = ''): boolean => !isMissing(cell) && !isValue(cell);
/** Whether a line is a comment, or a label and its text, such as "Source:". */
const isRemark = (cells: readonly string[]): boolean =>
  isComment(cells) || /^\*|:$|^(source|note)s?:/i.test(cells[0]);
export const areSame = (a: Line, b: Line): boolean =>
  a.cells[0] === b.cells[0] && filled(a.cells).join() === filled(b.cells).join();

/** Whether line `r` has the tickers' heading. Where its neighbour has one too, that is a value, such as the kind ISIN. */
export function headsTable(lines: readonly Line[], r: number): boolean {
  const column = lines[r].cells.findIndex(headsTickers);
  const isHeading = (other: number): boolean =>
    other in lines && headsTickers(lines[other].cells[column] ?? '');
  return column >= 0 && !isHeading(r - 1) && !isHeading(r + 1);
}

/** The first `most` rows that have any text. */
export function linesOf(rows: Rows, most = Infinity): Line[] {
  const lines: Line[] = [];
  for (rows.seek(0); lines.length < most && rows.advance();) {
    const cells = rows.cells().map(unescapeLabel);
    if (cells.some((cell) => cell !== '')) lines.push({ position: rows.position, cells });
  }
  return lines;
}

/** Whether a line has words over the numbers of `sample`, a row of the table. A heading for names lets it have numbers too. */
function isHeaderOver({ cells }: Line, sample: Line): boolean {
  if (cells.some(isNumber)) return cells.some(headsTickers) && !hasFractions(cells);
  return sample.cells.some((cell, c) => isNumber(cell) && isWord(cells[c]));
}

/**
 * Finds the header where no row is known to be a record: the first line as wide as most, or one soon after that
 * heads the tickers.
 */
function headerByWidth(lines: readonly Line[]): number {
  const counts = lines.map(({ cells }) => filled(cells).length);
  const wide = counts.filter((count) => count > 1);
  const usual = wide.at(wide.length >> 1) ?? 2;
  const isWide = (r: number): boolean => counts[r] > 1 && counts[r] >= usual - 1 && 2 * counts[r] > usual;
  const named = lines
    .slice(0, MOST_TITLES)
    .findIndex(({ cells }, r) => isWide(r) && headsTable(lines, r) && !isRemark(cells));
  const first = lines.findIndex(({ cells }, r) => isWide(r) && !isRemark(cells));
  return named < 0 || first < 0 || (counts[named] <= counts[first] && lines[first].cells.some(isAssetHeading))
    ? first
    : named;
}

/** Finds the header above `anchor`, a row of the table: the nearest line that heads it, or where that line first appears. */
function headerAbove(lines: readonly Line[], anchor: number, isKnown: (line: Line) => boolean): number {
  const nearest = lines.findLastIndex(
    (line, r) =>
      r < anchor && !isKnown(line) && !isUnits(filled(line.cells)) && isHeaderOver(line, lines[anchor]),
  );
  return nearest < 0 ? -1 : lines.findIndex((line) => areSame(line, lines[nearest]));
}

/**
 * Finds a table's header and rows. `isKnown` tells a row that names a known asset, and without it the table must
 * have a header.
 */
export function findRecords(rows: Rows, lines: readonly Line[], isKnown?: (line: Line) => boolean): Records {
  const known = isKnown ?? ((): boolean => false);
  const hasNumber = ({ cells }: Line): boolean => filled(cells).length > 1 && cells.some(isNumber);
  const firstKnown = lines.findIndex((line) => known(line) && hasNumber(line));
  const top = isKnown
    ? headerAbove(lines, firstKnown < 0 ? lines.findLastIndex(hasNumber) : firstKnown, known)
    : headerByWidth(lines);
  const [head, below] = [top < 0 ? undefined : lines[top], lines.slice(top + 1)];
  const units =
    head && below.length > 0 && isUnits(filled(below[0].cells)) && isKnown ? below.shift()?.cells : undefined;
  const header = head?.cells.map((name, c) => `${name} ${units?.at(c) ?? ''}`.trim()) ?? [];
  // Titles and notes have one cell. The header may come again, as it does for each account of an export.
  const body = below.filter(
    (line) =>
      known(line) ||
      (filled(line.cells).length > 1 && !isComment(line.cells) && !(head && areSame(line, head))),
  );

  // A broker may list transactions below the holdings.
  const next = body.findIndex(
    (line, r) => r > 0 && !known(line) && headsTable(body, r) && !line.cells.some(isValue),
  );
  const others = next < 0 ? [] : body.splice(next);
  const isFootnote = (line: Line): boolean =>
    !known(line) &&
    (isRemark(line.cells) ||
      isTotal(filled(line.cells)[0]) ||
      (line.cells.length !== header.length && !line.cells.some(isValue) && /\s/.test(line.cells[0])));
  body.splice(body.findLastIndex((line) => !isFootnote(line)) + 1);
  const warnings: Warning[] = others.slice(0, 1).map(({ position, cells }) => ({
    code: 'SEVERAL_TABLES',
    message: `Only the first table was read: another header, ${quote(filled(cells).join(', '))}, stands on line ${rows.line(position)}.`,
  }));
  return { rows, header: header.slice(0, usedWidth(header)), body, warnings };
}
