// Where a model's run over a series starts.
import * as v from 'valibot';
import { TdccError, type Warning } from '../../base/errors';
import { immutable } from '../../base/immutable';
import { flag } from '../../base/options';
import { compareDates } from '../../series/calendar';
import type { TensorSeries } from '../../series/tensor-series';
import type { ModelData, State } from '../saved/model-data';
import { spacingWarnings } from '../updating/date-spacing';
import type { Forecaster } from './forecaster';
import { columnsIn } from './match-series';

/** The options of `model.filter`. */
export interface FilterOptions {
  /**
   * Whether to go on from the model's state, over dates after its last. By default the run starts afresh, as the fit
   * did.
   */
  fromState?: boolean;
}

/** @internal */
export const filterFields = { fromState: v.optional(flag) };

/** @internal */
export interface Run {
  /** Each period's number, and the state before it. */
  readonly states: Iterable<[number, State]>;
  /** The series' column for each of the model's assets, or null if they are in the same order. */
  readonly order: Int32Array | null;
  readonly warnings: readonly Warning[];
}

function startWarnings(
  { history, origin }: ModelData,
  { dates }: TensorSeries,
  fromState?: boolean,
): Warning[] {
  const [latest, first] = [history.lastDate ?? history.lastKnownDate, dates?.at(0)];
  if (latest === undefined || first === undefined || fromState === false) return [];
  const isLater = compareDates(first, latest) > 0;
  if (fromState && isLater) return spacingWarnings(origin, history.lastDate, dates);
  if (fromState) {
    throw new TdccError(
      'INVALID_DATE',
      `The model has seen dates up to ${latest}, so it cannot go on with ${first}. Give only the later dates, or leave out fromState.`,
    );
  }
  const message = `The series starts on ${first}, after the model's last date (${latest}), but its forecasts start afresh and ignore the model's state. To go on from that, set fromState: true.`;
  return isLater ? [{ code: 'STARTS_AFRESH', message }] : [];
}

/**
 * Starts a run over a series. The series is checked at once, and the steps are taken lazily.
 * @internal
 */
export function runOver(
  forecaster: Forecaster,
  data: ModelData,
  series: TensorSeries,
  { fromState }: FilterOptions,
): Run {
  const order = columnsIn(series, data);
  return {
    states: forecaster.statesOver(series, order, fromState ? data.state : undefined),
    order,
    warnings: immutable(startWarnings(data, series, fromState)),
  };
}
