// Tasks whose first part is independent, and whose second must follow that of the task before. The first parts of a
// round of tasks run in parallel, and then the second parts, so that only one round's results are in memory.
import { sum } from '../linalg/vectors';
import type { Executor } from './batch';
import { coreCount } from './cores';
import { checkSignal } from './job';

/** Gives a final result for each of some consecutive tasks. All earlier tasks have been delivered. */
export type Sequel = (indices: readonly number[], results: readonly unknown[]) => Promise<readonly unknown[]>;

const ROUND_BYTES = 2 ** 27;
// Lanes stand idle at the end of a round, but progress shows, and is kept, only then.
const ROUND_MILLISECONDS = 4000;
const GROWTH = 4;

function bytesIn(value: unknown): number {
  if (ArrayBuffer.isView(value)) return value.byteLength;
  return typeof value === 'object' && value !== null ? sum(Object.values(value).map(bytesIn)) : 8;
}

/** `lanes` is how many tasks `execute` can run at once. The indices must rise. No result depends on the rounds' sizes. */
export function inRounds(
  execute: Executor,
  sequel: Sequel,
  lanes: number,
  signal: AbortSignal | undefined,
): Executor {
  return async (indices, deliver) => {
    for (let first = 0, size = Math.min(lanes, coreCount()); first < indices.length;) {
      const started = performance.now();
      const round = indices.slice(first, first + size).filter((index, i) => index === indices[first] + i);
      const results = new Array<unknown>(round.length);
      await execute(round, (index, result) => (results[index - round[0]] = result));
      for (const [i, result] of (await sequel(round, results)).entries()) {
        checkSignal(signal);
        deliver(round[i], result);
      }
      first += round.length;
      const fitting = (ROUND_BYTES * round.length) / bytesIn(results);
      const inTime = Math.max(lanes, (ROUND_MILLISECONDS * round.length) / (performance.now() - started));
      size = Math.max(Math.min(lanes, coreCount()), Math.floor(Math.min(fitting, inTime, GROWTH * size)));
      if (size > lanes) size -= size % lanes;
    }
  };
}
