// CSV that spreadsheets open safely, and that `readReturns` reads back unchanged.
import { csvCell, escapeLabel } from './cells/labels';

function cellText(cell: string | number): string {
  return typeof cell === 'number' ? String(cell) : csvCell(escapeLabel(cell));
}

export function csvLine(cells: readonly (string | number)[]): string {
  return `${cells.map(cellText).join(',')}\n`;
}

const LINES_PER_PIECE = 64;

/** A row for each date, with a missing value left empty. Each of `blocks` holds the same share of the columns, row after row. */
export function* csvTable(
  names: readonly string[],
  dates: readonly string[] | undefined,
  blocks: readonly Float64Array[],
): Iterable<string> {
  const width = names.length / blocks.length;
  let piece = csvLine(dates ? ['date', ...names] : names);
  for (let t = 0; t < blocks[0].length / width; t++) {
    piece += `${dates ? `${dates[t]},` : ''}${blocks
      .map((block) =>
        block
          .subarray(t * width, (t + 1) * width)
          .join(',')
          .replaceAll('NaN', ''),
      )
      .join(',')}\n`;
    if ((t + 1) % LINES_PER_PIECE > 0) continue;
    yield piece;
    piece = '';
  }
  yield piece;
}
