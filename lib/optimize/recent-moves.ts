// A search's latest moves, and what they tell of the Hessian. Nothing is allocated in a correction.
import { dot } from '../algebra';

interface Move {
  step: Float64Array;
  gradientChange: Float64Array;
  /** The curvature along the step: their product. */
  seen: number;
}

const REMEMBERED_MOVES = 10;
// Powell's damping: a move that saw less than this share of the expected curvature is believed only so far.
const LEAST_CURVATURE = 0.2;

export class RecentMoves {
  private readonly moves: Move[] = [];
  private readonly foreseen: Float64Array;
  private readonly believed: Float64Array;

  constructor(size: number) {
    this.foreseen = new Float64Array(size);
    this.believed = new Float64Array(size);
  }

  add(step: Float64Array, gradientChange: Float64Array): void {
    this.moves.push({ step, gradientChange, seen: dot(step, gradientChange) });
    if (this.moves.length > REMEMBERED_MOVES) this.moves.shift();
  }

  /** In place: scales a guess at the Hessian to the curvature seen, and then updates it by BFGS with each move. */
  correct(guess: Float64Array): void {
    const { moves } = this;
    let logarithms = 0;
    let count = 0;
    for (let m = 0; m < moves.length; m++) {
      const ratio = moves[m].seen / this.foresee(guess, moves[m].step);
      if (!(ratio > 0 && ratio < Infinity)) continue;
      logarithms += Math.log(ratio);
      count++;
    }
    const scale = count > 0 ? Math.exp(logarithms / count) : 1;
    for (let i = 0; i < guess.length; i++) guess[i] *= scale;
    for (let m = 0; m < moves.length; m++) this.update(guess, moves[m]);
  }

  /** Sets the change in gradient that `hessian` foresees, and returns the curvature that it expects. */
  private foresee(hessian: Float64Array, step: Float64Array): number {
    const n = step.length;
    let expected = 0;
    for (let i = 0, at = 0; i < n; i++) {
      let change = 0;
      for (let j = 0; j < n; j++) change += hessian[at++] * step[j];
      this.foreseen[i] = change;
      expected += change * step[i];
    }
    return expected;
  }

  private update(hessian: Float64Array, { step, gradientChange, seen }: Move): void {
    const { foreseen, believed } = this;
    const n = step.length;
    const expected = this.foresee(hessian, step);
    if (!(expected > 0)) return;
    const belief =
      seen >= LEAST_CURVATURE * expected ? 1 : ((1 - LEAST_CURVATURE) * expected) / (expected - seen);
    const curvature = belief * seen + (1 - belief) * expected;
    for (let i = 0; i < n; i++) {
      believed[i] = belief * gradientChange[i] + (1 - belief) * foreseen[i];
      const gain = believed[i] / curvature;
      const loss = foreseen[i] / expected;
      for (let j = 0; j <= i; j++)
        hessian[j * n + i] = hessian[i * n + j] += gain * believed[j] - loss * foreseen[j];
    }
  }
}
