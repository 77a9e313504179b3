// The tables of a file: one for each sheet, and more where a new header stands below the rows of another.
import { unescapeLabel } from '../cells/labels';
import { RowRange } from '../cells/row-range';
import { Rows } from '../cells/rows';
import type { Sheet } from '../cells/sheet';
import { isAssetHeading, isDateName } from '../cells/vocabulary';
import { areSame, headsTable, isValue, type Line } from '../table/records';
import { filled, isComment } from '../table/row-kinds';
import { isStatement } from '../table/statements';

export interface Section {
  readonly rows: Rows;
  /** Its rows that have any text: all of them, or if it is long the first. */
  readonly lines: readonly Line[];
  readonly isWhole: boolean;
  readonly header: Line | undefined;
  readonly sheet: Sheet;
  readonly title: string;
}

/** This many cells are enough to tell a table's layout by. */
export const SAMPLED_CELLS = 100_000;
const FEWEST_LINES = 12;

/** The first rows that have any text, up to about `mostCells` cells but at least a few. */
function leadingLines(rows: Rows, mostCells: number): { lines: Line[]; isWhole: boolean } {
  const lines: Line[] = [];
  let cellCount = 0;
  for (rows.seek(0); rows.advance();) {
    if (cellCount > mostCells && lines.length > FEWEST_LINES) return { lines, isWhole: false };
    const cells = rows.cells().map(unescapeLabel);
    cellCount += cells.length;
    if (cells.some(Boolean)) lines.push({ position: rows.position, cells });
  }
  return { lines, isWhole: true };
}

/** The places of the lines that head a table. A header has a heading for names or dates, and follows a row of values. */
function headersAmong(lines: readonly Line[]): number[] {
  const headers: number[] = [];
  let hasRows = true;
  lines.forEach(({ cells }, r) => {
    if (filled(cells).length < 2) return;
    if (cells.some(isValue)) {
      hasRows = true;
    } else if (hasRows && (headsTable(lines, r) || headsRows(lines, r))) {
      headers.push(r);
      hasRows = false;
    }
  });
  return headers;
}

/** Whether a line starts with a heading such as Date or Asset, and the next has values. */
function headsRows(lines: readonly Line[], r: number): boolean {
  const [first] = lines[r].cells;
  const isHeading = isDateName(first) || (isAssetHeading(first) && first !== first.toUpperCase());
  return isHeading && !isComment(lines[r].cells) && lines.at(r + 1)?.cells.some(isValue) === true;
}

/** With `joinsRepeats`, a header that comes again, as it does for each account of an export, starts no new table. */
export function sectionsOf(sheet: Sheet, mostCells: number, joinsRepeats: boolean): Section[] {
  const { lines, isWhole } = leadingLines(sheet.rows, mostCells);
  const all = isStatement(lines) ? [] : headersAmong(lines);
  const headers = all.filter((r, k) => !joinsRepeats || k === 0 || !areSame(lines[r], lines[all[k - 1]]));
  const isTitle = (r: number): boolean => r >= 0 && filled(lines[r].cells).length === 1;
  // A table starts with the title above its header.
  const starts = headers.map((r, k) => (k === 0 ? 0 : isTitle(r - 1) ? r - 1 : r));
  return (starts.length > 0 ? starts : [0]).map((start, k) => {
    const end = starts.at(k + 1);
    const top = headers.at(k);
    const heading = top !== undefined && isTitle(top - 1) ? filled(lines[top - 1].cells)[0] : '';
    return {
      rows:
        starts.length > 1
          ? new RowRange(sheet.rows, lines[start].position, end ? lines[end].position : Infinity)
          : sheet.rows,
      lines: lines.slice(start, end),
      isWhole: isWhole || end !== undefined,
      header: top === undefined ? undefined : lines[top],
      sheet,
      title: k === 0 && sheet.name !== '' ? sheet.name : heading,
    };
  });
}
