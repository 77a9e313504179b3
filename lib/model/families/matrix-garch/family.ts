// Matrix GARCH (Yu et al. 2023) for a tensor of any order, with diagonal BEKK coefficients.
import { LIMITS } from '../../../base/limits';
import { fields, finite } from '../../../base/options';
import { fixed, significant, type Table } from '../../../base/table';
import { sum } from '../../../linalg/vectors';
import type { Layout } from '../../../series/layout';
import type { Shape } from '../../../series/shape';
import { tensorView } from '../../common/view';
import { checkMatrixSize, type Family, type Method, type NamedMethod } from '../family';
import { oneForEach, packSymmetric, savedNumbers, savedStatuses, savedSymmetric } from '../saved-fields';
import { MatrixGarchDynamics } from './dynamics';
import { fitMatrixGarch } from './fit';
import { readGivenMatrixGarch } from './given';
import type { MatrixGarchEstimates, MatrixGarchState, MatrixGarchSummary } from './parameters';

function summaryOf(estimates: MatrixGarchEstimates, layout: Layout): MatrixGarchSummary {
  const { modes } = tensorView(layout);
  return { ...estimates, modes: estimates.modes.map((mode, k) => ({ ...modes[k], ...mode })) };
}

function tableOf({ omega, a, b, modes, status }: MatrixGarchSummary): Table {
  return {
    title: `Matrix GARCH: ${status}`,
    header: ['mode', 'label', 'a', 'b'],
    nameColumns: 2,
    rows: modes.flatMap((mode) =>
      mode.labels.map((label, i) => [mode.name, label, fixed(mode.a[i], 4), fixed(mode.b[i], 4)]),
    ),
    note: `Total variance: ω ${significant(omega)}, a ${fixed(a, 4)}, b ${fixed(b, 4)}, on returns divided by their root mean square.`,
  };
}

function matrixGarchMethod(name: NamedMethod, shape: Shape): Method<MatrixGarchEstimates, MatrixGarchState> {
  return {
    ...name,
    refusesGaps: true,
    // Each mode has a triangular root, whose first value is 1, and two diagonals.
    parameterCount: 3 + sum(shape.map((size) => (size > 1 ? (size * (size + 1)) / 2 - 1 + 2 * size : 0))),
    constrainsVariances: () => 'Its variances are a product of one number for each label. Use factor.',

    fit: (sample, given) =>
      sample.once(name.base, () =>
        fitMatrixGarch(sample, name.name, given && readGivenMatrixGarch(given, shape)),
      ),

    dynamics: (parameters, { layout }) => new MatrixGarchDynamics(layout, parameters),

    save: ({ status, ...parameters }, { total, matrices }) => ({
      'parameters.matrixGarch': parameters,
      'diagnostics.modeStatuses': [status],
      'state.variances': [total],
      'state.matrices': matrices.map(packSymmetric),
    }),

    load(saved) {
      const modes = oneForEach(shape, (n) =>
        fields({ root: savedNumbers(n * n), a: savedNumbers(n), b: savedNumbers(n) }),
      );
      return {
        parameters: {
          ...saved(
            'parameters.matrixGarch',
            fields({ omega: finite, a: finite, b: finite, modes, scale: finite }),
          ),
          status: saved('diagnostics.modeStatuses', savedStatuses(1))[0],
        },
        state: {
          total: saved('state.variances', savedNumbers(1))[0],
          matrices: saved('state.matrices', oneForEach(shape, savedSymmetric)),
        },
      };
    },

    describe: (estimates, layout) => ({ matrixGarch: summaryOf(estimates, layout) }),
    tables: (estimates, layout) => [tableOf(summaryOf(estimates, layout))],
  };
}

export const MATRIX_GARCH_FAMILY: Family = {
  names: () => ['matrix-garch'],

  method(name, shape) {
    checkMatrixSize(Math.max(...shape), name, LIMITS.matrixGarchMode);
    return matrixGarchMethod(name, shape);
  },
};
