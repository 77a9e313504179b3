// The two steps: each asset's variance, and then each mode's correlations.
import { quote } from '../../../base/errors';
import { fitFills } from '../../common/fit-split';
import { convergenceWarnings, misfitWarnings } from '../../common/fit-warnings';
import { checkInvertible } from '../../common/sample-checks';
import { inViewOrder } from '../../common/view';
import { fitCorrelation } from '../../correlation/correlation';
import { fitVolatility } from '../../volatility/volatility';
import type { Fitted, NamedMethod } from '../family';
import type { SharedFits } from '../shared-fits';
import type { DccState } from './dynamics';
import type { GivenDcc } from './given';
import type { DccEstimates, DccSpecification } from './specification';

export interface DccFit extends Fitted<DccEstimates, DccState> {
  /** The standardised residuals e = x / √h, as periods × assets in the view's order, with any gaps filled. */
  readonly standardized: Float64Array;
  /** The variance that each fill lacks. */
  readonly lacking: Float64Array | undefined;
}

export function fitDcc(
  { name, base, specification }: NamedMethod & { readonly specification: DccSpecification },
  sample: SharedFits,
  given?: GivenDcc,
): DccFit {
  const { series, residuals, meanSquares, workspace } = sample;
  const { likelihood, standardErrors = false, onStage } = sample.options;
  const { volatility, recursion, student, shrinkage, stem } = specification;
  const view = specification.viewOf(series);
  if (view.shape.length === 1 && shrinkage === 's' && !given?.correlation.intercepts[0]) {
    // Dividing by each asset's own volatility would hide a linear relation among the returns.
    checkInvertible(sample.completed().covariance, series.names, sample.length, 'the sample intercept', name);
  }

  const first = sample.once(volatility.title, () =>
    fitVolatility(volatility, residuals, meanSquares, {
      workspace,
      standardErrors,
      given: given?.volatility,
    }),
  );
  onStage?.('volatility');
  const ordered = inViewOrder(view, first.standardized);
  const names = view.order ? Array.from(view.order.toWorking, (i) => series.names[i]) : series.names;
  const gaps = sample.survey.gappy
    ? sample.once(`fills of ${volatility.title} ${view.order ? stem : ''}`, () => ({
        ...fitFills(ordered, names.length),
        names,
      }))
    : undefined;
  const standardized = gaps?.filled ?? ordered;
  const second = sample.once(`correlations of ${base}`, () =>
    fitCorrelation(recursion, standardized, view, {
      method: name,
      shrinkage,
      likelihood,
      student,
      standardErrors,
      given: given?.correlation,
      gaps,
    }),
  );

  const failed = [
    ...view.modes
      .filter((_, k) => second.estimate.statuses[k] === 'failed')
      .map((mode) => `the correlations of ${mode.name}`),
    ...(second.tails?.statuses[0] === 'failed' ? ['the tails'] : []),
    ...series.names
      .filter((_, i) => first.estimate.statuses[i] === 'failed')
      .map((entry) => `the GARCH of ${quote(entry)}`),
  ];
  return {
    parameters: {
      volatility: first.estimate,
      correlation: second.estimate,
      tails: second.tails,
      intercepts: second.intercepts,
      moments: second.moments,
      fills: gaps?.split,
    },
    state: { variances: first.nextVariances, matrices: second.nextMatrices },
    diagnostics: {
      logLikelihood: {
        volatility: first.logLikelihood,
        correlation: second.logLikelihood,
        total: first.logLikelihood + second.logLikelihood,
      },
      likelihood: second.likelihood,
      misfit: second.misfit,
      warnings: [...misfitWarnings(second.misfit), ...convergenceWarnings(failed), ...second.warnings],
    },
    standardized,
    lacking: gaps?.lacking,
  };
}
