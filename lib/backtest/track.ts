// One method's way through a backtest, put together from its windows in whatever order they finish.
import type { Warning } from '../base/errors';
import { zeros } from '../linalg/allocate';
import { dot, mean, sum } from '../linalg/vectors';
import type { Method } from '../model/families/family';
import { EQUAL } from '../model/methods';
import { rowOf } from '../series/shape';
import { holdsFor } from '../series/source';
import { dateName, type TensorSeries } from '../series/tensor-series';
import { chanceBelow } from '../statistics/distributions';
import { type AccountingOptions, type Accounts, keepAccounts } from './accounting';
import { Book, type Opening, type Tape } from './book';
import type { WindowOutcome } from './follow-window';
import { type FrozenHolding, frozenHoldings } from './frozen';
import { CLOSED } from './market';
import { type ValueAtRisk, valueAtRisk, type VarianceTest } from './statistics';

export interface Failure {
  /** The first date with held weights. For a series with no dates, "row" and its number. */
  readonly date: string;
  /** That date's row in the series. */
  readonly index: number;
  readonly reason: string;
}

export interface MethodResult extends Accounts {
  readonly method: string;
  /** Only for fixed weights: the method that forecast their risk, or null. */
  readonly forecastBy?: string | null;
  /** Whether short sales were ruled out, by `longOnly` or `alsoLongOnly`. */
  readonly longOnly: boolean;
  /** Dates × entries. Each row is held over its date. */
  readonly weights: Float64Array;
  /** The portfolio's `volatility` for each date. Null where there was no forecast, as between trades. */
  readonly predictedVolatility: readonly (number | null)[];
  /** Realised over predicted risk. This and the next two count the dates with a forecast; `equal` has none. */
  readonly riskRatio: number | null;
  /** The mean log-density of a date's returns under its forecast: Gaussian, or that of a t which was fitted. */
  readonly logLikelihood: number | null;
  readonly valueAtRisk: readonly ValueAtRisk[];
  /** Against the first method, for which it is null. */
  readonly varianceTest: VarianceTest | null;
  readonly failures: readonly Failure[];
  /** How many dates at the start have equal weights, because the method had made no forecast yet. */
  readonly equalWeightDates: number;
  /** Holdings that could not be traded for some dates. */
  readonly frozen: readonly FrozenHolding[];
  /** The dates on which `maxTurnover` could not be met, each with its row in the series. */
  readonly turnoverExceeded: readonly {
    readonly date: string;
    readonly index: number;
    readonly turnover: number;
  }[];
  /** The date that lost everything, with which every figure ends. The later weights are 0. */
  readonly ruinedOn: string | null;
  /** The earliest of each code, and how many windows gave it. */
  readonly warnings: readonly (Warning & { readonly windows: number })[];
}

/** @internal */
export interface TrackSetup extends Opening {
  readonly method: string;
  readonly longOnly: boolean;
  /** What forecasts its risk. */
  readonly model: Method | null;
  /** The whole series, and the row in it of the tape's first date. */
  readonly series: Pick<TensorSeries, 'names' | 'dates' | 'source'>;
  readonly firstRow: number;
}

interface Judged {
  readonly volatility: number;
  readonly surprise: number;
  readonly logLikelihood: number;
  readonly degreesOfFreedom: number | undefined;
}

// What the solver may miss a limit by.
const TURNOVER_TOLERANCE = 1e-9;

/** @internal */
export class Track {
  /** Those that were wanted, until the book has passed their date, and then those that were held. */
  private readonly weights: Float64Array;
  private readonly width: number;
  private readonly book: Book;
  private readonly forecasts: (Judged | null)[];
  private readonly failures: Omit<Failure, 'date'>[] = [];
  private readonly warnings = new Map<string, Warning & { windows: number; first: number }>();

  constructor(
    private readonly tape: Tape,
    readonly setup: TrackSetup,
  ) {
    this.weights = new Float64Array(tape.returns.length);
    this.width = setup.series.names.length;
    this.book = new Book(tape, setup);
    this.forecasts = new Array<null>(tape.trading.length).fill(null);
  }

