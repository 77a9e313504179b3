// The stages that turn a panel of prices or returns into a series, wherever the panel came from.
import { TdccError, type Warning } from '../base/errors';
import { checkRising } from '../series/calendar';
import type { Exchange } from '../series/exchange';
import { makeLayout } from '../series/layout';
import { toReturns } from '../series/prices';
import { type PriceHistory, TensorSeries } from '../series/tensor-series';
import { guessUnit, type Unit } from '../series/unit';
import { withOnly, withShapeFromNames } from './panel/arrange';
import { calendarWarnings, withoutBlankRows } from './panel/calendars';
import { resolveMissing, withinDates } from './panel/missing';
import type { Panel } from './panel/panel';
import { dropImpossiblePrices, dropValues, inferPrices } from './panel/price-or-return';
import {
  lastImpossiblePrice,
  lossWarnings,
  lostReturnWarnings,
  splitWarnings,
  totalLossWarnings,
  unchangedShares,
} from './panel/price-warnings';
import { inBaseCurrency } from './prices/convert';
import { exchangeWith } from './prices/exchange-of';
import { withProxies } from './prices/proxies';
import { type RecordKeys, withRecords } from './prices/records';
import type { ReadOptions } from './read-options';

/** All that decides how a panel becomes a series. */
export interface Reading {
  readonly files: readonly string[];
  readonly settings: ReadOptions;
  readonly exchange: Exchange | null;
  /** The keys of the records that may be added later. Null if the prices are not to be kept for that. */
  readonly keys: RecordKeys | null;
  /** The foreign currencies whose cash is an asset too. */
  readonly cashCodes?: readonly string[];
}

export const USUAL_KEYS: RecordKeys = { dateKey: 'date', assetKey: 'ticker', priceKey: 'close' };

const copyOf = (panel: Panel): Panel => ({ ...panel, values: panel.values.slice() });

/** A series' prices in their own currencies, from which it is made anew when more come. */
export class KeptPrices implements PriceHistory {
  readonly #panel: Panel;
  readonly #reading: Reading;
  readonly #range: Pick<ReadOptions, 'from' | 'to'> | undefined;

