// The options that put prices into one currency, and that lend an asset another's history.
import * as v from 'valibot';
import { describe } from '../base/errors';
import { checked, text } from '../base/options';
import type { Dated } from '../series/by-asset';
import { quotationOf } from '../series/exchange';

/** The options of `readReturns` and `priceSeries` for prices in several currencies, and for proxies. */
export interface CurrencyOptions {
  /** The base currency, such as `USD`. Prices are converted to it before they become returns. */
  currency?: string;
  /** Each asset's currency by name, or one code for all. `GBp` and `GBX` are pence. `readReturns` also takes a path. */
  currencies?: string | Readonly<Record<string, string>>;
  /**
   * Dated rates, named as `EURUSD`, `EUR/USD` or `EURUSD=X` for dollars for a euro. A price takes the latest rate up to
   * its own date. `readReturns` also takes a path.
   */
  exchangeRates?: string | Dated;
  /** For rates that are named by one code: the currency that they are for. The European Central Bank's are per `EUR`. */
  ratesPer?: string;
  /** As in `{ NEW: 'OLD' }`: NEW has the returns of OLD until its own begin, and is added if it is absent. */
  proxies?: Readonly<Record<string, string>>;
}

const currencyCode = v.pipe(
  checked<string>(
    "a currency's code such as USD",
    (value) => typeof value === 'string' && quotationOf(value)?.scale === 1,
  ),
  v.transform((code) => code.trim().toUpperCase()),
);

/** @internal */
export const textsByName = v.pipe(
  checked<object>(
    'an object of texts by name',
    (value) => describe(value) === 'an object' && !(value instanceof Map),
  ),
  v.record(text, text),
);

/** @internal */
export const currencyFields = {
  currency: v.optional(currencyCode),
  currencies: v.optional(v.union([text, textsByName], "a currency's code, or an object of codes by name,")),
  exchangeRates: v.optional(
    checked<string | Dated>(
      'dated rates, as [{ date, values }],',
      (value) => typeof value === 'string' || Array.isArray(value),
    ),
  ),
  ratesPer: v.optional(currencyCode),
  proxies: v.optional(textsByName),
};
