// Step 2 as a whole: intercepts, each mode's (α, β), and the Q_k for the next date.
import { combine, filled, sum } from '../algebra';
import { TdccError, type Warning } from '../errors';
import type { TensorSample } from '../native';
import { entryCount, type Shape } from '../series/shape';
import { CorrelationLikelihood, type Likelihood } from './correlation-likelihood';
import { modeStatus, searchCorrelation } from './correlation-search';
import type { Method, View } from './method';
import type { Status } from './persistence';
import { checkInvertible } from './sample-checks';
import { shrink, type Shrunk, withDiagonalOf } from './shrinkage';
import { correlationStandardErrors } from './standard-errors';
import { weightedMoment, withTensorSample } from './tensor-sample';

// Above this many entries `auto` takes the composite likelihood.
const LARGEST_FULL = 50;

export interface CorrelationSettings {
  likelihood: Likelihood | 'auto';
  standardErrors: boolean;
}

/** Parameters to use in place of a search. An intercept that is absent is estimated. */
export interface GivenCorrelation {
  dynamics: Float64Array;
  intercepts: readonly (Float64Array | undefined)[];
}

export interface CorrelationFit {
  intercepts: Float64Array[];
  dynamics: Float64Array;
  statuses: Status[];
  likelihood: Likelihood;
  logLikelihood: number;
  misfit: number | null;
  nextMatrices: Float64Array[];
  standardErrors: (number | null)[] | null;
  warnings: Warning[];
}

function likelihoodFor(shape: Shape, asked: Likelihood | 'auto'): Likelihood {
  if (shape.length > 1 || shape[0] === 1) return 'full';
  if (asked !== 'auto') return asked;
  return shape[0] > LARGEST_FULL ? 'composite' : 'full';
}

/** Q_{T+1} = C + α Σ_t β^(T−t) (P_t − C) */
function nextMatrix(
  sample: TensorSample,
  shape: Shape,
  length: number,
  mode: number,
  intercept: Float64Array,
  dynamics: Float64Array,
): Float64Array {
  const [alpha, beta] = [dynamics[2 * mode], dynamics[2 * mode + 1]];
  const weights = new Float64Array(length);
  // Stopping short of subnormal numbers, which are slow and add nothing.
  for (let t = length - 1, weight = alpha; t >= 0 && weight > 1e-100; t--, weight *= beta)
    weights[t] = weight;
  return combine(1 - sum(weights), intercept, 1, weightedMoment(sample, shape, mode, weights));
}

/** `standardized` is in the view's order. */
export function fitCorrelation(
  standardized: Float64Array,
  { shape, modes }: View,
  method: Method,
  settings: CorrelationSettings,
  given?: GivenCorrelation,
): CorrelationFit {
  const length = standardized.length / entryCount(shape);
  return withTensorSample(standardized, shape, (sample) => {
    const shrunk = modes.map(({ name, labels }, mode): Shrunk => {
      const fixed = given?.intercepts[mode];
      if (fixed) return { matrix: fixed, warnings: [] };
      const subject = shape.length > 1 ? `the intercept of mode ${name}` : 'the intercept';
      const moment = weightedMoment(sample, shape, mode, filled(length, 1 / length));
      const { matrix, warnings } = shrink(moment, method.shrinkage, {
        values: standardized,
        shape,
        mode,
        subject,
      });
      checkInvertible(matrix, labels, standardized.length / labels.length, subject, method);
      return { matrix: withDiagonalOf(moment, matrix), warnings };
    });
    const intercepts = shrunk.map(({ matrix }) => matrix);
    const kind = likelihoodFor(shape, settings.likelihood);
    const likelihood = new CorrelationLikelihood(sample, shape, length, intercepts, kind);
    const { dynamics, statuses } = given
      ? {
          dynamics: given.dynamics,
          statuses: shape.map((_, k) => modeStatus(given.dynamics[2 * k], given.dynamics[2 * k + 1])),
        }
      : searchCorrelation(likelihood);

    const { logLikelihood, misfit } = likelihood.evaluate(dynamics);
    if (!Number.isFinite(logLikelihood)) {
      throw new TdccError(
        'SINGULAR_MATRIX',
        `For ${method.name}, a correlation matrix is singular on some date. Look for extreme returns and nearly collinear entries.`,
      );
    }
    return {
      intercepts,
      dynamics,
      statuses,
      likelihood: kind,
      logLikelihood,
      misfit,
      nextMatrices: intercepts.map((intercept, mode) =>
        nextMatrix(sample, shape, length, mode, intercept, dynamics),
      ),
      standardErrors: settings.standardErrors ? correlationStandardErrors(likelihood, dynamics) : null,
      warnings: shrunk.flatMap(({ warnings }) => warnings),
    };
  });
}
