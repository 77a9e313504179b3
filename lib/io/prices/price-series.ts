// A series from prices that are in memory.
import * as v from 'valibot';
import { TdccError } from '../../base/errors';
import { fields, parseOptions, text } from '../../base/options';
import type { TensorSeries } from '../../series/tensor-series';
import type { Panel } from '../panel/panel';
import { type ReadOptions, readFields } from '../read-options';
import { KeptPrices, USUAL_KEYS } from '../series-of-panel';
import { currencyFields, type CurrencyOptions } from '../currency-options';
import { exchangeFrom } from './exchange-of';

/** The options of `priceSeries`. By default it keeps missing prices, and gives simple returns as decimals. */
export interface PriceSeriesOptions
  extends CurrencyOptions, Pick<ReadOptions, 'unit' | 'logReturns' | 'missing' | 'modes'> {
  /** The key of a record's date. Default `date`. */
  dateKey?: string;
  /** The key of a record's asset. Default `ticker`. */
  assetKey?: string;
  /** The key of a record's price. Default `close`. */
  priceKey?: string;
}

const priceSeriesOptions = fields({
  dateKey: v.optional(text, USUAL_KEYS.dateKey),
  assetKey: v.optional(text, USUAL_KEYS.assetKey),
  priceKey: v.optional(text, USUAL_KEYS.priceKey),
  unit: readFields.unit,
  logReturns: readFields.logReturns,
  missing: readFields.missing,
  modes: readFields.modes,
  ...currencyFields,
});

/**
 * Makes a series of returns from records of `{ date, ticker, close }` in any order, as a database gives them. The assets
 * are sorted by name. It has the warnings that a file of those prices would, and `withPrices` adds to it.
 */
export function priceSeries(records: readonly object[], options?: PriceSeriesOptions): TensorSeries {
  const {
    dateKey,
    assetKey,
    priceKey,
    missing = 'keep',
    ...settings
  } = parseOptions(priceSeriesOptions, options);
  if (Array.isArray(records) && records.length === 0)
    throw new TdccError('TOO_FEW_DATES', 'There are no records. Give the prices of at least two dates.');
  const empty: Panel = {
    values: new Float64Array(0),
    dates: [],
    names: [],
    width: 0,
    warnings: [],
    source: {
      format: 'records',
      encoding: null,
      delimiter: null,
      decimal: '.',
      table: { number: 1, count: 1, title: '' },
      layout: 'long',
      column: priceKey,
      dateFormat: 'YYYY-MM-DD',
    },
  };
  const reading = {
    files: [],
    settings: { ...settings, missing },
    exchange: exchangeFrom(settings),
    keys: { dateKey, assetKey, priceKey },
  };
  return new KeptPrices(empty, reading).withRecords(records);
}
