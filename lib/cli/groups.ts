// The flag --groups: its text, and what its names stand for.
import { InvalidArgumentError } from 'commander';
import { counted, listOf, quote, TdccError, type Warning } from '../base/errors';
import { readCharacteristics } from '../io/read-characteristics';
import type { TextOptions } from '../io/read-options';
import type { Group } from '../portfolio/options';
import type { Characteristics } from '../series/characteristics';
import { latestLabels } from '../series/latest-labels';
import { firstRepeated, type Layout } from '../series/layout';
import { fraction, pick, words } from './flags';
import { TEXT_KEYS } from './reading';

/** A group as the library takes it, or a `target` that may be a mode, a column of characteristics, or entries. */
export type GroupFlag = Group | { target: string; min?: number; max?: number };

export interface GroupFlags extends TextOptions {
  groups?: GroupFlag[];
  characteristics?: string;
  ticker?: string;
  date?: string;
}

const FORMS =
  'Write it as in Sector:max=0.2, Sector=Energy:min=0.05,max=0.1 or AAPL,MSFT:max=0.1, or as JSON.';

export function addGroups(text: string, earlier: GroupFlag[] = []): GroupFlag[] {
  if (/^\s*[[{]/.test(text)) {
    try {
      return earlier.concat(JSON.parse(text) as Group | Group[]);
    } catch {
      throw new InvalidArgumentError(FORMS);
    }
  }
  const colon = text.lastIndexOf(':');
  const limits = words(text.slice(colon + 1)).map((word) => word.split(/\s*=\s*/));
  const sides = limits.map(([side]) => side);
  if (
    colon < 1 ||
    firstRepeated(sides) !== undefined ||
    limits.some((parts) => parts.length !== 2 || !['min', 'max'].includes(parts[0]))
  )
    throw new InvalidArgumentError(FORMS);
  const range = Object.fromEntries(limits.map(([side, value]) => [side, fraction(value)]));
  return [...earlier, { target: text.slice(0, colon).trim(), ...range }];
}

/** A group for each value in the column, from each entry's latest row. */
function byColumn(
  table: readonly Characteristics[],
  column: string,
  { names }: Layout,
  flags: GroupFlags,
): { values: { label: string; entries: string[] }[]; warnings: Warning[] } {
  const { labels, ofEntries, changed: moved, warnings } = latestLabels(table, { column }, names, flags);
  const outside = names.filter((_, i) => ofEntries[i] === null);
  if (outside.length > 0) {
    const message = `The characteristics give no ${column} for ${counted(outside.length, 'entry', 'entries')}, which its groups therefore do not limit: ${listOf(outside, 12)}.`;
    warnings.push({ code: 'MISSING_CHARACTERISTICS', message });
  }
  if (moved.length > 0) {
    const message = `The ${column} of ${listOf(moved)} has changed. The groups use the latest on every date, with which a backtest looks ahead.`;
    warnings.push({ code: 'LOOK_AHEAD', message });
  }
  const values = labels
    .map((label) => ({ label, entries: names.filter((_, i) => ofEntries[i] === label) }))
    .filter(({ entries }) => entries.length > 0);
  return { values, warnings };
}

export async function groupsFrom(
  flags: GroupFlags,
  layout: Layout,
): Promise<{ groups: Group[] | undefined; warnings: Warning[] }> {
  const { groups, characteristics } = flags;
  const table =
    characteristics === undefined ? [] : await readCharacteristics(characteristics, pick(flags, TEXT_KEYS));
  const [modes, columns] = [layout.modes.map(({ name }) => name), Object.keys(table.at(0) ?? {})];
  const among = (known: readonly string[], name: string): string | undefined =>
    known.find((own) => own === name) ?? known.find((own) => own.toLowerCase() === name.toLowerCase());
  const sorted = new Map<string, ReturnType<typeof byColumn>>();

  const resolve = (target: string, range: { min?: number; max?: number }): Group[] => {
    const [name, label] = (/^(.*?)(?:\s*=\s*(.*))?$/s.exec(target) ?? []).slice(1) as [
      string,
      string | undefined,
    ];
    const [mode, column] = [among(modes, name), among(columns, name)];
    if (column === undefined) {
      if (mode !== undefined) return [{ mode, ...(label !== undefined && { label }), ...range }];
      const entries = layout.names.includes(target) ? [target] : words(target);
      if (entries.some((entry) => layout.names.includes(entry))) return [{ entries, ...range }];
      const ofColumns =
        columns.length > 0
          ? `The columns are ${listOf(columns.map(quote), 30)}.`
          : 'For a column, give --characteristics.';
      throw new TdccError(
        'INVALID_OPTION',
        `--groups names ${quote(name)}, which is no mode, column or entry. The modes are ${listOf(modes.map(quote), 8)}. ${ofColumns}`,
      );
    }
    const sort = sorted.get(column) ?? byColumn(table, column, layout, flags);
    sorted.set(column, sort);
    const all = sort.values;
    const labels = all.map((own) => own.label);
    const chosen = all.filter((own) => label === undefined || own.label === among(labels, label));
    if (chosen.length === 0)
      throw new TdccError(
        'INVALID_OPTION',
        `No entry has the ${column} ${quote(label ?? '')}. There are ${listOf(labels.map(quote), 30)}.`,
      );
    return chosen.map((own) => ({ entries: own.entries, name: `${column} ${quote(own.label)}`, ...range }));
  };

  const resolved = groups?.flatMap((group) => {
    if (!isTargeted(group)) return [group];
    const { target, ...range } = group;
    return resolve(target, range);
  });
  if (characteristics !== undefined && sorted.size === 0)
    throw new TdccError(
      'INVALID_OPTION',
      `--characteristics has no effect, since no group names its columns. Add one, as in --groups Sector:max=0.2.`,
    );
  return { groups: resolved, warnings: [...sorted.values()].flatMap(({ warnings }) => warnings) };
}

/** JSON may hold anything, which the library then checks. */
function isTargeted(group: unknown): group is Exclude<GroupFlag, Group> {
  return typeof (group as { target?: unknown } | null)?.target === 'string';
}
