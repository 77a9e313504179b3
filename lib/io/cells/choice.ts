// FILE#COLUMN, FILE#TABLE and FILE#TABLE#COLUMN: the part of a file that a path names.
import { listOf, quote, TdccError } from '../../base/errors';
import { folded } from '../../series/names';
import { isNumber } from './numbers';
import { type Content, sampleRows } from './sheet';

export interface Choice {
  readonly table?: number | string;
  readonly column?: string;
}

const HEADER_CELLS = 200;
const HEADER_ROWS = 45;

export const asTable = (word: string): number | string => (/^\d+$/.test(word) ? Number(word) : word);

/** The word that may name a file within an archive. */
export function memberIn(choices: readonly string[]): number | string | undefined {
  return choices.at(0) ? asTable(choices[0]) : undefined;
}

function hasHeading(content: Content, word: string): boolean {
  const isHeading = (cells: readonly string[]): boolean =>
    cells.filter(Boolean).length > 1 &&
    cells.some((cell) => folded(cell) === folded(word) && !isNumber(cell));
  return (
    'sheets' in content &&
    content.sheets.some(({ rows }) =>
      sampleRows(rows, HEADER_CELLS)
        .slice(0, HEADER_ROWS)
        .some(({ cells }) => isHeading(cells)),
    )
  );
}

/** Tells a table from a column. `titlesOf` gives the titles of the file's tables, and is called only if there is a choice. */
export function settleChoice(
  choices: readonly string[],
  content: Content,
  titlesOf: () => readonly string[],
): Choice {
  const [first, second] = [choices.at(0) || undefined, choices.at(1) || undefined];
  if (content.tableUsed) return { column: second };
  if (choices.length !== 1 || first === undefined) return { table: first && asTable(first), column: second };
  const titles = titlesOf();
  const isTitle = (test: (title: string) => boolean): boolean => titles.some((title) => test(folded(title)));
  const isExactTitle = isTitle((title) => title === folded(first));
  if (hasHeading(content, first)) {
    if (!isExactTitle || titles.length === 1) return { column: first };
    throw new TdccError(
      'AMBIGUOUS_FILE',
      `${quote(first)} names both a table and a column. Write FILE#${first}# for the table, or FILE##${first} for the column.`,
    );
  }
  const isNumbered = typeof asTable(first) === 'number' && (titles.length > 1 || first === '1');
  if (isNumbered || isTitle((title) => title.includes(folded(first)))) return { table: asTable(first) };
  if (titles.length <= 1) return { column: first };
  throw new TdccError(
    'INVALID_OPTION',
    `${quote(first)} names no column and no table. The tables are ${listOf(
      titles.map((title, t) => `${t + 1} ${quote(title)}`),
      20,
    )}.`,
  );
}
