// What a report is made of, before it is set in HTML.
import type { Table } from '../../base/table';
import type { Figure } from './figure';

export interface KeyFigure {
  label: string;
  value: string;
  /** What to read the value against, or what it is of. */
  detail: string;
}

/** The answer to the reader's question. */
export interface Opening {
  sentences: string[];
  figures: KeyFigure[];
}

export interface PageTable extends Table {
  /** For each row, a value that is drawn as a bar after its names. */
  readonly bars?: readonly number[];
  /** For each cell after the names, a colour from −1 (red) to 1 (blue). */
  readonly tints?: readonly (readonly number[])[];
}

/** A table for each method, of which the page shows the one that its menus choose. */
export interface TableViews {
  views: { name: string; table: PageTable }[];
}

/** Figures and tables that stand side by side, where there is room. */
export type Row = readonly (Figure | PageTable | TableViews)[];

export interface Section {
  title: string;
  opening: Opening;
  rows: readonly Row[];
  /** How the result was made, for whoever would repeat it. */
  settings: readonly string[];
  warnings: readonly string[];
}
