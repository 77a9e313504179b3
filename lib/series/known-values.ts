// One column of a table of characteristics, as a portfolio's options take it: by name, or dated if the table is.
import type { Warning } from '../base/errors';
import type { Dated } from './by-asset';
import { type Characteristics, type Columns, matchTable } from './characteristics';

interface KnownValues {
  /** A row for each date on which something changed. An asset's value holds until its own next row. */
  readonly rows: Dated<number | string>;
  /** Each asset's value after the last row, or in a table with no dates. */
  readonly latest: Readonly<Record<string, number | string>>;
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
  const {
    rows: given,
    modes,
    warnings,
  } = matchTable(table, tickers, { modes: [mode], ticker, date }, remedy);
  const now = new Map<string, number | string>();
  const rows: { date: string; values: Record<string, number | string> }[] = [];
  let isChanged = false;
  given.forEach(({ stock, profile, date: known }, r) => {
    const value = profile
      ? kind === 'numbers'
        ? profile.traits[0]
        : modes[0].labels[profile.traits[0]]
      : undefined;
    isChanged ||= now.get(tickers[stock]) !== value;
    if (value === undefined) now.delete(tickers[stock]);
    else now.set(tickers[stock], value);
    if (known === null || !isChanged || given.at(r + 1)?.date === known) return;
    rows.push({ date: known, values: Object.fromEntries(now) });
    isChanged = false;
  });
  return {
    rows,
    latest: Object.fromEntries(now),
    warnings: warnings.filter(({ code }) => code === 'TICKERS_RESPELLED'),
  };
}
