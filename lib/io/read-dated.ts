// Dated values by asset, for a program. The command reads the same files by their roles, and keeps them as tables.
import * as v from 'valibot';
import { TdccError } from '../base/errors';
import { fields, parseOptions, text } from '../base/options';
import { gapWarningsOfRows } from '../series/asset-table';
import type { Dated } from '../series/by-asset';
import { ANY_VALUES } from '../series/roles';
import { layoutOfTable } from './by-asset/layout';
import { withTable } from './by-asset/open';
import { datedValuesIn } from './by-asset/read';
import { pathOf } from './bytes/paths';
import { textFields, type TextOptions } from './read-options';

/** The options of `readDated`. */
export interface DatedOptions extends TextOptions {
  /** The column to take, where a long table has several columns of values. */
  column?: string;
}

const datedOptions = fields({ column: v.optional(text), ...textFields });

/**
 * Reads dated values by asset. The table may have a column for each asset, or the columns date, ticker and a value, or
 * spells of membership as ticker, start and end, which give 1. A missing value is left out, and 5% is 0.05. For a
 * column of text, such as sectors, say `readDated<string>`.
 */
export async function readDated<Value extends number | string = number>(
  path: string | URL,
  options?: DatedOptions,
): Promise<Dated<Value>> {
  const { column, ...settings } = parseOptions(datedOptions, options);
  return withTable(pathOf(path), { names: [], role: ANY_VALUES }, settings, (opened) => {
    const table = { ...opened, column: column ?? opened.column };
    const layout = layoutOfTable(table);
    if (layout.kind === 'rows')
      throw new TdccError(
        'SHAPE_MISMATCH',
        `${layout.dateHeading === undefined ? 'It has no column of dates' : 'Its only dates are those of lots or securities'}. Give a column headed date, which says when each row was known, or the columns ticker, start and end.`,
      );
    const values = datedValuesIn(table, layout, 'decimal').table;
    const rows = (values.data.dates ?? []).map((date, row) => ({ date, values: values.objectOf(row) }));
    gapWarningsOfRows.set(rows, values.data.gapWarnings ?? []);
    return rows as Dated<number | string> as Dated<Value>;
  });
}
