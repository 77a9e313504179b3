// The `garch` and `modes` that a user gives to `createModel`.
import * as v from 'valibot';
import { quote } from '../../../base/errors';
import { fields, finiteNumbers, parse } from '../../../base/options';
import { byName, checkCount, checkPersistence, type Parametric, type Values } from '../../common/parameters';
import { checkIntercept, type GivenCorrelation } from '../../correlation/correlation';
import type { DccSpecification } from './family';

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

/** `records` has an object for each entry or mode, and `nameOf` names one in a message. */
function stationaryValues(
  model: Parametric,
  records: readonly Record<string, unknown>[],
  nameOf: (i: number) => string,
): Values {
  const values = byName(model, ({ name }) => Float64Array.from(records, (record) => record[name] as number));
  model
    .persistence(values)
    .forEach((persistence, i) =>
      checkPersistence(persistence, `${model.persistenceFormula} of ${nameOf(i)}`),
    );
  return values;
}

export function readGivenDcc(
  { volatility, recursion, shape }: DccSpecification,
  given: { garch?: unknown; modes?: unknown },
  names: readonly string[],
): GivenDcc {
  const schema = v.object({
    garch: v.array(v.object(byName(volatility, ({ range }) => range)), 'an array'),
    modes: v.array(fields({ ...byName(recursion, ({ range }) => range), ...MODE_FIELDS }), 'an array'),
  });
  const forEachEntry =
    given.garch === undefined || Array.isArray(given.garch) ? given.garch : names.map(() => given.garch);
  const { garch, modes } = parse(schema, { garch: forEachEntry, modes: given.modes }, 'the parameters');
  checkCount(garch.length, names.length, 'garch');
  checkCount(modes.length, shape.length, 'modes');
  return {
    volatility: stationaryValues(volatility, garch, (i) => `entry ${quote(names[i])}`),
    correlation: {
      values: stationaryValues(recursion, modes, (k) => `modes[${k}]`),
      intercepts: modes.map(
        ({ intercept }, k) => intercept && checkIntercept(intercept, shape[k], `modes[${k}].intercept`),
      ),
    },
  };
}
