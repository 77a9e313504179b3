// Matrix GARCH one period at a time: Σ_t = y_t ⊗_k S_kt / tr S_kt.
import { kroneckerForm, separableVariances } from '../../../covariance/kronecker';
import {
  diagonalOf,
  symmetrize,
  toCorrelation,
  trace,
  transpose,
  transposeMultiply,
} from '../../../linalg/matrices';
import { modeCrossProduct } from '../../../linalg/tensors';
import { dot, scaled } from '../../../linalg/vectors';
import type { Layout, Mode } from '../../../series/layout';
import { entryCount, type Shape } from '../../../series/shape';
import type { Noise } from '../../../statistics/random';
import { tensorView } from '../../common/view';
import type { Drawn, Dynamics, Risk } from '../family';
import type { BekkParameters, MatrixGarchParameters, MatrixGarchState } from './parameters';

/** The intercept A_0 A_0'. */
export function bekkIntercept({ root, a }: BekkParameters): Float64Array {
  const columns = transpose(root);
  return symmetrize(transposeMultiply(columns, columns, a.length));
}

export class MatrixGarchDynamics implements Dynamics<MatrixGarchState> {
  readonly modes: readonly Mode[];
  private readonly shape: Shape;
  private readonly intercepts: Float64Array[];
  // There is no closed form ahead, and a cumulative forecast asks for one horizon after another.
  private latest: { from: MatrixGarchState; horizon: number; state: MatrixGarchState } | undefined;

  constructor(
    layout: Layout,
    private readonly parameters: MatrixGarchParameters,
  ) {
    this.modes = tensorView(layout).modes;
    this.shape = layout.shape;
    this.intercepts = parameters.modes.map(bekkIntercept);
  }

  start(): MatrixGarchState {
    const { omega, a, b } = this.parameters;
    // On x / scale, the mean of ‖x‖² is N.
    return {
      total: omega + (a + b) * entryCount(this.shape),
      matrices: this.intercepts,
    };
  }

  step(state: MatrixGarchState, residual: Float64Array): MatrixGarchState {
    const x = scaled(residual, 1 / this.parameters.scale);
    return this.advance(state, dot(x, x), (k) => modeCrossProduct(this.shape, k, x, x));
  }

  risk(state: MatrixGarchState, horizon: number): Risk {
    const ahead = horizon === 1 ? state : this.ahead(state, horizon);
    const total = ahead.total * this.parameters.scale ** 2;
    const modeVariances = ahead.matrices.map((matrix) => scaled(diagonalOf(matrix), total / trace(matrix)));
    const correlations = ahead.matrices.map(toCorrelation);
    return {
      covariance: () => kroneckerForm(correlations, separableVariances(modeVariances)),
      variances: () => separableVariances(modeVariances),
      correlations,
      modeVariances,
    };
  }

  readonly draw = (state: MatrixGarchState, noise: Noise): Drawn<MatrixGarchState> => {
    const residual = this.risk(state, 1).covariance().draw(noise, 1);
    return { residual, next: () => this.step(state, residual) };
  };

  private ahead(from: MatrixGarchState, horizon: number): MatrixGarchState {
    const { latest } = this;
    let { state, horizon: reached } =
      latest?.from === from && latest.horizon <= horizon ? latest : { state: from, horizon: 1 };
    for (; reached < horizon; reached++) {
      const { total, matrices } = state;
      state = this.advance(state, total, (k) => scaled(matrices[k], total / trace(matrices[k])));
    }
    this.latest = { from, horizon, state };
    return state;
  }

  /** The state one period on. `shockOf` gives a new array with mat_k mat_k', or its expectation. */
  private advance(
    state: MatrixGarchState,
    sumOfSquares: number,
    shockOf: (mode: number) => Float64Array,
  ): MatrixGarchState {
    const { omega, modes, ...ofTotal } = this.parameters;
    const matrices = modes.map(({ a, b }, k) => {
      const [intercept, last, next] = [this.intercepts[k], state.matrices[k], shockOf(k)];
      for (let i = 0, at = 0; i < a.length; i++) {
        for (let j = 0; j < a.length; j++, at++)
          next[at] = intercept[at] + a[i] * a[j] * next[at] + b[i] * b[j] * last[at];
      }
      return next;
    });
    return {
      total: omega + ofTotal.a * sumOfSquares + ofTotal.b * state.total,
      matrices,
    };
  }
}
