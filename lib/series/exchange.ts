// Currencies: what each asset is priced in, and what that was worth in the base currency on any date.
import { listOf, quote, TdccError, type Warning } from '../base/errors';
import { median } from '../linalg/vectors';
import { firstWhere, isStale } from './as-of';
import { type AssetTableData, type Change, tableOfChanges } from './asset-table';
import { compareDates, gapsBetween, sortedDates } from './calendar';
import { finderOf } from './names';

/** A currency as prices are quoted in it. Pence are GBP with a `scale` of 0.01. */
export interface Quotation {
  readonly code: string;
  readonly scale: number;
}

/** One column of rates: what one `from` is worth in `to`, on the dates that have a rate. */
interface Pair {
  readonly name: string;
  readonly from: string;
  readonly to: string;
  readonly dates: readonly string[];
  readonly rates: readonly number[];
}

/** One code for all the assets, or a code by name. */
type Currencies = string | Readonly<Record<string, string>>;

interface Step {
  readonly pair: Pair;
  readonly isInverted: boolean;
}

const HUNDREDTHS: Readonly<Record<string, string | undefined>> = {
  GBp: 'GBP',
  GBX: 'GBP',
  ZAc: 'ZAR',
  ZAC: 'ZAR',
  ILA: 'ILS',
};
const PAIR = /^([A-Z]{3})[/ _.-]?([A-Z]{3})(=X| CURNCY)?$/;
const SINGLE = /^([A-Z]{3})(=X)?$/;

function refuse(message: string): never {
  throw new TdccError('INVALID_OPTION', message);
}

/** Null if the text is no code of a currency. */
export function quotationOf(text: string): Quotation | null {
  const code = text.trim();
  const whole = HUNDREDTHS[code] ?? HUNDREDTHS[code.toUpperCase()];
  if (!/^[a-z]{3}$/i.test(code)) return null;
  return whole ? { code: whole, scale: 0.01 } : { code: code.toUpperCase(), scale: 1 };
}

function directionOf(name: string, ratesPer: string | undefined): { from: string; to: string } {
  const text = name.trim().toUpperCase();
  const pair = PAIR.exec(text);
  if (pair) return { from: pair[1], to: pair[2] };
  const single = SINGLE.exec(text);
  if (single && ratesPer) return { from: ratesPer, to: single[1] };
  return refuse(
    `The exchange rate ${quote(name)} does not say which way it goes. Name it as a pair, such as EURUSD for dollars for a euro, or by one code with ratesPer (--rates-per), the currency that it is for.`,
  );
}

function pairsIn({ names, dates, values }: AssetTableData, ratesPer: string | undefined): Pair[] {
  return names.flatMap((name, column) => {
    const rows = [...(dates ?? []).keys()].filter((t) => !Number.isNaN(values[t * names.length + column]));
    const rates = rows.map((t) => values[t * names.length + column]);
    const pairDates = rows.map((t) => dates?.[t] ?? '');
    const bad = rates.findIndex((rate) => !(rate > 0 && rate < Infinity));
    if (bad >= 0)
      refuse(
        `The exchange rate ${quote(name)} is ${rates[bad]} on ${pairDates[bad]}. Give a number above 0, or leave it out.`,
      );
    return rows.length > 0 ? { name, ...directionOf(name, ratesPer), dates: pairDates, rates } : [];
  });
}

/** The fewest rates that lead from each currency to `base`. */
function routesTo(base: string, pairs: readonly Pair[]): Map<string, Step[]> {
  const routes = new Map<string, Step[]>([[base, []]]);
  for (const [code, route] of routes) {
    for (const pair of pairs) {
      const other = pair.to === code ? pair.from : pair.from === code ? pair.to : null;
      if (other !== null && !routes.has(other))
        routes.set(other, [{ pair, isInverted: other === pair.to }, ...route]);
    }
  }
  return routes;
}

/** Rates in any order as a table. Of two for one date and name, the later is taken. */
export function tableOfRates(rates: readonly Change[]): AssetTableData {
  const latest = new Map(rates.map((rate) => [`${rate.date} ${rate.name}`, rate]));
  const known = [...latest.values()].filter(({ value }) => !Number.isNaN(value));
  return tableOfChanges(known, sortedDates(known.map(({ date }) => date)), false);
}

export class Exchange {
  readonly base: string;
  readonly #given: { currencies: Currencies; rates: AssetTableData | null; ratesPer: string | undefined };
  readonly #routes: ReadonlyMap<string, readonly Step[]>;
  readonly #stated: (name: string) => string | undefined;

