// L-BFGS between bounds, for many variables: variables held at a bound sit out, and steps are projected.
import { combine, dot, scaled } from '../linalg/vectors';

interface LimitedMemorySettings {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The search stops when several steps in a row each lower the value by less than this. */
  readonly tolerance: number;
  readonly mostIterations: number;
}

interface Move {
  step: Float64Array;
  /** The change in the gradient over that step. */
  change: Float64Array;
}

const REMEMBERED_MOVES = 100;
const STALLED_STEPS = 8;
const FIRST_STEP = 0.1;
const SUFFICIENT_DECREASE = 1e-4;
const MOST_BACKTRACKS = 25;

function maskedDot(mask: Float64Array, a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += mask[i] * a[i] * b[i];
  return total;
}

function addMasked(target: Float64Array, weight: number, mask: Float64Array, vector: Float64Array): void {
  for (let i = 0; i < vector.length; i++) target[i] += weight * mask[i] * vector[i];
}

/** The two-loop recursion, on the variables where `free` is 1. */
function descentDirection(gradient: Float64Array, free: Float64Array, moves: readonly Move[]): Float64Array {
  const direction = gradient.map((slope, i) => -slope * free[i]);
  const usable = moves
    .map((move) => ({
      step: move.step,
      change: move.change,
      curvature: maskedDot(free, move.step, move.change),
      weight: 0,
    }))
    .filter(({ curvature }) => curvature > 0);
  const latest = usable.at(-1);
  if (latest === undefined)
    return scaled(direction, FIRST_STEP / (Math.sqrt(dot(direction, direction)) || 1));

  for (const move of usable.toReversed()) {
    move.weight = dot(move.step, direction) / move.curvature;
    addMasked(direction, -move.weight, free, move.change);
  }
  direction.set(scaled(direction, latest.curvature / maskedDot(free, latest.change, latest.change)));
  for (const move of usable)
    addMasked(direction, move.weight - dot(move.change, direction) / move.curvature, free, move.step);
  return direction;
}

/** Minimises `objective`, which returns the value and fills in the gradient. */
export function limitedMemory(
  objective: (point: Float64Array, gradient: Float64Array) => number,
  start: Float64Array,
  { lower, upper, tolerance, mostIterations }: LimitedMemorySettings,
): { point: Float64Array; value: number; converged: boolean } {
  const evaluate = (wanted: Float64Array): { point: Float64Array; gradient: Float64Array; value: number } => {
    const point = wanted.map((x, i) => Math.min(upper[i], Math.max(lower[i], x)));
    const gradient = new Float64Array(point.length);
    return { point, gradient, value: objective(point, gradient) };
  };
  let here = evaluate(start);
  let moves: Move[] = [];
  let stalled = 0;

  for (let iteration = 0; iteration < mostIterations && stalled < STALLED_STEPS; iteration++) {
    const { point, gradient, value } = here;
    const free = point.map((x, i) =>
      Number(!((x <= lower[i] && gradient[i] > 0) || (x >= upper[i] && gradient[i] < 0))),
    );
    const direction = descentDirection(gradient, free, moves);
    for (let tries = 0; tries < MOST_BACKTRACKS && here.point === point; tries++) {
      const there = evaluate(combine(1, point, 0.3 ** tries, direction));
      const step = combine(1, there.point, -1, point);
      if (!(there.value < value + SUFFICIENT_DECREASE * Math.min(0, dot(gradient, step)))) continue;
      moves = [
        ...moves.slice(1 - REMEMBERED_MOVES),
        { step, change: combine(1, there.gradient, -1, gradient) },
      ];
      here = there;
    }
    stalled = value - here.value < tolerance ? stalled + 1 : 0;
    if (here.point !== point) continue;
    // No step helped. If that was along the gradient itself, this is the minimum to within rounding.
    if (moves.length === 0) stalled = STALLED_STEPS;
    moves = [];
  }
  return {
    point: here.point,
    value: here.value,
    converged: stalled >= STALLED_STEPS && Number.isFinite(here.value),
  };
}
