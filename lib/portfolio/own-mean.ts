// Checks of a user's own expected returns.
import type { Warning } from '../base/errors';
import { rootMeanSquare } from '../linalg/vectors';
import { type Rule, usesMean } from './goal';

// Even a perfect forecast is no larger than the returns. An annual one, or percent for decimals, is several times
// that.
const LARGEST_SIZE = 1.25;

/** `usualReturn` is the root mean square of one period's returns, in the unit of `means`. */
export function ownMeanWarnings(rule: Rule, means: Float64Array, usualReturn: number): Warning[] {
  if (!usesMean(rule))
    return [
      {
        code: 'OPTION_UNUSED',
        message: `expectedReturns change no weight under ${rule}. To use them, set rule (--rule), as to max-utility.`,
      },
    ];
  const size = rootMeanSquare(means) / usualReturn;
  if (!(size > LARGEST_SIZE)) return [];
  const message = `expectedReturns are ${Number(size.toPrecision(2))} times as large as a period's returns themselves. Check that they are for one period and not a year, and in the returns' unit.`;
  return [{ code: 'IMPLAUSIBLE_MEAN', message }];
}
