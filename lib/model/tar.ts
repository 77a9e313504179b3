// X_t = X_{t-1} ×_1 A_1 … ×_K A_K + E_t, by alternating least squares (Li and Xiao 2021).
import {
  cholesky,
  choleskySolve,
  combine,
  dot,
  firstDependentRow,
  identity,
  kroneckerMultiply,
  modeCrossProduct,
  modeMultiply,
  scaled,
  transpose,
} from '../algebra';
import { TdccError } from '../errors';
import { checkLimit, LIMITS } from '../limits';
import { fixedPoint } from '../optimize/fixed-point';
import { checkAbort } from '../parallel/job';
import { entryCount, type Shape } from '../series/shape';

const TOLERANCE = 1e-8;
const MOST_SWEEPS = 1000;

export interface TarFit {
  coefficients: Float64Array[];
  residuals: Float64Array;
  converged: boolean;
}

function split(flat: Float64Array, shape: Shape): Float64Array[] {
  let at = 0;
  return shape.map((size) => flat.subarray(at, (at += size * size)));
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
  const lagged = centred.subarray(0, -width);
  const current = centred.subarray(width);
  const totalSquares = dot(current, current);
  // With time as a last mode, every product runs along long rows.
  const overTime = [...shape, current.length / width];
  const [past, present] = [transpose(lagged, width), transpose(current, width)];
  const scratch = [new Float64Array(past.length), new Float64Array(past.length)];

  /** Each A_k in turn, given the others. All but the last are left with a norm of 1. */
  const sweep = (start: Float64Array): { next: Float64Array; loss: number } => {
    checkAbort();
    const next = start.slice();
    const factors = split(next, shape);
    let explained = 0;
    factors.forEach((factor, k) => {
      const regressors = [...shape.keys()]
        .filter((j) => j !== k)
        .reduce((tensor, j, step) => modeMultiply(overTime, j, factors[j], tensor, scratch[step % 2]), past);
      const normal = modeCrossProduct(overTime, k, regressors, regressors);
      if (firstDependentRow(normal) >= 0) {
        throw new TdccError(
          'SINGULAR_MATRIX',
          `The tar mean cannot be fitted: mode ${k + 1} has collinear entries, or more of them than the dates can determine. Use the constant mean.`,
        );
      }
      const cross = modeCrossProduct(overTime, k, present, regressors);
      const solved = choleskySolve(cholesky(normal), cross);
      explained = dot(solved, cross);
      factor.set(k < shape.length - 1 ? scaled(solved, 1 / Math.sqrt(dot(solved, solved))) : solved);
    });
    return { next, loss: totalSquares - explained };
  };

  const start = Float64Array.from(shape.flatMap((size) => Array.from(identity(size))));
  const { point, converged } = fixedPoint(sweep, start, TOLERANCE, MOST_SWEEPS);
  const coefficients = split(point, shape).map((factor) => factor.slice());
  return {
    coefficients,
    residuals: combine(1, current, -1, kroneckerMultiply(shape, coefficients, lagged)),
    converged,
  };
}
