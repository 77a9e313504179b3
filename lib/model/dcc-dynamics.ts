// The TDCC recursions one date at a time. The fit runs the same ones natively, over all dates at once.
import { combine, modeCrossProduct, outerProduct, scaled, sum, toCorrelation } from '../algebra';
import { zeros } from '../allocate';
import { CoreCovariance } from '../covariance/core';
import { DenseCovariance } from '../covariance/dense';
import { ReorderedCovariance } from '../covariance/reordered';
import { pickColumns, type Shape, sumByMode } from '../series/shape';
import { type Dynamics, kroneckerForm, type Risk } from './dynamics';
import type { View } from './method';
import type { DccParameters, GarchParameters, RiskState, Variances } from './model-data';

/** h_1 = ω + (a + b) s² */
export function firstVariances({ omega, a, b }: GarchParameters, meanSquares: Float64Array): Float64Array {
  return meanSquares.map((square, i) => omega[i] + (a[i] + b[i]) * square);
}

/** A variance `steps` dates on, under v ← ω + persistence · v. */
export function varianceAhead(variance: number, omega: number, persistence: number, steps: number): number {
  const forgotten = -Math.expm1(steps * Math.log(persistence));
  return (1 - forgotten) * variance + (omega * forgotten) / (1 - persistence);
}

/** y ⊗_k (s_k / y), where y is the total variance and s_k its split along mode k. */
export function separableVariances(modeVariances: readonly Float64Array[]): Float64Array {
  const total = sum(modeVariances[0]);
  return outerProduct(
    modeVariances.map((variances, k) => (k === 0 ? variances : scaled(variances, 1 / total))),
  );
}

/** Q_k ← (1 − α − β) C_k + α P_k + β Q_k for every mode, given e in the view's order. */
export function stepModes(
  shape: Shape,
  { intercepts, dynamics }: Pick<DccParameters, 'intercepts' | 'dynamics'>,
  matrices: readonly Float64Array[],
  e: Float64Array,
): Float64Array[] {
  return matrices.map((q, k) => {
    const [alpha, beta] = [dynamics[2 * k], dynamics[2 * k + 1]];
    const intercept = intercepts[k];
    const next = shape.length === 1 ? outerProduct([e, e]) : modeCrossProduct(shape, k, e, e);
    const weight = (alpha * shape[k]) / e.length;
    for (let i = 0; i < next.length; i++)
      next[i] = (1 - alpha - beta) * intercept[i] + weight * next[i] + beta * q[i];
    return next;
  });
}

export class DccDynamics implements Dynamics {
  private readonly core: DenseCovariance | null;

  constructor(
    private readonly view: View,
    private readonly parameters: DccParameters,
    private readonly meanSquares: Float64Array,
    private readonly variances: Variances,
    core: Float64Array | null,
  ) {
    this.core = core && new DenseCovariance(core);
  }

  start(): RiskState {
    return {
      variances: firstVariances(this.parameters, this.meanSquares),
      matrices: this.parameters.intercepts,
    };
  }

  step(state: RiskState, residual: Float64Array): RiskState {
    const { omega, a, b } = this.parameters;
    const standardized = zeros(residual.length);
    const variances = zeros(residual.length);
    for (let i = 0; i < residual.length; i++) {
      const x = residual[i];
      const h = state.variances[i];
      standardized[i] = x / Math.sqrt(h);
      variances[i] = omega[i] + a[i] * x * x + b[i] * h;
    }
    return {
      variances,
      matrices: stepModes(this.view.shape, this.parameters, state.matrices, this.inViewOrder(standardized)),
    };
  }

  risk(state: RiskState, horizon: number): Risk {
    const { shape, order } = this.view;
    const { variances, matrices } = horizon === 1 ? state : this.ahead(state, horizon - 1);
    const entrywise = this.inViewOrder(variances);
    const correlations = matrices.map(toCorrelation);
    const modeVariances = sumByMode(entrywise, shape);
    const covariance = this.core
      ? new CoreCovariance(correlations, entrywise, this.core)
      : kroneckerForm(
          correlations,
          this.variances === 'separable' ? separableVariances(modeVariances) : entrywise,
        );
    return {
      covariance: order ? new ReorderedCovariance(covariance, order) : covariance,
      correlations,
      modeVariances,
    };
  }

  private ahead(state: RiskState, steps: number): RiskState {
    const { omega, a, b, intercepts, dynamics } = this.parameters;
    return {
      variances: state.variances.map((h, i) => varianceAhead(h, omega[i], a[i] + b[i], steps)),
      matrices: state.matrices.map((q, k) => {
        const kept = (dynamics[2 * k] + dynamics[2 * k + 1]) ** steps;
        return combine(1 - kept, intercepts[k], kept, q);
      }),
    };
  }

  private inViewOrder(values: Float64Array): Float64Array {
    return pickColumns(values, this.view.order?.toWorking ?? null);
  }
}
