// The long layout: a row for each date and asset, with key columns that say which asset.
import { counted, listOf, quote, TdccError } from '../../base/errors';
import { dayOf } from '../../series/calendar';
import { joinedLabels } from '../../series/layout';
import { folded } from '../../series/names';
import { checkSize, entryAt, entryCount } from '../../series/shape';
import { unreadable } from '../bytes/load';
import { unescapeLabel } from '../cells/labels';
import { MARKED_GAP, NumberReader } from '../cells/numbers';
import {
  bestField,
  fieldHoldsPrices,
  headsTickers,
  isAssetHeading,
  isDateName,
  isField,
  isTickerName,
} from '../cells/vocabulary';
import {
  type Body,
  decimalIn,
  findName,
  forEachRow,
  nameOf,
  unknownFieldWarnings,
  wantedField,
} from '../table/body';
import type { Column } from '../table/columns';
import { dropWords } from './odd-cells';
import { type BodyPanel, FEW_COLUMNS } from './panel';
import { inNaturalOrder } from './tensor-names';

// What programs write for a ticker that is missing. NA and NAN are tickers themselves.
const NO_TICKER = /^(nan|null|NULL|None|<NA>|#N\/A)$/;
// With more such rows than this, a blank is likelier to mean the label above it.
const MOST_UNLABELLED = 0.25;

type Calendar = NonNullable<Body['calendar']>;

/** Whether a key's label is missing. The word None may be a label of another key than the ticker, such as a rating. */
const isBlank = (label: string, { name }: Column): boolean =>
  label === '' || label === 'NaN' || (NO_TICKER.test(label) && isTickerName(name));
const mayBeKey = ({ kind }: Column): boolean => kind === 'text' || kind === 'integer' || kind === 'codes';

export function isLong({ columns, calendar, positions, options }: Body): boolean {
  if (calendar === undefined) return false;
  // In a panel of whole prices, CODE is one more asset.
  const holdsTickers = (column: Column): boolean =>
    mayBeKey(column) &&
    (column.kind === 'integer' && columns.length > FEW_COLUMNS ? headsTickers : isTickerName)(column.name);
  if (options.keys !== undefined || columns.some(holdsTickers)) return true;
  // A few repeated dates are a fault in a wide table. Many are the mark of a long one.
  const keyed = columns.some((column) => mayBeKey(column) || isTickerName(column.name));
  // Each asset's market may stamp the same day with its own time.
  const byDay = columns.some(({ name, kind }) => kind === 'text' && isAssetHeading(name));
  const count = byDay ? new Set(calendar.dates.map(dayOf)).size : calendar.dates.length;
  return keyed && columns.length > 1 && count <= 0.75 * positions.length;
}

function valueColumn({ columns, options }: Body): Column {
  const wanted = wantedField(options, columns.map(nameOf));
  if (wanted !== undefined) return columns[findName(wanted, columns.map(nameOf), 'column')];
  const numeric = columns.filter(
    ({ kind, name }) => kind !== 'text' && !isTickerName(name) && !options.keys?.includes(name),
  );
  const named = bestField(
    numeric.map(({ name }) => name),
    options.prices,
  );
  const fractional = numeric.filter(({ kind }) => kind === 'number');
  const only = numeric.length === 1 ? numeric : fractional;
  if (named >= 0 || only.length === 1) return named >= 0 ? numeric[named] : only[0];
  if (numeric.length === 0)
    throw unreadable('The table has no column of numbers. Check delimiter (--delimiter).');
  throw new TdccError(
    'AMBIGUOUS_FILE',
    `The table is in long form, and any of ${listOf(
      numeric.map((one) => quote(nameOf(one))),
      12,
    )} could hold the values. Choose one with column (--column).`,
  );
}

function keyColumns({ columns, options }: Body, value: Column): Column[] {
  if (options.keys) return options.keys.map((key) => columns[findName(key, columns.map(nameOf), 'keys')]);
  const others = columns.filter(
    (column) =>
      column !== value &&
      (column.kind === 'text' ||
        isTickerName(column.name) ||
        (mayBeKey(column) && !isField(column.name) && !isDateName(column.name))),
  );
  // A ticker is enough, and the name or sector beside it may change over time.
  const ticker = others.find(({ name }) => isTickerName(name));
  return ticker ? [ticker] : others;
}

/** Each key column's labels, and for each row its label's position among them. */
interface Key {
  column: Column;
  labels: string[];
  codes: Int32Array;
}

/** Leaves out a key that tells no more than another does: a constant one, or a company's name beside its code. */
function withoutRedundant(keys: readonly Key[]): Key[] {
  const determines = (key: Key, other: Key): boolean => {
    const implied = new Int32Array(key.labels.length).fill(-1);
    return key.codes.every(
      (code, r) => (implied[code] < 0 ? (implied[code] = other.codes[r]) : implied[code]) === other.codes[r],
    );
  };
  return keys.reduceRight(
    (kept, key) =>
      kept.some((other) => other !== key && determines(other, key))
        ? kept.filter((other) => other !== key)
        : kept,
    [...keys],
  );
}

/** Labels that `fold` alike are one, under the first of them. */
function keyOf(
  column: Column,
  seen: Map<string, number>,
  codes: Int32Array,
  fold: (label: string) => string,
): Key {
  const firsts = new Map<string, string>();
  const written = [...seen.keys()].map(unescapeLabel);
  for (const label of written) if (!firsts.has(fold(label))) firsts.set(fold(label), label);
  const found = written.map((label) => firsts.get(fold(label)) ?? label);
  const labels = inNaturalOrder([...firsts.values()]);
  const positions = new Map(labels.map((label, i) => [label, i]));
  const places = found.map((label) => positions.get(label) ?? 0);
  const isSame = places.every((place, code) => place === code);
  return { column, labels, codes: isSame ? codes : codes.map((code) => places[code]) };
}

/** Labels that differ only in their case are one asset's, unless both have a row for the same date. */
function keysOf(
  collected: readonly { column: Column; seen: Map<string, number>; codes: Int32Array }[],
  places: Int32Array,
): Key[] {
  const by = (fold: (label: string) => string): Key[] =>
    collected.map(({ column, seen, codes }) => keyOf(column, seen, codes, fold));
  const loose = by(folded);
  if (loose.every(({ labels }, k) => labels.length === collected[k].seen.size)) return loose;
  const rows = new Set(Array.from(places, (t, r) => `${t} ${loose.map(({ codes }) => codes[r]).join()}`));
  return rows.size === places.length ? loose : by((label) => label.normalize('NFC'));
}

/** The rows of `body` without those at `skipped`, which name no asset. */
function withoutRows(
  body: Body,
  calendar: Calendar,
  skipped: readonly number[],
  columns: readonly Column[],
): BodyPanel {
  const { rows, positions } = body;
  const [line, key] = [
    rows.line(positions[skipped[0]]),
    columns.map((column) => quote(nameOf(column))).join(' or no '),
  ];
  if (skipped.length > MOST_UNLABELLED * positions.length)
    throw unreadable(`Line ${line} has no ${key}. Fill it in, or name other key columns with keys (--keys).`);
  const gone = new Set(skipped);
  const isKept = (_: number, r: number): boolean => !gone.has(r);
  const panel = readLong(
    { ...body, positions: positions.filter(isKept) },
    { ...calendar, places: calendar.places.filter(isKept) },
  );
  const message = `Left out ${counted(skipped.length, 'row')} with no ${key}, from line ${line}.`;
  return { ...panel, warnings: [{ code: 'ROWS_SKIPPED', message }, ...panel.warnings] };
}

export function readLong(body: Body, { dates, places }: Calendar): BodyPanel {
  const { rows, positions } = body;
  const { anyNumbers } = body.options;
  const value = valueColumn(body);
  const columns = keyColumns(body, value);
  const decimal = decimalIn(body, [value]);
  const numbers = new NumberReader(rows, decimal, anyNumbers);
  const readings = new Float64Array(positions.length);
  const collected = columns.map((column) => {
    const seen = new Map<string, number>();
    const current = rows.judging(column.cell, (label) =>
      isBlank(label, column) ? -1 : (seen.get(label) ?? seen.set(label, seen.size).size - 1),
    );
    return { column, seen, current, codes: new Int32Array(positions.length) };
  });
  const called = nameOf(value);
  const unlabelled: number[] = [];
  const ofNotes = forEachRow(body, (r) => {
    readings[r] = numbers.read(value.cell, called);
    for (const { current, codes } of collected)
      if ((codes[r] = current()) < 0 && unlabelled.at(-1) !== r) unlabelled.push(r);
  });
  if (unlabelled.length > 0) return withoutRows(body, { dates, places }, unlabelled, columns);

  const keys = withoutRedundant(keysOf(collected, places));
  const modes = keys.map(({ column, labels }) => ({ name: nameOf(column), labels }));
  const shape = keys.map(({ labels }) => labels.length);
  checkSize(
    shape,
    dates.length,
    `By ${listOf(modes.map(({ name }) => quote(name)))} (set keys to change them), the table`,
  );
  const names = keys.length > 0 ? joinedLabels(modes) : [body.fallbackName];
  const width = entryCount(shape);
  const values = new Float64Array(dates.length * width).fill(NaN);
  const taken = new Uint8Array(values.length);
  for (let r = 0; r < readings.length; r++) {
    const entry =
      keys.length === 1
        ? keys[0].codes[r]
        : entryAt(
            keys.map(({ codes }) => codes[r]),
            shape,
          );
    const at = places[r] * width + entry;
    if (taken[at]++ > 0) {
      throw new TdccError(
        'DUPLICATE_DATE',
        `Line ${rows.line(positions[r])} repeats the date ${dates[places[r]]} for ${quote(names[entry])}. Keep one row, or name the columns that tell assets apart with keys (--keys).`,
      );
    }
    values[at] = anyNumbers && Number.isNaN(readings[r]) ? MARKED_GAP : readings[r];
  }
  const tensor = keys.length > 1 ? { shape, modes, from: 'names' as const } : undefined;
  return {
    values,
    width,
    names,
    dates,
    tensor,
    prices: fieldHoldsPrices(value.name),
    isPercent: () => numbers.inPercent(),
    decimal,
    column: nameOf(value),
    warnings: [
      ...ofNotes,
      ...dropWords(values, names, numbers, body.options),
      ...unknownFieldWarnings(body, [value, ...columns]),
    ],
  };
}
