// Limits on groups, as a report words them.
import { appendTo } from '../../base/append-to';
import { listOf, quote } from '../../base/errors';
import type { Layout } from '../../series/layout';
import { rangeText } from './limit';
import type { Group } from './sums';

function groupName(group: Group, { modes, names }: Layout): string {
  const named = (reference: string | number, all: readonly string[]): string =>
    typeof reference === 'number' ? all[reference] : reference;
  if ('entries' in group)
    return (
      group.name ??
      `(${listOf(
        group.entries.map((entry) => named(entry, names)),
        8,
      ).replaceAll(', ', ' + ')})`
    );
  const mode = named(
    group.mode,
    modes.map(({ name }) => name),
  );
  const labels = modes.find(({ name }) => name === mode)?.labels ?? [];
  return group.label === undefined ? `each ${mode}` : `${mode} ${quote(named(group.label, labels))}`;
}

/** Groups with the same range are told together, and a word that they all start with once. */
export function groupWords(groups: readonly Group[], layout: Layout): string[] {
  const alike = new Map<string, string[]>();
  for (const group of groups) {
    const [, kind = '', name = groupName(group, layout)] =
      /^(.+? )(".*")$/.exec(groupName(group, layout)) ?? [];
    const key = JSON.stringify([kind || name, kind, rangeText(group)]);
    appendTo(alike, key, name);
  }
  return [...alike].map(([key, names]) => {
    const [, kind, range] = JSON.parse(key) as string[];
    return `${kind}${listOf(names, 30)} ${names.length > 1 ? 'each ' : ''}${range}`;
  });
}
