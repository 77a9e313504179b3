// What vendors call their columns.

const plain = (name: string): string => name.toLowerCase().replace(/[\s_./*()<>-]+/g, '');

const ADJUSTED =
  /^(adj(usted)?(close|closing)?(price|prc)?|(close|closing|price)(price)?adj(usted)?|adjprcwd|tot(al)?returnindex.*|[hq]fqclose|close[hq]fq|(前|后)?复权(收盘)?价)$/;
const RETURN =
  /^(rets|(daily|monthly|weekly|total|simple|log|excess)?ret(urns?)?(%|pct)?|[dwm]retwd|dlyret|mthret|收益率)$/;
// These returns lack dividends, but are adjusted for splits, which a plain close is not.
const PRICE_RETURN = /^((dly|mth)?retx|[dwm]retnd|priceret(urn)?)$/;
const CLOSE =
  /^(close|closelast|closeprice|closingprice|clsprc|mclsprc|pxlast|cflast|trdprc1|offclose|(tr)?priceclose|收盘价?|schluss(kurs)?)$/;
const PRICE = /^(price|(dly|mth)?prc|last|lastprice|nav|kurs)$/;
const VALUE = /^(values?|val)$/;
const CHANGE = /^(pctchg|pctchange|change%|涨跌幅)$/;
const OTHER_FIELD =
  /^((adj|px)?(open|high|low|volume)(price)?|vol|wap|eröffnung|hoch|tief|volumen|umsatz|amount|change|preclose|prevclose|turnover|vwap|dividends?|stocksplits|capitalgains|opnprc|openprc|high1|low1|acvoluns|(px|cf)(bid|ask)|cf(open|high|low|volume)|(tr)?price(open|high|low)|hiprc|loprc|开盘价?|最高价?|最低价?|前收盘|涨跌额|换手率|成交量|成交金?额|总市值|流通市值)$/;

const MOST_CHANCE_FIELDS = 0.05;

export function isDateName(name: string): boolean {
  return /^((trade|trading|asof|cal)?(dates?|day|dt)|datetime|time|timestamp|month|year|period|yyyymm(dd)?|trddt|trdmnt|datadate|datum|fecha|(交易)?日期|时间)$/.test(
    plain(name),
  );
}

/**
 * Whether a heading is such as "Price Date" or "Month End". It counts for less than a plain name, since "IPO Date"
 * is one too.
 */
export function isQualifiedDateName(name: string): boolean {
  return /[\s_.](date|time)$|^(period|week|month|quarter|year)[\s_.]?end(ing)?$/i.test(name);
}

/** Whether a field's name says percent. pandas' pct_change gives decimals, and Tushare's pct_chg percent. */
export function isPercentField(name: string): boolean {
  return /%|pct$|^pctchg$|^涨跌幅$/.test(plain(name));
}

export function isTickerName(name: string): boolean {
  return /^(tickers?|symbols?|(ts|stock|sec)?code|stkcd|permno|gvkey|isin|cusip|sedol|ric|(股票|证券)?代码)$/.test(
    plain(name),
  );
}

/** Whether a cell heads a column of tickers, and is no ticker itself, as CODE and RIC are. */
export function headsTickers(cell: string): boolean {
  return isTickerName(cell) && !/^(CODE|RIC)$/.test(cell);
}

/** Whether a heading says that its column of text names the assets. */
export function isAssetHeading(name: string): boolean {
  return isTickerName(name) || /^(name|asset|entry|stock|security|member|id)$/.test(plain(name));
}

/** Whether a label in a header is most likely a vendor's name for one of an asset's prices. */
export function mayBePriceField(name: string): boolean {
  return (
    /(?<![a-z])(open(ing)?|clos(e|ing)|last|bid|ask|prc|px)(?![a-z])/i.test(name) &&
    !/^(OPEN|BID|ASK|PX)$/.test(name)
  );
}

/** Whether a heading is that of a lot's or a security's date, which does not say when a table was true. */
export function isLotDateName(name: string): boolean {
  return /acqui|purchas|bought|opened|opendate|dateopen|maturity|settle|accrual|expir|^ipo|listing|listed|added|inception|founded|^exdiv/.test(
    plain(name),
  );
}

const TOTAL =
  '(sub|grand)?[- ]?(totals?|totale|totaal|sum|summe|summa|suma|gesamt(summe|wert)?|razem|итого|всего|[合总總小][计計]|합계)';
const ONLY_TOTAL = new RegExp(`^((account|portfolio|fund) )?${TOTAL}:?$`, 'iu');
const WORTH = 'net assets?|(portfolio|account) value|depotwert|fondsvermögen';
const WITH_TOTAL = new RegExp(`(?<!\\p{L})(${TOTAL}|${WORTH})(?!\\p{L})`, 'iu');

/** Whether a label is that of a row which sums up others. SUM is a ticker too. */
export function isTotal(label: string): boolean {
  return label !== 'SUM' && ONLY_TOTAL.test(label);
}

/** Whether a label has a word for total, as Total Equities does, but also the names of some securities. */
export function mentionsTotal(label: string): boolean {
  return WITH_TOTAL.test(label);
}

export function isIndexName(name: string): boolean {
  return /^(|unnamed:\d+|sr?no|index|idx|row(names?)?|obs|no|nr|#|id|x|t|n)$/.test(plain(name));
}

/**
 * Whether a heading is of numbers that stand beside assets and are none. DAY and ID are tickers too, but their
 * prices are not whole.
 */
export function isBystander(name: string, whole: boolean): boolean {
  return plain(name) === 'volume' || (whole && /^(year|quarter|month|week|day|id)$/.test(plain(name)));
}

export function isField(name: string): boolean {
  return [ADJUSTED, RETURN, PRICE_RETURN, CLOSE, PRICE, VALUE, CHANGE, OTHER_FIELD].some((pattern) =>
    pattern.test(plain(name)),
  );
}

export function isClosing(name: string): boolean {
  return ADJUSTED.test(plain(name)) || CLOSE.test(plain(name));
}

/** Whether these columns are one asset's fields (open, close, …), and not assets that happen to be called LOW or OPEN. */
export function areFields(names: readonly string[]): boolean {
  const count = names.filter(isField).length;
  const closing = names.some(isClosing);
  const best = bestField(names, undefined);
  // Value is also a style, and VAL a ticker.
  if (best < 0 || (names.length > 1 && VALUE.test(plain(names[best])))) return false;
  // In a whole market, some tickers are bound to spell fields.
  const areTickers = count < MOST_CHANCE_FIELDS * names.length && !names.some((name) => /[a-z]/.test(name));
  return count === names.length || (closing && count >= 2 && !areTickers);
}

/** The position of the field to take, or −1. */
export function bestField(names: readonly string[], prices: boolean | undefined): number {
  const priceFields = [ADJUSTED, CLOSE, PRICE];
  let ranking = [ADJUSTED, RETURN, PRICE_RETURN, CLOSE, PRICE, VALUE, CHANGE];
  if (prices !== undefined)
    ranking = prices ? [...priceFields, VALUE] : [RETURN, PRICE_RETURN, CHANGE, VALUE, ...priceFields];
  return (
    ranking.map((pattern) => names.findIndex((name) => pattern.test(plain(name)))).find((at) => at >= 0) ?? -1
  );
}

/** Whether a field holds prices, or undefined where its name does not say. */
export function fieldHoldsPrices(name: string): boolean | undefined {
  if ([ADJUSTED, CLOSE, PRICE].some((pattern) => pattern.test(plain(name)))) return true;
  return [RETURN, PRICE_RETURN, CHANGE].some((pattern) => pattern.test(plain(name))) ? false : undefined;
}
