// One column of a table of characteristics, as a table by asset, which is dated if the characteristics are.
import type { Warning } from '../base/errors';
import { AssetTable, type Change, tableOfChanges } from './asset-table';
import { type Characteristics, type Columns, matchTable } from './characteristics';

interface KnownValues {
  /** Each asset's value after the last row, or in a table with no dates. */
  readonly latest: AssetTable;
  /** A row for each date on which something changed, or null with no dates. An asset's value holds until its own next row. */
  readonly history: AssetTable | null;
  readonly warnings: Warning[];
}

export function knownValues(
  table: readonly Characteristics[],
  column: string,
  kind: 'labels' | 'numbers',
  tickers: readonly string[],
  { ticker, date }: Pick<Columns, 'ticker' | 'date'>,
): KnownValues {
  // Only a mode that is cut into levels has numbers for traits.
  const mode = kind === 'numbers' ? { column, levels: 1 } : { column };
  const remedy = `To limit the portfolio's mean of it, use --exposures in place of --groups. For groups, add a column of labels.`;
  const { rows, modes, warnings } = matchTable(table, tickers, { modes: [mode], ticker, date }, remedy);
  const current = new Map<number, Change['value']>();
  const changes = rows.flatMap(({ stock, profile, date: known }): Change[] => {
    const value = profile && (kind === 'numbers' ? profile.traits[0] : modes[0].labels[profile.traits[0]]);
    if ((current.get(stock) ?? null) === value) return [];
    current.set(stock, value);
    return [{ date: known ?? '', name: tickers[stock], value }];
  });
  const dates = [...new Set(changes.map((change) => change.date))];
  const history = tableOfChanges(changes, dates, true);
  return {
    latest: new AssetTable({
      ...history,
      dates: null,
      values: history.values.subarray(-history.names.length),
    }),
    history: rows[0].date === null ? null : new AssetTable(history),
    warnings: warnings.filter(({ code }) => code === 'TICKERS_RESPELLED'),
  };
}

/** A table with one date serves for all dates, even for those before it. */
export function lateSnapshotWarning(column: string, date: string): Warning {
  return {
    code: 'LOOK_AHEAD',
    message: `The ${column} that is used on every date was known only on ${date}, so it may look ahead.`,
  };
}
