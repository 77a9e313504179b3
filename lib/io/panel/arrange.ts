// Gives a panel's columns their shape, and stacks several files into one more mode.
import { counted, listOf, quote, TdccError } from '../../base/errors';
import { LIMITS } from '../../base/limits';
import { indicesWhere } from '../../linalg/vectors';
import { sortedDates } from '../../series/calendar';
import { firstRepeated } from '../../series/layout';
import { orderByName, placesByName } from '../../series/names';
import {
  checkSize,
  columnMajorOrder,
  entryCount,
  formatShape,
  sameShape,
  type Shape,
} from '../../series/shape';
import { fileLabels } from '../bytes/paths';
import type { ReadOptions } from '../read-options';
import { findName } from '../table/body';
import { columnName, type Panel, withColumns } from './panel';
import { tensorFromNames } from './tensor-names';

export function withEntries(panel: Panel, entries: readonly string[] | undefined): Panel {
  if (entries === undefined) return panel;
  const names = Array.from({ length: panel.width }, (_, column) => columnName(panel, column));
  const order =
    orderByName(names, entries) ?? Int32Array.from(entries, (entry) => findName(entry, names, 'entries'));
  const repeated = firstRepeated(Array.from(order, (column) => names[column]));
  if (repeated !== undefined)
    throw new TdccError('INVALID_OPTION', `entries has ${quote(repeated)} twice. List each once.`);
  return withColumns(panel, order);
}

/** Leaves out the columns that are not among `names`, if any of those is there. */
export function withOnly(panel: Panel, names: readonly string[] | undefined): Panel {
  const own = panel.names;
  if (names === undefined || own === undefined) return panel;
  const known = new Set(placesByName(own, names));
  const order = indicesWhere(panel.width, (column) => known.has(column));
  if (order.length === 0 || order.length === panel.width) return panel;
  const added = own.filter((_, column) => !known.has(column)).map(quote);
  const message = `${counted(added.length, 'column')} that the model does not have left out: ${listOf(added)}. To include a new asset, fit the model again.`;
  return {
    ...withColumns(panel, order),
    warnings: [...panel.warnings, { code: 'COLUMNS_SKIPPED', message }],
  };
}

export function withShapeFromNames(panel: Panel): Panel {
  const found = panel.tensor || !panel.names ? null : tensorFromNames(panel.names);
  if (found && found.shape.length > LIMITS.order) {
    const message = `The names spell out ${found.shape.length} modes, and the limit is ${LIMITS.order}, so the columns are read as a vector. For a tensor, merge some modes with shape (--shape).`;
    return { ...panel, warnings: [...panel.warnings, { code: 'TOO_MANY_MODES', message }] };
  }
  return found
    ? {
        ...withColumns(panel, found.order),
        tensor: { shape: found.shape, modes: found.modes, from: 'names' },
      }
    : panel;
}

/** The names decide the order where they spell out this same shape. Otherwise the columns fill it as they stand. */
export function withShape(panel: Panel, shape: Shape, order: ReadOptions['order']): Panel {
  if (entryCount(shape) !== panel.width) {
    throw new TdccError(
      'SHAPE_MISMATCH',
      `The shape ${formatShape(shape)} has ${entryCount(shape)} entries, but there are ${panel.width} columns of values. Correct shape (--shape).`,
    );
  }
  checkSize(shape, 1, 'The shape');
  const spelled = panel.tensor?.shape ?? (panel.names && tensorFromNames(panel.names)?.shape);
  if (spelled && sameShape(spelled, shape)) return withShapeFromNames(panel);
  const ordered = order === 'column-major' ? withColumns(panel, columnMajorOrder(shape)) : panel;
  return { ...ordered, tensor: { shape, modes: shape.map(() => ({})), from: 'option' } };
}

