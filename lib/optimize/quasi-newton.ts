// A bounded quasi-Newton search for an objective that knows its curvature roughly, as a likelihood does from
// the outer product of its scores. Each step scales that guess, and corrects it by BFGS with the latest moves.
import { combine, dot, mean } from '../algebra';
import { BoxNewton, type NewtonSettings } from './box-newton';

/** Returns the value, and fills in the gradient and a positive semi-definite guess at the Hessian. */
export type Objective = (point: readonly number[], gradient: Float64Array, curvature: Float64Array) => number;

interface Move {
  step: Float64Array;
  gradientChange: Float64Array;
}

const REMEMBERED_MOVES = 10;
// Powell's damping: a move that saw less than this share of the expected curvature is believed only so far.
const LEAST_CURVATURE = 0.2;

function apply(matrix: Float64Array, vector: Float64Array): Float64Array {
  const n = vector.length;
  const out = new Float64Array(n);
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) out[i] += matrix[i * n + j] * vector[j];
  return out;
}

function updateByBfgs(hessian: Float64Array, { step, gradientChange }: Move): void {
  const n = step.length;
  const foreseen = apply(hessian, step);
  const expected = dot(step, foreseen);
  if (!(expected > 0)) return;
  const seen = dot(step, gradientChange);
  const belief =
    seen >= LEAST_CURVATURE * expected ? 1 : ((1 - LEAST_CURVATURE) * expected) / (expected - seen);
  const change = combine(belief, gradientChange, 1 - belief, foreseen);
  const curvature = dot(step, change);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      hessian[i * n + j] += (change[i] * change[j]) / curvature - (foreseen[i] * foreseen[j]) / expected;
    }
  }
}

function correct(guess: Float64Array, moves: readonly Move[]): void {
  const ratios = moves
    .map(({ step, gradientChange }) => dot(step, gradientChange) / dot(step, apply(guess, step)))
    .filter((ratio) => ratio > 0 && ratio < Infinity);
  const scale = ratios.length > 0 ? Math.exp(mean(ratios.map(Math.log))) : 1;
  for (let i = 0; i < guess.length; i++) guess[i] *= scale;
  for (const move of moves) updateByBfgs(guess, move);
}

/** `giveUp` is asked after every step. A search that it ends is returned still running. */
export function quasiNewton(
  objective: Objective,
  start: Float64Array,
  settings: NewtonSettings,
  giveUp?: (search: BoxNewton) => boolean,
): BoxNewton {
  const n = start.length;
  const search = new BoxNewton(settings, start);
  const hessian = new Float64Array(n * n);
  const moves: Move[] = [];
  let lastGradient: Float64Array | undefined;

  do {
    const gradient = new Float64Array(n);
    const value = objective(search.trial, gradient, hessian);
    if (search.accepts(value)) {
      const before = lastGradient;
      if (before !== undefined) {
        const step = before.map((_, i) => search.trial[i] - search.point[i]);
        moves.push({ step, gradientChange: gradient.map((slope, i) => slope - before[i]) });
        if (moves.length > REMEMBERED_MOVES) moves.shift();
      }
      correct(hessian, moves);
      lastGradient = gradient;
    }
    search.tell(value, gradient, hessian);
  } while (search.state === 'running' && !giveUp?.(search));
  return search;
}
