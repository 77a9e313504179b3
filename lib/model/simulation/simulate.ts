import type { Covariance } from '../../covariance/covariance';
import { owned } from '../../linalg/allocate';
import { cholesky } from '../../linalg/factors';
import { kroneckerMultiply } from '../../linalg/tensors';
import { scaled, squareRoots, times } from '../../linalg/vectors';
import { checkAbort } from '../../parallel/job';
import { weekdays } from '../../series/calendar';
import { entryCount, rowOf, type Shape } from '../../series/shape';
import { TensorSeries } from '../../series/tensor-series';
import { RandomSource } from '../../statistics/random';
import { valuesAt } from '../common/parameters';
import { tensorView } from '../common/view';
import type { DccName, DccParameters } from '../correlation/dcc/dcc';
import { DccDynamics, type DccState, KRONECKER_ASSEMBLY } from '../families/dcc/dynamics';
import type { GarchParameters } from '../volatility/garch/garch';
import type { GarchName } from '../volatility/garch/values';
import { readSimulation, type SimulateOptions } from './options';

/** The true variances and correlations that generated one period's returns. */
export interface TrueState {
  /** Each asset's GARCH variance h, in percent squared. */
  readonly variances: Float64Array;
  /** Each mode's correlation R_k, N_k × N_k and row-major. */
  readonly correlations: readonly Float64Array[];
  /** The covariance of the period's returns, in percent squared. */
  readonly covariance: Covariance;
}

/** A simulated series, with the parameters and the covariances that generated it. */
export interface Simulation {
  /** The simulated returns, in percent and dated on weekdays. */
  readonly series: TensorSeries;
  /** The true parameters, in the form that `createModel` takes. */
  readonly parameters: {
    readonly garch: readonly GarchParameters[];
    readonly modes: readonly (DccParameters & { intercept: Float64Array })[];
    readonly nu?: number;
  };
  /** The true state of each period. The states are made again on each pass, so they take no memory. */
  readonly truth: Iterable<TrueState>;
}

const BURN_IN = 200;

/** Gives the returns (periods × assets), and the state for their first date. */
function generate(
  dynamics: DccDynamics,
  shape: Shape,
  length: number,
  seed: number,
): { values: Float64Array; first: DccState } {
  const width = entryCount(shape);
  const random = new RandomSource(seed);
  const values = new Float64Array(length * width);
  let state = dynamics.start();
  let first = state;
  for (let t = -BURN_IN; t < length; t++) {
    checkAbort();
    if (t === 0) first = state;
    const { covariance, correlations } = dynamics.risk(state, 1);
    const x = times(
      kroneckerMultiply(
        shape,
        correlations.map(cholesky),
        scaled(random.normals(width), random.tailFactor(dynamics.degreesOfFreedom)),
      ),
      squareRoots(covariance().diagonal()),
    );
    if (t >= 0) values.set(x, t * width);
    state = dynamics.step(state, x);
  }
  return { values, first };
}

/** Simulates a series from the tensor DCC model. The same options and seed give the same series. */
export function simulate(options?: SimulateOptions): Simulation {
  const { layout, length, seed, variances, parts, ofEntries, ofModes, intercepts, moments, nu } =
    readSimulation(options);
  const [{ shape }, { volatility, recursion }] = [layout, parts];
  const dynamics = new DccDynamics(
    parts,
    tensorView(layout),
    {
      volatility: { values: ofEntries },
      correlation: { values: ofModes },
      intercepts,
      moments,
      tails: nu && { values: { nu } },
    },
    volatility.longRun(ofEntries),
    KRONECKER_ASSEMBLY[variances],
  );
  const { values, first } = generate(dynamics, shape, length, seed);

  return {
    series: new TensorSeries({ ...layout, values, dates: weekdays(length), unit: 'percent' }),
    parameters: {
      garch: layout.names.map((_, i) => valuesAt(volatility, ofEntries, i) as Record<GarchName, number>),
      modes: intercepts.map((intercept, k) => ({
        ...(valuesAt(recursion, ofModes, k) as Record<DccName, number>),
        intercept: intercept.slice(),
      })),
      ...(nu && { nu: nu[0] }),
    },
    truth: {
      *[Symbol.iterator](): Iterator<TrueState> {
        for (
          let t = 0, state = first;
          t < length;
          state = dynamics.step(state, rowOf(values, t++, layout.names.length))
        ) {
          const { covariance, correlations } = dynamics.risk(state, 1);
          yield {
            variances: state.variances.slice(),
            correlations: correlations.map(owned),
            covariance: covariance(),
          };
        }
      },
    },
  };
}
