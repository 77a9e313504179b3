// TDCC one period at a time. The fit runs the same recursions in the addon, over all dates at once.
import type { CovarianceForm } from '../../../covariance/covariance';
import { kroneckerForm, separableVariances } from '../../../covariance/kronecker';
import { ReorderedCovariance } from '../../../covariance/reordered';
import { zeros } from '../../../linalg/allocate';
import type { Mode } from '../../../series/layout';
import { sumByMode } from '../../../series/shape';
import type { Noise } from '../../../statistics/random';
import { complete } from '../../common/fills';
import type { Values } from '../../common/parameters';
import type { Variances } from '../../common/settings';
import type { Split } from '../../common/split';
import { inViewOrder, type View } from '../../common/view';
import { splitOfIntercepts } from '../../correlation/gaps';
import type { Coefficients, Recursion, Targets } from '../../correlation/recursion';
import type { Volatility } from '../../volatility/volatility';
import type { Drawn, Dynamics, Risk } from '../family';

/** The models of the two steps. */
export interface DccParts {
  readonly volatility: Volatility;
  readonly recursion: Recursion;
  /** Whether step 2 has the tails of a t. */
  readonly student: boolean;
}

export interface DccCoefficients extends Targets {
  /** Each asset's volatility parameters, in the user's order. */
  readonly volatility: { readonly values: Values };
  /** The correlation parameters of each mode of the view. */
  readonly correlation: { readonly values: Values };
  /** The value of ν, for a model with a t. */
  readonly tails?: { readonly values: Values };
  /** The factor model of e that fills its gaps, in the view's order. Only a sample with gaps gives one. */
  readonly fills?: Split;
}

export function modeCoefficients({ correlation, intercepts, moments }: DccCoefficients): Coefficients {
  return { values: correlation.values, intercepts, moments };
}

/** The state of a DCC model for the next date. */
export interface DccState {
  /** Each asset's h, in the user's order. */
  readonly variances: Float64Array;
  /** Each mode's Q_k. */
  readonly matrices: readonly Float64Array[];
}

/** Puts a covariance together from each mode's R_k and the variances, all in the view's order. */
type Assembly = (
  correlations: readonly Float64Array[],
  entrywise: Float64Array,
  modeVariances: readonly Float64Array[],
) => CovarianceForm;

const separableForm: Assembly = (correlations, _, modeVariances) =>
  kroneckerForm(correlations, separableVariances(modeVariances));

export const KRONECKER_ASSEMBLY: Record<Variances, Assembly> = {
  entrywise: kroneckerForm,
  separable: separableForm,
};

export class DccDynamics implements Dynamics<DccState> {
  readonly modes: readonly Mode[];
  readonly degreesOfFreedom: number | undefined;
  private readonly ofModes: Coefficients;
  private fills: Split | undefined;

  constructor(
    private readonly parts: DccParts,
    private readonly view: View,
    private readonly coefficients: DccCoefficients,
    private readonly meanSquares: Float64Array,
    private readonly assemble: Assembly,
  ) {
    this.modes = view.modes;
    this.degreesOfFreedom = coefficients.tails?.values.nu[0];
    this.ofModes = modeCoefficients(coefficients);
    this.fills = coefficients.fills;
  }

  start(): DccState {
    const { volatility, intercepts } = this.coefficients;
    return {
      variances: this.parts.volatility.start(volatility.values, this.meanSquares),
      matrices: intercepts,
    };
  }

  step({ variances, matrices }: DccState, residual: Float64Array): DccState {
    const standardized = zeros(residual.length);
    let gaps = 0;
    for (let i = 0; i < residual.length; i++) {
      standardized[i] = residual[i] / Math.sqrt(variances[i]);
      if (Number.isNaN(residual[i])) gaps++;
    }
    return {
      variances: this.parts.volatility.step(this.coefficients.volatility.values, variances, residual),
      // A period with no returns says nothing of the correlations.
      matrices:
        gaps === residual.length
          ? matrices
          : this.stepMatrices(matrices, inViewOrder(this.view, standardized), gaps > 0),
    };
  }

  private stepMatrices(matrices: readonly Float64Array[], e: Float64Array, hasGaps: boolean): Float64Array[] {
    const { intercepts } = this.coefficients;
    const completed = hasGaps ? complete((this.fills ??= splitOfIntercepts(intercepts)), e) : undefined;
    return this.parts.recursion.step(
      this.ofModes,
      matrices,
      this.view.shape,
      completed?.filled ?? e,
      completed?.lacking,
    );
  }

  risk(state: DccState, horizon: number, assemble = this.assemble): Risk {
    const { shape, order } = this.view;
    const { variances, matrices } = horizon === 1 ? state : this.ahead(state, horizon - 1);
    const entrywise = inViewOrder(this.view, variances);
    const correlations = matrices.map(this.parts.recursion.correlationOf);
    const modeVariances = sumByMode(entrywise, shape);
    const covariance = (): CovarianceForm => {
      const inView = assemble(correlations, entrywise, modeVariances);
      return order ? new ReorderedCovariance(inView, order) : inView;
    };
    return { covariance, variances: () => variances, correlations, modeVariances };
  }

  /**
   * The state moves by a shock with the variances h, which is what the forecasts expect. Another assembly's returns
   * have other variances, and would lead it away from them, so those are only made from the same noise.
   */
  readonly draw = (state: DccState, noise: Noise): Drawn<DccState> => {
    const numbers = noise(state.variances.length);
    const drawn = (assemble: Assembly): Float64Array =>
      this.risk(state, 1, assemble)
        .covariance()
        .draw(() => numbers, 1);
    const residual = drawn(this.assemble);
    const isOwn =
      this.assemble === kroneckerForm || (this.assemble === separableForm && this.modes.length === 1);
    return { residual, next: () => this.step(state, isOwn ? residual : drawn(kroneckerForm)) };
  };

  private ahead({ variances, matrices }: DccState, steps: number): DccState {
    const { volatility } = this.coefficients;
    return {
      variances: this.parts.volatility.ahead(volatility.values, variances, steps),
      matrices: this.parts.recursion.ahead(this.ofModes, matrices, steps),
    };
  }
}
