// A model as plain data: what goes between threads, and what is saved.
import type { Warning } from '../../base/errors';
import type { Layout } from '../../series/layout';
import type { Origin } from '../../series/source';
import type { Unit } from '../../series/unit';
import type { Activity, Universe } from '../../series/universe';
import type { Variances } from '../common/settings';
import type { Diagnostics } from '../families/family';
import type { MeanParameters } from '../mean/mean';

export interface ModelConstants {
  readonly method: string;
  readonly variances: Variances;
  readonly mean: MeanParameters;
  /** s²: each entry's mean squared residual over the fitted sample. */
  readonly meanSquares: Float64Array;
  readonly universe: Universe;
  /** Only the method knows its form. */
  readonly ofMethod: unknown;
}

/** For the next date. */
export interface State {
  /** Only the method knows its form. */
  readonly ofMethod: unknown;
  /** Null before the first date. */
  readonly activity: Activity | null;
}

/** The dates that the model has seen, in the fit and in updates. */
export interface History {
  readonly length: number;
  readonly lastDate: string | null;
  /** Only where the last row had no date, and an earlier one had. */
  readonly lastKnownDate?: string;
  /** Only where the command doubted the newest rows. */
  readonly doubts?: readonly Warning[];
}

export interface ModelData {
  readonly layout: Layout;
  readonly unit: Unit;
  readonly parameters: ModelConstants;
  readonly diagnostics: Diagnostics;
  readonly state: State;
  readonly history: History;
  /** Where the series came from a file. */
  readonly origin?: Origin;
}
