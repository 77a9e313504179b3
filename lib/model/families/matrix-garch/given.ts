// The `matrixGarch` that a user gives to `createModel`.
import * as v from 'valibot';
import { TdccError } from '../../../base/errors';
import { finiteNumbers, nonNegative, numbersWhere, parse, positive } from '../../../base/options';
import { diagonalOf, sideOf } from '../../../linalg/matrices';
import type { Shape } from '../../../series/shape';
import { checkCount, checkPersistence } from '../../common/parameters';
import type { Unscaled } from './parameters';

const coefficients = numbersWhere('an array of numbers from 0 to 1', (x) => x >= 0 && x < 1);
const matrixGarchSchema = v.object({
  matrixGarch: v.object({
    omega: positive,
    a: nonNegative,
    b: nonNegative,
    modes: v.array(v.object({ root: finiteNumbers, a: coefficients, b: coefficients }), 'an array'),
  }),
});

export function readGivenMatrixGarch(parameters: object, shape: Shape): Unscaled {
  const { matrixGarch } = parse(matrixGarchSchema, parameters, 'the parameters');
  checkPersistence(matrixGarch.a + matrixGarch.b, 'matrixGarch.a + b');
  checkCount(matrixGarch.modes.length, shape.length, 'matrixGarch.modes');
  matrixGarch.modes.forEach(({ root, a, b }, k) => {
    const name = `matrixGarch.modes[${k}]`;
    checkCount(root.length, shape[k] ** 2, `${name}.root`);
    checkCount(a.length, shape[k], `${name}.a`);
    checkCount(b.length, shape[k], `${name}.b`);
    a.forEach((shock, i) => {
      checkPersistence(shock ** 2 + b[i] ** 2, `a² + b² at ${name}[${i}]`);
    });
    const n = sideOf(root);
    if (diagonalOf(root).some((x) => x <= 0) || root.some((x, at) => x !== 0 && at % n > at / n)) {
      throw new TdccError(
        'INVALID_OPTION',
        `${name}.root must be lower triangular, with a positive diagonal.`,
      );
    }
  });
  return matrixGarch;
}
