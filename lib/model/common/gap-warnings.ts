// Two kinds of gap that mislead every method which fills its gaps. The factor model is built for both.
import { counted, listOf, quote, type Warning } from '../../base/errors';
import { withoutEmptyRows } from './fills';

// The share of an asset's returns that may follow a gap. At this share its volatility is about 5% too high.
const MANY_AFTER_GAPS = 0.1;
const FEWEST_AFTER_GAPS = 10;

/**
 * Warns of new listings and frequent gaps. `returns` is periods × assets, with NaN for a gap and for an asset that is
 * left out.
 */
export function gapWarnings(returns: Float64Array, names: readonly string[]): Warning[] {
  const width = names.length;
  const rows = withoutEmptyRows(returns, width);
  const length = rows.length / width;
  const [counts, afterGaps, firstDates] = [1, 2, 3].map(() => new Int32Array(width));
  for (let t = 0, at = 0; t < length; t++) {
    for (let i = 0; i < width; i++, at++) {
      if (Number.isNaN(rows[at])) continue;
      if (counts[i]++ === 0) firstDates[i] = t;
      else if (Number.isNaN(rows[at - width])) afterGaps[i]++;
    }
  }
  const listed = names.filter((_, i) => firstDates[i] > length / 2).map(quote);
  const spanning = names
    .filter((_, i) => afterGaps[i] > Math.max(FEWEST_AFTER_GAPS, MANY_AFTER_GAPS * counts[i]))
    .map(quote);
  const warnings: Warning[] = [];
  if (listed.length > 0) {
    const message = `${counted(listed.length, 'asset')} began in the later half of the sample: ${listOf(listed)}. This method understates the risk of a basket of new listings, by up to a quarter. The method factor allows for them.`;
    warnings.push({ code: 'NEW_LISTINGS', message });
  }
  if (spanning.length > 0) {
    const message = `Over a tenth of the returns follow a gap for ${listOf(spanning)}. If such a return spans its gap, as one from prices does, this method takes it for a single period and overstates the volatility. The method factor allows for that.`;
    warnings.push({ code: 'SPANNING_RETURNS', message });
  }
  return warnings;
}
