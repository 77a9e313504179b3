// A benchmark that is an index's own returns, on the periods of a backtest.
import { counted, TdccError, type Warning } from '../base/errors';
import type { MarketData } from '../fund/market';
import { checkNotPrices } from '../model/common/sample-checks';
import { firstWhere } from '../series/as-of';
import { compareDates } from '../series/calendar';
import { checkSeries, TensorSeries } from '../series/tensor-series';
import { toSimple, type Unit, wholeIn } from '../series/unit';
import { CLOSED_AFTER } from '../series/universe';

// An index that lacks more of the periods than this has another frequency, and not just other holidays.
const MOST_LACKING = 0.25;

function refuse(problem: string): never {
  throw new TdccError('INVALID_DATE', `The benchmark's returns ${problem}`);
}

/** Each of the index's rows as a simple return in `unit`, with NaN where it is missing. */
function simpleReturns({ values, names, logReturns, unit: given }: TensorSeries, unit: Unit): Float64Array {
  if (names.length > 1)
    throw new TdccError(
      'SHAPE_MISMATCH',
      `benchmark is a series of ${names.length} assets. Give a series with the index alone, or the benchmark's weights.`,
    );
  const scale = wholeIn(unit) / wholeIn(given);
  return values.map((value) => scale * (logReturns ? toSimple(value, given) : value));
}

/** The index's return in each period out of sample. Its rows within one period are compounded. */
export function indexReturnsOn(
  index: TensorSeries,
  { dates, length }: TensorSeries,
  { firstRow, unit }: MarketData,
): { returns: Float64Array; warnings: Warning[] } {
  checkSeries(index, 'benchmark');
  if (index.source === undefined) checkNotPrices(index);
  const given = simpleReturns(index, unit);
  const ofUnit = index.warnings.flatMap(({ code, message }) =>
    code === 'UNIT_GUESSED' ? { code, message: `benchmark: ${message}` } : [],
  );
  if (dates === undefined || index.dates === undefined) {
    if (index.length === length)
      return { returns: given.slice(firstRow).map((value) => value || 0), warnings: ofUnit };
    refuse(
      `have ${counted(index.length, 'row')}, and the series ${length}. Give both their dates, or the same rows.`,
    );
  }

  const indexDates = index.dates;
  const returns = new Float64Array(length - firstRow).fill(NaN);
  const whole = wholeIn(unit);
  given.forEach((value, row) => {
    const t = firstWhere(length, (other) => compareDates(dates[other], indexDates[row]) >= 0) - firstRow;
    if (t < 0 || t >= returns.length || Number.isNaN(value)) return;
    returns[t] = Number.isNaN(returns[t]) ? value : returns[t] + value + (returns[t] * value) / whole;
  });
  const lacking = [...returns.keys()].filter((t) => Number.isNaN(returns[t]));
  const ends = [returns.subarray(0, CLOSED_AFTER), returns.subarray(-CLOSED_AFTER)];
  if (lacking.length > MOST_LACKING * returns.length || ends.some((end) => end.every(Number.isNaN)))
    refuse(
      `run from ${indexDates[0]} to ${indexDates.at(-1)}, and lack ${lacking.length} of the backtest's ${counted(returns.length, 'period')}, from ${dates[firstRow]} to ${dates.at(-1)}. Give the index for all of them, or shorten the backtest.`,
    );
  if (lacking.length === 0) return { returns, warnings: ofUnit };
  const message = `The benchmark has no return on ${counted(lacking.length, 'date')}, from ${dates[firstRow + lacking[0]]}, and earns 0 there. That raises the tracking error.`;
  return {
    returns: returns.map((value) => value || 0),
    warnings: [...ofUnit, { code: 'CALENDARS_DIFFER', message }],
  };
}
