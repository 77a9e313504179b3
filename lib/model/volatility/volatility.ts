// Step 1: a model of each asset's variance h. Residuals are periods × assets, with NaN for a gap, and every other array
// has a value for each asset. `meanSquares` is s², the mean of an asset's squared residuals over the fitted sample.
import type { Workspace } from '../../linalg/workspace';
import type { Estimate, Parametric, Status, Values } from '../common/parameters';

interface FilteredVariances {
  /** The standardised residuals e = x / √h, as periods × assets. */
  readonly standardized: Float64Array;
  /** Each asset's h for the date after the last. */
  readonly nextVariances: Float64Array;
  readonly logLikelihood: number;
}

export interface Volatility<Name extends string = string> extends Parametric<Name> {
  /** The model's name in a table, such as "GARCH(1,1)". */
  readonly title: string;

  search(residuals: Float64Array, meanSquares: Float64Array): Omit<Estimate<Name>, 'standardErrors'>;
  /** The statuses of values that were given, and not searched for. */
  statuses(values: Values<Name>, meanSquares: Float64Array): Status[];
  /** The standard errors, as assets × parameters. */
  standardErrors(values: Values<Name>, residuals: Float64Array, meanSquares: Float64Array): (number | null)[];
  /** Runs `start`, and then `step` through every period. */
  filter(
    values: Values<Name>,
    residuals: Float64Array,
    meanSquares: Float64Array,
    workspace: Workspace,
  ): FilteredVariances;

  /** Each asset's h for the first date. */
  start(values: Values<Name>, meanSquares: Float64Array): Float64Array;
  /** Each asset's h one period on, given that period's residuals. */
  step(values: Values<Name>, variances: Float64Array, residual: Float64Array): Float64Array;
  /** Each asset's expected h, `steps` periods on. */
  ahead(values: Values<Name>, variances: Float64Array, steps: number): Float64Array;
  /** Each asset's long-run variance, which `ahead` tends to. */
  longRun(values: Values<Name>): Float64Array;
}

interface VolatilityFit extends FilteredVariances {
  readonly estimate: Estimate;
}

/** Fits step 1. With `given` values there is no search. */
export function fitVolatility(
  model: Volatility,
  residuals: Float64Array,
  meanSquares: Float64Array,
  options: { workspace: Workspace; standardErrors: boolean; given?: Values },
): VolatilityFit {
  const { given } = options;
  const { values, statuses } = given
    ? { values: given, statuses: model.statuses(given, meanSquares) }
    : model.search(residuals, meanSquares);
  const standardErrors = options.standardErrors ? model.standardErrors(values, residuals, meanSquares) : null;
  return {
    estimate: { values, statuses, standardErrors },
    ...model.filter(values, residuals, meanSquares, options.workspace),
  };
}
