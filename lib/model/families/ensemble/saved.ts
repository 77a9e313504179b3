// The part that TDCC has in an ensemble is saved as it is for tdcc-s.
import * as v from 'valibot';
import { encodeDoubles } from '../../../base/encoding';
import { counted } from '../../../base/errors';
import { checkLimit, LIMITS } from '../../../base/limits';
import { fields, integer, numberWhere, positive } from '../../../base/options';
import { sum } from '../../../linalg/vectors';
import type { Layout } from '../../../series/layout';
import { rowOf } from '../../../series/shape';
import { lengthOf, type SeriesData } from '../../../series/tensor-series';
import { MOST_FACTORS } from '../../common/fit-split';
import { surveySample } from '../../common/gappy-sample';
import type { Method } from '../family';
import {
  exactly,
  type FieldReader,
  savedDoubles,
  type SavedFields,
  savedNumbers,
  savedSplit,
} from '../saved-fields';
import { type EnsembleEstimates, type EnsembleState, present } from './estimates';
import { LONGEST_HISTORY, type Pool, type PoolState } from './pool';

function checkHistory(values: number): void {
  checkLimit(
    values,
    LIMITS.savedValues,
    'values',
    "The ensemble's history",
    'JavaScript has no string long enough to save more. Use the method factor, which keeps no history, or fit fewer periods or assets.',
  );
}

/**
 * Refuses a history too large to save. It has 2N values for each recent period with a return, and twice that with a
 * gap.
 */
export function checkSavable(series: SeriesData): void {
  const width = series.names.length;
  const { seen } = surveySample(series, { refuser: null });
  const rows = Array.from({ length: lengthOf(seen) }, (_, t) => rowOf(seen.values, t, width));
  const kept = rows.filter((row) => !row.every(Number.isNaN)).slice(-LONGEST_HISTORY);
  checkHistory(2 * width * (kept.length + kept.filter((row) => row.includes(NaN)).length));
}

export function saveEnsemble(
  method: Method | null,
  { tdcc, pool, ...summary }: EnsembleEstimates,
  state: EnsembleState,
): SavedFields {
  const { history = [], lacking = [] } = state.pool ?? {};
  checkHistory(sum([...history, ...lacking].map((row) => row?.length ?? 0)));
  return {
    ...(summary.tdccShare > 0 && present(method).save(tdcc, state.tdcc)),
    'parameters.ensemble': summary,
    'parameters.pool': pool,
    'state.pool': state.pool && {
      ...state.pool,
      history: history.map(encodeDoubles),
      lacking: lacking.map((row) => row && encodeDoubles(row)),
    },
  };
}

function loadPool(saved: FieldReader, entries: number, factors: number): [Pool, PoolState] {
  const forEachEntry = savedNumbers(entries);
  const pool = saved(
    'parameters.pool',
    fields({
      span: integer(1, LONGEST_HISTORY),
      meanSquares: forEachEntry,
      market: savedSplit(entries, Math.min(1, factors)),
      factorModel: savedSplit(entries, factors),
    }),
  );
  const row = savedDoubles(2 * entries, counted(2 * entries, 'finite number'));
  const state = saved(
    'state.pool',
    fields({
      level: positive,
      factors: savedNumbers(factors),
      residuals: forEachEntry,
      entries: forEachEntry,
      history: exactly(pool.span, row),
      lacking: exactly(pool.span, v.nullable(row)),
    }),
  );
  return [pool, state];
}

export function loadEnsemble(
  method: Method | null,
  saved: FieldReader,
  layout: Layout,
): { parameters: EnsembleEstimates; state: EnsembleState } {
  const summary = saved(
    'parameters.ensemble',
    fields({
      tdccShare: numberWhere('a share that this shape allows', (x) => x >= 0 && x <= (method ? 1 : 0)),
      optimism: positive,
      factors: integer(0, MOST_FACTORS),
      checkedDates: integer(1),
    }),
  );
  const tdcc =
    summary.tdccShare > 0 ? present(method).load(saved, layout) : { parameters: null, state: null };
  const [pool, poolState] =
    summary.tdccShare < 1
      ? loadPool(saved, layout.names.length, summary.factors)
      : [saved('parameters.pool', v.null('null')), saved('state.pool', v.null('null'))];
  return {
    parameters: { ...summary, pool, tdcc: tdcc.parameters },
    state: { pool: poolState, tdcc: tdcc.state },
  };
}