  /** `trades` are the window's trading dates. */
  record(
    trades: readonly number[],
    { weights, variances, surprises, logLikelihoods, degreesOfFreedom, warnings, failure }: WindowOutcome,
  ): void {
    const [start] = trades;
    variances.forEach((variance, k) => {
      if (Number.isNaN(variance)) return;
      this.weights.set(rowOf(weights, k, this.width), trades[k] * this.width);
      this.forecasts[trades[k]] = {
        volatility: Math.sqrt(variance),
        surprise: surprises[k],
        logLikelihood: logLikelihoods[k],
        degreesOfFreedom: degreesOfFreedom ?? this.setup.model?.degreesOfFreedom,
      };
    });
    const firstSkipped = variances.findIndex(Number.isNaN);
    const failedAt = trades[firstSkipped < 0 ? variances.length : firstSkipped];
    if (failure !== null) this.failures.push({ index: this.setup.firstRow + failedAt, reason: failure });
    for (const warning of warnings.filter((one) => holdsFor(this.setup.series.source, one))) {
      const known = this.warnings.get(warning.code);
      const earliest = known && known.first < start ? known : { ...warning, first: start };
      this.warnings.set(warning.code, { ...earliest, windows: (known?.windows ?? 0) + 1 });
    }
  }

  /** What has drifted into date t. Every window before it must have been recorded. */
  heldBefore(t: number): Float64Array | null {
    const { book, weights, width } = this;
    while (book.date < t) {
      const row = rowOf(weights, book.date, width);
      row.set(book.pass(this.forecasts[book.date] && row));
    }
    return book.held;
  }

  /** For weights that were scaled around frozen ones: no risk was predicted for those, but their move is realised. */
  private withFrozen(
    { volatility, surprise, ...rest }: Judged,
    t: number,
  ): Omit<Judged, 'surprise'> & { standardized: number } {
    const { tape, width } = this;
    const frozen =
      tape.statuses && !this.setup.inTurn && !this.setup.target
        ? rowOf(this.weights, t, width).map((weight, i) =>
            tape.statuses?.[t * width + i] === CLOSED ? weight : 0,
          )
        : zeros(0);
    const freeShare = 1 - sum(frozen);
    const ofFrozen = freeShare === 0 ? 0 : dot(frozen, rowOf(tape.returns, t, width)) / freeShare;
    return {
      volatility: volatility * Math.abs(freeShare),
      ...rest,
      standardized: (surprise + ofFrozen) / volatility,
    };
  }

  finish(options: AccountingOptions): Omit<MethodResult, 'varianceTest'> {
    const { weights, width, tape } = this;
    const { method, longOnly, held, limits, series, firstRow, model, target } = this.setup;
    const nameDate = (t: number): string => dateName(series.dates, firstRow + t);
    this.heldBefore(tape.trading.length);
    const { accounts, trades, ruined } = keepAccounts(weights, held, tape, options);
    const end = trades.length;
    weights.fill(0, end * width);
    const forecasts = this.forecasts.map((forecast, t) =>
      forecast && t < end ? this.withFrozen(forecast, t) : null,
    );
    const made = forecasts.filter((forecast) => forecast !== null);
    const standardized = made.map((forecast) => forecast.standardized);
    return {
      method,
      ...(target && { forecastBy: model?.name ?? null }),
      longOnly,
      ...accounts,
      weights,
      predictedVolatility: forecasts.map((forecast) => forecast && forecast.volatility),
      riskRatio: made.length > 0 ? Math.sqrt(mean(standardized.map((z) => z * z))) : null,
      logLikelihood: made.length > 0 ? mean(made.map(({ logLikelihood }) => logLikelihood)) : null,
      valueAtRisk: valueAtRisk(made.map((own) => chanceBelow(own.standardized, own.degreesOfFreedom))),
      failures: this.failures
        .filter(({ index }) => index < firstRow + end)
        .sort((a, b) => a.index - b.index)
        .map((failure) => ({ date: dateName(series.dates, failure.index), ...failure })),
      equalWeightDates:
        method === EQUAL || held || target ? 0 : made.length > 0 ? forecasts.indexOf(made[0]) : end,
      frozen: frozenHoldings(weights.subarray(0, end * width), tape, series.names, nameDate),
      turnoverExceeded: trades.flatMap((turnover, t) =>
        turnover > (limits?.maxTurnover ?? Infinity) + TURNOVER_TOLERANCE
          ? { date: nameDate(t), index: firstRow + t, turnover }
          : [],
      ),
      ruinedOn: ruined ? nameDate(end - 1) : null,
      warnings: [...this.warnings.values()]
        .sort((a, b) => (a.code < b.code ? -1 : 1))
        .map(({ code, message, windows }) => ({ code, message, windows })),
    };
  }
}
