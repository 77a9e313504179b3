// The fixed point of a map that lowers a loss, accelerated by Anderson mixing of the last few steps.
import { cholesky, choleskySolve, firstDependentRow } from '../linalg/factors';
import { combine, dot, largestMagnitude } from '../linalg/vectors';

/** One step of a descent, which gives the next point and the loss there. */
type DescentMap = (point: Float64Array) => { next: Float64Array; loss: number };

interface Step {
  next: Float64Array;
  change: Float64Array;
}

const REMEMBERED_STEPS = 6;
const RIDGE = 1e-10;
const ROUNDING = 1e-13;

/** The combination of the steps' results whose changes most nearly cancel. */
function mix(steps: readonly Step[]): Float64Array {
  const last = steps[steps.length - 1];
  const differences = steps.slice(0, -1).map(({ change }) => combine(1, last.change, -1, change));
  if (differences.length === 0) return last.next;
  const normal = Float64Array.from(
    differences.flatMap((a, i) => differences.map((b, j) => dot(a, b) * (i === j ? 1 + RIDGE : 1))),
  );
  if (firstDependentRow(normal) >= 0) return last.next;
  const weights = choleskySolve(
    cholesky(normal),
    Float64Array.from(differences, (difference) => dot(difference, last.change)),
  );
  return differences.reduce(
    (point, _, i) => combine(1, point, weights[i], combine(1, steps[i].next, -1, last.next)),
    last.next,
  );
}

export interface FixedPoint {
  point: Float64Array;
  loss: number;
  /** The most that the last step moved a variable. */
  move: number;
  steps: number;
  converged: boolean;
}

/** Iterates the map to its fixed point. `shouldStop` is asked after every step that lowers the loss. */
export function fixedPoint(
  map: DescentMap,
  start: Float64Array,
  tolerance: number,
  mostSteps: number,
  shouldStop?: (sofar: FixedPoint) => boolean,
): FixedPoint {
  let steps: Step[] = [];
  let best = { point: start, loss: Infinity, move: Infinity, steps: 0, converged: false };
  let point = start;
  for (let count = 0; count < mostSteps; count++) {
    const result = map(point);
    if (point !== best.point && !(result.loss <= best.loss + ROUNDING * Math.abs(best.loss))) {
      // The mixed point was worse, so go on with plain steps, which never are.
      steps = [];
      point = best.point;
      continue;
    }
    const change = combine(1, result.next, -1, point);
    const move = largestMagnitude(change);
    best = { point: result.next, loss: result.loss, move, steps: count + 1, converged: move <= tolerance };
    if (best.converged || shouldStop?.(best)) break;
    steps = [...steps.slice(1 - REMEMBERED_STEPS), { next: result.next, change }];
    point = mix(steps);
  }
  return best;
}
