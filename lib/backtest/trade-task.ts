// One portfolio through some fitted windows, where each trade depends on what the last one left.
import { combine, sumOfMagnitudes } from '../linalg/vectors';
import { applyRule, type Tradability } from '../portfolio/apply-rule';
import type { Goal } from '../portfolio/goal';
import type { Limits } from '../portfolio/limits';
import type { Moments, Solution } from '../portfolio/rules';
import { Book, type Tape } from './book';
import { type Course, followWindow, type WindowModel, type WindowOutcome } from './follow-window';
import { OUT, TRADABLE } from './market';

export interface TradeTask {
  /** In order. Row `origin` of a window's series is the tape's first date, and may lie outside that series. */
  readonly windows: readonly (Course & { readonly model: WindowModel; readonly origin: number })[];
  readonly goal: Goal;
  readonly limits: Limits;
  readonly tape: Tape;
  readonly held: Float64Array | null;
}

function trade(
  goal: Goal,
  forecast: Moments & Required<Tradability>,
  limits: Limits,
  { held, statuses }: Book,
): Solution {
  const tradable = statuses
    ? forecast.tradable.map((can, i) => can && statuses[i] === TRADABLE)
    : forecast.tradable;
  // The first portfolio is taken as already held.
  if (held === null) return applyRule(goal, { ...forecast, tradable }, { ...limits, maxTurnover: null });
  // What is out has to be sold, and that leaves less turnover for the rest.
  const holdings = held.map((weight, i) => (statuses?.[i] === OUT ? 0 : weight));
  const maxTurnover =
    limits.maxTurnover === null ? null : limits.maxTurnover - sumOfMagnitudes(combine(1, held, -1, holdings));
  return applyRule(
    goal,
    { ...forecast, tradable },
    { ...limits, maxTurnover },
    { holdings, start: holdings, elastic: true },
  );
}

export function tradeInTurn({ windows, goal, limits, tape, held }: TradeTask): WindowOutcome[] {
  const book = new Book(tape, { held, bounds: limits.bounds, inTurn: true });
  return windows.map(({ model, origin, ...course }) =>
    followWindow(model, course, (forecast, row) => {
      while (book.date < row - origin) book.pass(null);
      const solution = trade(goal, forecast, limits, book);
      book.pass(solution.weights);
      return solution;
    }),
  );
}
