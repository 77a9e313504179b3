// Which column of a table holds the values that a role asks for, and in what unit.
import { listOf, quote, TdccError } from '../../base/errors';
import { folded } from '../../series/names';
import { MEMBER, MONEY_HEADINGS, type Role } from '../../series/roles';
import { type Unit, wholeIn } from '../../series/unit';
import { unreadable } from '../bytes/load';
import { isMissing, isNumber } from '../cells/numbers';
import { fieldHoldsPrices, isField, isIndexName } from '../cells/vocabulary';
import { findName } from '../table/body';
import type { Line } from '../table/records';

/** A table's header and rows, with the columns that hold any number, and the column that was asked for. */
export interface ValueColumns {
  readonly header: readonly string[];
  readonly body: readonly Line[];
  readonly numeric: readonly number[];
  readonly column?: string | undefined;
}

export const COUNT_HEADING =
  /shares|quantity|qty|units|lots|^stück|^(share count|shs|anzahl|quantité|cantidad|股数|(持仓)?数量)$/i;
// A percentile and a rank are no percentages, and pandas' pct_change gives decimals.
const PERCENT_HEADING = /%|per.?cent(?!ile)|(?<![a-z])pct(?![a-z]|[\W_]*(rank|change))/i;
const BASIS_POINTS_HEADING = /(?<![a-z])(bps?|basis points)(?![a-z])/i;
const ANY_VALUE = /^values?$/i;
const MARK_HEADING = /^(is[\W_]*)?(value|flag|active|current|included?|listed|in([\W_].*|dex)?)$/i;
const CHANGE_OF_LIST =
  /^(add(ed|ition)?|remov(e|ed|al)|delet(e|ed|ion)|drop(ped)?|exit(ed)?|out|inactive|delisted|excluded?)$/i;

export const isMoney = (heading: string): boolean => MONEY_HEADINGS.some((pattern) => pattern.test(heading));

/** Whether a heading is that of a market's data, such as a price, a return or a volume. */
export const isMarketField = (heading: string): boolean =>
  isField(heading) && !isMoney(heading) && !ANY_VALUE.test(heading);

const isOfReturns = (heading: string): boolean =>
  fieldHoldsPrices(heading) === false || /(?<![a-z])(returns?|chg|change)(?![a-z])/i.test(heading);

/** The columns of numbers whose headings match the first of `headings` that any does. */
export function columnsHeaded({ header, numeric }: ValueColumns, headings: readonly RegExp[]): number[] {
  return (
    headings
      .map((pattern) => numeric.filter((c) => pattern.test(header[c] ?? '')))
      .find(({ length }) => length > 0) ?? []
  );
}

function severalColumns({ header }: ValueColumns, columns: readonly number[], { name }: Role): TdccError {
  return new TdccError(
    'AMBIGUOUS_FILE',
    `Several columns could hold the numbers: ${listOf(
      columns.map((c) => quote(header[c] || `column ${c + 1}`)),
      12,
    )}. Head just one of them ${name}, or choose one as FILE#COLUMN.`,
  );
}

export function askedColumn({ header, column }: ValueColumns): number | undefined {
  return column === undefined
    ? undefined
    : findName(
        column.normalize('NFKC'),
        header.map((heading) => heading.normalize('NFKC')),
        'The path',
      );
}

/** The column that was asked for, or else the one that is headed for the role, or else the only one of numbers. */
export function valueColumn(table: ValueColumns, role: Role): number {
  const asked = askedColumn(table);
  if (asked !== undefined) return asked;
  const { header, numeric } = table;
  const headed = columnsHeaded(table, [...role.headings, ANY_VALUE]);
  const exact = headed.filter((c) => [role.name, `${role.name}s`].includes(folded(header[c])));
  const found = [exact, headed, numeric].find(({ length }) => length > 0) ?? [];
  if (found.length === 0)
    throw unreadable(
      `No column holds numbers. Give a row for each asset, under a header such as: entry,${role.name}`,
    );
  if (found.length > 1) throw severalColumns(table, found, role);
  const heading = header.at(found[0]) ?? '';
  const suits = columnsHeaded(table, role.headings).includes(found[0]) || !isOfReturns(heading);
  if (suits || role.unit === 'return' || role.unit === 'score') return found[0];
  throw new TdccError(
    'AMBIGUOUS_FILE',
    `Its numbers are headed ${quote(heading)}, as returns are, and not ${role.name}. If they are meant, give the file as FILE#${heading}.`,
  );
}

