// The factor model in a saved model. Its arrays are in base64, which is half the size of decimals.
import * as v from 'valibot';
import { encodeDoubles } from '../../../base/encoding';
import { counted } from '../../../base/errors';
import { LIMITS } from '../../../base/limits';
import { fields, integer, nonNegative, positive } from '../../../base/options';
import type { Layout } from '../../../series/layout';
import { type FieldReader, savedDoubles, type SavedFields } from '../saved-fields';
import { type FactorEstimates, type FactorState, HALF_LIVES, LAGS, leadingCount } from './estimates';

function packed(record: object): object {
  return Object.fromEntries(
    Object.entries(record).map(([key, value]: [string, unknown]) => [
      key,
      ArrayBuffer.isView(value) ? encodeDoubles(value as Float64Array) : value,
    ]),
  );
}

export function saveFactor(
  { factors, assets, averages, ...estimates }: FactorEstimates,
  state: FactorState,
): SavedFields {
  return {
    'parameters.factor': { factors, assets },
    'parameters.factorEstimates': { ...packed(estimates), averages: packed(averages) },
    'state.factor': packed(state),
  };
}

const doubles = (count: number): v.GenericSchema<unknown, Float64Array> =>
  savedDoubles(count, counted(count, 'finite number'));

export function loadFactor(
  saved: FieldReader,
  { names }: Layout,
): { parameters: FactorEstimates; state: FactorState } {
  const summary = saved(
    'parameters.factor',
    fields({ factors: integer(1, LIMITS.factors), assets: integer(1, names.length) }),
  );
  const [{ factors }, means, forEachAsset] = [summary, HALF_LIVES.length, doubles(names.length)];
  const averages = {
    moments: doubles(means * factors * factors),
    residuals: doubles(means * names.length),
    masses: doubles(means),
  };
  const estimates = saved(
    'parameters.factorEstimates',
    fields({
      dates: integer(1),
      sizes: forEachAsset,
      usualShock: nonNegative,
      meanSquares: forEachAsset,
      scales: forEachAsset,
      loadings: doubles(names.length * factors),
      trust: doubles(factors),
      lags: doubles(LAGS * leadingCount(summary) ** 2),
      averages: fields(averages),
    }),
  );
  const state = saved(
    'state.factor',
    fields({ ...averages, level: positive, ownVariances: forEachAsset, datesMissing: forEachAsset }),
  );
  return { parameters: { ...summary, ...estimates }, state };
}
