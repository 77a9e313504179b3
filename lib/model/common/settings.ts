// The options that say what is fitted. `fit`, `backtest` and `study` share them.
import * as v from 'valibot';
import { LIMITS } from '../../base/limits';
import { fields, integer, oneOf } from '../../base/options';

export type MeanKind = 'constant' | 'zero' | 'tar';
export type Variances = 'separable' | 'entrywise';
export type Likelihood = 'full' | 'composite';

export const MEAN_KINDS: readonly MeanKind[] = ['constant', 'zero', 'tar'];
export const VARIANCES: readonly Variances[] = ['separable', 'entrywise'];
const LIKELIHOOD_CHOICES = ['auto', 'full', 'composite'] as const;

export interface EstimationOptions {
  /** Default `constant`. */
  mean?: MeanKind;
  /** Default `separable`, as in the paper's forecasts. */
  variances?: Variances;
  /** For a vector. The default, `auto`, is `full` up to 50 entries and `composite` above. */
  likelihood?: Likelihood | 'auto';
  /** For `factor`: the most factors, up to 128. By default one for each asset up to 128 assets, and 64 above. */
  factors?: number;
}

export type Settings = Required<Omit<EstimationOptions, 'factors'>> & Pick<EstimationOptions, 'factors'>;

/** @internal */
export const estimationFields = {
  mean: v.optional(oneOf(MEAN_KINDS), 'constant'),
  variances: v.optional(oneOf(VARIANCES), 'separable'),
  likelihood: v.optional(oneOf(LIKELIHOOD_CHOICES), 'auto'),
  factors: v.optional(integer(1, LIMITS.factors)),
};

/** For a batch's description. These three have no default there, since a checkpoint's identity always holds them. */
export const settingsSchema: v.GenericSchema<unknown, Settings> = fields({
  ...estimationFields,
  mean: oneOf(MEAN_KINDS),
  variances: oneOf(VARIANCES),
  likelihood: oneOf(LIKELIHOOD_CHOICES),
});
