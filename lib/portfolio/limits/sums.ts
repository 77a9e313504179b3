// Limits on sums of weights, as a user writes them: groups and exposures.
import type { ByAsset } from '../../series/by-asset';

/** The least and the most that a sum of weights may be. Give either, or both. */
export interface SumRange {
  /** The least that the sum may be. By default it has no lower limit. */
  min?: number;
  /** The most that the sum may be. By default it has no upper limit. */
  max?: number;
  /** Whether `min` and `max` are measured from the benchmark's own sum. Default false. */
  active?: boolean;
}

/** A limit on the summed weights of one label of a tensor's mode, or of each of its labels. */
export interface ModeGroup extends SumRange {
  /** The mode's name or index. */
  mode: string | number;
  /** The label's name or index. By default the limit applies to each label of the mode. */
  label?: string | number;
}

/** A limit on the summed weights of some listed assets. */
export interface ListedGroup extends SumRange {
  /** The group's assets, by name or index. */
  entries: readonly (string | number)[];
  /** The group's name in messages and reports. By default it is named after its first assets. */
  name?: string;
}

/** A limit on the summed weights of a group of assets, which a mode or a list defines. */
export type Group = ModeGroup | ListedGroup;

/** A limit on the summed weights of the assets that share a label, such as a sector. */
export interface LabelledGroup<Labels = ByAsset<string | number | null>> extends SumRange {
  /** Each asset's label. An asset with null, or with no label, is in no group. */
  labels: Labels;
  /** The one label to limit. By default the limit applies to each label. */
  label?: string | number;
  /** What the labels are of, such as "Sector". Default `label`. */
  name?: string;
}

/** A limit on Σ values · w, such as a portfolio's beta or its score on a style. */
export interface Exposure<Values = ByAsset> extends SumRange {
  /** The exposure's name in messages and reports. By default `beta`, or its place among the `exposures`. */
  name?: string;
  /** Each asset's value. `beta` stands for the forecast's betas to the benchmark, or else to equal weights. */
  values: Values | 'beta';
}

/** An exposure as a result states it, without its values. */
export interface StatedExposure extends Readonly<SumRange> {
  /** The exposure's name, as it was given or by default. */
  readonly name: string;
}
