// Nested arrays of numbers, as one flat array.
import { describe, expected, TdccError } from '../base/errors';
import { LIMITS } from '../base/limits';
import { isList } from '../base/options';
import { zeros } from '../linalg/allocate';
import { entryCount } from './shape';

/** Numbers in arrays nested to any depth. A null is a missing value, where those are kept. */
export type Nested = ArrayLike<number | null> | readonly Nested[];

/** The lengths along the first element of each level. */
export function dimensionsOf(nested: unknown, name: string): number[] {
  if (!isList(nested)) throw expected('an array or a Float64Array', name, nested, 'INVALID_INPUT');
  const dimensions: number[] = [];
  // The bound stops at an array that contains itself.
  for (
    let level: unknown = nested;
    isList(level) && dimensions.length <= LIMITS.order + 1;
    level = level[0]
  ) {
    dimensions.push(level.length);
  }
  return dimensions;
}

/**
 * Copies nested arrays into a flat one. `locate` names a flat position in a message, and `remedy` is the advice for a
 * value that is not finite. With `keepsMissing`, NaN and null are missing values, and become NaN.
 */
export function flatten(
  nested: unknown,
  dimensions: readonly number[],
  name: string,
  locate: (position: number) => string,
  { remedy, keepsMissing = false }: { remedy?: string; keepsMissing?: boolean },
): Float64Array {
  const out = zeros(entryCount(dimensions));
  const path: number[] = [];
  let at = 0;

  const visit = (level: unknown): void => {
    const length = dimensions[path.length];
    if (!isList(level) || level.length !== length) {
      throw new TdccError(
        'RAGGED_ROWS',
        `${name}[${path.join('][')}] at ${locate(at)} is ${isList(level) ? `of length ${level.length}` : describe(level)}, ` +
          `but the first one has length ${length}. Give every row the same length.`,
      );
    }
    const innermost = path.length === dimensions.length - 1;
    for (let i = 0; i < length; i++) {
      const item = level[i];
      if (!innermost) {
        path.push(i);
        visit(item);
        path.pop();
      } else if (typeof item === 'number' && Number.isFinite(item)) {
        out[at++] = item;
      } else if (keepsMissing && (item === null || Number.isNaN(item))) {
        out[at++] = NaN;
      } else {
        throw notFinite(item, locate(at), remedy);
      }
    }
  };
  visit(nested);
  return out;
}

export function notFinite(value: unknown, place: string, remedy?: string): TdccError {
  remedy ??=
    value === null || Number.isNaN(value)
      ? "If it is missing, make the series with missing: 'keep', and fit a method that takes gaps to it. Otherwise correct it, or leave that date out."
      : 'Correct it, or leave that date out.';
  return new TdccError(
    'NOT_FINITE',
    `The value of ${place} is ${describe(value)}, not a finite number. ${remedy}`,
  );
}
