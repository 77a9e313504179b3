// The `garch`, `modes` and `nu` that a user gives to `createModel`.
import * as v from 'valibot';
import { quote } from '../../../base/errors';
import { fields, finiteNumbers, parse } from '../../../base/options';
import { addToDiagonal, symmetrize, trace } from '../../../linalg/matrices';
import { filled } from '../../../linalg/vectors';
import { byName, checkCount, checkValues, type Parametric, type Values } from '../../common/parameters';
import { checkIntercept } from '../../correlation/correlation';
import type { GivenCorrelation } from '../../correlation/recursion';
import { NU } from '../../correlation/student/student';
import type { DccSpecification } from './specification';

export interface GivenDcc {
  readonly volatility: Values;
  readonly correlation: GivenCorrelation;
}

const ignored = v.optional(v.unknown());
// The fields that a fitted model's modes have beside their parameters.
const MODE_FIELDS = {
  intercept: v.optional(finiteNumbers),
  name: ignored,
  labels: ignored,
  status: ignored,
  standardErrors: ignored,
  tStatistics: ignored,
};

/**
 * Reads and checks a model's values. `records` has an object for each asset or mode, and `nameOf` names one in a
 * message.
 */
function stationaryValues(
  model: Parametric,
  records: readonly Record<string, unknown>[],
  nameOf: (i: number) => string,
): Values {
  const values = byName(model, ({ name }) => Float64Array.from(records, (record) => record[name] as number));
  return checkValues(model, values, (i) => ` of ${nameOf(i)}`);
}

/** A mean of products may be singular, but it is symmetric, and no variance in it is negative. */
function checkMoment(given: unknown, size: number, name: string): Float64Array | undefined {
  if (given === undefined) return undefined;
  const matrix = parse(finiteNumbers, given, name);
  checkCount(matrix.length, size * size, name);
  checkIntercept(addToDiagonal(matrix.slice(), filled(size, 1e-6 * (1 + trace(matrix)))), size, name);
  return symmetrize(matrix);
}

export function readGivenDcc(
  { volatility, recursion, student, shape }: DccSpecification,
  given: { garch?: unknown; modes?: unknown; nu?: unknown },
  names: readonly string[],
): GivenDcc {
  const { momentNames } = recursion;
  const moments = Object.fromEntries(momentNames.map((name) => [name, ignored]));
  const schema = v.object({
    garch: v.array(v.object(byName(volatility, ({ range }) => range)), 'an array'),
    modes: v.array(
      fields({ ...byName(recursion, ({ range }) => range), ...moments, ...MODE_FIELDS }),
      'an array',
    ),
  });
  const forEachEntry =
    given.garch === undefined || Array.isArray(given.garch) ? given.garch : names.map(() => given.garch);
  const { garch, modes } = parse(schema, { garch: forEachEntry, modes: given.modes }, 'the parameters');
  checkCount(garch.length, names.length, 'garch');
  checkCount(modes.length, shape.length, 'modes');
  return {
    volatility: stationaryValues(volatility, garch, (i) => `asset ${quote(names[i])}`),
    correlation: {
      values: stationaryValues(recursion, modes, (k) => `modes[${k}]`),
      intercepts: modes.map(
        ({ intercept }, k) => intercept && checkIntercept(intercept, shape[k], `modes[${k}].intercept`),
      ),
      moments: Object.fromEntries(
        momentNames.map((name) => [
          name,
          modes.map((mode: Record<string, unknown>, k) =>
            checkMoment(mode[name], shape[k], `modes[${k}].${name}`),
          ),
        ]),
      ),
      nu: student ? parse(NU.range, given.nu, 'nu') : undefined,
    },
  };
}
