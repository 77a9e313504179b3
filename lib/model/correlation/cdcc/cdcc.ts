// Aielli's corrected recursion. Row i of mat_k(e) is multiplied by √Q_ii before P is formed, which makes Q the
// expectation of P. C is the mean of those P with a unit diagonal, and so depends on α and β.
import { owned, zeros } from '../../../linalg/allocate';
import { diagonalOf, scaleBothSides, toCorrelation } from '../../../linalg/matrices';
import { filled, squareRoots } from '../../../linalg/vectors';
import { coordinatesOf, entryCount } from '../../../series/shape';
import type { Values } from '../../common/parameters';
import { DCC, type DccName, nextMatrix, steppedMatrix } from '../dcc/dcc';
import type { CorrelationProblem, Recursion } from '../recursion';
import { productOf, type Shocks } from '../shocks';

/** The shocks that mode k sees. Q's diagonal follows a recursion of its own, from 1. */
function corrected(
  { shocks, shape, length }: CorrelationProblem,
  { alpha, beta }: Values<DccName>,
  k: number,
): Shocks {
  const width = entryCount(shape);
  const [values, lacking] = [shocks.values.slice(), shocks.lacking?.slice()];
  const labels = Int32Array.from({ length: width }, (_, entry) => coordinatesOf(entry, shape)[k]);
  let diagonal = filled(shape[k], 1);
  for (let t = 0, at = 0; t < length; t++) {
    const scales = squareRoots(diagonal);
    const squares = zeros(shape[k]);
    for (const label of labels) {
      values[at] *= scales[label];
      if (lacking) lacking[at] *= diagonal[label];
      squares[label] += values[at] ** 2 + (lacking?.[at] ?? 0);
      at++;
    }
    diagonal = diagonal.map(
      (q, i) => 1 - alpha[k] - beta[k] + (alpha[k] * squares[i] * shape[k]) / width + beta[k] * q,
    );
  }
  return shocks.like(values, lacking);
}

export const CDCC: Recursion<DccName> = {
  ...DCC,
  refusesShrinkage:
    'its intercept changes with α and β, and would have to be shrunk anew at each step of the search',

  prepare: (problem) => ({
    variant: { recursion: 'cdcc', movingIntercepts: true },
    // With α + β near 1 a few periods decide C. Under a misfit that can add thousands to the log-likelihood.
    leadingStarts: [[0.5, 0.4999]],
    finish(values) {
      const modes = problem.shape.map((_, k) => {
        const shocks = corrected(problem, values, k);
        const intercept = owned(toCorrelation(problem.given?.intercepts[k] ?? shocks.mean(k)));
        return { intercept, next: nextMatrix(shocks, intercept, values, k) };
      });
      return {
        intercepts: modes.map(({ intercept }) => intercept),
        moments: {},
        nextMatrices: modes.map(({ next }) => next),
      };
    },
  }),

  assumed: (values, intercepts) => DCC.assumed(values, intercepts.map(toCorrelation)),

  step: (coefficients, matrices, shape, e, lacking) =>
    matrices.map((q, k) => {
      const product = scaleBothSides(productOf(shape, k, e, lacking), squareRoots(diagonalOf(q)));
      return steppedMatrix(coefficients, k, q, product, e.length / shape[k]);
    }),
};