/** For each column of the first panel, the same column of this one. */
function matchColumns(panel: Panel, first: Panel, path: string): Int32Array {
  const order =
    panel.names && first.names && first.width > 1
      ? orderByName(panel.names, first.names)
      : Int32Array.from({ length: first.width }, (_, i) => i);
  if (
    order !== null &&
    panel.width === first.width &&
    Boolean(panel.dates) === Boolean(first.dates) &&
    (panel.dates || panel.values.length === first.values.length)
  )
    return order;
  const odd = [
    ...(panel.names ?? []).filter((name) => !first.names?.includes(name)),
    ...(first.names ?? []).filter((name) => !panel.names?.includes(name)),
  ];
  const difference =
    odd.length > 0 && first.width > 1
      ? `only one of them has ${listOf(odd.map(quote), 3)}`
      : 'they differ in their number of columns or rows, or only one has dates';
  throw new TdccError(
    'SHAPE_MISMATCH',
    `${path} cannot be stacked with the first file: ${difference}. Stacked files need the same columns.`,
  );
}

/** A column that has gone from some of the files is missing there. Files of one column each are named apart. */
export function withSameColumns(panels: readonly Panel[]): Panel[] {
  const names = panels.reduce<string[]>((all, { names: own = [] }) => {
    const places = placesByName(all, own);
    return all.concat(own.filter((_, i) => places[i] < 0));
  }, []);
  return panels.map((panel) => {
    const { names: own, width, values } = panel;
    if (own === undefined || width === names.length || panels.every((other) => other.width === 1))
      return panel;
    const columns = placesByName(own, names);
    const widened = new Float64Array((values.length / width) * names.length).map((_, at) => {
      const column = columns[at % names.length];
      return column < 0 ? NaN : values[Math.floor(at / names.length) * width + column];
    });
    return { ...panel, values: widened, names, width: names.length, tensor: undefined };
  });
}

/** Stacks panels into a new first mode, aligned by date. A date that a file lacks is missing there. */
export function stack(panels: readonly Panel[], paths: readonly string[], labels = fileLabels(paths)): Panel {
  const [first] = panels;
  if (panels.length === 1) return first;
  const orders = panels.map((panel, f) => matchColumns(panel, first, paths[f]));
  const dates = first.dates && sortedDates(panels.flatMap((panel) => panel.dates ?? []));
  const length = dates?.length ?? first.values.length / first.width;
  const inner = first.tensor ?? {
    shape: [first.width],
    modes: [{ labels: first.names }],
    from: 'files' as const,
  };
  const shape = [panels.length, ...inner.shape];
  checkSize(shape, length, 'The stack of files');

  const width = entryCount(shape);
  const values = new Float64Array(length * width).fill(NaN);
  const placeOf = new Map(dates?.map((date, t) => [date, t]));
  panels.forEach((panel, f) => {
    for (let row = 0; row < panel.values.length / panel.width; row++) {
      const start = (panel.dates ? (placeOf.get(panel.dates[row]) ?? 0) : row) * width + f * panel.width;
      for (let i = 0; i < panel.width; i++)
        values[start + i] = panel.values[row * panel.width + orders[f][i]];
    }
  });

  const ownNames = panels.map((panel) => columnName(panel, 0));
  const stacked = {
    ...first,
    values,
    width,
    dates,
    percent: panels.some(({ percent }) => percent),
    // Files of one kind often have the same warning.
    warnings: [
      ...new Map(panels.flatMap(({ warnings }) => warnings).map((own) => [own.message, own])).values(),
    ],
  };
  // Files of one column each make a vector.
  if (first.width === 1)
    return {
      ...stacked,
      names: firstRepeated(ownNames) === undefined ? ownNames : labels,
      tensor: undefined,
    };
  return {
    ...stacked,
    names: first.names && labels.flatMap((label) => first.names?.map((name) => `${label}_${name}`) ?? []),
    tensor: { shape, modes: [{ name: 'file', labels }, ...inner.modes], from: inner.from },
  };
}
