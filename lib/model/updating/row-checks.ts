// Whether one new row can be a model's returns.
import { listOf, quote, type Warning, type WarningCode } from '../../base/errors';
import { percent } from '../../base/table';
import { largestMagnitude, rootMeanSquare } from '../../linalg/vectors';
import { resemblesSplit, SPLIT_RATIOS } from '../../series/splits';
import { isMissingCode, lowestReturn, wholeIn } from '../../series/unit';
import { oddSize } from '../common/sample-checks';
import type { ModelData } from '../saved/model-data';

// These sizes are in standard deviations. A row is looked at closely if more than a few values are past LARGE. Prices
// take all the values upward, and together past ALL_UP, which a rally hardly ever does.
const LARGE = 10;
const ALL_UP = 6;
const WILD = 50;
// Among thousands of stocks, some have news on most dates.
const FEW_LARGE = 0.01;
// Decimals in place of percent leave every value below this many standard deviations. So may chance, if there are few
// values.
const QUIET = 0.05;
const FEWEST_TO_JUDGE = 4;

/** Whether a row needs no closer look. This is a single pass, since an update takes microseconds. */
function isUsual(row: Float64Array, meanSquares: Float64Array, floor: number, ceiling: number): boolean {
  let [moves, large] = [0, 0];
  let quiet = true;
  let falls = false;
  for (let i = 0; i < row.length; i++) {
    const square = row[i] * row[i];
    if (square > WILD * WILD * meanSquares[i] || row[i] <= floor || row[i] >= ceiling) return false;
    if (square > 0) moves++;
    if (square > LARGE * LARGE * meanSquares[i]) large++;
    if (square > QUIET * QUIET * meanSquares[i]) quiet = false;
    falls ||= row[i] < 0;
  }
  return falls && !quiet && large <= FEW_LARGE * moves;
}

/** Says what is odd about a row, or returns null. `row` has NaN for each asset that is not to be judged. */
function oddness(
  row: Float64Array,
  variances: Float64Array,
  { layout, unit }: ModelData,
  when: string,
): string | null {
  const sizes = row.map((value, i) => value / Math.sqrt(variances[i]));
  const moves = sizes.filter((size) => Math.abs(size) > 0);
  const ofRow = (size: string): string =>
    `The values (${when}) are far ${size} than the returns that the model was fitted to (${unit}).`;
  const many = moves.length >= FEWEST_TO_JUDGE;
  if (moves.length > 2 * FEWEST_TO_JUDGE && !row.some((value) => Math.abs(value - 1) > 0.1))
    return `The values (${when}) are all near 1, as gross returns are. Give the returns themselves (${unit}).`;
  if (
    (moves.every((size) => size > 0) && rootMeanSquare(moves) > (many ? ALL_UP : LARGE)) ||
    oddSize(row, variances) === 'larger'
  )
    return `${ofRow('larger')} They may be prices, or in another unit.`;
  if (many && largestMagnitude(moves) < QUIET) return `${ofRow('smaller')} They may be in another unit.`;
  const wild = sizes.findIndex((size) => Math.abs(size) > WILD);
  return wild < 0
    ? null
    : `${quote(layout.names[wild])} is ${Number(row[wild].toPrecision(6))} (${when}), which is ${Math.round(Math.abs(sizes[wild]))} standard deviations.`;
}

/**
 * The warnings about a new row. `when` names the row, and `forecastVariances` gives the model's variances for its date.
 */
export function rowWarnings(
  model: ModelData,
  row: Float64Array,
  when: string,
  forecastVariances: () => Float64Array,
): Warning[] {
  const { layout, unit, parameters, origin } = model;
  const { meanSquares, universe } = parameters;
  const [whole, logReturns] = [wholeIn(unit), origin?.logReturns ?? false];
  const returnAt = (ratio: number): number => whole * (logReturns ? Math.log(ratio) : ratio - 1);
  if (isUsual(row, meanSquares, returnAt(SPLIT_RATIOS.down), returnAt(SPLIT_RATIOS.up))) return [];
  const floor = lowestReturn(unit, logReturns);
  let forecast: Float64Array | undefined;
  const variances = (): Float64Array => (forecast ??= forecastVariances());
  const warning = (code: WarningCode, problem: string): Warning[] => [
    { code, message: `${problem} A wrong row spoils the forecasts that follow it.` },
  ];
  const impossible = row.findIndex((value) => value < floor || isMissingCode(value));
  if (impossible >= 0) {
    const value = `${quote(layout.names[impossible])} is ${row[impossible]} (${when})`;
    return warning(
      'IMPOSSIBLE_RETURN',
      `${value}, which is no return (${unit}) and may mark a missing one. Give NaN for that.`,
    );
  }
  // An asset that is not modelled has only a placeholder for its size.
  const known = row.map((value, i) => (universe.modelled[i] === 1 ? value : NaN));
  const odd = oddness(known, meanSquares, model, when);
  // In a crisis, a row that is odd for the sample may be what the model expects.
  if (odd !== null && oddness(known, variances(), model, when) !== null) return warning('ODD_ROW', odd);
  const splits = Array.from(known).flatMap((value, i) => {
    const ratio = logReturns ? Math.exp(value / whole) : 1 + value / whole;
    const usualMove = (): number => Math.sqrt(variances()[i]) / whole;
    return resemblesSplit(ratio, usualMove)
      ? `${quote(layout.names[i])} moves by ${percent(ratio - 1, 1)}`
      : [];
  });
  if (splits.length === 0) return [];
  return warning(
    'POSSIBLE_SPLIT',
    `${listOf(splits)} (${when}), which may be an unadjusted split or a bad price.`,
  );
}
