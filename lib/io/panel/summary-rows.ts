// Rows of statistics below a table that has no dates to tell them by.
import { mean, standardDeviation, sum } from '../../linalg/vectors';
import { pickColumns } from '../../series/shape';
import { FEWEST_JUDGED } from './column-kinds';
import type { Panel } from './panel';

const MOST_ROWS = 10;
const CHECKED_COLUMNS = 3;
// These tolerances are in standard deviations. A row that stands apart may have been rounded for show.
const [EXACT, ROUNDED] = [1e-9, 0.01];

/** The statistics of a column that a return could equal only by chance. */
function statisticsOf(column: Float64Array): number[] {
  const [n, deviation] = [column.length, standardDeviation(column)];
  const variances = [deviation ** 2, (deviation ** 2 * (n - 1)) / n];
  return [mean(column), sum(column), ...variances.map(Math.sqrt), ...variances, n];
}

/** How many of the last rows sum up those above. `standsApart` says if an empty line comes before a row. */
export function summaryRowCount(
  { values, width }: Pick<Panel, 'values' | 'width'>,
  standsApart: (row: number) => boolean,
): number {
  const length = values.length / width;
  const columns = [...Array(Math.min(width, CHECKED_COLUMNS)).keys()].map((column) =>
    pickColumns(values, Int32Array.of(column), width),
  );
  for (let first = Math.max(FEWEST_JUDGED, length - MOST_ROWS); first < length; first++) {
    const above = columns.map((column) => column.subarray(0, first).filter(Number.isFinite));
    const tolerances = above.map((own) => (standsApart(first) ? ROUNDED : EXACT) * standardDeviation(own));
    const statistics = above.map(statisticsOf);
    const isSummary = (row: number): boolean =>
      statistics[0].some((_, s) =>
        columns.every(
          (column, c) => column[row] !== 0 && Math.abs(column[row] - statistics[c][s]) < tolerances[c],
        ),
      );
    for (let row = first; row < (standsApart(first) ? length : first + 1); row++)
      if (isSummary(row)) return length - first;
  }
  return 0;
}
