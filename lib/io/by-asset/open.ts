// Opens the table of a file that a path and a role mean.
import { listOf, messageOf, quote, type Warning } from '../../base/errors';
import { finderOf } from '../../series/names';
import type { Role } from '../../series/roles';
import { unreadable, withFile } from '../bytes/load';
import { pathOf, splitPath } from '../bytes/paths';
import { textOf } from '../bytes/text-encoding';
import { memberIn, settleChoice } from '../cells/choice';
import { type Content, openContent, rowsIn } from '../cells/sheet';
import type { TextOptions } from '../read-options';
import { type Line, linesOf } from '../table/records';
import { chooseTable } from '../table/tables';
import { COUNT_HEADING } from './columns';
import { SAMPLED_CELLS, type Section, sectionsOf } from './sections';
import { headingsOf, seemsHistory } from './transactions';

/** The assets that a file is read for, and what it is for. */
export interface Purpose {
  readonly names: readonly string[];
  readonly role: Role;
}

export interface OpenTable extends Purpose {
  readonly path: string;
  /** The file, narrowed to this table if it was chosen or names any asset. */
  readonly content: Content;
  /** Null for an array of numbers. */
  readonly section: Section | null;
  readonly namesAnyAsset: boolean;
  /** The column that was asked for. */
  readonly column: string | undefined;
  /** Which of several tables this is, in words. Null if the file has one. */
  readonly tableTaken: string | null;
  readonly options: TextOptions;
  readonly warnings: readonly Warning[];
}

/** How many different assets each column names. */
export function assetsByColumn(lines: readonly Line[], names: readonly string[]): number[] {
  const find = finderOf(names);
  const found: (Set<number> | undefined)[] = [];
  for (const { cells } of lines)
    cells.forEach((cell, c) => {
      // A fraction is no name, and most cells of a large table are such.
      const asset = cell === '' || /^-?\d*\.\d+$/.test(cell) ? undefined : find(cell);
      if (asset !== undefined) (found[c] ??= new Set()).add(asset);
    });
  return Array.from(found, (assets) => assets?.size ?? 0);
}

/** A table's claims to be the one that is meant, from the weightiest. Null if it names no asset. */
function claimsOf(section: Section, { names, role }: Purpose): number[] | null {
  const counts = assetsByColumn(section.lines, names);
  if (!counts.some(Boolean)) return null;
  const find = finderOf(names);
  const patterns = role.unit === 'share' ? [...role.headings, COUNT_HEADING] : role.headings;
  const isHeaded = headingsOf(section).some(
    (cell) => find(cell) === undefined && patterns.some((pattern) => pattern.test(cell)),
  );
  const down = counts.reduce((most, count) => Math.max(most, count));
  return [Number(!seemsHistory(section)), Number(isHeaded), down, counts.filter(Boolean).length];
}

/** The table that suits the purpose best, and the others that name assets. Within a sheet, only the first two claims count. */
function likeliest(sections: readonly Section[], purpose: Purpose): { best?: Section; others: Section[] } {
  const naming = sections.flatMap((section) => {
    const claims = claimsOf(section, purpose);
    return claims ? { section, claims } : [];
  });
  let best = naming.at(0);
  for (const rival of naming) {
    const count = rival.section.sheet === best?.section.sheet ? 2 : undefined;
    const margin = rival.claims
      .slice(0, count)
      .map((claim, k) => claim - (best?.claims[k] ?? 0))
      .find(Boolean);
    if (margin !== undefined && margin > 0) best = rival;
  }
  return {
    best: best?.section,
    others: naming.flatMap(({ section }) => (section === best?.section ? [] : section)),
  };
}

function nameOf(section: Section, all: readonly Section[]): string {
  const { title, header, rows } = section;
  const label = title === '' ? (header ? ` (line ${rows.line(header.position)})` : '') : ` ${quote(title)}`;
  return `table ${all.indexOf(section) + 1} of ${all.length}${label}`;
}

