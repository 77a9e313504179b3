// A sample with missing returns and halts, as a method sees it.
import { counted, listOf, quote, TdccError, type Warning } from '../../base/errors';
import { Workspace } from '../../linalg/workspace';
import { haltWarnings, hideHalts } from '../../series/halts';
import { dateName, lengthOf, placeName, type SeriesData, windowOf } from '../../series/tensor-series';
import { enoughReturns, hideColumns, type Survey, survey } from '../../series/universe';
import { emptyRows } from './fills';
import { checkFinite, constantOf } from './sample-checks';

export interface SurveyedSample extends Survey {
  /** The series with NaN for every return that the fit must pass over. */
  readonly seen: SeriesData;
  /** Whether the fit must pass over any return. */
  readonly gappy: boolean;
  readonly warnings: readonly Warning[];
}

/** The refusal of missing returns. `refuser` is the method or the mean that cannot take gaps. */
export function gapsRefused({ values, names, dates }: SeriesData, refuser: string): TdccError {
  return new TdccError(
    'MISSING_VALUES',
    `${refuser} cannot take missing returns, such as that of ${placeName(names, dates, values.findIndex(Number.isNaN))}. ` +
      'Use factor, ensemble, or a DCC or static method, with the constant or zero mean. Or set missing (--missing) to drop-dates.',
  );
}

/** What a method and its mean ask of a sample. */
export interface SampleNeeds {
  /** The method or the mean that cannot take gaps, or null if both can. */
  readonly refuser: string | null;
  /** The fewest returns with which the method models an asset, as in `Method`. */
  readonly fewestReturns?: number;
}

/**
 * Warns of short and constant histories. `returns` counts each asset's returns, and `seen` is 0 for an asset left out.
 */
function historyWarnings(
  { names }: SeriesData,
  returns: Float64Array,
  seen: Float64Array,
  needed: number,
  fewest: number,
): Warning[] {
  const listed = (test: (i: number) => boolean): string[] => names.filter((_, i) => test(i)).map(quote);
  const short = listed((i) => returns[i] < fewest);
  const young = listed((i) => seen[i] === 1 && returns[i] < needed);
  const constant = listed((i) => seen[i] === 0 && returns[i] >= fewest);
  if (short.length === names.length) {
    throw new TdccError(
      'TOO_FEW_DATES',
      `No asset has the ${fewest} returns that this sample needs: not ${listOf(short)}. Use dates on which some of them trade.`,
    );
  }
  if (!seen.includes(1))
    throw new TdccError(
      'CONSTANT_ENTRY',
      `No asset has a variance to model, since these are constant: ${listOf(constant)}. Check that the values are returns.`,
    );
  const history = [
    short.length > 0 &&
      `Left out of portfolios, with fewer than ${fewest} returns in the sample: ${listOf(short)}. Such an asset's forecast is a placeholder, until a later fit has more of its history.`,
    young.length > 0 &&
      `Modelled, but not bought until a fit has ${needed} of their returns: ${listOf(young)}.`,
  ].filter(Boolean);
  const ofConstants = `Left out of the model and of portfolios, since their returns never change: ${listOf(constant)}. Such an asset's forecast is a placeholder. If it is cash, leave it out of the series.`;
  return [
    ...(history.length > 0 ? [{ code: 'SHORT_HISTORY' as const, message: history.join(' ') }] : []),
    ...(constant.length > 0 ? [{ code: 'CONSTANT_ENTRY' as const, message: ofConstants }] : []),
  ];
}

function emptyDateWarnings({ values, names, dates }: SeriesData): Warning[] {
  const empty = Array.from(emptyRows(values, names.length), (t) => dateName(dates, t));
  if (empty.length === 0) return [];
  return [
    {
      code: 'EMPTY_DATES',
      message: `${counted(empty.length, 'date')} with no return to fit left out: ${listOf(empty)}.`,
    },
  ];
}

export function surveySample(
  series: SeriesData,
  { refuser, fewestReturns }: SampleNeeds,
  workspace = new Workspace(),
): SurveyedSample {
  const width = series.names.length;
  const keepsMissing = series.keepsMissing === true && refuser === null;
  const found = survey(series.values, width, keepsMissing);
  const { fingerprints, counts } = found.moments;
  const hasInfinity = fingerprints.some((sum, i) => counts[i] > 0 && !Number.isFinite(sum));
  if (hasInfinity || (found.hasGaps && !series.keepsMissing)) checkFinite(series);
  if (found.hasGaps && refuser !== null) throw gapsRefused(series, refuser);
  const ofHalts = haltWarnings(found.halts, series, keepsMissing);
  const copy = (): SeriesData => {
    const values = workspace.table(series.values.length);
    values.set(series.values);
    return {
      ...windowOf(series, 0, Infinity),
      values: hideHalts(values, width, keepsMissing ? found.halts : []),
    };
  };
  const gappy = keepsMissing && (found.hasGaps || found.halts.length > 0);
  const traded = gappy ? copy() : series;
  const needed = enoughReturns(lengthOf(series));
  const fewest = fewestReturns ?? needed;
  const kept = found.returns.map((count, i) =>
    Number(count >= fewest && (fewestReturns === undefined || constantOf(traded, i) === null)),
  );
  if (!gappy && !kept.includes(0)) return { ...found, seen: series, gappy, warnings: ofHalts };

  const seen = gappy ? traded : copy();
  hideColumns(seen.values, kept);
  return {
    ...found,
    universe: { ...found.universe, modelled: found.universe.modelled.map((enough, i) => enough * kept[i]) },
    seen,
    gappy: true,
    warnings: [
      ...ofHalts,
      ...historyWarnings(series, found.returns, kept, needed, fewest),
      ...emptyDateWarnings(seen),
    ],
  };
}
