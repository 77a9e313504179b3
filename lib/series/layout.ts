// The names of a series' modes, labels and assets.
import * as v from 'valibot';
import { counted, quote, TdccError } from '../base/errors';
import { immutable } from '../base/immutable';
import { fields, text, texts } from '../base/options';
import { checkSize, coordinatesOf, entryCount, formatShape, type Shape, shapeOption } from './shape';

/** One axis of a tensor of returns, such as country or sector. */
export interface Mode {
  /** The mode's name. The defaults are mode1, mode2 and so on. */
  readonly name: string;
  /**
   * The label of each position along the mode. The defaults are a1, a2, … in the first mode, and b1, b2, … in the
   * second.
   */
  readonly labels: readonly string[];
}

/** How a series' assets are arranged and named. A plain list of assets has one mode. */
export interface Layout {
  /** The size of each mode. The product of the sizes is the number of assets. */
  readonly shape: Shape;
  /** Each mode's name and labels. */
  readonly modes: readonly Mode[];
  /** Each asset's name, with the last mode moving fastest. */
  readonly names: readonly string[];
}

export function layoutOf({ shape, modes, names }: Layout): Layout {
  return { shape, modes, names };
}

export function firstRepeated<T>(items: readonly T[]): T | undefined {
  const seen = new Set<T>();
  return items.find((item) => seen.size === seen.add(item).size);
}

/** Every combination of the modes' labels, as in "US_Tech_Large". */
export function joinedLabels(modes: readonly Mode[]): string[] {
  const shape = modes.map((mode) => mode.labels.length);
  return Array.from({ length: entryCount(shape) }, (_, entry) =>
    coordinatesOf(entry, shape)
      .map((i, k) => modes[k].labels[i])
      .join('_'),
  );
}

function checkLabels(labels: readonly string[], count: number, what: string, shape: Shape): void {
  if (labels.length !== count) {
    throw new TdccError(
      'SHAPE_MISMATCH',
      `The shape ${formatShape(shape)} needs ${count} ${what}, but there are ${labels.length}.`,
    );
  }
  const repeated = firstRepeated(labels);
  if (repeated !== undefined) {
    throw new TdccError('DUPLICATE_ENTRY', `${quote(repeated)} appears twice among the ${what}. Rename one.`);
  }
}

/** Fills in what is not given: modes are mode1, mode2, …, and their labels a1, a2, … and b1, b2, …. */
export function makeLayout(
  shape: Shape,
  given?: readonly Partial<Mode>[],
  names?: readonly string[],
): Layout {
  if (given !== undefined && given.length !== shape.length) {
    throw new TdccError(
      'SHAPE_MISMATCH',
      `The shape ${formatShape(shape)} has ${counted(shape.length, 'mode')}, but modes describes ${given.length}. Correct modes, or give shape.`,
    );
  }
  const modes = shape.map((size, k): Mode => {
    const name = given?.[k].name ?? `mode${k + 1}`;
    const labels =
      given?.[k].labels ??
      (shape.length === 1 ? names : undefined) ??
      Array.from({ length: size }, (_, i) => `${String.fromCharCode('a'.charCodeAt(0) + k)}${i + 1}`);
    checkLabels(labels, size, `labels of ${name}`, shape);
    return Object.freeze({ name, labels: Object.freeze([...labels]) });
  });
  const entryNames = names === undefined ? joinedLabels(modes) : [...names];
  checkLabels(entryNames, entryCount(shape), 'names of assets', shape);
  return { shape: Object.freeze([...shape]), modes: Object.freeze(modes), names: Object.freeze(entryNames) };
}

/**
 * The schema of a layout that has been stored or sent.
 * @internal
 */
export const layoutSchema = v.pipe(
  fields({
    shape: shapeOption,
    modes: v.array(fields({ name: text, labels: texts }), 'an array'),
    names: texts,
  }),
  v.transform(({ shape, modes, names }) => {
    // Any number of modes passes, since a saved model may have more than the limit.
    checkSize([entryCount(shape)], 1, 'The layout');
    return makeLayout(shape, modes, names);
  }),
);

const ownLayouts = new WeakSet<Layout>();

/**
 * A checked layout as a model keeps it. No user can change it, so it needs no check when it comes back in a forecast.
 * @internal
 */
export function ownLayout(layout: Layout): Layout {
  const frozen = immutable(layout);
  ownLayouts.add(frozen);
  return frozen;
}

/** @internal */
export function isOwnLayout(layout: Layout): boolean {
  return ownLayouts.has(layout);
}
