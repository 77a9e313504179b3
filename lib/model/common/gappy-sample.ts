// A sample with missing returns and halts, as a method sees it.
import { counted, listOf, quote, TdccError, type Warning } from '../../base/errors';
import { haltWarnings, withoutHalts } from '../../series/halts';
import { dateName, lengthOf, placeName, type SeriesData, windowOf } from '../../series/tensor-series';
import { enoughReturns, hideColumns, type Survey, survey, type Universe } from '../../series/universe';
import { emptyRows } from './fills';
import { checkFinite } from './sample-checks';

export interface SurveyedSample extends Survey {
  /** With NaN for every return that the fit must pass over. */
  readonly seen: SeriesData;
  /** Whether there is any such return. */
  readonly gappy: boolean;
  readonly warnings: readonly Warning[];
}

/** `refuser` is the method or the mean that cannot take gaps. */
export function gapsRefused({ values, names, dates }: SeriesData, refuser: string): TdccError {
  return new TdccError(
    'MISSING_VALUES',
    `${refuser} cannot take missing returns, such as that of ${placeName(names, dates, values.findIndex(Number.isNaN))}. ` +
      'Use ensemble, or a DCC or static method, with the constant or zero mean. Or set missing (--missing) to drop-dates.',
  );
}

function historyWarnings({ names }: SeriesData, { modelled }: Universe, needed: number): Warning[] {
  const short = names.filter((_, i) => modelled[i] === 0).map(quote);
  if (short.length === names.length) {
    throw new TdccError(
      'TOO_FEW_DATES',
      `No entry has the ${needed} returns that this sample needs: not ${listOf(short)}. Use dates on which some of them trade.`,
    );
  }
  if (short.length === 0) return [];
  const message = `Left out of portfolios, with fewer than ${needed} returns in the sample: ${listOf(short)}. Such an entry's forecast is a placeholder, until a later fit has more of its history.`;
  return [{ code: 'SHORT_HISTORY', message }];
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

/** `refuser` is null if the method and the mean both take gaps. */
export function surveySample(series: SeriesData, refuser: string | null): SurveyedSample {
  const width = series.names.length;
  const keepsMissing = series.keepsMissing === true && refuser === null;
  const found = survey(series.values, width, keepsMissing);
  if (found.hasGaps && !series.keepsMissing) checkFinite(series);
  if (found.hasGaps && refuser !== null) throw gapsRefused(series, refuser);
  const ofHalts = haltWarnings(found.halts, series, keepsMissing);
  const gappy = keepsMissing && (found.hasGaps || found.halts.length > 0);
  if (!gappy) return { ...found, seen: series, gappy, warnings: ofHalts };

  const values = hideColumns(withoutHalts(series.values, width, found.halts), found.universe.modelled);
  const seen = { ...windowOf(series, 0, Infinity), values };
  const ofHistory = historyWarnings(series, found.universe, enoughReturns(lengthOf(series)));
  return { ...found, seen, gappy, warnings: [...ofHalts, ...ofHistory, ...emptyDateWarnings(seen)] };
}
