// X_t = X_{t-1} ×_1 A_1 … ×_K A_K + E_t, by alternating least squares (Li and Xiao 2021).
import { TdccError } from '../../base/errors';
import { checkLimit, LIMITS } from '../../base/limits';
import { cholesky, choleskyInverse, choleskySolve, firstDependentRow } from '../../linalg/factors';
import { identity, transpose } from '../../linalg/matrices';
import { kroneckerMultiply, modeCrossProduct, modeMultiply } from '../../linalg/tensors';
import { combine, dot, scaled } from '../../linalg/vectors';
import { type FixedPoint, fixedPoint } from '../../optimize/fixed-point';
import { checkAbort } from '../../parallel/job';
import { entryCount, type Shape } from '../../series/shape';

const TOLERANCE = 1e-8;
const MOST_SWEEPS = 1000;
// A later search is dropped once its Kronecker product points this nearly the best one's way,
const SAME_MINIMUM = 0.95;
// or once it moves this little and is still behind.
const SETTLED = 1e-3;
// A minimum that stands well apart from the others is reached in fewer sweeps than this.
const QUICK_SWEEPS = 14;
// Up to this many times what chance explains, every minimum is noise, and none forecasts better than another.
const NOISE = 5;

interface TarFit {
  /** Each mode's N_k × N_k matrix A_k. */
  coefficients: Float64Array[];
  /** The residuals, as (periods − 1) × assets. */
  residuals: Float64Array;
  converged: boolean;
}

/** The number of free coefficients. All but one of the A_k have no scale of their own. */
export function coefficientCount(shape: Shape): number {
  return shape.reduce((count, size) => count + size * size - 1, 1);
}

/** Views of each A_k in a point of the search, which holds them one after another. */
function split(flat: Float64Array, shape: Shape): Float64Array[] {
  let at = 0;
  return shape.map((size) => flat.subarray(at, (at += size * size)));
}

class Regression {
  readonly totalSquares: number;
  /** What as many coefficients would explain of independent noise. */
  readonly byChance: number;
  /** The shape with time as a last mode, so that every product runs along long rows. */
  private readonly overTime: Shape;
  /** The lagged returns, as assets × periods like `present`. */
  private readonly past: Float64Array;
  private readonly present: Float64Array;
  private readonly scratch: Float64Array[];

  constructor(
    readonly shape: Shape,
    lagged: Float64Array,
    current: Float64Array,
  ) {
    const width = entryCount(shape);
    this.totalSquares = dot(current, current);
    this.byChance = (this.totalSquares * coefficientCount(shape)) / current.length;
    this.overTime = [...shape, current.length / width];
    this.past = transpose(lagged, width);
    this.present = transpose(current, width);
    this.scratch = [new Float64Array(lagged.length), new Float64Array(lagged.length)];
  }

  /** The inverse of a mode's second moment. As A_k, it stresses the spreads that a common factor hides. */
  precision(mode: number): Float64Array {
    return choleskyInverse(this.normalFactor(mode, this.past));
  }

  /**
   * Solves for each A_k in turn from mode `first`, given the others. All but the last solved are left with a norm of 1.
   */
  sweep(start: Float64Array, first: number): { next: Float64Array; loss: number } {
    checkAbort();
    const { shape, overTime, scratch } = this;
    const next = start.slice();
    const factors = split(next, shape);
    let explained = 0;
    for (let turn = 0; turn < shape.length; turn++) {
      const k = (first + turn) % shape.length;
      const regressors = [...shape.keys()]
        .filter((j) => j !== k)
        .reduce(
          (tensor, j, step) => modeMultiply(overTime, j, factors[j], tensor, scratch[step % 2]),
          this.past,
        );
      const cross = modeCrossProduct(overTime, k, this.present, regressors);
      const solved = choleskySolve(this.normalFactor(k, regressors), cross);
      explained = dot(solved, cross);
      factors[k].set(turn < shape.length - 1 ? scaled(solved, 1 / Math.sqrt(dot(solved, solved))) : solved);
    }
    return { next, loss: this.totalSquares - explained };
  }

  private normalFactor(mode: number, regressors: Float64Array): Float64Array {
    const normal = modeCrossProduct(this.overTime, mode, regressors, regressors);
    if (firstDependentRow(normal) < 0) return cholesky(normal);
    throw new TdccError(
      'SINGULAR_MATRIX',
      `The tar mean cannot be fitted: mode ${mode + 1} has collinear assets, or more of them than the periods can determine. Use the constant mean.`,
    );
  }
}

function alike(shape: Shape, one: Float64Array, other: Float64Array): boolean {
  const others = split(other, shape);
  const cosine = split(one, shape).reduce(
    (product, a, k) => (product * dot(a, others[k])) / Math.sqrt(dot(a, a) * dot(others[k], others[k])),
    1,
  );
  return cosine > SAME_MINIMUM;
}

/** Weakly autocorrelated returns have several minima, and the mode that is solved first decides which is found. */
function bestMinimum(regression: Regression): FixedPoint {
  const { shape } = regression;
  const startFrom = (factorOf: (mode: number) => Float64Array): Float64Array =>
    Float64Array.from(shape.flatMap((_, k) => Array.from(factorOf(k))));
  const plain = startFrom((k) => identity(shape[k]));
  let best = fixedPoint((point) => regression.sweep(point, 0), plain, TOLERANCE, MOST_SWEEPS);
  const modes = [...shape.keys()].filter((k) => shape[k] > 1);
  if (modes.length < 2 || regression.totalSquares - best.loss < NOISE * regression.byChance) return best;

  const isRedundant = ({ point, loss, move }: FixedPoint): boolean =>
    loss >= best.loss && (move < SETTLED || alike(shape, point, best.point));
  /** Searches from one more start, and returns whether it led to another minimum. */
  const tryFrom = (start: Float64Array, first: number): boolean => {
    const found = fixedPoint(
      (point) => regression.sweep(point, first),
      start,
      TOLERANCE,
      MOST_SWEEPS,
      isRedundant,
    );
    const elsewhere = !alike(shape, found.point, best.point);
    if (found.loss < best.loss) best = found;
    return elsewhere;
  };
  const slow = best.steps > QUICK_SWEEPS;
  if (modes.filter((k) => k > 0 && tryFrom(plain, k)).length > 0 || slow) {
    const whitening = startFrom((k) => regression.precision(k));
    for (const k of modes) tryFrom(whitening, k);
  }
  return best;
}

export function fitTar(centred: Float64Array, shape: Shape): TarFit {
  checkLimit(
    Math.max(...shape),
    LIMITS.denseSize,
    'rows',
    'A matrix of the tar mean',
    'Use the constant mean.',
  );
  const width = entryCount(shape);
  const [lagged, current] = [centred.subarray(0, -width), centred.subarray(width)];
  const { point, converged } = bestMinimum(new Regression(shape, lagged, current));
  const coefficients = split(point, shape).map((factor) => factor.slice());
  return {
    coefficients,
    residuals: combine(1, current, -1, kroneckerMultiply(shape, coefficients, lagged)),
    converged,
  };
}
