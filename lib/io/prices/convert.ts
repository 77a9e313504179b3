// Puts a panel's prices into the base currency.
import { counted, listOf, quote, TdccError, type Warning } from '../../base/errors';
import { cashName, type Exchange } from '../../series/exchange';
import { columnName, type Panel, withMoreColumns } from '../panel/panel';

/** Converts in place, and adds an asset for the cash in each of `cashCodes`. A price from before its rates is missing. */
export function inBaseCurrency(given: Panel, exchange: Exchange, cashCodes: readonly string[]): Panel {
  const panel = withMoreColumns(given, cashCodes.map(cashName), 1);
  const { values, width, dates } = panel;
  if (dates === undefined)
    throw new TdccError(
      'INVALID_DATE',
      'Prices need dates to be converted to a currency. Add a column of dates.',
    );
  const stated = Array.from({ length: width }, (_, i) =>
    i < given.width
      ? exchange.quotationFor(columnName(panel, i))
      : { code: cashCodes[i - given.width], scale: 1 },
  );
  const namesOf = (columns: readonly number[]): string =>
    listOf(columns.map((i) => quote(columnName(panel, i))));
  const warnings: Warning[] = [];
  const unstated = [...stated.keys()].filter((i) => stated[i] === undefined);
  if (unstated.length > 0) {
    const message = `currencies lacks ${counted(unstated.length, 'asset')}, whose prices are taken to be in ${exchange.base}: ${namesOf(unstated)}.`;
    warnings.push({ code: 'VALUES_ABSENT', message });
  }
  for (const code of new Set(stated.flatMap((quotation) => quotation?.code ?? []))) {
    const columns = [...stated.keys()].filter((i) => stated[i]?.code === code);
    const isPriced = (t: number): boolean => columns.some((i) => values[t * width + i] > 0);
    const { rates, warnings: ofRates } = exchange.ratesOn(
      code,
      dates,
      namesOf(columns.slice(0, 1)),
      isPriced,
    );
    const first = rates.findIndex((rate) => rate > 0);
    if (first < 0)
      throw new TdccError(
        'INVALID_DATE',
        `The exchange rates for ${code} start after the last price, of ${dates.at(-1)}. Give earlier ones.`,
      );
    if (dates.slice(0, first).some((_, t) => isPriced(t))) {
      const message = `The exchange rates for ${code} start on ${dates[first]}, so earlier prices are read as missing: ${namesOf(columns)}.`;
      warnings.push({ code: 'VALUES_DROPPED', message });
    }
    warnings.push(...ofRates);
    const scales = columns.map((i) => stated[i]?.scale ?? 1);
    for (let t = 0; t < dates.length; t++)
      for (let k = 0; k < columns.length; k++) values[t * width + columns[k]] *= scales[k] * rates[t];
  }
  return { ...panel, warnings: [...panel.warnings, ...warnings] };
}
