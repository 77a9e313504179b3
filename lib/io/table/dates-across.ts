// A table with its dates across the top, and a row for each asset.
import { firstRepeated } from '../../series/layout';
import { checkSize } from '../../series/shape';
import { writtenDate } from '../cells/date-forms';
import { isNumber } from '../cells/numbers';
import type { Rows } from '../cells/rows';
import { sampleRows } from '../cells/sheet';
import { TextRows } from '../cells/text-rows';
import { enterRow } from './columns';
import { filled } from './row-kinds';

const HEADER_ROWS = 12;
const FEWEST_DATES = 3;
// This many labels may stand before the dates, such as a ticker and a name.
const MOST_LABELS = 8;

/** The same table with its dates down the side, or null if they are not across the top. */
export function turnedUpright(rows: Rows): Rows | null {
  const sample = sampleRows(rows, MOST_LABELS + FEWEST_DATES).slice(0, HEADER_ROWS);
  const isWritten = (cell: string): boolean => writtenDate(cell) !== null;
  const top = sample.findIndex(
    ({ cells }) => filled(cells).length > FEWEST_DATES && filled(cells).slice(-FEWEST_DATES).every(isWritten),
  );
  const below = sample.at(top + 1)?.cells;
  if (top < 0 || below === undefined) return null;
  const header = rows.moveTo(sample[top].position).cells();
  const first = header.findIndex(isWritten);
  const dates = filled(header.slice(first));
  // Codes of stocks can look like dates, but then the dates are down the side.
  const isDown = below
    .slice(0, Math.max(1, first))
    .some((cell) => isWritten(cell) && (!isNumber(cell) || dates.some(isNumber)));
  if (first === 0 || isDown || !dates.every(isWritten) || (dates.some(isNumber) && isNumber(below[0])))
    return null;

  const width = first + dates.length;
  const table: string[][] = [];
  for (rows.seek(sample[top].position); rows.advance();) {
    const cells = rows.cells();
    if (filled(cells).length < 2 && cells.length < width) continue;
    if (filled(cells).length === 0) continue;
    enterRow(rows, rows.position, width);
    table.push(cells);
  }
  checkSize([table.length], width, 'The table');
  // Of several labels, the first that tells the rows apart names them. Otherwise they all do, as modes.
  const labels = [...Array(first).keys()].map((c) => table.slice(1).map((cells) => cells[c]));
  const names =
    labels.find((own) => firstRepeated(own) === undefined) ??
    labels[0].map((_, r) => labels.map((own) => own[r]).join('_'));
  const lines = [['date', ...names], ...dates.map((_, t) => table.map((cells) => cells[first + t]))];
  // The delimiter stays, since it hints at the decimal mark.
  const lineOf = (cells: readonly string[]): Buffer =>
    Buffer.from(`${cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(rows.delimiter)}\n`);
  return new TextRows(Buffer.concat(lines.map(lineOf)), rows.delimiter);
}
