// Which tickers make up each style, as a table with the columns style and ticker.
import { quote, TdccError } from '../base/errors';
import { readCharacteristics } from './read-characteristics';
import { csvLine } from './write-csv';

export function membersCsv(styles: readonly string[], members: readonly (readonly string[])[]): string[] {
  return [
    csvLine(['style', 'ticker']),
    ...styles.flatMap((style, s) => members[s].map((ticker) => csvLine([style, ticker]))),
  ];
}

/** Reads the members of each of `styles`, as positions among the tickers. */
export async function readMembers(
  path: string,
  styles: readonly string[],
): Promise<{ tickers: string[]; members: number[][] }> {
  const rows = (await readCharacteristics(path)).map(
    (row) => new Map(Object.entries(row).map(([name, value]) => [name.toLowerCase(), String(value ?? '')])),
  );
  const byStyle = new Map(styles.map((style) => [style, new Set<number>()]));
  const tickers = new Map<string, number>();
  for (const row of rows) {
    const [style = '', ticker] = [row.get('style'), row.get('ticker')];
    const members = byStyle.get(style);
    if (!ticker || members === undefined) {
      throw new TdccError(
        'INVALID_INPUT',
        `${path} needs the columns style and ticker, with the model's styles, but has the style ${quote(style)}. Use the file that tdcc styles --members wrote.`,
      );
    }
    members.add(tickers.get(ticker) ?? tickers.set(ticker, tickers.size).size - 1);
  }
  return { tickers: [...tickers.keys()], members: [...byStyle.values()].map((members) => [...members]) };
}
