// Weights and contributions to risk, summed over groups of entries.
import { quote } from '../base/errors';
import { owned } from '../linalg/allocate';
import { checkCount } from '../model/common/parameters';
import type { Layout, Mode } from '../series/layout';
import { sumByMode } from '../series/shape';

/** The two arrays have a value for each label. */
export interface RiskBreakdown extends Mode {
  readonly weights: Float64Array;
  /** They sum to the portfolio's volatility. */
  readonly contributions: Float64Array;
}

/** Under each characteristic's name, a label for each entry, or null where it has none. */
export type EntryLabels = Readonly<Record<string, readonly (string | null)[]>>;

const NO_LABEL = '(none)';

export function breakdownByMode(
  { shape, modes }: Layout,
  weights: Float64Array,
  contributions: Float64Array,
): RiskBreakdown[] {
  const [ofWeights, ofRisk] = [weights, contributions].map((values) => sumByMode(values, shape).map(owned));
  return modes.map((mode, k) => ({ ...mode, weights: ofWeights[k], contributions: ofRisk[k] }));
}

export function breakdownByLabels(
  by: EntryLabels,
  weights: Float64Array,
  contributions: Float64Array,
): RiskBreakdown[] {
  return Object.entries(by).map(([name, ofEntries]) => {
    checkCount(ofEntries.length, weights.length, `by[${quote(name)}]`);
    const known = [...new Set(ofEntries)].filter((label) => label !== null);
    const labels = [
      ...known.sort(new Intl.Collator('en', { numeric: true }).compare),
      ...(ofEntries.includes(null) ? [null] : []),
    ];
    const places = new Map(labels.map((label, place) => [label, place]));
    const summed = (values: Float64Array): Float64Array => {
      const sums = new Float64Array(labels.length);
      ofEntries.forEach((label, i) => (sums[places.get(label) ?? 0] += values[i]));
      return sums;
    };
    return {
      name,
      labels: labels.map((label) => label ?? NO_LABEL),
      weights: summed(weights),
      contributions: summed(contributions),
    };
  });
}
