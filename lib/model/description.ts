// A model's parameters as users read them. They are copies: changing one does not change the model.
import type { Mode } from '../series/layout';
import type { View } from './method';
import type { MatrixGarchParameters, MeanParameters, ModelData } from './model-data';
import type { Status } from './persistence';

export interface GarchSummary {
  readonly omega: number;
  readonly a: number;
  readonly b: number;
  readonly status: Status;
  /** With `standardErrors: true`. Null for a parameter on a bound. */
  readonly standardErrors?: Readonly<Record<'omega' | 'a' | 'b', number | null>>;
}

export interface ModeSummary extends Mode {
  readonly alpha: number;
  readonly beta: number;
  /** C_k, row-major. */
  readonly intercept: Float64Array;
  readonly status: Status;
  readonly standardErrors?: Readonly<Record<'alpha' | 'beta', number | null>>;
}

export interface MatrixGarchSummary extends MatrixGarchParameters {
  readonly modes: readonly (Mode & MatrixGarchParameters['modes'][number])[];
  readonly status: Status;
}

export interface Description {
  readonly mean: MeanParameters;
  readonly garch: readonly GarchSummary[];
  readonly modes: readonly ModeSummary[];
  readonly matrixGarch: MatrixGarchSummary | null;
}

/** Freezes plain objects and arrays all the way down. Typed arrays cannot be frozen. */
export function deepFreeze<T>(value: T): T {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || Object.isFrozen(value))
    return value;
  Object.values(value).forEach(deepFreeze);
  return Object.freeze(value);
}

export function describeModel({ parameters, diagnostics }: ModelData, view: View): Description {
  const { dcc, matrixGarch, mean } = parameters;
  const { standardErrors: errors, garchStatuses, modeStatuses } = diagnostics;
  return deepFreeze({
    mean: {
      kind: mean.kind,
      center: mean.center.slice(),
      coefficients: mean.coefficients.map((matrix) => matrix.slice()),
    },
    garch: dcc
      ? garchStatuses.map((status, i) => ({
          omega: dcc.omega[i],
          a: dcc.a[i],
          b: dcc.b[i],
          status,
          ...(errors && {
            standardErrors: {
              omega: errors.garch[3 * i],
              a: errors.garch[3 * i + 1],
              b: errors.garch[3 * i + 2],
            },
          }),
        }))
      : [],
    modes: dcc
      ? view.modes.map((mode, k) => ({
          ...mode,
          alpha: dcc.dynamics[2 * k],
          beta: dcc.dynamics[2 * k + 1],
          intercept: dcc.intercepts[k].slice(),
          status: modeStatuses[k],
          ...(errors && { standardErrors: { alpha: errors.modes[2 * k], beta: errors.modes[2 * k + 1] } }),
        }))
      : [],
    matrixGarch: matrixGarch && {
      ...matrixGarch,
      modes: matrixGarch.modes.map(({ root, a, b }, k) => ({
        ...view.modes[k],
        root: root.slice(),
        a: a.slice(),
        b: b.slice(),
      })),
      status: modeStatuses[0],
    },
  });
}
