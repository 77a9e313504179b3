// The options that say what is fitted. `fit`, `backtest` and `study` share them.
import * as v from 'valibot';
import { LIMITS } from '../../base/limits';
import { fields, integer, oneOf } from '../../base/options';

/** The model of expected returns: each asset's sample mean, zero, or a tensor autoregression of order one. */
export type MeanKind = 'constant' | 'zero' | 'tar';
/**
 * The variances of a DCC forecast: a product of one number for each label (`separable`), or each asset's own
 * (`entrywise`).
 */
export type Variances = 'separable' | 'entrywise';
/**
 * The likelihood by which DCC's correlations are fitted: that of all assets together (`full`), or a sum over pairs
 * (`composite`).
 */
export type Likelihood = 'full' | 'composite';

export const MEAN_KINDS: readonly MeanKind[] = ['constant', 'zero', 'tar'];
export const VARIANCES: readonly Variances[] = ['separable', 'entrywise'];
const LIKELIHOOD_CHOICES = ['auto', 'full', 'composite'] as const;

/** The options that say what is fitted, which `fit`, `backtest` and `study` share. */
export interface EstimationOptions {
  /** The model of expected returns. Default `constant`. */
  mean?: MeanKind;
  /** The variances of a DCC forecast on a tensor. Default `separable`, as in the paper's forecasts. */
  variances?: Variances;
  /** The likelihood of DCC on a vector. The default, `auto`, is `full` up to 50 assets and `composite` above. */
  likelihood?: Likelihood | 'auto';
  /**
   * The most factors of the method `factor`, up to 128. The default is one for each asset up to 128 assets, and 64
   * above.
   */
  factors?: number;
}

/** The estimation options with their defaults filled in. */
export type Settings = Required<Omit<EstimationOptions, 'factors'>> & Pick<EstimationOptions, 'factors'>;

/** @internal */
export const estimationFields = {
  mean: v.optional(oneOf(MEAN_KINDS), 'constant'),
  variances: v.optional(oneOf(VARIANCES), 'separable'),
  likelihood: v.optional(oneOf(LIKELIHOOD_CHOICES), 'auto'),
  factors: v.optional(integer(1, LIMITS.factors)),
};

/**
 * The settings in a batch's description. Three have no default there, since a checkpoint's identity always holds them.
 */
export const settingsSchema: v.GenericSchema<unknown, Settings> = fields({
  ...estimationFields,
  mean: oneOf(MEAN_KINDS),
  variances: oneOf(VARIANCES),
  likelihood: oneOf(LIKELIHOOD_CHOICES),
});
