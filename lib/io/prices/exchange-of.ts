// The currencies and exchange rates that a reading's options give, in memory or as files.
import * as v from 'valibot';
import { about, TdccError } from '../../base/errors';
import { fields, parse, parseOptions, text } from '../../base/options';
import type { Change } from '../../series/asset-table';
import { Exchange, quotationOf, tableOfRates } from '../../series/exchange';
import { isAssetHeading, isTickerName } from '../cells/vocabulary';
import { type CurrencyOptions, textsByName } from '../currency-options';
import { readCharacteristics } from '../read-characteristics';
import { readDated } from '../read-dated';
import { type ReadOptions, textOptionsIn } from '../read-options';
import { dayFrom, numberFrom } from './records';

const datedRates = v.array(
  fields({ date: v.unknown(), values: v.record(text, v.unknown(), 'an object of rates by name') }),
  'an array',
);
const moreOptions = fields({ currencies: v.optional(textsByName), exchangeRates: v.optional(v.unknown()) });

/** Dates and rates may be what a database gives, as prices may. */
function ratesIn(given: unknown): Change[] {
  return about('exchangeRates', () =>
    parse(datedRates, given, 'its rows').flatMap((row, t) => {
      const date = dayFrom(row.date, `The date of row ${t}`);
      return Object.entries(row.values).map(([name, rate]) => ({
        date,
        name,
        value: numberFrom(rate, () => `${name} on ${date}`),
      }));
    }),
  );
}

/** The exchange after the options of `withPrices`. */
export function exchangeWith(exchange: Exchange | null, options: unknown): Exchange | null {
  const { currencies, exchangeRates } = parseOptions(moreOptions, options);
  if (currencies === undefined && exchangeRates === undefined) return exchange;
  if (exchange) return exchange.with(currencies, ratesIn(exchangeRates ?? []));
  throw new TdccError(
    'INVALID_OPTION',
    'This series has no base currency. Make it with currency, to add rates or currencies.',
  );
}

/** Null without a base currency. Any file that the options name must have been read. */
export function exchangeFrom({
  currency,
  currencies,
  exchangeRates,
  ratesPer,
}: CurrencyOptions): Exchange | null {
  const refuse = (message: string): never => {
    throw new TdccError('INVALID_OPTION', message);
  };
  if (currency === undefined)
    return (currencies ?? exchangeRates ?? ratesPer) === undefined
      ? null
      : refuse('Currencies and exchange rates need a base currency. Give it as currency (--currency).');
  if (typeof exchangeRates === 'string')
    return refuse('exchangeRates is a path. Give what readDated reads from it.');
  if (exchangeRates !== undefined && currencies === undefined)
    return refuse(
      `Exchange rates need each asset's currency. Give currencies (--currencies), which may be just ${currency}.`,
    );
  return new Exchange(
    currency,
    currencies ?? currency,
    exchangeRates ? tableOfRates(ratesIn(exchangeRates)) : null,
    ratesPer,
  );
}

async function readCurrencies(path: string, options: ReadOptions): Promise<Record<string, string>> {
  const rows = await readCharacteristics(path, textOptionsIn(options));
  const headings = Object.keys(rows.at(0) ?? {});
  const tickers = headings.find(isTickerName) ?? headings.find(isAssetHeading) ?? headings[0];
  const others = headings.filter((heading) => heading !== tickers);
  const found =
    others.length === 1 ? others : others.filter((heading) => /currency|^(ccy|crncy)$/i.test(heading));
  return about(path, () => {
    if (found.length !== 1)
      throw new TdccError(
        'AMBIGUOUS_FILE',
        'It needs a column of tickers, and just one that is headed currency.',
      );
    const currencies = new Map<string, string>();
    for (const { [tickers]: name, [found[0]]: code } of rows) {
      if (code === null) continue;
      if ((currencies.get(String(name)) ?? code) !== code)
        throw new TdccError('DUPLICATE_ENTRY', `It gives ${String(name)} two currencies. Keep one.`);
      currencies.set(String(name), String(code));
    }
    return Object.fromEntries(currencies);
  });
}

export async function readExchange(options: ReadOptions): Promise<Exchange | null> {
  const { currencies, exchangeRates } = options;
  const isPath = typeof currencies === 'string' && quotationOf(currencies) === null;
  return exchangeFrom({
    ...options,
    currencies: isPath ? await readCurrencies(currencies, options) : currencies,
    exchangeRates:
      typeof exchangeRates === 'string'
        ? await readDated(exchangeRates, { dateOrder: options.dateOrder })
        : exchangeRates,
  });
}
