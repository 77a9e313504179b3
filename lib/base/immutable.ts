import { inspect } from 'node:util';

/**
 * A copy of plain data that nobody can change, down to its leaves. JavaScript cannot freeze a typed array, so
 * each becomes a getter that gives a new copy at every read. Parts that are frozen already are shared.
 */
export function immutable<T>(value: T): T {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return value;
  const copy = (Array.isArray(value) ? value.slice() : { ...value }) as Record<string, unknown>;
  for (const key of Object.keys(copy)) {
    const item = copy[key];
    if (ArrayBuffer.isView(item)) {
      Object.defineProperty(copy, key, { get: () => (item as Float64Array).slice() });
      // Otherwise console.log would show "[Getter]" in place of the numbers.
      Object.defineProperty(copy, inspect.custom, { value: withGettersRead });
    } else if (typeof item === 'object') {
      copy[key] = immutable(item);
    }
  }
  return Object.freeze(copy) as T;
}

function withGettersRead(this: object): object {
  return Array.isArray(this) ? Array.from(this as unknown[]) : { ...this };
}
