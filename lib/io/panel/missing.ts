// Narrowing the dates, and what to do about missing values. Both work in place.
import { counted, listOf, TdccError, type Warning } from '../../base/errors';
import { compareDates } from '../../series/calendar';
import { notFinite } from '../../series/flatten';
import type { MissingPolicy, Source } from '../../series/source';
import { dateName } from '../../series/tensor-series';
import type { ReadOptions } from '../read-options';
import { cellName, columnName, type Panel, withColumns, withRows } from './panel';

/**
 * With `prices`, the row before the first date is kept, since the first return needs it. Where missing values are kept
 * it takes each asset's last known price, and otherwise it must be complete.
 */
export function withinDates(panel: Panel, options: ReadOptions, prices: boolean): Panel {
  const { dates, values, width } = panel;
  const { to, from = dates && (options.continuing?.lastDate ?? undefined) } = options;
  if (from === undefined && to === undefined) return panel;
  if (dates === undefined) {
    throw new TdccError('INVALID_OPTION', 'from and to need dates, and the file has none. Leave them out.');
  }
  const kept = [...dates.keys()].filter(
    (t) =>
      (from === undefined || compareDates(dates[t], from) >= 0) &&
      (to === undefined || compareDates(dates[t], to) <= 0),
  );
  if (kept.length === 0) {
    throw new TdccError(
      'EMPTY_DATE_RANGE',
      `No date lies from ${from ?? 'the start'} to ${to ?? 'the end'}. The file runs from ${dates[0]} to ${dates.at(-1)}.`,
    );
  }
  const before = kept[0] - 1;
  if (prices && before >= 0 && options.missing === 'keep') {
    for (let at = width; at < (before + 1) * width; at++)
      if (!(values[at] > 0)) values[at] = values[at - width];
    return withRows(panel, [before, ...kept]);
  }
  const usable =
    prices &&
    before >= 0 &&
    values
      .subarray(before * width, (before + 1) * width)
      .every((price, i) => price > 0 || !(values[(before + 1) * width + i] > 0));
  return withRows(panel, usable ? [before, ...kept] : kept);
}

export type Losses = Pick<Source, 'droppedDates' | 'droppedColumns' | 'filledCells'>;

interface Gaps {
  count: number;
  first: number;
  rows: Uint8Array;
  columns: Uint8Array;
}

function findGaps(panel: Panel): Gaps {
  const { values, width } = panel;
  const gaps = {
    count: 0,
    first: -1,
    rows: new Uint8Array(values.length / width),
    columns: new Uint8Array(width),
  };
  for (let at = 0; at < values.length; at++) {
    if (Number.isFinite(values[at])) continue;
    const [row, column] = [Math.floor(at / width), at % width];
    if (!Number.isNaN(values[at])) throw notFinite(values[at], cellName(panel, at));
    if (gaps.count++ === 0) gaps.first = at;
    gaps.rows[row] = gaps.columns[column] = 1;
  }
  return gaps;
}

const where = (flags: Uint8Array, flag: number): number[] =>
  [...flags.keys()].filter((i) => flags[i] === flag);

function missingError(panel: Panel, { count, first, rows, columns }: Gaps, because: string): TdccError {
  const { width, dates } = panel;
  const afterLast = dates?.at(rows.lastIndexOf(1) + 1);
  return new TdccError(
    'MISSING_VALUES',
    `${counted(count, 'value is', 'values are')} missing, the first for ${cellName(panel, first)}. ` +
      `Set missing (--missing) to keep (the model then passes over them), drop-dates (loses ${where(rows, 1).length} of ${rows.length}), drop-columns (loses ${where(columns, 1).length} of ${width}; for a vector only) or zero, ` +
      `or narrow the dates with from and to${afterLast ? ` (none is missing from ${afterLast})` : ''}.${because}`,
  );
}

/** A missing price takes the last known one, or else the first, so that its return is zero and no move is lost. */
function fill({ values, width }: Panel, prices: boolean): void {
  for (let at = 0; at < values.length; at++)
    if (Number.isNaN(values[at])) values[at] = prices ? (values[at - width] ?? NaN) : 0;
  if (!prices) return;
  for (let at = values.length - 1; at >= 0; at--)
    if (Number.isNaN(values[at])) values[at] = values[at + width] ?? 1;
}

// From prices, the next return spans the dropped date.
const LOST_MOVES =
  ' The moves of the assets that did trade on those dates are lost. To keep them, set missing (--missing) to keep.';

/**
 * Applies the policy for missing values. `causes` are the warnings that explain some of the gaps, which a refusal
 * must pass on.
 */
export function resolveMissing(
  panel: Panel,
  policy: MissingPolicy,
  prices: boolean,
  causes: readonly Warning[],
): { panel: Panel; losses: Losses; warnings: Warning[] } {
  const none = { droppedDates: [], droppedColumns: [], filledCells: 0 };
  const gaps = findGaps(panel);
  if (gaps.count === 0) return { panel, losses: none, warnings: [] };
  const because = causes.map(({ message }) => ` ${message}`).join('');
  if (policy === 'error') throw missingError(panel, gaps, because);
  if (policy === 'keep') return { panel, losses: none, warnings: [] };
  if (policy === 'zero') {
    fill(panel, prices);
    return {
      panel,
      losses: { ...none, filledCells: gaps.count },
      warnings: [
        {
          code: 'MISSING_FILLED',
          message: `${counted(gaps.count, 'missing value')} filled with a return of zero.`,
        },
      ],
    };
  }

  const byDate = policy === 'drop-dates';
  if (!byDate && panel.tensor && panel.tensor.shape.length > 1) {
    throw new TdccError(
      'MISSING_VALUES',
      `drop-columns would leave a hole in the tensor. Use keep, drop-dates or zero, narrow from and to, or read the file as a vector with shape ${panel.width}.`,
    );
  }
  const flags = byDate ? gaps.rows : gaps.columns;
  const noun = byDate ? 'date' : 'column';
  const kept = where(flags, 0);
  if (kept.length === 0)
    throw new TdccError(
      'MISSING_VALUES',
      `Every ${noun} has a missing value, so ${policy} leaves nothing. Use another choice for missing, or narrow from and to.${because}`,
    );
  const dropped = where(flags, 1).map((i) => (byDate ? dateName(panel.dates, i) : columnName(panel, i)));
  return {
    panel: byDate ? withRows(panel, kept) : withColumns(panel, Int32Array.from(kept)),
    losses: byDate ? { ...none, droppedDates: dropped } : { ...none, droppedColumns: dropped },
    warnings: [
      {
        code: byDate ? 'DATES_DROPPED' : 'COLUMNS_DROPPED',
        message: `${counted(dropped.length, noun)} with missing values dropped: ${listOf(dropped)}.${byDate && !prices ? LOST_MOVES : ''}`,
      },
    ],
  };
}
