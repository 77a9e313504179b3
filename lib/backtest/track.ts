// One method's way through a backtest, put together from its windows in whatever order they finish.
import type { Warning } from '../base/errors';
import { owned } from '../linalg/allocate';
import { filled, mean } from '../linalg/vectors';
import { EQUAL } from '../model/methods';
import { type AccountingOptions, type Accounts, keepAccounts } from './accounting';
import { type FrozenHolding, hold, type HoldingsInput } from './holdings';
import { type ValueAtRisk, valueAtRisk, type VarianceTest } from './statistics';
import type { WindowOutcome } from './window-task';

export interface Failure {
  /** The first date with held weights. For a series with no dates, "row" and its number. */
  readonly date: string;
  /** That date's row in the series. */
  readonly index: number;
  readonly reason: string;
}

export interface MethodResult extends Accounts {
  readonly method: string;
  /** Whether short sales were ruled out, by `longOnly` or `alsoLongOnly`. */
  readonly longOnly: boolean;
  /** Dates × entries. Each row is held over its date. */
  readonly weights: Float64Array;
  /** The portfolio's `volatility` for each date. Null where there was no forecast. */
  readonly predictedVolatility: readonly (number | null)[];
  /** Realised over predicted risk. This and the next two count the dates with a forecast; `equal` has none. */
  readonly riskRatio: number | null;
  /** The mean Gaussian log-density of a date's returns under its forecast. */
  readonly logLikelihood: number | null;
  readonly valueAtRisk: readonly ValueAtRisk[];
  /** Against the first method, for which it is null. */
  readonly varianceTest: VarianceTest | null;
  readonly failures: readonly Failure[];
  /** How many dates at the start have equal weights, because the method had made no forecast yet. */
  readonly equalWeightDates: number;
  /** Holdings that could not be traded for some dates. */
  readonly frozen: readonly FrozenHolding[];
  /** The earliest of each code, and how many windows gave it. */
  readonly warnings: readonly (Warning & { readonly windows: number })[];
}

export class Track {
  private readonly weights: Float64Array;
  private readonly forecasts: ({ volatility: number; surprise: number; logLikelihood: number } | null)[];
  private readonly failures: Omit<Failure, 'date'>[] = [];
  private readonly warnings = new Map<string, Warning & { windows: number; first: number }>();

  constructor(
    readonly method: string,
    private readonly longOnly: boolean,
    private readonly firstRow: number,
    length: number,
    private readonly width: number,
    private readonly degreesOfFreedom: number | undefined,
  ) {
    this.weights = owned(filled(length * width, 1 / width));
    this.forecasts = new Array<null>(length).fill(null);
  }

  /** `start` is the window's first date, counted from the backtest's first. */
  record(
    start: number,
    { weights, variances, surprises, logLikelihoods, warnings, failure }: WindowOutcome,
  ): void {
    this.weights.set(weights, start * this.width);
    variances.forEach((variance, t) => {
      if (Number.isNaN(variance)) return;
      this.forecasts[start + t] = {
        volatility: Math.sqrt(variance),
        surprise: surprises[t],
        logLikelihood: logLikelihoods[t],
      };
    });
    const firstSkipped = variances.findIndex(Number.isNaN);
    const failedAt = firstSkipped < 0 ? variances.length : firstSkipped;
    if (failure !== null) this.failures.push({ index: this.firstRow + start + failedAt, reason: failure });
    for (const warning of warnings) {
      const known = this.warnings.get(warning.code);
      const earliest = known && known.first < start ? known : { ...warning, first: start };
      this.warnings.set(warning.code, { ...earliest, windows: (known?.windows ?? 0) + 1 });
    }
  }

  finish(
    market: Pick<HoldingsInput, 'returns' | 'statuses' | 'names' | 'bounds'>,
    nameDate: (row: number) => string,
    options: AccountingOptions,
  ): Omit<MethodResult, 'varianceTest'> {
    const { weights, forecasts, width } = this;
    const { frozen, freeShares, frozenReturns } = hold({
      ...market,
      wanted: weights,
      unit: options.unit,
      hasForecast: (t) => forecasts[t] !== null,
      nameDate: (t) => nameDate(this.firstRow + t),
    });
    const made = forecasts.filter((forecast) => forecast !== null);
    // No risk was predicted for what is frozen, but its move on reopening is realised.
    const standardized = forecasts.flatMap((forecast, t) =>
      forecast
        ? (forecast.surprise + (freeShares[t] === 0 ? 0 : frozenReturns[t] / freeShares[t])) /
          forecast.volatility
        : [],
    );
    return {
      method: this.method,
      longOnly: this.longOnly,
      ...keepAccounts(weights, market.returns, width, options),
      weights,
      predictedVolatility: forecasts.map(
        (forecast, t) => forecast && forecast.volatility * Math.abs(freeShares[t]),
      ),
      riskRatio: made.length > 0 ? Math.sqrt(mean(standardized.map((z) => z * z))) : null,
      logLikelihood: made.length > 0 ? mean(made.map(({ logLikelihood }) => logLikelihood)) : null,
      valueAtRisk: valueAtRisk(standardized, this.degreesOfFreedom),
      failures: this.failures
        .sort((a, b) => a.index - b.index)
        .map((failure) => ({ date: nameDate(failure.index), ...failure })),
      equalWeightDates:
        this.method === EQUAL ? 0 : made.length > 0 ? forecasts.indexOf(made[0]) : forecasts.length,
      frozen,
      warnings: [...this.warnings.values()]
        .sort((a, b) => (a.code < b.code ? -1 : 1))
        .map(({ code, message, windows }) => ({ code, message, windows })),
    };
  }
}
