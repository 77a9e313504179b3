// Weights and contributions to risk, summed over groups of assets.
import { quote } from '../base/errors';
import { owned } from '../linalg/allocate';
import type { AssetReader, ByAsset } from '../series/by-asset';
import type { Layout, Mode } from '../series/layout';
import { sumByMode } from '../series/shape';
import { valuesOn } from '../series/timeline';

/** A portfolio's weights and risk, summed for each label of a mode or of a characteristic. */
export interface RiskBreakdown extends Mode {
  /** The summed weight of each label's assets. */
  readonly weights: Float64Array;
  /** Each label's contribution to the risk. The contributions sum to the portfolio's volatility. */
  readonly contributions: Float64Array;
}

/** Under each characteristic's name, a label for each asset, or null where the asset has none. */
export type EntryLabels = Readonly<Record<string, ByAsset<string | null>>>;

const NO_LABEL = '(none)';

export function breakdownByMode(
  { shape, modes }: Layout,
  weights: Float64Array,
  contributions: Float64Array,
): RiskBreakdown[] {
  const [ofWeights, ofRisk] = [weights, contributions].map((values) => sumByMode(values, shape).map(owned));
  return modes.map((mode, k) => ({ ...mode, weights: ofWeights[k], contributions: ofRisk[k] }));
}

/** @internal */
export function breakdownByLabels(
  by: Record<string, unknown>,
  reader: AssetReader,
  weights: Float64Array,
  contributions: Float64Array,
): RiskBreakdown[] {
  return Object.entries(by).map(([name, given]) => {
    const { labels: known, codes } = reader.labels(given, `by[${quote(name)}]`);
    const places = valuesOn(codes, 0).map((code) => (code < 0 ? known.length : code));
    const labels = places.includes(known.length) ? [...known, NO_LABEL] : known;
    const summed = (values: Float64Array): Float64Array => {
      const sums = new Float64Array(labels.length);
      places.forEach((place, i) => (sums[place] += values[i]));
      return sums;
    };
    return { name, labels, weights: summed(weights), contributions: summed(contributions) };
  });
}

/** A breakdown as plain JSON, with only the labels that have a weight or a contribution. */
export interface CompactBreakdown extends Mode {
  /** The summed weight of each label's assets. */
  readonly weights: readonly number[];
  /** Each label's contribution to the risk. */
  readonly contributions: readonly number[];
}

/** @internal */
export function heldLabels({ name, labels, weights, contributions }: RiskBreakdown): CompactBreakdown {
  const held = [...labels.keys()].filter((k) => weights[k] !== 0 || contributions[k] !== 0);
  return {
    name,
    labels: held.map((k) => labels[k]),
    weights: held.map((k) => weights[k]),
    contributions: held.map((k) => contributions[k]),
  };
}
