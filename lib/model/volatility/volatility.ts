// Step 1: a model of each entry's variance h. Residuals are dates × entries, with NaN for a gap, and every other array has a value
// for each entry. `meanSquares` is s², the mean of an entry's squared residuals over the fitted sample.
import type { Workspace } from '../../linalg/workspace';
import type { Estimate, Parametric, Status, Values } from '../common/parameters';

export interface FilteredVariances {
  /** Dates × entries: e = x / √h. */
  readonly standardized: Float64Array;
  /** h for the date after the last. */
  readonly nextVariances: Float64Array;
  readonly logLikelihood: number;
}

export interface Volatility<Name extends string = string> extends Parametric<Name> {
  /** Such as "GARCH(1,1)". */
  readonly title: string;

  search(residuals: Float64Array, meanSquares: Float64Array): Omit<Estimate<Name>, 'standardErrors'>;
  /** Of values that were given, and not searched for. */
  statuses(values: Values<Name>, meanSquares: Float64Array): Status[];
  /** Entries × parameters. */
  standardErrors(values: Values<Name>, residuals: Float64Array, meanSquares: Float64Array): (number | null)[];
  /** `start`, and then `step` through every date. */
  filter(
    values: Values<Name>,
    residuals: Float64Array,
    meanSquares: Float64Array,
    workspace: Workspace,
  ): FilteredVariances;

  /** h for the first date. */
  start(values: Values<Name>, meanSquares: Float64Array): Float64Array;
  /** h one date on, given that date's residuals. */
  step(values: Values<Name>, variances: Float64Array, residual: Float64Array): Float64Array;
  /** The expected h, `steps` dates on. */
  ahead(values: Values<Name>, variances: Float64Array, steps: number): Float64Array;
  /** What `ahead` tends to. */
  longRun(values: Values<Name>): Float64Array;
}

export interface VolatilityFit extends FilteredVariances {
  readonly estimate: Estimate;
}

/** With `given` values there is no search. */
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
