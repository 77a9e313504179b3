// Limits on sums of weights, as a user writes them: groups and exposures.
import type { ByAsset } from '../../series/by-asset';

/** The least and the most that a sum of weights may be. Give either, or both. */
export interface SumRange {
  min?: number;
  max?: number;
  /** Measures the limit from the benchmark's own sum. */
  active?: boolean;
}

/** Limits the summed weights of one label of a mode, or with no `label` those of each. Either is a name or an index. */
export interface ModeGroup extends SumRange {
  mode: string | number;
  label?: string | number;
}

/** Limits the summed weights of some assets, given by name or index. `name` is what messages call them. */
export interface ListedGroup extends SumRange {
  entries: readonly (string | number)[];
  name?: string;
}

export type Group = ModeGroup | ListedGroup;

/** Limits the summed weights of the assets that have `label`, or with none those of each label. */
export interface LabelledGroup<Labels = ByAsset<string | number | null>> extends SumRange {
  /** An asset with null, or with no label, is in no group. */
  labels: Labels;
  label?: string | number;
  /** What the labels are of, such as "Sector". */
  name?: string;
}

/** Limits Σ values · w. */
export interface Exposure<Values = ByAsset> extends SumRange {
  name?: string;
  /** `beta` stands for the forecast's betas to the benchmark, or else to equal weights. */
  values: Values | 'beta';
}

/** An exposure as a result states it, without its values. */
export interface StatedExposure extends Readonly<SumRange> {
  readonly name: string;
}
