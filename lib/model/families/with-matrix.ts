// What +core and +blend have in common: each keeps a method as it is, and adds one N × N matrix.
import { entryCount, type Shape } from '../../series/shape';
import { checkMatrixSize, type Method } from './family';
import { type FieldPath, packSymmetric, savedSymmetric } from './saved-fields';

export interface WithMatrix<P> {
  readonly plain: P;
  readonly matrix: Float64Array;
}

/** All of such a method but its fit and its dynamics. The matrix is saved at `path`. */
export function withMatrix<P, S>(
  plain: Method<P, S>,
  shape: Shape,
  path: FieldPath,
): Omit<Method<WithMatrix<P>, S>, 'fit' | 'dynamics'> {
  const { name, base, takesComposite, refusesComposite, refusesGaps, variances } = plain;
  checkMatrixSize(entryCount(shape), plain);
  return {
    name,
    base,
    plainMethod: base,
    takesComposite,
    refusesComposite,
    refusesGaps,
    variances,
    save: (parameters, state) => ({
      ...plain.save(parameters.plain, state),
      [path]: packSymmetric(parameters.matrix),
    }),
    load(saved, layout) {
      const { parameters, state } = plain.load(saved, layout);
      return {
        parameters: { plain: parameters, matrix: saved(path, savedSymmetric(entryCount(shape))) },
        state,
      };
    },
    describe: (parameters, layout) => plain.describe(parameters.plain, layout),
    tables: (parameters, layout) => plain.tables(parameters.plain, layout),
  };
}
