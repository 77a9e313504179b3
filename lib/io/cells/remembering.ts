// Work that is done once for each distinct value.

// This many results bound the memory, and are far below the most that a Map can hold.
const MOST_REMEMBERED = 2 ** 22;

/** A function that remembers its results, for values that a long table repeats on many rows. */
export function remembering<Key, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  let [lastKey, last]: [Key?, Value?] = [];
  return (key) => {
    if (key === lastKey && last !== undefined) return last;
    lastKey = key;
    last = known.get(key);
    if (last !== undefined) return last;
    last = make(key);
    if (known.size < MOST_REMEMBERED) known.set(key, last);
    return last;
  };
}
