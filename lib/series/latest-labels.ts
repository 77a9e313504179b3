// Each stock's label by one characteristic, from its latest row that is known.
import { TdccError, type Warning } from '../base/errors';
import { parse } from '../base/options';
import { type Calendar, startOf } from './as-of';
import { type Characteristics, type Columns, matchTable } from './characteristics';
import { lateSnapshotWarning } from './known-values';
import type { Mode } from './layout';
import { sortIntoCells, type StyleMode, styleMode } from './style-sort';

export interface LatestLabels extends Mode {
  /** Each stock's label, or null if the table lacks the stock or gives it no value. */
  readonly ofEntries: readonly (string | null)[];
  readonly warnings: Warning[];
}

export function latestLabels(
  table: readonly Characteristics[],
  given: StyleMode,
  tickers: readonly string[],
  { ticker, date }: Pick<Columns, 'ticker' | 'date'>,
  calendar: Calendar,
): LatestLabels {
  const mode = parse(styleMode, given, 'the characteristic');
  const { rows, modes, warnings } = matchTable(table, tickers, { modes: [mode], ticker, date });
  const [{ name, labels }] = modes;
  const isKnown = (known: string | null): boolean => known === null || startOf(known, calendar) < Infinity;
  const first = rows[0].date;
  const isSnapshot = rows.every((row) => row.date === first);
  if (!isSnapshot && !isKnown(first))
    throw new TdccError(
      'INVALID_DATE',
      `The characteristics begin on ${first}, so no ${name} is known when the returns end on ${calendar.dates?.at(-1)}. Check their dates.`,
    );
  const latest = new Map(
    rows.filter((row) => isSnapshot || isKnown(row.date)).map(({ stock, profile }) => [stock, profile]),
  );
  const ofEntries = new Array<string | null>(tickers.length).fill(null);
  const profiles = [...latest.values()].filter((profile) => profile !== null);
  for (const [cell, members] of sortIntoCells(profiles, [mode], [labels.length]))
    for (const { stock } of members) ofEntries[stock] = labels[cell];
  return {
    name,
    labels,
    ofEntries,
    warnings: [
      ...warnings.filter(({ code }) => code === 'TICKERS_RESPELLED'),
      ...(isKnown(first) ? [] : [lateSnapshotWarning(name, first ?? '')]),
    ],
  };
}
