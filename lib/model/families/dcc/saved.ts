import * as v from 'valibot';
import { fields, finite, integer } from '../../../base/options';
import { entryCount } from '../../../series/shape';
import { MOST_FACTORS } from '../../common/fit-split';
import { byName, fromInterleaved, interleaved } from '../../common/parameters';
import { NU } from '../../correlation/student/student';
import {
  exactly,
  type FieldReader,
  oneForEach,
  packSymmetric,
  type SavedFields,
  savedNumbers,
  savedSplit,
  savedStatuses,
  savedSymmetric,
} from '../saved-fields';
import type { DccState } from './dynamics';
import type { DccEstimates, DccSpecification } from './specification';

const savedTails = fields({
  values: fields({
    nu: v.pipe(
      exactly(1, NU.range),
      v.transform((list) => Float64Array.from(list)),
    ),
  }),
  statuses: savedStatuses(1),
  standardErrors: v.nullable(exactly(1, v.nullable(finite))),
});

export function saveDcc(
  { recursion }: DccSpecification,
  { volatility, correlation, tails, intercepts, moments, fills }: DccEstimates,
  state: DccState,
): SavedFields {
  return {
    'parameters.dcc': {
      ...volatility.values,
      intercepts: intercepts.map(packSymmetric),
      dynamics: interleaved(recursion, correlation.values),
    },
    ...Object.fromEntries(
      recursion.momentNames.map((name) => [`parameters.${name}`, moments[name].map(packSymmetric)]),
    ),
    ...(tails && { 'parameters.tails': tails }),
    ...(fills && { 'parameters.fillFactors': fills.factorMeans.length, 'parameters.fills': fills }),
    'diagnostics.garchStatuses': volatility.statuses,
    'diagnostics.modeStatuses': correlation.statuses,
    'diagnostics.standardErrors': volatility.standardErrors && {
      garch: volatility.standardErrors,
      modes: correlation.standardErrors,
    },
    'state.variances': state.variances,
    'state.matrices': state.matrices.map(packSymmetric),
  };
}

export function loadDcc(
  { volatility, recursion, student, shape }: DccSpecification,
  saved: FieldReader,
): { parameters: DccEstimates; state: DccState } {
  const entries = entryCount(shape);
  const modeValues = shape.length * recursion.parameters.length;
  const matrices = oneForEach(shape, savedSymmetric);
  const { intercepts, dynamics, ...values } = saved(
    'parameters.dcc',
    fields({
      ...byName(volatility, () => savedNumbers(entries)),
      intercepts: matrices,
      dynamics: savedNumbers(modeValues),
    }),
  );
  const factors = saved('parameters.fillFactors', v.optional(integer(0, MOST_FACTORS)));
  const errors = saved(
    'diagnostics.standardErrors',
    v.nullable(
      fields({
        garch: exactly(entries * volatility.parameters.length, v.nullable(finite)),
        modes: exactly(modeValues, v.nullable(finite)),
      }),
    ),
  );
  return {
    parameters: {
      volatility: {
        values,
        statuses: saved('diagnostics.garchStatuses', savedStatuses(entries)),
        standardErrors: errors?.garch ?? null,
      },
      correlation: {
        values: fromInterleaved(recursion, dynamics),
        statuses: saved('diagnostics.modeStatuses', savedStatuses(shape.length)),
        standardErrors: errors?.modes ?? null,
      },
      tails: student ? saved('parameters.tails', savedTails) : undefined,
      intercepts,
      moments: Object.fromEntries(
        recursion.momentNames.map((name) => [name, saved(`parameters.${name}`, matrices)]),
      ),
      fills: factors === undefined ? undefined : saved('parameters.fills', savedSplit(entries, factors)),
    },
    state: {
      variances: saved('state.variances', savedNumbers(entries)),
      matrices: saved('state.matrices', matrices),
    },
  };
}
