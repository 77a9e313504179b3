// JSON as typed columns: arrays, records, lines of records, and each of pandas' orientations.
import { quote, TdccError } from '../../base/errors';
import { checkLimit, LIMITS } from '../../base/limits';
import { timeOf } from '../../series/calendar';
import { unreadable } from '../bytes/load';
import { zoneClock } from './clocks';
import { countedDate, writtenDate } from './date-forms';
import { type Json, JsonScanner, type Key, OPEN_LIST, OPEN_OBJECT } from './json-scanner';
import { isNumber } from './numbers';
import { MOST_CELLS } from './text-rows';
import { type Cell, ColumnBuilder, headerOf, type TypedColumn, type TypedTable } from './typed-rows';

const JSON_START = /^\s*(\[\s*([[\]{]|-?[\d.e+-]+\s*[,\]]\s*[-\dn]|null|NaN)|\{\s*["}])/;
const TENSOR_START = /^\s*(\[\s*){3}/;
// pandas writes dates as milliseconds, and only the heading tells those from row numbers.
const MILLISECONDS = /^\d{11,}$/;

function noTable(): TdccError {
  return unreadable(
    'This JSON is not a saved tensor-dcc model, nor one table. Give an array of rows, or of records such as { "date": "2024-01-31", "AAPL": 0.01 }.',
  );
}

/** The keys of a table's rows or of its columns, in the order of their first appearance. */
class Axis {
  length = 0;
  readonly keys = new ColumnBuilder(16);
  /** The place of each key. The map is made only once a key is out of its usual place, since the rows may be millions. */
  private places: Map<string, number> | undefined;

  add(key: Key): number {
    this.places?.set(String(key), this.length);
    this.keys.set(this.length, key);
    return this.length++;
  }

  placeOf(key: Key, position: number): number {
    if (this.keys.get(position) === key) return position;
    if (position === this.length && this.places === undefined) return this.add(key);
    this.places ??= new Map(this.names().map((name, place) => [name, place]));
    return this.places.get(String(key).trim()) ?? this.add(key);
  }

  names(): string[] {
    return Array.from({ length: this.length }, (_, place) => String(this.keys.get(place)));
  }
}

interface Named {
  readonly name: string | readonly string[] | null;
  readonly column: TypedColumn;
}

/** Values in two levels of arrays or objects. The outer level has the rows, or else the columns. */
class Grid {
  readonly rows = new Axis();
  /** The columns that hold lists or records, which are left out. */
  readonly nested = new Set<number>();
  readonly columns = new Axis();
  private readonly builders: ColumnBuilder[] = [];
  private isNamed = false;
  private listLength: number | undefined;

  constructor(
    private readonly scanner: JsonScanner,
    private readonly byRow: boolean,
  ) {}

  /** Reads one value of the outer level. */
  add(key: Key): void {
    const { scanner, byRow, rows, columns } = this;
    const [outer, inner] = byRow ? [rows.add(key), columns] : [columns.add(key), rows];
    const isObject = scanner.peek() === OPEN_OBJECT;
    this.isNamed ||= isObject || !byRow;
    const visit = (own: Key, position: number): void => {
      const place = inner.placeOf(own, position);
      if (byRow) this.read(outer, place);
      else this.read(place, outer);
    };
    const length = scanner.isNested() ? scanner.each(visit) : (visit(0, 0), 1);
    if (!isObject && length !== (this.listLength ??= length))
      throw new TdccError(
        'RAGGED_ROWS',
        `List ${outer + 1} of the JSON has ${length} values, and the first has ${this.listLength}. Give each the same number, with null for what is missing.`,
      );
    if (rows.length * columns.length > LIMITS.values)
      checkLimit(
        rows.length * columns.length,
        LIMITS.values,
        'values',
        'As a table, the JSON',
        'Give every record the same keys.',
      );
  }

  addAll(): this {
    this.scanner.each((key) => {
      this.add(key);
    });
    return this;
  }

  named(): Named[] {
    return this.columns
      .names()
      .flatMap((name, c) =>
        this.nested.has(c)
          ? []
          : { name: this.isNamed ? name : null, column: this.builderOf(c).finish(this.rows.length) },
      );
  }

  private builderOf(column: number): ColumnBuilder {
    const { builders } = this;
    while (column >= builders.length) {
      checkLimit(builders.length, MOST_CELLS, 'columns', 'The JSON', 'Use fewer columns.');
      builders.push(new ColumnBuilder(this.rows.length));
    }
    return builders[column];
  }

  private read(row: number, column: number): void {
    const { scanner } = this;
    const builder = this.builderOf(column);
    if (!scanner.isNested()) builder.set(row, scanner.cell());
    else {
      this.nested.add(column);
      scanner.skip();
    }
  }
}

function asIndex(column: TypedColumn): Named {
  const { numbers, labels } = column;
  const isTime =
    numbers?.every((time) => time >= 1e10) ?? labels.slice(1).every((own) => MILLISECONDS.test(own));
  return { name: isTime ? 'date' : '', column };
}

/** Whether the outer keys name rows, as pandas' orient="index" has them. A short number may be a date or a stock's code. */
function keysNameRows(outer: readonly Key[], inner: Key): boolean {
  const rank = (key: Key): number => {
    const text = String(key);
    if (writtenDate(text) !== null) return isNumber(text) && text.length < 'YYYYMMDD'.length ? 2 : 3;
    return countedDate(text) === null ? 0 : MILLISECONDS.test(text) ? 3 : 1;
  };
  if (outer.every((key, position) => key === position)) return typeof inner === 'string' && rank(inner) === 0;
  const least = rank(inner) + 1;
  return outer.every((key) => rank(key) >= least);
}

interface Found {
  readonly grid: Grid;
  readonly columns: readonly Named[];
}

/** pandas' orient="table" writes moments in UTC, and each column's zone in its schema. */
function inZones(columns: readonly Named[], schema: Json | undefined): Named[] {
  const { fields } = (schema ?? {}) as { fields?: unknown };
  const known = (Array.isArray(fields) ? fields : []) as ({ name?: Json; tz?: Json } | null)[];
  const zones = new Map(known.map((field) => [field?.name, field?.tz]));
  return columns.map(({ name, column }) => {
    const zone = typeof name === 'string' && zones.get(name);
    if (typeof zone !== 'string') return { name, column };
    const clock = zoneClock(zone);
    const labels = column.labels.map((own) =>
      own.endsWith('Z') && !Number.isNaN(timeOf(own)) ? clock(timeOf(own)) : own,
    );
    return { name, column: { ...column, labels } };
  });
}

function fromList(scanner: JsonScanner): Found {
  const grid = new Grid(scanner, true).addAll();
  return { grid, columns: grid.named() };
}

function fromObject(scanner: JsonScanner, isPanel: boolean): Found {
  const start = scanner.at;
  // For each member: where its value starts, how it opens, and how the first value within a list opens.
  const members = new Map<Key, { at: number; opens: number; holdsRows: boolean }>();
  scanner.each((key) => {
    const [opens, at] = [scanner.peek(), scanner.at++];
    members.set(key, { at, opens, holdsRows: opens === OPEN_LIST && scanner.isNested() });
    scanner.at = at;
    scanner.skip();
  });
  const [end, hasLines] = [scanner.at, scanner.peek() === OPEN_OBJECT];
  const within = <Value>(at: number | undefined, read: (own: JsonScanner) => Value): Value | undefined => {
    if (at === undefined) return undefined;
    scanner.at = at;
    const value = read(scanner);
    scanner.at = end;
    return value;
  };
  const valueOf = (key: string): Json | undefined => within(members.get(key)?.at, () => scanner.value());
  const listOf = (key: string): Found | undefined =>
    members.get(key)?.opens === OPEN_LIST ? within(members.get(key)?.at, fromList) : undefined;

  const format = valueOf('format');
  if (typeof format === 'string' && format.startsWith('tensor-dcc/'))
    throw unreadable(
      `This is a saved ${quote(format)}, and holds no returns. Give a file of returns or prices.`,
    );
  if (hasLines) {
    const grid = new Grid(scanner, true);
    for (scanner.at = start; scanner.peek() === OPEN_OBJECT;) grid.add(grid.rows.length);
    return { grid, columns: grid.named() };
  }

  const names = members.has('columns')
    ? valueOf('columns')
    : members.has('name') && [valueOf('name') ?? 'value'];
  const split = Array.isArray(names) && listOf('data');
  if (split) {
    const index = listOf('index');
    if (names.length !== split.columns.length || (index ?? split).grid.rows.length !== split.grid.rows.length)
      throw noTable();
    const columns = split.columns.map(({ column }, c) => {
      const name = names[c] as Cell | Cell[];
      return { name: Array.isArray(name) ? name.map(String) : String(name), column };
    });
    return {
      ...split,
      columns: [...(index?.columns.map(({ column }) => asIndex(column)) ?? []), ...columns],
    };
  }
  // The table may stand beside a status or a schema.
  const [keys, all] = [[...members.keys()], [...members.values()]];
  const tables = keys.filter((_, m) => all[m].holdsRows);
  const inner = tables.length === 1 && listOf(String(tables[0]));
  if (inner) return { ...inner, columns: inZones(inner.columns, valueOf('schema')) };

  const [areObjects, areLists] = [OPEN_OBJECT, OPEN_LIST].map(
    (byte) => all.filter(({ opens }) => opens === byte).length,
  );
  if (all.length === 0 || ![0, all.length].includes(areObjects) || ![0, all.length].includes(areLists))
    throw noTable();
  // An object of plain values is a series by date, or else values by asset, which make no panel.
  if (isPanel && areObjects + areLists === 0 && !keysNameRows(keys, '')) throw noTable();
  let first: Key | undefined;
  if (areObjects > 0)
    within(all[0].at, () =>
      scanner.each((key) => {
        first ??= key;
        scanner.skip();
      }),
    );
  scanner.at = start;
  const grid = new Grid(
    scanner,
    areLists === 0 && (first === undefined || keysNameRows(keys, first)),
  ).addAll();
  return {
    grid,
    columns: [...(areLists > 0 ? [] : [asIndex(grid.rows.keys.finish(grid.rows.length))]), ...grid.named()],
  };
}

/** Reads JSON, or gives undefined for other text. `nested` names the columns of lists or records, which are left out. */
export function readJson(
  bytes: Buffer,
  isPanel: boolean,
): { tensor: Json } | { table: TypedTable; nested: string[] } | undefined {
  const head = bytes.toString('latin1', 0, 1024);
  if (!JSON_START.test(head)) return undefined;
  const scanner = new JsonScanner(bytes);
  const found = TENSOR_START.test(head)
    ? { tensor: scanner.value() }
    : scanner.peek() === OPEN_LIST
      ? fromList(scanner)
      : fromObject(scanner, isPanel);
  if (scanner.peek() !== 0) throw scanner.damaged('the end was expected');
  if ('tensor' in found) return found;
  const { grid, columns } = found;
  if (grid.nested.size > 0 && grid.nested.size === grid.columns.length) throw noTable();
  // The values of a series have no name, but its dates may need their heading.
  const isNamed = columns.some(({ name }) => name !== null && name !== '');
  return {
    table: {
      header: isNamed ? headerOf(columns.map(({ name }) => name ?? 'value')) : [],
      columns: columns.map(({ column }) => column),
      length: grid.rows.length,
    },
    nested: grid.columns.names().filter((_, c) => grid.nested.has(c)),
  };
}
