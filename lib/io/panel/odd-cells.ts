// Cells that a few assets of a panel have in place of plain numbers: words such as Delisted, infinities, or percent signs.
import { listOf, quote, type Warning } from '../../base/errors';
import type { NumberReader } from '../cells/numbers';
import type { ReadOptions } from '../read-options';
import { FEW_COLUMNS, type Panel } from './panel';
import { dropValues } from './price-or-return';

// A table with a larger share of odd assets than this is likelier to be misread.
const MOST_ODD = 0.1;

const areFew = (count: number, width: number): boolean => width > FEW_COLUMNS && count <= MOST_ODD * width;

/** Makes words and infinities missing, in place, if a few assets of a panel have them. Any other table is refused. */
export function dropWords(
  values: Float64Array,
  names: readonly string[],
  { firstWord }: NumberReader,
  { anyNumbers }: ReadOptions,
): Warning[] {
  if (firstWord === undefined) return [];
  const assets = new Set<string>();
  for (let at = values.indexOf(Infinity); at >= 0; at = values.indexOf(Infinity, at + 1)) {
    assets.add(names[at % names.length]);
    values[at] = NaN;
  }
  if (anyNumbers || !areFew(assets.size, names.length)) throw firstWord;
  const message = `Words or infinities are read as missing in ${listOf([...assets].map(quote))}. ${firstWord.message}`;
  return assets.size === 0 ? [] : [{ code: 'VALUES_DROPPED', message }];
}

/** Makes the columns named in `signed` missing, in place, if they are a few with percent signs in a panel that has no others. */
export function withoutPercentColumns(panel: Panel, signed: ReadonlySet<string>): Panel {
  const columns = (panel.names ?? []).flatMap((name, column) => (signed.has(name) ? column : []));
  if (columns.length === 0 || !areFew(signed.size, panel.width)) return panel;
  const warnings = dropValues(panel, columns, 'percent signs amid plain numbers');
  return { ...panel, percent: false, warnings: [...panel.warnings, ...warnings] };
}