/** 1 or 0 for a word such as yes or FALSE, and NaN for any other text. */
export function truthOf(text: string): number {
  return /^(true|yes|y|x)$/i.test(text) ? 1 : /^(false|no|n)$/i.test(text) ? 0 : NaN;
}

/** The column that marks some of the listed assets, or null if to be listed is the mark. `taken` columns hold names or dates. */
export function markColumn(table: ValueColumns, role: Role, taken: readonly number[]): number | null {
  const asked = askedColumn(table);
  if (asked !== undefined) return taken.includes(asked) ? null : asked;
  const { header, body } = table;
  const cellsIn = (c: number): string[] => body.map(({ cells }) => cells.at(c) ?? '');
  const presentIn = (c: number): string[] => cellsIn(c).filter((cell) => !isMissing(cell));
  const numeric = table.numeric.filter((c) => !isIndexName(header.at(c) ?? 'value'));
  const others = [...new Set([...header.keys(), ...numeric])].filter(
    (c) => !taken.includes(c) && (numeric.includes(c) || !table.numeric.includes(c)),
  );
  const flags = others.filter(
    (c) =>
      presentIn(c).length > 0 &&
      presentIn(c).every((cell) => /^[01]([.,]0*)?$/.test(cell) || !Number.isNaN(truthOf(cell))),
  );
  const headed = columnsHeaded({ ...table, numeric: [...new Set([...numeric, ...flags])] }, role.headings);
  // Under another heading, a word that is the same in every row says nothing of the list.
  const isTelling = (c: number): boolean =>
    others.length === 1 || numeric.includes(c) || new Set(cellsIn(c)).size > 1;
  const found = headed.length > 0 ? headed : flags.filter(isTelling);
  if (found.length > 1) throw severalColumns(table, found, role);
  if (found.length === 1) {
    const [column] = found;
    const isSure = headed.length > 0 || others.length === 1 || MARK_HEADING.test(header[column] ?? '');
    if (isSure || (role === MEMBER && numeric.includes(column))) return column;
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `Every row may count, or only those that ${quote(header[column])} marks. Give it as FILE#${header[taken[0]]} for every row, or as FILE#${header[column]}.`,
    );
  }
  const changes = others.find((c) => presentIn(c).some((cell) => CHANGE_OF_LIST.test(cell)));
  if (changes !== undefined)
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `The column ${quote(header[changes])} takes some assets off the list, so the rows are no plain list. Give the whole list on each date, or the columns ticker, start and end, or 1 and 0 under ${role.name}.`,
    );
  const isLone =
    numeric.length === 1 &&
    !isMarketField(header.at(numeric[0]) ?? '') &&
    cellsIn(numeric[0]).every(isNumber);
  return isLone ? numeric[0] : null;
}

/** What stands for 100% in a file's numbers, by their percent signs or their heading. Null where it does not say. */
export function statedWhole(heading: string, hasPercentSigns: boolean): 100 | 10_000 | null {
  if (hasPercentSigns || PERCENT_HEADING.test(heading)) return 100;
  return BASIS_POINTS_HEADING.test(heading) ? 10_000 : null;
}

/** What stands for 100% in the unit that a role's values are taken in, or null if a file's `whole` is not converted. */
export function wholeFor({ unit }: Role, whole: 100 | 10_000 | null, ofReturns: Unit): number | null {
  if (whole === null || unit === 'as written') return null;
  if (unit === 'basis points') return whole === 100 ? 10_000 : null;
  if (unit === 'score') return whole === 100 ? 1 : null;
  return unit === 'return' ? wholeIn(ofReturns) : 1;
}

export const UNIT_WORDS = { 100: 'percent', 10_000: 'basis points' } as const;