function tableIn(
  content: Content,
  choices: readonly string[],
  purpose: Purpose,
): Omit<OpenTable, keyof Purpose | 'path' | 'options'> {
  const { warnings } = content;
  if ('array' in content)
    return {
      content,
      section: null,
      namesAnyAsset: false,
      column: choices.at(-1),
      tableTaken: null,
      warnings,
    };
  const sectionsIn = (mostCells: number, joinsRepeats: boolean): Section[] =>
    content.sheets.flatMap((sheet) => sectionsOf(sheet, mostCells, joinsRepeats));
  const titlesOf = (sections: readonly Section[]): string[] => sections.map(({ title }) => title);
  const { table, column } = settleChoice(choices, content, () => titlesOf(sectionsIn(SAMPLED_CELLS, false)));
  const sections = sectionsIn(SAMPLED_CELLS, table === undefined);
  const chosen = table === undefined ? undefined : sections[chooseTable(titlesOf(sections), table)];
  const { best, others } = likeliest(chosen ? [chosen] : sections, purpose);
  const usual = rowsIn(content);
  const section = chosen ?? best ?? sections.find(({ sheet }) => sheet.rows === usual) ?? sections[0];
  const unread = sections.filter(
    (other) => other !== section && (others.includes(other) || (!chosen && other.sheet === section.sheet)),
  );
  const message = `Only ${nameOf(section, sections)} was read, and not ${listOf(unread.map((other) => nameOf(other, sections)))}. Choose another as FILE#TABLE.`;
  const isNarrowed = (chosen ?? best) !== undefined;
  return {
    content: isNarrowed
      ? { ...content, sheets: [{ name: section.sheet.name, rows: section.rows }] }
      : content,
    section,
    namesAnyAsset: best !== undefined,
    column,
    tableTaken:
      sections.length > 1 && (isNarrowed || content.sheets.length === 1) ? nameOf(section, sections) : null,
    warnings: unread.length > 0 ? [...warnings, { code: 'SEVERAL_TABLES', message }] : warnings,
  };
}

/** A JSON array of names as a column of text. Any other file stays as it is. */
function listAsText(bytes: Buffer): Buffer {
  if (!/^\s*\[\s*["\]]/.test(bytes.toString('utf8', 0, 200).replace('\uFEFF', ''))) return bytes;
  try {
    const names = JSON.parse(textOf(bytes)) as unknown[];
    return Buffer.from(
      ['ticker', ...names.map((name) => `"${String(name).replaceAll('"', '""')}"`)].join('\n'),
    );
  } catch (error) {
    throw unreadable(`It is no valid JSON (${messageOf(error)}). Give a list such as ["AAPL", "MSFT"].`);
  }
}

/** Calls `read` on the table. `given` is a path, which may end in #COLUMN, #TABLE or #TABLE#COLUMN. */
export function withTable<Result>(
  given: string,
  purpose: Purpose,
  options: TextOptions,
  read: (table: OpenTable) => Result | Promise<Result>,
): Promise<Result> {
  const { path, choices } = splitPath(pathOf(given));
  return withFile(path, async (bytes) => {
    const content = await openContent(purpose.role.isMark ? listAsText(bytes) : bytes, {
      ...options,
      table: memberIn(choices),
    });
    return read({ ...purpose, path, options, ...tableIn(content, choices, purpose) });
  });
}

/** The table's cells, which an array of numbers lacks. */
export function sectionIn({ section }: OpenTable): Section {
  if (section === null)
    throw unreadable('It has no table with names. Give CSV, .xlsx, Parquet or JSON records.');
  return section;
}

/** Every row of the table that has any text. */
export function allLinesOf(table: OpenTable): readonly Line[] {
  const { lines, isWhole, rows } = sectionIn(table);
  return isWhole ? lines : linesOf(rows);
}