  /** `currencies` may name assets that a series lacks. */
  constructor(
    base: string,
    currencies: Currencies,
    rates: AssetTableData | null,
    ratesPer: string | undefined,
  ) {
    this.base = base;
    this.#given = { currencies, rates, ratesPer };
    this.#routes = routesTo(base, rates ? pairsIn(rates, ratesPer) : []);
    const entries = typeof currencies === 'string' ? [] : Object.entries(currencies);
    const find = finderOf(entries.map(([name]) => name));
    this.#stated = (name) =>
      typeof currencies === 'string' ? currencies : entries.at(find(name) ?? Infinity)?.[1];
  }

  /** The same with more assets' currencies and more rates, of which the later win. */
  with(moreCurrencies: Readonly<Record<string, string>> | undefined, moreRates: readonly Change[]): Exchange {
    const { currencies, rates, ratesPer } = this.#given;
    if (typeof currencies === 'string' && moreCurrencies)
      refuse(
        `All of this series' assets are in ${currencies}. To add others, make it with currencies by name.`,
      );
    const known = (rates?.dates ?? []).flatMap((date, t) =>
      (rates?.names ?? []).map((name, i, { length }) => ({
        date,
        name,
        value: rates?.values[t * length + i] ?? NaN,
      })),
    );
    const all = typeof currencies === 'string' ? currencies : { ...currencies, ...moreCurrencies };
    return new Exchange(
      this.base,
      all,
      moreRates.length > 0 ? tableOfRates([...known, ...moreRates]) : rates,
      ratesPer,
    );
  }

  /** Undefined where `currencies` does not name the asset. */
  quotationFor(name: string): Quotation | undefined {
    const text = this.#stated(name);
    if (text === undefined) return undefined;
    return (
      quotationOf(text) ??
      refuse(`The currency of ${quote(name)} is ${quote(text)}. Give a code such as USD, or GBp for pence.`)
    );
  }

  /**
   * One unit of `code` in the base currency on each of `dates`, at the latest rates up to there. It is NaN before the
   * rates start. The warnings name each rate that is too old on a date for which `isUsed` holds.
   */
  ratesOn(
    code: string,
    dates: readonly string[],
    subject: string,
    isUsed: (t: number) => boolean = () => true,
  ): { rates: Float64Array; warnings: Warning[] } {
    const route =
      this.#routes.get(code) ??
      refuse(
        `${subject} is in ${code}, and no exchange rate leads from that to ${this.base}. Give one, such as ${code}${this.base}, in exchangeRates (--exchange-rates).`,
      );
    const rates = new Float64Array(dates.length).fill(1);
    const stale: string[] = [];
    for (const { pair, isInverted } of route) {
      const spacing = median(gapsBetween(pair.dates)) || 1;
      let firstStale: string | undefined;
      dates.forEach((date, t) => {
        const row = firstWhere(pair.dates.length, (other) => compareDates(pair.dates[other], date) > 0) - 1;
        rates[t] = row < 0 ? NaN : isInverted ? rates[t] / pair.rates[row] : rates[t] * pair.rates[row];
        if (row >= 0 && pair.dates[row] !== date && isUsed(t) && isStale(pair.dates[row], date, spacing))
          firstStale ??= `${quote(pair.name)} on ${date} is still that of ${pair.dates[row]}`;
      });
      if (firstStale) stale.push(firstStale);
    }
    const message = `The exchange rates for ${code} are stale: ${listOf(stale)}. Add the rates that are lacking.`;
    return { rates, warnings: stale.length > 0 ? [{ code: 'STALE_VALUES', message }] : [] };
  }

  /** What one unit of the quotation is worth on one date. Warnings of stale rates are added to `warnings`. */
  rateOn({ code, scale }: Quotation, date: string, subject: string, warnings: Warning[]): number {
    const found = this.ratesOn(code, [date], subject);
    warnings.push(
      ...found.warnings.filter(({ message }) => !warnings.some((told) => told.message === message)),
    );
    if (Number.isNaN(found.rates[0]))
      refuse(`${subject} is in ${code}, whose exchange rates start after ${date}. Give earlier ones.`);
    return scale * found.rates[0];
  }
}

/** The name under which a series has cash in a foreign currency. */
export function cashName(code: string): string {
  return `${code} (cash)`;
}
