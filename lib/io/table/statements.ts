// A broker's statement, whose rows say what they are: of which section, and whether a position or one of its lots.
import { quote, type Warning } from '../../base/errors';
import { isTickerName } from '../cells/vocabulary';
import type { Line } from './records';

const isSectionHeader = ({ cells }: Line): boolean => cells[1] === 'Header';

export const isStatement = (lines: readonly Line[]): boolean => lines.some(isSectionHeader);

/** Keeps the section of positions, where each line starts with its section's title, as at Interactive Brokers. */
export function positionsOfStatement(lines: readonly Line[]): {
  lines: readonly Line[];
  warnings: Warning[];
} {
  const title = lines.find(
    (line) =>
      isSectionHeader(line) && /position|holding/i.test(line.cells[0]) && line.cells.some(isTickerName),
  )?.cells[0];
  const own = lines.filter(({ cells }) => cells[0] === title);
  if (title === undefined || own.length === lines.length) return { lines, warnings: [] };
  const message = `Only the section ${quote(title)} was read. If the account has cash too, add a row for it there.`;
  return { lines: own, warnings: [{ code: 'SEVERAL_TABLES', message }] };
}

/** Leaves out the rows marked Lot where others are marked Summary, since those add them up already. */
export function withoutLotsOfSummaries(body: readonly Line[]): readonly Line[] {
  const column = body.at(0)?.cells.findIndex((cell) => /^summary$/i.test(cell)) ?? -1;
  return body.filter(({ cells }) => !/^lot$/i.test(cells[column] ?? ''));
}
