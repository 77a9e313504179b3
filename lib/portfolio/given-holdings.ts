// A user's holdings, checked.
import { TdccError, type Warning } from '../base/errors';
import { sum } from '../linalg/vectors';
import { perEntry } from './options';

/** Room for weights that were rounded. */
export const NEARLY_WHOLE = 0.02;
const LARGEST_SUM = 10;

export function holdingsFrom(
  given: Float64Array | undefined,
  size: number,
): { holdings: Float64Array | undefined; warnings: Warning[] } {
  const holdings = given && perEntry(given, size, 'holdings');
  const total = holdings ? sum(holdings) : 1;
  if (Math.abs(total - 1) <= NEARLY_WHOLE) return { holdings, warnings: [] };
  const fault = `The holdings sum to ${Number(total.toPrecision(6))}`;
  if (!(Math.abs(total) <= LARGEST_SUM))
    throw new TdccError(
      'INVALID_OPTION',
      `${fault}. Give them as fractions of the portfolio, and not in percent or money.`,
    );
  const message = `${fault}, so the rest is taken to be cash. The new weights sum to 1, and the difference counts as turnover.`;
  return { holdings, warnings: [{ code: 'HOLDINGS_SUM', message }] };
}
