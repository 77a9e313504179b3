// Which rows a long table shows.
import { counted } from '../base/errors';

const MOST_ROWS = 40;

/**
 * The places of the values to show, which leave out 0 unless `zeros` is set. A few are shown in their order. Of many,
 * the largest come first, and the note tells of the rest. `where` says where all of them can be had.
 */
export function largestOf(
  values: ArrayLike<number>,
  noun: string,
  where: string,
  { zeros = false, superlative = 'largest' } = {},
): { shown: number[]; note: string } {
  const all = Array.from(values, (_, i) => i).filter((i) => zeros || values[i] !== 0);
  if (all.length <= MOST_ROWS) return { shown: all, note: '' };
  const shown = all.sort((a, b) => Math.abs(values[b]) - Math.abs(values[a])).slice(0, MOST_ROWS);
  return {
    shown,
    note: `These are the ${MOST_ROWS} ${superlative} of ${counted(all.length, noun)}. ${where}`,
  };
}
