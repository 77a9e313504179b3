// The one rule by which a name in any input is matched to an asset.

/** Gives the place of the asset that a name stands for, or undefined if there is none or more than one. */
export type Finder = (name: string) => number | undefined;

/** A key that is the same for names that differ only in their Unicode form or their letter case. */
export function folded(name: string): string {
  return name.normalize('NFC').toLowerCase();
}

/** Vendors write BRK.B, BRK-B or BRK/B, brokers star a ticker with a footnote, and spreadsheets drop leading zeros. */
function loosened(name: string): string {
  return folded(name)
    .replace(/(?<=[^\s*])\s*\*+$/, '')
    .replace(/[-./ _]/g, '.')
    .replace(/^0+(?=\d+$)/, '');
}

// The spellings of a name, from the strictest. The first under which any asset matches decides.
const SPELLINGS = [
  (name: string): string => name,
  (name: string): string => name.normalize('NFC'),
  folded,
  loosened,
];
const AMBIGUOUS = -1;

function indexBy(names: readonly string[], spell: (name: string) => string): Map<string, number> {
  const index = new Map<string, number>();
  names.forEach((name, place) => {
    const key = spell(name);
    index.set(key, index.has(key) ? AMBIGUOUS : place);
  });
  return index;
}

// Indexing thousands of names takes longer than measuring a portfolio, so the finder of a frozen list is kept.
const finders = new WeakMap<readonly string[], Finder>();

export function finderOf(names: readonly string[]): Finder {
  const kept = finders.get(names);
  if (kept) return kept;
  const indices: Map<string, number>[] = [];
  const find: Finder = (name) => {
    for (let level = 0; level < SPELLINGS.length; level++) {
      const spell = SPELLINGS[level];
      const place = (indices[level] ??= indexBy(names, spell)).get(spell(name));
      if (place !== undefined) return place === AMBIGUOUS ? undefined : place;
    }
    return undefined;
  };
  if (Object.isFrozen(names)) finders.set(names, find);
  return find;
}

/** Where each of `wanted` stands in `names`, or −1. Of different names that find one place, only the exact one has it. */
export function placesByName(names: readonly string[], wanted: readonly string[]): Int32Array {
  const find = finderOf(names);
  const places = Int32Array.from(wanted, (name) => find(name) ?? -1);
  const firstAskers = new Map<number, string>();
  const contested = new Set<number>();
  places.forEach((place, w) => {
    if (!firstAskers.has(place)) firstAskers.set(place, wanted[w]);
    else if (firstAskers.get(place) !== wanted[w]) contested.add(place);
  });
  const isExact = (place: number, w: number): boolean =>
    place >= 0 && names[place].normalize('NFC') === wanted[w].normalize('NFC');
  return places.map((place, w) => (contested.has(place) && !isExact(place, w) ? -1 : place));
}

/** Where each of `wanted` stands in `names`, or null if any is not there. */
export function orderByName(names: readonly string[], wanted: readonly string[]): Int32Array | null {
  const order = placesByName(names, wanted);
  return order.includes(-1) ? null : order;
}
