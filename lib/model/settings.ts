// The options that say what is fitted. `fit`, `backtest` and `study` share them.
import * as v from 'valibot';
import { TdccError } from '../errors';
import { oneOf } from '../options';
import type { Shape } from '../series/shape';
import type { Likelihood } from './correlation-likelihood';
import { type Method, workingShape } from './method';
import { MEAN_KINDS, type MeanKind, type Variances, VARIANCES } from './model-data';

export interface EstimationOptions {
  /** Default `constant`. */
  mean?: MeanKind;
  /** Default `separable`, as in the paper's forecasts. */
  variances?: Variances;
  /** For a vector. The default, `auto`, is `full` up to 50 entries and `composite` above. */
  likelihood?: Likelihood | 'auto';
}

export type Settings = Required<EstimationOptions>;

/** @internal */
export const estimationFields = {
  mean: v.optional(oneOf(MEAN_KINDS), 'constant'),
  variances: v.optional(oneOf(VARIANCES), 'separable'),
  likelihood: v.optional(oneOf(['auto', 'full', 'composite']), 'auto'),
};

/** Refuses the composite likelihood where none of the methods could use it. */
export function checkLikelihood(
  { likelihood }: Pick<Settings, 'likelihood'>,
  methods: readonly Method[],
  shape: Shape,
): void {
  const usesIt = (method: Method): boolean =>
    method.family.endsWith('dcc') && workingShape(method, shape).length === 1;
  if (likelihood !== 'composite' || methods.some(usesIt)) return;
  throw new TdccError(
    'INVALID_OPTION',
    'likelihood "composite" is only for DCC on a vector. Use a vdcc method, or leave likelihood out.',
  );
}
