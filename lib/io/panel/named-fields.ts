// Where a header names each asset's fields, such as its open and its close: the columns of the one to read.
import { areFields, bestField, fieldHoldsPrices, isClosing, isField } from '../cells/vocabulary';
import type { ReadOptions } from '../read-options';
import { findName, nameOf, wantedField } from '../table/body';
import type { Column } from '../table/columns';

const CUTS = [
  /^(.+?)[._ ](adj(?:usted)?[._ ]?close|[^._ ]+)$/i,
  /^(adj(?:usted)?[._ ]?close|[^._ ]+)[._ ](.+)$/i,
];

const levelsOf = (columns: readonly Column[]): string[][] =>
  columns[0].labels.map((_, level) => [...new Set(columns.map(({ labels }) => labels[level]))]);

/** The columns with their header as it is, and then with each name cut in two, as in "AAPL.Close" or "Close_AAPL". */
function* readingsOf(columns: readonly Column[]): Iterable<readonly Column[]> {
  yield columns.map((column) =>
    column.labels.length > 0 ? column : { ...column, labels: [nameOf(column)] },
  );
  for (const pattern of columns[0].labels.length === 1 ? CUTS : []) {
    if (!columns.every(({ name }) => pattern.test(name))) continue;
    yield columns.map((column) => ({ ...column, labels: pattern.exec(column.name)?.slice(1) ?? [] }));
  }
}

/**
 * The field to take among `names`, if they are fields. `repeats` says that each stands over several columns, and
 * then one close is enough.
 */
function fieldAmong(
  names: readonly string[],
  wasCut: boolean,
  repeats: boolean,
  { prices }: ReadOptions,
): string | undefined {
  // What is cut off a name must be of prices, since Value and Return are also styles.
  const areKnown = wasCut ? names.every(isField) && names.some(fieldHoldsPrices) : areFields(names);
  if (!areKnown && !(repeats && names.some(isClosing))) return undefined;
  return names[bestField(names, prices)] ?? names[bestField(names, undefined)];
}

export interface Taken {
  readonly columns: readonly Column[];
  /** The columns with the labels that the field was found among. */
  readonly labelled: readonly Column[];
  readonly field: string | null;
}

/** Keeps the columns of one field, and drops that level of the header. */
export function takeField(all: readonly Column[], options: ReadOptions): Taken {
  const readings = [...readingsOf(all)];
  const choices = readings.flatMap((columns) => levelsOf(columns).flat());
  const wanted = wantedField(options, choices);
  const asked =
    wanted === undefined
      ? undefined
      : choices[
          findName(
            /^\d+$/.test(wanted) && !choices.includes(wanted) ? `column ${wanted}` : wanted,
            choices,
            'column',
          )
        ];
  for (const [r, columns] of readings.entries()) {
    const levels = levelsOf(columns);
    for (const [level, names] of levels.entries()) {
      const field =
        asked === undefined
          ? fieldAmong(names, r > 0, columns.length >= 2 * names.length, options)
          : names.find((name) => name === asked);
      if (field === undefined) continue;
      const chosen = columns.filter(({ labels }) => labels[level] === field);
      // A column on its own keeps its name.
      const lone = levels.length === 1 && all.length === 1;
      return {
        columns: lone ? all : chosen.map((one) => ({ ...one, labels: one.labels.toSpliced(level, 1) })),
        labelled: columns,
        field,
      };
    }
  }
  return { columns: all, labelled: all, field: null };
}
