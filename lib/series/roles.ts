// What a table by asset may be for. The reader is told the role, and so need not guess what a table means.
import type { ErrorCode } from '../base/errors';

export interface Role {
  /** The usual heading of the values, as messages name it. */
  readonly name: string;
  /** Patterns for that heading, where a file has several columns. The first that any heading matches counts. */
  readonly headings: readonly RegExp[];
  /**
   * The unit in which the library takes the values, and to which a file's percent or basis points are brought. A
   * `share` is a part of one portfolio, which a file may also give in money. A `score` has a scale of its own, in
   * which 5% is 0.05. What is `as written` is never converted.
   */
  readonly unit: 'share' | 'fraction' | 'basis points' | 'return' | 'score' | 'as written';
  /** The numbers that are allowed, in the plural, as in "finite numbers", and their test. */
  readonly what: string;
  readonly test: (value: number) => boolean;
  /** The value of an asset that is not named. With NaN the asset gets 0, and a warning if it can be bought. */
  readonly absent: number;
  /** Whether the values only mark some assets, so that a list of their names will do. */
  readonly isMark?: boolean;
  /** Whether dated rows are due at regular times, so that a long wait for the next is worth a warning. */
  readonly goesStale?: boolean;
  /** The code of a refusal. By default `INVALID_OPTION`. */
  readonly code?: ErrorCode;
}

// This limit is far above any amount of money, and its square is still finite.
const LARGEST_NUMBER = 1e100;

const FINITE = { what: 'finite numbers', test: (x: number) => Math.abs(x) <= LARGEST_NUMBER };
const NOT_NEGATIVE = { what: 'numbers of at least 0', test: (x: number) => x >= 0 && x < Infinity };
const NOT_NAN = { what: 'numbers', test: (x: number) => !Number.isNaN(x) };

// A broker's export has many columns of numbers, so only these headings pick one. "Gain %" and "Unit value" must not.
export const WEIGHT_HEADING =
  /^((current|portfolio)[\W_]*)?(weight(s|ing)?|allocation|gewichtung)([\W_]|$)|^(depot)?anteil\W+(in\W+)?%|^%\W*(of\b|$)|^(权重|權重)/i;
const IN_CURRENCY = String.raw`\W*(\(.*\)|(in\W+)?([a-z]{3}|euros?)|in\W+)?$`;
const AMOUNT_HEADING = new RegExp(
  String.raw`^((current|market|mkt|position|holding|total)[\W_]*)?(amount|value|val|valuation|worth|notional|(gesamt|depot)?wert)${IN_CURRENCY}`,
  'i',
);
// "Value in EUR" ranks with these headings, since an "Amount" beside it counts shares.
export const MARKET_VALUE_HEADING = new RegExp(
  String.raw`^((cur(r|rent)?|present|latest|closing|ending|market|mkt|(cur(r|rent)?|total)[\W_]*(market|mkt))[\W_]*(value|val|valuation)|mv|(kurs|markt|aktueller )wert|市值|value(?= in ))${IN_CURRENCY}`,
  'i',
);
export const MONEY_HEADINGS = [MARKET_VALUE_HEADING, AMOUNT_HEADING];
const SHARE_HEADING = /^(percent(age)?|pct)[\W_]*of|^(wgt|wt)([\W_]|$)|^(holding|portfolio|index)\W*%/i;

/** A portfolio's weights, of which dated rows drift from their close. */
export const WEIGHTS: Role = {
  name: 'weight',
  headings: [WEIGHT_HEADING, ...MONEY_HEADINGS, SHARE_HEADING],
  unit: 'share',
  ...FINITE,
  absent: 0,
};

/** A benchmark's weights drift too, and are scaled to sum to 1. */
export const BENCHMARK: Role = {
  ...WEIGHTS,
  // A provider's weighting or capping factor is no weight, and nor is the index's own value.
  headings: [
    /^(?!.*factor).*weight/i,
    new RegExp(`^(?!.*factor)(?:${WEIGHT_HEADING.source})`, 'i'),
    MARKET_VALUE_HEADING,
    SHARE_HEADING,
    /^(?!.*(factor|(index|book|par|face)[\W_]*value)).*(value|amount|cap)/i,
  ],
  goesStale: true,
};

export const SIGNAL: Role = {
  name: 'signal',
  headings: [/signal/i, /expected|alpha|forecast|predict/i, /score|mean/i, /return/i],
  unit: 'return',
  ...FINITE,
  absent: NaN,
  goesStale: true,
};

export const EXPOSURE: Role = {
  name: 'exposure',
  headings: [/exposure|score/i, /value/i],
  unit: 'score',
  ...FINITE,
  absent: NaN,
};

export const COST: Role = {
  name: 'cost',
  headings: [/cost/i],
  unit: 'basis points',
  ...NOT_NEGATIVE,
  absent: NaN,
};
export const BORROWING_FEE: Role = { ...COST, name: 'borrow', headings: [/borrow/i] };

export const LOWER_BOUND: Role = {
  name: 'min',
  headings: [/min/i, /lower/i],
  unit: 'fraction',
  ...NOT_NAN,
  absent: -Infinity,
};
export const UPPER_BOUND: Role = {
  ...LOWER_BOUND,
  name: 'max',
  headings: [/max/i, /upper/i],
  absent: Infinity,
};
export const ACTIVE_BOUND: Role = {
  ...UPPER_BOUND,
  headings: [/active/i, /max/i],
  what: NOT_NEGATIVE.what,
  test: (x) => x >= 0,
};

export const BUDGET: Role = {
  name: 'budget',
  headings: [/budget/i],
  unit: 'as written',
  ...NOT_NEGATIVE,
  absent: 0,
};

export const MEMBER: Role = {
  name: 'member',
  headings: [/member/i, /weight/i],
  unit: 'score',
  ...FINITE,
  absent: 0,
  isMark: true,
};
export const NO_BUY: Role = { ...MEMBER, name: 'no buy', headings: [/no[\W_]*buy/i, /restrict/i] };
export const NO_SELL: Role = { ...MEMBER, name: 'no sell', headings: [/no[\W_]*sell/i, /restrict/i] };

/** Any number passes as a price, since only the assets that are held or wanted need one. */
export const PRICE: Role = {
  name: 'price',
  headings: [/price|close|last/i],
  unit: 'as written',
  what: 'numbers',
  test: () => true,
  absent: 0,
};

export const LOT: Role = {
  name: 'lot',
  headings: [/lot/i],
  unit: 'as written',
  what: 'numbers above 0',
  test: (x) => x > 0 && x < Infinity,
  absent: 1,
};

/** What `readDated` reads, which is not told what a table is for. */
export const ANY_VALUES: Role = {
  name: 'value',
  headings: [/^weights?([\W_]|$)/i],
  unit: 'score',
  ...FINITE,
  absent: NaN,
};
