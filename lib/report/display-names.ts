// Names for the modes that the user never named.
import { firstRepeated, type Layout, type Mode } from '../series/layout';

const MOST_LISTED = 4;
const LONGEST_LIST = 60;
// What the reader of files calls the mode that it stacks them into.
const STACKED = 'file';

function isUnnamed({ name }: Mode): boolean {
  return /^mode\d+$/.test(name) || name === STACKED;
}

/** "Size" for Size1, Size2, …, and otherwise the labels themselves. */
function nameFrom(labels: readonly string[]): string {
  const stems = new Set(labels.map((label) => /^(\p{L}{2,})[ _-]?\d+$/u.exec(label)?.[1]));
  const [stem] = stems;
  if (stems.size === 1 && stem !== undefined && stem !== STACKED) return stem;
  const all = labels.join(' / ');
  const isShort = labels.length <= 2 || (labels.length <= MOST_LISTED && all.length <= LONGEST_LIST);
  return isShort ? all : `${labels[0]} / … / ${labels[labels.length - 1]}`;
}

export function displayLayout({ shape, modes, names }: Layout): Layout {
  const wanted = modes.map((mode) => {
    if (!isUnnamed(mode)) return mode.name;
    return modes.length === 1 ? 'asset' : nameFrom(mode.labels);
  });
  const clash = firstRepeated(wanted);
  return {
    shape,
    names,
    modes: modes.map((mode, k) => ({
      labels: mode.labels,
      name: wanted[k] === clash && isUnnamed(mode) ? `${wanted[k]} (${k + 1})` : wanted[k],
    })),
  };
}

/** A fit's warnings say "the correlations of mode1". */
export function withDisplayNames(message: string, layout: Layout): string {
  const shown = displayLayout(layout).modes;
  const renamed = new Map(layout.modes.map(({ name }, k) => [name, shown[k].name]));
  return message.replace(/(?<=correlations of | × )(?:mode\d+|file)\b/g, (name) => renamed.get(name) ?? name);
}
