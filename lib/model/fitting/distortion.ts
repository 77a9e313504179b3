// Some methods make an asset's variance from those of others, which fails for one that is unlike them, such as cash.
import { listOf, quote, type Warning } from '../../base/errors';
import { columnMoments } from '../../series/moments';
import type { SharedFits } from '../families/shared-fits';

// A forecast is distorted beyond this many times the asset's own volatility, both over the sample and lately.
const LARGEST_FACTOR = 3;
const RECENT_DATES = 21;

/** Warns of distorted volatilities. `variances` are those forecast for the date after the sample. */
export function distortionWarnings(
  { series, residuals, meanSquares, survey }: SharedFits,
  variances: Float64Array,
  remedy: string,
  largestFactor = LARGEST_FACTOR,
): Warning[] {
  const { names } = series;
  const recent = columnMoments(residuals.subarray(-RECENT_DATES * names.length), names.length).meanSquares;
  const far: { entry: number; factor: number }[] = [];
  variances.forEach((variance, entry) => {
    const [usual, lately] = [meanSquares[entry], recent[entry] || meanSquares[entry]];
    const nearest = Math.min(Math.max(usual, lately), Math.max(Math.min(usual, lately), variance));
    const factor = Math.sqrt(variance / nearest);
    if (Math.max(factor, 1 / factor) > largestFactor && survey.universe.modelled[entry] === 1)
      far.push({ entry, factor });
  });
  if (far.length === 0) return [];
  const list = far
    .sort((a, b) => Math.abs(Math.log(b.factor)) - Math.abs(Math.log(a.factor)))
    .map(({ entry, factor }) => `${quote(names[entry])} (${Number(factor.toPrecision(2))} times)`);
  return [
    {
      code: 'DISTORTED_VOLATILITY',
      message: `The forecast volatility is far from the asset's own for ${listOf(list)}. ${remedy}`,
    },
  ];
}
