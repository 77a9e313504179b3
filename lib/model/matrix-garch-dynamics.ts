// Matrix GARCH one date at a time: Σ_t = y_t ⊗_k S*_kt / tr S*_kt.
import {
  diagonalOf,
  dot,
  modeCrossProduct,
  scaled,
  symmetrize,
  toCorrelation,
  trace,
  transpose,
  transposeMultiply,
} from '../algebra';
import { entryCount, type Shape } from '../series/shape';
import { separableVariances } from './dcc-dynamics';
import { type Dynamics, kroneckerForm, type Risk } from './dynamics';
import type { BekkParameters, MatrixGarchParameters, RiskState } from './model-data';

/** A_0 A_0' */
export function bekkIntercept({ root, a }: BekkParameters): Float64Array {
  const columns = transpose(root);
  return symmetrize(transposeMultiply(columns, columns, a.length));
}

export class MatrixGarchDynamics implements Dynamics {
  private readonly intercepts: Float64Array[];

  constructor(
    private readonly shape: Shape,
    private readonly parameters: MatrixGarchParameters,
  ) {
    this.intercepts = parameters.modes.map(bekkIntercept);
  }

  start(): RiskState {
    const { omega, a, b } = this.parameters;
    // On x / scale, the mean of ‖x‖² is N.
    return {
      variances: Float64Array.of(omega + (a + b) * entryCount(this.shape)),
      matrices: this.intercepts,
    };
  }

  step(state: RiskState, residual: Float64Array): RiskState {
    const x = scaled(residual, 1 / this.parameters.scale);
    return this.advance(state, dot(x, x), (k) => modeCrossProduct(this.shape, k, x, x));
  }

  risk(state: RiskState, horizon: number): Risk {
    let ahead = state;
    for (let step = 1; step < horizon; step++) {
      const { variances, matrices } = ahead;
      ahead = this.advance(ahead, variances[0], (k) =>
        scaled(matrices[k], variances[0] / trace(matrices[k])),
      );
    }
    const total = ahead.variances[0] * this.parameters.scale ** 2;
    const modeVariances = ahead.matrices.map((matrix) => scaled(diagonalOf(matrix), total / trace(matrix)));
    const correlations = ahead.matrices.map(toCorrelation);
    return {
      covariance: kroneckerForm(correlations, separableVariances(modeVariances)),
      correlations,
      modeVariances,
    };
  }

  private advance(
    state: RiskState,
    sumOfSquares: number,
    shockOf: (mode: number) => Float64Array,
  ): RiskState {
    const { omega, modes, ...total } = this.parameters;
    const matrices = modes.map(({ a, b }, k) => {
      const [intercept, last, next] = [this.intercepts[k], state.matrices[k], shockOf(k)];
      for (let i = 0, at = 0; i < a.length; i++) {
        for (let j = 0; j < a.length; j++, at++)
          next[at] = intercept[at] + a[i] * a[j] * next[at] + b[i] * b[j] * last[at];
      }
      return next;
    });
    return {
      variances: Float64Array.of(omega + total.a * sumOfSquares + total.b * state.variances[0]),
      matrices,
    };
  }
}
