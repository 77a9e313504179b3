// One file's bytes as a panel: which of its tables is meant, or which of its sheets belong together.
import { listOf, quote, TdccError, type Warning } from '../../base/errors';
import { folded } from '../../series/names';
import { entryCount } from '../../series/shape';
import { type Part, unreadable } from '../bytes/load';
import type { NumberArray } from '../cells/arrays';
import { memberIn, settleChoice } from '../cells/choice';
import { type Content, openContent, openParts, type Sheet } from '../cells/sheet';
import type { ReadOptions } from '../read-options';
import { turnedUpright } from '../table/dates-across';
import { findDateColumn } from '../table/row-kinds';
import { chooseTable, findTables, titleOf, untitledTableWarnings } from '../table/tables';
import { stack } from './arrange';
import { areChosen, onlyAssets } from './assets';
import { columnName, type Panel } from './panel';
import { type FoundTable, readTable } from './read-table';

// A cover sheet may have a few numbers of its own.
const FEWEST_DATA_ROWS = 10;

interface Candidate extends FoundTable {
  readonly sheet: string;
  readonly title: string;
  /** The warnings about a sheet's other tables, if this is its first. Otherwise it is null. */
  readonly warnings: Warning[] | null;
}

function tablesIn({ name, rows: given }: Sheet): Candidate[] {
  const rows = turnedUpright(given) ?? given;
  const dates = findDateColumn(rows);
  const tables = findTables(rows, dates);
  return tables.map((table, t) => ({
    rows,
    dateColumn: dates?.column,
    table,
    sheet: name,
    title: titleOf(table),
    warnings: t === 0 ? untitledTableWarnings(rows, tables) : null,
  }));
}

function fromArray(
  { values, shape }: NumberArray,
  { format, encoding }: Content,
  name: string,
  options: ReadOptions,
): Panel {
  const panel: Panel = {
    values,
    width: entryCount(shape),
    dates: undefined,
    names: undefined,
    tensor: shape.length > 1 ? { shape, modes: shape.map(() => ({})), from: 'array' } : undefined,
    source: {
      format,
      encoding,
      delimiter: null,
      decimal: '.',
      table: { number: 1, count: 1, title: '' },
      layout: 'wide',
      column: null,
      dateFormat: null,
    },
    warnings: [],
  };
  if (shape.length > 1 || areChosen(options, panel)) return panel;
  return onlyAssets(
    panel,
    Array.from({ length: panel.width }, (_, column) => columnName(panel, column)),
    name,
  );
}

/** Sheets of one asset each are stacked. Otherwise the first is read, and the others are named. */
function fromSheets(
  candidates: readonly Candidate[],
  read: (candidate: Candidate, name?: string) => Panel,
): Panel {
  const firsts = candidates.filter(({ warnings }) => warnings !== null);
  const enough = Math.min(FEWEST_DATA_ROWS, Math.max(...firsts.map(({ table }) => table.positions.length)));
  const large = firsts.filter(({ table }) => table.positions.length >= enough);
  const attempt = (candidate: Candidate, name?: string): Panel | TdccError => {
    try {
      return read(candidate, name);
    } catch (error) {
      if (!(error instanceof TdccError)) throw error;
      return firsts.length > 1
        ? new TdccError(error.code, `Sheet ${quote(candidate.sheet)}: ${error.message}`)
        : error;
    }
  };
  // A sheet with dates is data even if it has a fault. One with none that cannot be read is a list of something else.
  const dated = large.filter(({ dateColumn }) => dateColumn !== undefined);
  const chosen =
    large.length === 1
      ? large[0]
      : (large.find((own) => dated.includes(own) || !(attempt(own) instanceof TdccError)) ?? large[0]);
  const panel = attempt(chosen);
  if (panel instanceof TdccError) throw panel;

  if (panel.width === 1 && dated.length > 1 && dated.includes(chosen)) {
    const each = dated.map((own) => attempt(own, own.sheet));
    const fault = each.find((own) => own instanceof TdccError);
    const alike = each.filter(
      (own): own is Panel => !(own instanceof TdccError) && own.width === 1 && own.prices === panel.prices,
    );
    if (fault && alike.length > 1) throw fault;
    const names = dated.map(({ sheet }) => sheet);
    if (alike.length === dated.length) return stack(alike, names, names);
  }
  const others = large.filter((own) => own !== chosen).map(({ sheet }) => quote(sheet));
  const message = `Only the sheet ${quote(chosen.sheet)} was read, and not ${listOf(others)}. Choose another with table (--table).`;
  const ofSheets = others.length > 0 ? [{ code: 'SEVERAL_TABLES' as const, message }] : [];
  return { ...panel, warnings: [...ofSheets, ...(chosen.warnings ?? []), ...panel.warnings] };
}

export function fromContent(content: Content, fallbackName: string, given: ReadOptions): Panel {
  if ('array' in content) return fromArray(content.array, content, fallbackName, given);
  const candidates = content.sheets.flatMap(tablesIn);
  if (candidates.length === 0)
    throw unreadable(
      'No rows of numbers were found. Give a table with a row for each date, and check delimiter (--delimiter).',
    );
  const titles = candidates.map(({ sheet, title, warnings }) =>
    content.sheets.length === 1
      ? title || sheet
      : warnings !== null || title === ''
        ? sheet
        : `${sheet}: ${title}`,
  );
  const choice = settleChoice(given.choices ?? [], content, () => titles);
  const options = { ...given, table: choice.table ?? given.table, column: choice.column ?? given.column };
  const read = (candidate: Candidate, name = fallbackName): Panel => {
    const at = candidates.indexOf(candidate);
    const table = {
      number: at + 1,
      count: candidates.length,
      title: content.sheets.length === 1 ? candidate.title : titles[at],
    };
    return readTable(candidate, { format: content.format, encoding: content.encoding, table }, name, options);
  };
  // A model of several assets whose file had one table on each sheet was fitted to them all.
  const { origin, names = [] } = options.continuing ?? {};
  const wasStacked = names.length > 1 && content.sheets.some(({ name }) => names.includes(name));
  const wanted = content.tableUsed
    ? undefined
    : (options.table ?? (candidates.length > 1 && !wasStacked ? origin?.table : undefined));
  if (wanted === undefined) return fromSheets(candidates, read);
  const byTitle =
    typeof wanted === 'string' && !titles.some((title) => folded(title).includes(folded(wanted)));
  return read(
    candidates[chooseTable(byTitle ? candidates.map(({ title }, c) => title || titles[c]) : titles, wanted)],
  );
}

/** Reads a panel from one file's bytes, or from the parts of a dataset. */
export async function readPanel(
  source: Buffer | Part[],
  fallbackName: string,
  options: ReadOptions,
): Promise<Panel> {
  const { column, keys, prices, continuing, choices = [] } = options;
  // A file of typed columns has one table, so the last word of its path can only name a column.
  const wanted = {
    ...options,
    table: memberIn(choices) ?? options.table,
    wishes: { column: choices.at(-1) || column, keys, prices, usual: continuing?.origin?.column },
  };
  const content = await (Array.isArray(source) ? openParts(source, wanted) : openContent(source, wanted));
  const panel = fromContent(content, fallbackName, options);
  return { ...panel, warnings: [...content.warnings, ...panel.warnings] };
}
