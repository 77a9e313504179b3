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
  /** s²: each asset's mean squared residual over the fitted sample. */
  readonly meanSquares: Float64Array;
  readonly universe: Universe;
  /** The method's parameters, whose form only the method knows. */
  readonly ofMethod: unknown;
}

/** A model's state for the next date. */
export interface State {
  /** The method's state, whose form only the method knows. */
  readonly ofMethod: unknown;
  /** The assets' trading so far, or null before the first date. */
  readonly activity: Activity | null;
}

/** A dated row of returns, as the model was given it. */
export interface SeenRow {
  readonly date: string;
  readonly returns: Float64Array;
}

/** A model keeps this many of its last rows, so that a correction to one of them is noticed. */
export const ROWS_KEPT = 10;

/** The periods that the model has seen, in the fit and in updates. */
interface History {
  readonly length: number;
  readonly lastDate: string | null;
  /** The latest date seen, where the last row had no date and an earlier row had one. */
  readonly lastKnownDate?: string;
  /** The last rows, oldest first. Absent without dates, and in older models. */
  readonly recent?: readonly SeenRow[];
  /** The command's doubts about the newest rows, if it had any. */
  readonly doubts?: readonly Warning[];
}

export interface ModelData {
  readonly layout: Layout;
  readonly unit: Unit;
  readonly parameters: ModelConstants;
  readonly diagnostics: Diagnostics;
  readonly state: State;
  readonly history: History;
  /** How the series was read, where it came from a file. */
  readonly origin?: Origin;
}
