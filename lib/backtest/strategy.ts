// A user's own function as a policy: what it is shown, and the checks of what it gives.
import { describe, messageOf, quote, TdccError } from '../base/errors';
import type { Context } from '../fund/decide';
import { sumOfMagnitudes } from '../linalg/vectors';
import type { Forecast, InternalForecast } from '../model/forecasting/forecast';
import { GIVEN_WEIGHTS, LARGEST_GROSS_FRACTION, type Weights } from '../risk/given-weights';
import { AssetReader } from '../series/by-asset';
import { dateName, type SeriesData, TensorSeries, windowOf } from '../series/tensor-series';

/** What a strategy knows as it chooses the weights for one period. Every list is in the order of `history.names`. */
export interface StrategyContext {
  /** The date whose return is about to be earned. For a series with no dates, "row" and its number. */
  readonly date: string;
  /** The whole series before that date. */
  readonly history: TensorSeries;
  /** The weights now, after drift and any forced sale. All are 0 at the start, unless `holdings` were given. */
  readonly holdings: Float64Array;
  /** Whether each asset can be traded. One that cannot must keep the weight that it has in `holdings`. */
  readonly tradable: readonly boolean[];
  /** The forecast by the portfolio's `method`, or null without one. The portfolio rules take it as it is. */
  readonly forecast: Forecast | null;
  /** The benchmark's weights on that date, or null without a benchmark's weights. */
  readonly benchmark: Float64Array | null;
}

/** What a strategy gives: weights as fractions of the portfolio, a rule's result, or null for no trade. */
export type StrategyResult = Weights | { readonly weights: ArrayLike<number> } | null;

/** Your own function, which a backtest asks for weights at each rebalance. It may be asynchronous. */
export type Strategy = (context: StrategyContext) => StrategyResult | Promise<StrategyResult>;

// What a solver may move a frozen weight by.
const TOLERANCE = 1e-9;

/** @internal */
export class StrategyRunner {
  /**
   * The history. Its rows are copied in afresh for each call, so that no edit outlasts a call, and not even the memory
   * behind it holds a later row.
   */
  readonly #past: SeriesData;
  readonly #reader: AssetReader;

  constructor(
    private readonly name: string,
    private readonly strategy: Strategy,
    private readonly series: SeriesData,
  ) {
    this.#past = { ...windowOf(series, 0, Infinity), values: new Float64Array(series.values.length) };
    this.#reader = new AssetReader({ size: series.names.length, names: series.names });
  }

  /** The strategy's weights, checked, or null for no trade. */
  async ask(
    { row, holdings, tradable, benchmark }: Context,
    forecast: InternalForecast | null,
  ): Promise<Float64Array | null> {
    const { names, values, dates } = this.series;
    const date = dateName(dates, row);
    const fail = (problem: string, cause?: unknown): never => {
      throw new TdccError(
        'STRATEGY_FAILED',
        `The strategy ${quote(this.name)} failed on ${date}: ${problem}`,
        { cause },
      );
    };
    this.#past.values.set(values.subarray(0, row * names.length));
    let weights: Float64Array;
    try {
      const answer: unknown = await this.strategy({
        date,
        history: new TensorSeries(windowOf(this.#past, 0, row)),
        holdings: holdings?.slice() ?? new Float64Array(names.length),
        tradable: [...tradable],
        forecast: forecast && forecast.within([...tradable]),
        benchmark: benchmark?.slice() ?? null,
      });
      if (answer === null) return null;
      if (typeof answer !== 'object')
        throw new Error(
          `It gave ${describe(answer)}. Return weights, a rule's result, or null for no trade.`,
        );
      const isResult = 'weights' in answer && typeof answer.weights === 'object';
      weights = this.#reader.list(isResult ? answer.weights : answer, 'its weights', GIVEN_WEIGHTS);
      if (!isResult && sumOfMagnitudes(weights) > LARGEST_GROSS_FRACTION)
        throw new Error(
          `Its weights come to a gross exposure of ${Math.round(sumOfMagnitudes(weights))}. Give fractions of the portfolio, and not percent or money.`,
        );
    } catch (error) {
      const lacksForecast =
        forecast === null &&
        /forecast|\bnull\b/.test(messageOf(error)) &&
        !messageOf(error).includes('no trade');
      return fail(
        `${messageOf(error)}${lacksForecast ? ' It is given a forecast only if it names a method.' : ''}`,
        error,
      );
    }
    const moved = tradable.findIndex(
      (can, i) => !can && Math.abs(weights[i] - (holdings?.[i] ?? 0)) > TOLERANCE,
    );
    if (moved < 0) return weights.map((weight, i) => (tradable[i] ? weight : (holdings?.[i] ?? 0)));
    return fail(
      `It changed the weight of ${quote(names[moved])} from ${holdings?.[moved] ?? 0} to ${weights[moved]}, but that cannot be traded: it is closed, too new, or no member. Where tradable is false, keep the weight in holdings.`,
    );
  }
}
