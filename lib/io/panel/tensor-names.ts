// The tensor that column names spell out, such as US_Tech_Large or ME1 BM1 OP2, in any order of columns.
import type { Mode } from '../../series/layout';
import { entryAt, entryCount } from '../../series/shape';

const SEPARATORS = ['_', '|', '/', ':', ' ', '.', '-'];
const MOST_PARTS = 12;
const NUMBERED = /^(\D*)(\d+)$/;

/** The letters before the numbers, where every label is the same letters and a number. */
function stemOf(labels: readonly string[]): string | undefined {
  const stems = labels.map((label) => NUMBERED.exec(label)?.[1]);
  return stems.every((stem) => stem === stems[0]) ? stems[0] : undefined;
}

/** Sorts numbered labels by their number, so that ME2 comes before ME10. Other labels stay as they first appear. */
export function inNaturalOrder(labels: readonly string[]): string[] {
  const stem = stemOf(labels);
  return stem === undefined
    ? [...labels]
    : labels.toSorted((a, b) => Number(a.slice(stem.length)) - Number(b.slice(stem.length)));
}

/** French calls the corner portfolios SMALL and BIG for size, and LoBM or HiBM for the others. */
function restoreCorners(labels: readonly string[]): readonly string[] {
  const [isLow, isHigh] = [/^(small$|lo[a-z])/i, /^(big$|hi[a-z])/i].map(
    (pattern) => (label: string) => pattern.test(label) && !NUMBERED.test(label),
  );
  const numbered = labels.filter((label) => !isLow(label) && !isHigh(label));
  const stem = stemOf(numbered);
  if (!stem || numbered.length === labels.length) return labels;
  const highest = numbered.reduce((most, label) => Math.max(most, Number(label.slice(stem.length))), 1);
  const countOf = (level: number): number => numbered.filter((label) => label === `${stem}${level}`).length;
  // The top level may appear only under its corner name. Every level has the same number of columns.
  const top =
    countOf(highest) + labels.filter(isHigh).length === countOf(1) + labels.filter(isLow).length
      ? highest
      : highest + 1;
  return labels.map((label) => (isLow(label) ? `${stem}1` : isHigh(label) ? `${stem}${top}` : label));
}

/** Ways to cut each name at a separator: at every one, or else, since a label may hold one, in two. */
function* cutsAt(
  names: readonly string[],
  separator: string,
): Iterable<{ parts: string[][]; whole: boolean }> {
  const parts = names.map((name) =>
    name.split(separator === ' ' ? /\s+/ : separator).map((part) => part.trim()),
  );
  if (parts.some((own) => own.length < 2)) return;
  if (parts.every((own) => own.length === parts[0].length)) yield { parts, whole: true };
  if (parts.every((own) => own.length === 2)) return;
  const halves = (own: readonly string[], at: number): string[] => [
    own.slice(0, at).join(separator),
    own.slice(at).join(separator),
  ];
  for (let at = 1; at < Math.min(parts[0].length, MOST_PARTS); at++) {
    // The first mode's labels are whatever comes before the end of the first name.
    const [, end] = halves(parts[0], at);
    const cut = parts.map((own) => halves(own, at - parts[0].length));
    const labels = new Set(cut.flatMap(([head, rest]) => (rest === end ? [head] : [])));
    if (labels.size < 2 || labels.size === names.length) continue;
    const lengths = parts.map((own) =>
      own.slice(0, MOST_PARTS).findLastIndex((_, n) => labels.has(halves(own, n)[0])),
    );
    if (lengths.every((n) => n > 0))
      yield { parts: parts.map((own, i) => halves(own, lengths[i])), whole: false };
  }
}

/** Yields the cuts lazily, since the first usually serves. `later` are the separators that may still split its parts. */
function* cutsOf(
  names: readonly string[],
  separators: readonly string[],
): Iterable<{ parts: string[][]; later: readonly string[] }> {
  for (const [s, separator] of separators.entries()) {
    for (const { parts, whole } of cutsAt(names, separator))
      yield { parts, later: separators.slice(whole ? s + 1 : s) };
  }
}

/** The label of each name in each mode, or null unless the names are every combination of some labels. */
function splitInto(names: readonly string[], separators: readonly string[]): (readonly string[])[] | null {
  for (const { parts, later } of cutsOf(names, separators)) {
    // A part that never changes is only a prefix, unless it is our own label for a mode of size one.
    const modes = parts[0]
      .map((_, k) => restoreCorners(parts.map((own) => own[k])))
      .filter((labels) => new Set(labels).size > 1 || /^[a-h]1$/i.test(labels[0]));
    const combinations = new Set(names.map((_, i) => modes.map((labels) => labels[i]).join('\n')));
    if (
      combinations.size !== names.length ||
      entryCount(modes.map((labels) => new Set(labels).size)) !== names.length
    )
      continue;
    // A mode's labels may split further, as in Europe_ME1 BM1.
    const finer = modes.flatMap((labels) => {
      const distinct = [...new Set(labels)];
      const positions = new Map(distinct.map((label, i) => [label, i]));
      return (
        splitInto(distinct, later)?.map((inner) =>
          labels.map((label) => inner[positions.get(label) ?? 0]),
        ) ?? [labels]
      );
    });
    if (finer.length > 1) return finer;
  }
  return null;
}

/** Finds the tensor that the names spell out. `order` gives the column of each of the tensor's assets. */
export function tensorFromNames(
  names: readonly string[],
): { shape: number[]; modes: Partial<Mode>[]; order: Int32Array } | null {
  const split = splitInto(names, SEPARATORS);
  if (split === null) return null;
  const labels = split.map((own) => inNaturalOrder([...new Set(own)]));
  const shape = labels.map((own) => own.length);
  const positions = labels.map((own) => new Map(own.map((label, i) => [label, i])));
  const order = new Int32Array(names.length);
  names.forEach(
    (_, column) =>
      (order[
        entryAt(
          split.map((own, k) => positions[k].get(own[column]) ?? 0),
          shape,
        )
      ] = column),
  );
  // ME1, ME2 name their mode ME. Our own a1, a2 do not.
  const stems = labels.map((own) => stemOf(own)?.replace(/[\s.-]+$/, ''));
  return {
    shape,
    order,
    modes: labels.map((own, k) => ({
      labels: own,
      name: stems[k]?.match(/^(?![a-h]$)./) ? stems[k] : undefined,
    })),
  };
}
