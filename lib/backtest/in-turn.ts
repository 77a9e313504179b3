// Where weights depend on what is held, a window's task only fits. Each portfolio then trades through the windows in
// order, on a thread of this machine.
import type { Batch } from '../parallel/batch';
import { coreCount } from '../parallel/cores';
import type { Sequel } from '../parallel/rounds';
import { onThreads } from '../parallel/run-batch';
import type { RunOptions } from '../parallel/run-options';
import type { Tape } from './book';
import type { WindowModel, WindowOutcome } from './follow-window';
import type { Track } from './track';
import type { TradeTask } from './trade-task';
import { courseOf, goalIn, limitsIn, stretchesIn, type WindowsSpec } from './windows';

function tapeBetween({ returns, statuses, trading, unit }: Tape, from: number, to: number): Tape {
  const width = returns.length / trading.length;
  return {
    returns: returns.slice(from * width, to * width),
    statuses: statuses && statuses.slice(from * width, to * width),
    trading: trading.slice(from, to),
    unit,
  };
}

/** `tracks` has one for each method, under each of the batch's limits in turn. */
export function tradingInTurn(
  { spec, values }: Batch<WindowsSpec>,
  tracks: readonly Track[],
  whole: Tape,
  { threads = coreCount(), signal }: RunOptions,
): Sequel {
  const [stretches, limits, count] = [stretchesIn(spec, values), limitsIn(spec), spec.methods.length];
  return async (indices, models) => {
    const dates = indices.flatMap((index) => stretches[index].trades);
    const tape = tapeBetween(whole, dates[0], dates[dates.length - 1] + 1);
    const courses = indices.map((index) => {
      const course = courseOf(spec, values, stretches[index]);
      return { ...course, origin: course.start + dates[0] - stretches[index].refit };
    });
    const taskAt = (m: number): TradeTask => ({
      windows: courses.map((course, i) => ({ ...course, model: (models[i] as WindowModel[])[m % count] })),
      goal: goalIn(spec),
      limits: limits[Math.floor(m / count)],
      tape,
      held: tracks[m].heldBefore(dates[0]),
    });
    const outcomes: WindowOutcome[][] = [];
    await onThreads(
      () => require.resolve('./trade-worker'),
      taskAt,
      threads,
      signal,
    )([...tracks.keys()], (m, own) => {
      outcomes[m] = own as WindowOutcome[];
    });
    // Those of fixed weights depend on nothing that is held, and came with the models.
    return indices.map((_, i) => [
      ...outcomes.map((own) => own[i]),
      ...(models[i] as unknown[]).slice(count),
    ]);
  };
}
