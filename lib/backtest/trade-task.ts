// One portfolio through some fitted windows, where each trade depends on what the last one left.
import type { Goal } from '../portfolio/goal';
import type { Limits } from '../portfolio/limits';
import { Book, type Tape } from './book';
import { type Course, followWindow, type WindowModel, type WindowOutcome } from './follow-window';

export interface TradeTask {
  /** In order. Row `origin` of a window's series is the tape's first date, and may lie outside that series. */
  readonly windows: readonly (Course & { readonly model: WindowModel; readonly origin: number })[];
  readonly goal: Goal;
  readonly limits: Limits;
  readonly tape: Tape;
  readonly held: Float64Array | null;
}

export function tradeInTurn({ windows, goal, limits, tape, held }: TradeTask): WindowOutcome[] {
  const book = new Book(tape, { held, limits, inTurn: true });
  return windows.map(({ model, origin, ...course }) =>
    followWindow(model, course, (forecast, row) => {
      while (book.date < row - origin) book.pass(null);
      const solution = book.trade(goal, forecast);
      book.pass(solution.weights);
      return solution;
    }),
  );
}
