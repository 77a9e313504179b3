// A user's expected returns: a row for each asset, or a dated series.
import { codeOf, listOf, quote, TdccError } from '../base/errors';
import { readEntryTable } from '../io/entry-table';
import type { TextOptions } from '../io/read-options';
import { readReturns } from '../io/read-returns';
import { dataOf, type Model } from '../model/model';
import { spacingWarnings } from '../model/updating/date-spacing';
import { forecastDate } from '../report/model/tables';
import { compareDates } from '../series/calendar';
import { stockFinder } from '../series/characteristics';
import { rowOf } from '../series/shape';
import type { TensorSeries } from '../series/tensor-series';
import { type Unit, wholeIn } from '../series/unit';
import { pick } from './flags';
import { tell, warn } from './output';
import { TEXT_KEYS } from './reading';

interface Given {
  /** Each asset's expected return, or NaN where it has none. */
  readonly values: Float64Array;
  readonly stated: Unit | null;
}

/** Expected returns are small and slow, so neither their unit nor whether they are prices can be guessed. */
export function readExpectedSeries(path: string, flags: TextOptions): Promise<TensorSeries> {
  return readReturns(path, { ...pick(flags, TEXT_KEYS), prices: false, missing: 'keep' });
}

async function fromTable(path: string, { names }: Model, flags: TextOptions): Promise<Given> {
  const headings = [/expected|mean|return|alpha/i];
  const { values, percent } = await readEntryTable(path, names, {
    ...pick(flags, TEXT_KEYS),
    headings,
    example: 'expected',
  });
  return { values, stated: percent ? 'percent' : null };
}

async function fromSeries(path: string, model: Model, horizon: number, flags: TextOptions): Promise<Given> {
  const series = await readExpectedSeries(path, flags);
  const { lastDate } = model;
  const first =
    lastDate === null || !series.dates
      ? -1
      : series.dates.findIndex((date) => compareDates(date, lastDate) > 0);
  const row = series.length === 1 && !series.dates ? 0 : first < 0 ? series.length : first + horizon - 1;
  if (row >= series.length)
    throw new TdccError(
      'INVALID_DATE',
      `${path} has no row for ${forecastDate(model, horizon)}. Add it, or give a row for each asset with its expected return.`,
    );
  if (spacingWarnings(dataOf(model).origin, lastDate, series.dates?.slice(first, row + 1)).length > 0)
    warn([
      `The rows of ${path} do not follow on from ${lastDate}, the model's last date. Update the model, or check the file's dates.`,
    ]);
  if (series.dates) tell(`Took the expected returns for ${series.dates[row]}.`);
  const [find, values] = [stockFinder(series.names), rowOf(series.values, row, series.names.length)];
  return {
    values: Float64Array.from(model.names, (name) => values.at(find(name) ?? Infinity) ?? NaN),
    stated: series.unitGuessed ? null : series.unit,
  };
}

/**
 * Reads each asset's expected return. The values are taken to be in the model's unit, unless the file states its own.
 */
export async function readOwnMean(
  path: string,
  model: Model,
  tradable: readonly boolean[],
  flags: TextOptions & { horizon?: number },
): Promise<Float64Array> {
  const { names, unit } = model;
  const { values, stated } = await fromTable(path, model, flags).catch((error: unknown) => {
    if (codeOf(error) === 'SHAPE_MISMATCH') return fromSeries(path, model, flags.horizon ?? 1, flags);
    throw error;
  });
  const lacking = names.filter((_, i) => tradable[i] && Number.isNaN(values[i]));
  if (lacking.length > 0)
    throw new TdccError(
      'MISSING_VALUES',
      `${path} has no expected return for ${listOf(lacking.map(quote))}. Give one for every asset that can be traded.`,
    );
  return values.map((value) => ((value || 0) * wholeIn(unit)) / wholeIn(stated ?? unit));
}
