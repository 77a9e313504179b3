// Cappiello, Engle and Sheppard's asymmetric recursion: Q gains γ (N − N̄), where N is the P of n = min(e, 0), and N̄
// its mean. N̄ is not centred, so Q still averages to C.
import type { Warning } from '../../../base/errors';
import { nonNegative } from '../../../base/options';
import { percent, significant } from '../../../base/table';
import { zeros } from '../../../linalg/allocate';
import { cholesky, choleskySolve, leadingEigen } from '../../../linalg/factors';
import {
  multiply,
  multiplyTransposed,
  sideOf,
  symmetrize,
  toCorrelation,
  transpose,
} from '../../../linalg/matrices';
import { combine, largestMagnitude, times } from '../../../linalg/vectors';
import { chanceBelow, logDensityOf } from '../../../statistics/distributions';
import { checkPersistence, type Values } from '../../common/parameters';
import { DCC, type DccName, nextMatrix } from '../dcc/dcc';
import type { Recursion } from '../recursion';
import { productOf, type Shocks } from '../shocks';

type AdccName = DccName | 'gamma';

/** The negative parts n = min(e, 0). A fill gets the mean and the variance of n, with e normal around the fill. */
function negativeParts(e: Float64Array, lacking?: Float64Array): [Float64Array, Float64Array | undefined] {
  const parts = zeros(e.length);
  // This form is exact, and far quicker than a branch that is taken half of the time.
  for (let i = 0; i < e.length; i++) parts[i] = (e[i] - Math.abs(e[i])) / 2;
  const variances = lacking?.map((variance, i) => {
    if (!(variance > 0)) return 0;
    const z = e[i] / Math.sqrt(variance);
    const [below, density] = [chanceBelow(-z), Math.exp(logDensityOf(z * z, 0, 1))];
    const center = z * below - density;
    parts[i] = center * Math.sqrt(variance);
    return variance * Math.max(0, z * center + below - center * center);
  });
  return [parts, variances];
}

/** Each mode's δ: the largest eigenvalue of C⁻¹ N̄. Q stays positive definite while α + β + δ γ < 1. */
function spreadsOf(
  intercepts: readonly Float64Array[],
  negativeMeans: readonly Float64Array[],
): Float64Array {
  return Float64Array.from(intercepts, (intercept, k) => {
    const factor = cholesky(intercept);
    // With C = L L', δ is the largest eigenvalue of L' C⁻¹ N̄ C⁻¹ L, which is symmetric.
    const inverseRoot = choleskySolve(factor, transpose(factor));
    const whitened = multiplyTransposed(multiply(inverseRoot, negativeMeans[k]), inverseRoot, sideOf(factor));
    return leadingEigen(symmetrize(whitened), 1).values[0];
  });
}

function checkSpreads({ alpha, beta, gamma }: Values, spreads: Float64Array): void {
  spreads.forEach((spread, k) => {
    const name = `alpha + beta + δ · gamma of modes[${k}], where δ is ${significant(spread)},`;
    checkPersistence(alpha[k] + beta[k] + spread * gamma[k], name);
  });
}

/** E[n n'] for e with this intercept's correlations. It holds for the t as for the normal. */
function expectedNegativeMean(intercept: Float64Array): Float64Array {
  return toCorrelation(intercept).map(
    (rho) => (rho * Math.acos(-rho) + Math.sqrt(1 - rho * rho)) / (2 * Math.PI),
  );
}

// A large γ takes most of N̄ out of C, which lowers the usual correlations. Under a misfit that can add thousands to
// the log-likelihood.
const LEADING_STARTS = [
  [0.85, 0.02],
  [0.1, 0.899],
] as const;

// The largest δ γ that brings no warning. Real asymmetry comes to a few hundredths.
const LARGEST_ASYMMETRY = 0.1;

function asymmetryWarnings(largest: number): Warning[] {
  const message =
    `γ takes ${percent(largest, 0)} of a mode's persistence. With a misfit that moves the level of the correlations, and is no asymmetry. ` +
    'Forecasts and risk beyond one period are then unreliable, and disagree with scenarios. Leave out +adcc, or use vdcc.';
  return largest > LARGEST_ASYMMETRY ? [{ code: 'SPURIOUS_ASYMMETRY', message }] : [];
}

export const ADCC: Recursion<AdccName> = {
  ...DCC,
  parameters: [...DCC.parameters, { name: 'gamma', symbol: 'γ', range: nonNegative, typical: 0.01 }],
  momentNames: ['negativeMean'],

  prepare(problem) {
    const { shocks, searched, intercepts, given, likelihood } = problem;
    const negativesOf = (own: Shocks): Shocks => own.like(...negativeParts(own.values, own.lacking));
    const negatives = negativesOf(shocks);
    const negativeMeans = intercepts.map((_, k) => given?.moments.negativeMean[k] ?? negatives.mean(k));
    const spreads = spreadsOf(intercepts, negativeMeans);
    if (given) checkSpreads(given.values, spreads);
    // The composite pass takes the negative parts itself.
    const sample =
      likelihood === 'full' ? (searched === shocks ? negatives : negativesOf(searched)).sample : undefined;
    return {
      variant: { recursion: 'adcc', negativeMeans, negatives: sample },
      spreads,
      leadingStarts: LEADING_STARTS,
      misfitWarnings: ({ gamma }) => asymmetryWarnings(largestMagnitude(times(gamma, spreads))),
      finish: (values) => ({
        intercepts,
        moments: { negativeMean: negativeMeans },
        nextMatrices: intercepts.map((intercept, k) =>
          combine(
            1,
            nextMatrix(shocks, intercept, values, k),
            1,
            negatives.decayed(k, negativeMeans[k], values.gamma[k], values.beta[k]),
          ),
        ),
      }),
    };
  },

  assumed(values, intercepts) {
    const negativeMean = intercepts.map(expectedNegativeMean);
    checkSpreads(values, spreadsOf(intercepts, negativeMean));
    return { values, intercepts, moments: { negativeMean } };
  },

  step(coefficients, matrices, shape, e, lacking) {
    const [{ values, moments }, negatives] = [coefficients, negativeParts(e, lacking)];
    return DCC.step(coefficients, matrices, shape, e, lacking).map((q, k) => {
      const excess = combine(
        shape[k] / e.length,
        productOf(shape, k, ...negatives),
        -1,
        moments.negativeMean[k],
      );
      return combine(1, q, values.gamma[k], excess);
    });
  },
};