  constructor(panel: Panel, reading: Reading, range?: Pick<ReadOptions, 'from' | 'to'>) {
    this.#panel = panel;
    this.#reading = {
      ...reading,
      settings: { ...reading.settings, prices: true, from: undefined, to: undefined },
    };
    this.#range = range;
  }

  within(from: string, to: string): KeptPrices {
    return new KeptPrices(this.#panel, this.#reading, { from, to });
  }

  withRecords(records: unknown, options?: unknown): TensorSeries {
    const exchange = exchangeWith(this.#reading.exchange, options);
    const panel = this.#range ? this.#copy() : this.#panel;
    const { dates, names, source } = panel;
    if (dates === undefined || names === undefined)
      throw new TdccError(
        'INVALID_INPUT',
        'Prices can be added only to a series whose file had dates and names.',
      );
    const isOfRecords = source.format === 'records';
    const merged = withRecords(
      { ...panel, dates, names },
      records,
      this.#reading.keys ?? USUAL_KEYS,
      isOfRecords,
    );
    const keepsShape = !isOfRecords && merged.width === panel.width;
    const whole = { ...merged, source, tensor: keepsShape ? panel.tensor : undefined };
    const shaped = keepsShape ? whole : withShapeFromNames(whole);
    const { settings } = this.#reading;
    // The names of a tensor's modes do not fit the vector that a new asset leaves.
    const modes = panel.tensor && !shaped.tensor ? undefined : settings.modes;
    return seriesOfPanel(shaped, { ...this.#reading, exchange, settings: { ...settings, modes } });
  }

  withCash(cashCodes: readonly string[]): TensorSeries {
    return seriesOfPanel(this.#copy(), { ...this.#reading, cashCodes });
  }

  #copy(): Panel {
    return withinDates(copyOf(this.#panel), { ...this.#range, missing: 'keep' }, true);
  }
}

function checkCurrency(
  { exchange, settings: { continuing, currencies } }: Reading,
  arePrices: boolean,
): void {
  const ofModel = continuing?.origin?.currency;
  if (continuing && ofModel !== undefined && ofModel !== exchange?.base)
    throw new TdccError(
      'INVALID_OPTION',
      `The model is in ${ofModel}. Give --currency ${ofModel}, with the currencies and exchange rates of its fit.`,
    );
  if (continuing?.origin && ofModel === undefined && currencies !== undefined)
    throw new TdccError(
      'INVALID_OPTION',
      'The model was fitted to prices that were not converted. Fit it again with the currencies, or leave them out.',
    );
  if (currencies !== undefined && !arePrices)
    throw new TdccError(
      'INVALID_OPTION',
      'Only prices can be converted to a currency, and these are returns. Give the prices, or leave out currencies.',
    );
}

function asReturns(panel: Panel, prices: boolean, logReturns: boolean, unit: Unit): Panel & { unit: Unit } {
  if (!prices) return { ...panel, unit };
  const values = toReturns(panel.values, panel.width, logReturns);
  if (values.length === 0)
    throw new TdccError('TOO_FEW_DATES', 'There is only one date of prices, and a return needs two.');
  if (values.includes(Infinity) || values.includes(-Infinity))
    throw new TdccError(
      'NOT_FINITE',
      'Some prices differ by too much for their return to be a number. Correct them.',
    );
  if (unit === 'percent') values.forEach((value, at) => (values[at] = 100 * value));
  return { ...panel, values, dates: panel.dates?.slice(1), unit };
}

/** The unit of a file that states none: the model's unit, or else a guess. */
function assumedUnit(
  { values, width, dates }: Panel,
  { continuing }: ReadOptions,
): { unit: Unit; warnings: Warning[] } {
  return continuing ? { unit: continuing.unit, warnings: [] } : guessUnit(values, width, dates);
}

/** The returns of a panel, whose values it may use up. */
export function seriesOfPanel(whole: Panel, reading: Reading): TensorSeries {
  const { files, settings, exchange, cashCodes = [] } = reading;
  const { continuing } = settings;
  const stacked = withoutBlankRows(withOnly(whole, continuing?.names));
  // Prices are told from returns on the whole file, so that a narrow range of dates is read as the whole is.
  const { prices, odd } = inferPrices(stacked, settings.prices, continuing?.origin?.prices);
  const ofOdd = dropValues(stacked, odd, 'prices amid returns');
  const logReturns = settings.logReturns ?? stacked.logReturns ?? continuing?.origin?.logReturns === true;
  const stated = settings.unit ?? (prices ? 'decimal' : stacked.percent ? 'percent' : stacked.unit);
  const narrowing = settings.from !== undefined || settings.to !== undefined;
  const ofWhole = !stated && narrowing ? assumedUnit(stacked, settings) : undefined;
  checkCurrency(reading, prices);
  const local = withinDates(stacked, settings, prices);
  const kept = prices && reading.keys ? new KeptPrices(copyOf(local), reading) : undefined;
  // A move of the exchange rate would hide a split, or a price that has not changed.
  const unconverted =
    exchange && prices ? { ...local, values: local.values.map((price) => (price > 0 ? price : NaN)) } : null;
  const converted = exchange && prices ? inBaseCurrency(local, exchange, cashCodes) : local;
  const narrowed = settings.proxies ? withProxies(converted, settings.proxies, prices) : converted;
  const ended = prices ? totalLossWarnings(narrowed) : [];
  const impossible = prices && lastImpossiblePrice(narrowed);
  const causes = [...calendarWarnings(narrowed), ...ofOdd, ...(prices ? dropImpossiblePrices(narrowed) : [])];
  const { missing = 'error' } = settings;
  const ofWords = narrowed.warnings.filter(({ code }) => code === 'VALUES_DROPPED');
  const { panel, losses, warnings } = resolveMissing(narrowed, missing, prices, [...ofWords, ...causes]);
  const lost = prices && settings.continuing ? lostReturnWarnings(panel) : [];
  const splits = prices ? splitWarnings(unconverted ?? panel) : [];
  const { unit, warnings: ofUnit } = stated
    ? { unit: stated, warnings: [] }
    : (ofWhole ?? assumedUnit(panel, settings));
  const returns = asReturns(panel, prices, logReturns, unit);
  if (returns.dates) checkRising(returns.dates);

  const { tensor } = returns;
  const modes =
    (tensor || !stacked.tensor ? settings.modes : undefined)?.map((mode, k) => ({
      ...tensor?.modes[k],
      ...(typeof mode === 'string' ? { name: mode } : mode),
    })) ?? tensor?.modes;
  const layout = makeLayout(tensor?.shape ?? [returns.width], modes, returns.names);
  const source = {
    files,
    ...returns.source,
    shapeFrom: tensor?.from ?? (settings.shape ? 'option' : 'none'),
    prices,
    logReturns,
    unitStated: stated !== undefined,
    firstPriceDate: prices ? (panel.dates?.[0] ?? null) : null,
    missing,
    ...(exchange && { currency: exchange.base }),
    ...(unconverted && { unchangedShares: unchangedShares(unconverted) }),
    ...losses,
    ...(impossible && { lastImpossiblePrice: impossible }),
  };
  return new TensorSeries(
    {
      ...layout,
      values: returns.values,
      dates: returns.dates,
      unit: returns.unit,
      unitGuessed: stated === undefined,
      logReturns,
      keepsMissing: missing === 'keep',
    },
    source,
    [
      ...returns.warnings,
      ...causes,
      ...warnings,
      ...ended,
      ...lost,
      ...splits,
      ...ofUnit,
      ...(prices ? [] : lossWarnings(returns, logReturns)),
    ],
    kept,
  );
}
