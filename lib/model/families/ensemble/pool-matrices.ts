// The pool's dense forecasts for consecutive periods. H moves by one period in N² steps, where making it anew would
// take N² for each period of the history.
import { zeros } from '../../../linalg/allocate';
import { addToDiagonal, lowerGram, stacked } from '../../../linalg/matrices';
import { native } from '../../../linalg/native';
import { filled } from '../../../linalg/vectors';
import { rowOf } from '../../../series/shape';
import type { Pool, PoolState } from './pool';
import { exponentialWeights, termsOf } from './pool-covariance';

// A batch has enough periods to keep several threads busy, and few enough to stay in the cache.
const DATES_AT_ONCE = 6;

/**
 * For each of `states` but the last, the lower triangle of its N × N forecast, in batches. Each history must be
 * full. A batch's arrays are written over by the next.
 */
export function* poolMatrices(
  pool: Pool,
  states: readonly PoolState[],
): Iterable<{ first: number; matrices: Float64Array[] }> {
  const { span } = pool;
  const width = pool.meanSquares.length;
  const exponentials = exponentialWeights(span);
  const rates = Float64Array.from(
    exponentials.flatMap(({ decay, weights }) => [decay, weights[span - 1], decay * weights[0]]),
  );
  // Each of z and e has three exponential means.
  const sums = [0, 1].map(() => new Float64Array(exponentials.length * width * width));
  const weighted = new Float64Array(2 * span * width);
  exponentials.forEach(({ weights }, s) => {
    native().weighHistory(states[0].history, weights, filled(2 * width, 1), weighted);
    sums.forEach((three, part) =>
      lowerGram(rowOf(weighted, part, span * width), 'columns', width, rowOf(three, s, width * width)),
    );
  });

  const room = Array.from({ length: DATES_AT_ONCE }, () => zeros(width * width));
  for (let first = 0; first < states.length - 1; first += DATES_AT_ONCE) {
    const batch = states.slice(first, Math.min(first + DATES_AT_ONCE, states.length - 1));
    const terms = batch.map((state) => termsOf(pool, state));
    const matrices = terms.map(({ specific, loadings }, d) =>
      addToDiagonal(
        loadings.length > 0 ? lowerGram(loadings, 'columns', width, room[d]) : room[d].fill(0),
        specific,
      ),
    );
    sums.forEach((three, part) => {
      const entering = stacked(
        batch.map((_, d) => rowOf(states[first + d + 1].history[span - 1], part, width)),
      );
      const leaving = stacked(batch.map(({ history }) => rowOf(history[0], part, width)));
      const scales = stacked(terms.map(({ historyScales }) => rowOf(historyScales, part, width)));
      native().addMovingSums(rates, three, entering, leaving, scales, matrices);
    });
    yield { first, matrices };
  }
}
