// A portfolio's result: its ledger, and the figures that follow from that.
import type { Warning } from '../base/errors';
import { exceedsRisk, exceedsTurnover } from '../fund/decide';
import type { MarketData } from '../fund/market';
import { combine, mean, standardDeviation, sum, sumOfMagnitudes } from '../linalg/vectors';
import type { KeptGroups } from '../portfolio/limits/groups';
import { holdsFor } from '../series/source';
import { dateName, type TensorSeries } from '../series/tensor-series';
import { type Unit, wholeIn } from '../series/unit';
import type { Account } from './account';
import { type ActiveFigures, activeFigures, type BenchmarkPath } from './benchmark';
import { byGroup, type GroupResult } from './by-group';
import { type FrozenHolding, frozenHoldings } from './frozen';
import { POLICY_KINDS, type PolicyKind } from './policies';
import { followsRule } from './portfolios';
import { type ValueAtRisk, valueAtRisk, type VarianceTest } from './statistics';

/** A window in which a method could not be fitted, or gave no portfolio. */
export interface Failure {
  /**
   * The window's first rebalance with no forecast or no portfolio. For a series with no dates, "row" and its number.
   */
  readonly date: string;
  /** That date's row in the series. */
  readonly index: number;
  /** The message of the error that stopped the method. */
  readonly reason: string;
}

/** One portfolio's ledger in a backtest, and the figures that follow from it. */
export interface MethodResult {
  /** The name that the portfolio was given, or else the name of its method. */
  readonly method: string;
  /** What chose the weights. */
  readonly policy: PolicyKind;
  /** Only for a portfolio that has a name of its own: the method that forecast their risk, or null. */
  readonly forecastBy?: string | null;
  /** Whether short sales were ruled out, by `longOnly` or `alsoLongOnly`. */
  readonly longOnly: boolean;
  /** The weights, as periods × assets in fractions of the portfolio. Each row is held over its period. */
  readonly weights: Float64Array;
  /** Each period's simple return after costs, in the unit of the series. After a ruin the returns are 0. */
  readonly returns: Float64Array;
  /** Each period's costs of trading and borrowing, in the unit of the series. */
  readonly costs: Float64Array;
  /** The annual return: the mean return times `periodsPerYear`, in the unit of the series. After a ruin it is −100%. */
  readonly averageReturn: number;
  /** The annual volatility of the returns, in the unit of the series. */
  readonly standardDeviation: number;
  /** The annual return less `riskFree`, over the volatility. Null if the returns do not vary, or after a ruin. */
  readonly sharpeRatio: number | null;
  /** The Sharpe ratio again, under the paper's name for it. `active` has the information ratio against a benchmark. */
  readonly informationRatio: number | null;
  /**
   * The mean turnover of a period, Σ|w_t − w_{t-1} after drift|, as a fraction of the portfolio. The first period
   * counts only if there were `holdings`.
   */
  readonly turnover: number;
  /** The mean turnover of a rebalance. The first rebalance counts only if there were `holdings`. */
  readonly turnoverPerRebalance: number;
  /**
   * Only where a rate was given by asset: what was paid on average, in basis points of the amounts traded, and of the
   * short weights for a year. Null where there was nothing to pay on.
   */
  readonly ratesPaid?: { readonly costBps: number | null; readonly borrowBps: number | null };
  /** The largest fall from a peak, as a fraction from 0 to 1. */
  readonly maxDrawdown: number;
  /** The mean gross exposure, Σ|w|. */
  readonly grossLeverage: number;
  /** The portfolio's figures against the benchmark. Null without a benchmark. */
  readonly active: ActiveFigures | null;
  /**
   * Sums by group, which are made only with a benchmark or dated labels. The groups are those that have limits, or
   * else the labels of a tensor's modes.
   */
  readonly byGroup: readonly GroupResult[];
  /**
   * The volatility that was predicted for each period, in the unit of the series and not annual. Null where there was
   * no forecast, as between rebalances.
   */
  readonly predictedVolatility: readonly (number | null)[];
  /** Only with a benchmark's weights: the tracking error that was predicted for each period, or null with no forecast. */
  readonly predictedTrackingError?: readonly (number | null)[];
  /**
   * The bias ratio, or realised over predicted risk: the root mean square of every period's return over the
   * volatility that was predicted at the last rebalance. Null without forecasts.
   */
  readonly heldRiskRatio: number | null;
  /** The bias ratio of the return less its forecast, in the periods that had a forecast. Null if none had. */
  readonly riskRatio: number | null;
  /**
   * The mean log-density of all the assets' returns, in the periods that had a forecast. The density is Gaussian, or
   * that of a t which was fitted. Null without forecasts.
   */
  readonly logLikelihood: number | null;
  /** The tests of the 99% and the 95% VaR, in the periods that had a forecast. Empty if none had. */
  readonly valueAtRisk: readonly ValueAtRisk[];
  /**
   * The test of equal variance against the first result with the same `longOnly`. Null for that result itself, and
   * where either of the two was ruined or has constant returns.
   */
  readonly varianceTest: VarianceTest | null;
  /** The windows in which the method failed. A rule keeps its holdings there. */
  readonly failures: readonly Failure[];
  /** The number of periods at the start that rest on equal weights, because the method had made no forecast yet. */
  readonly equalWeightDates: number;
  /** The spells in which a holding could not be traded. */
  readonly frozen: readonly FrozenHolding[];
  /** The rebalances at which `maxTurnover` could not be met, each with its row in the series and its turnover. */
  readonly turnoverExceeded: readonly {
    readonly date: string;
    readonly index: number;
    readonly turnover: number;
  }[];
  /** The rebalances at which even the least risk was above the limit of `max-return`, each with that annual risk. */
  readonly riskExceeded: readonly { readonly date: string; readonly index: number; readonly risk: number }[];
  /** The date on which everything was lost, or null. Every figure ends there, and the later weights are 0. */
  readonly ruinedOn: string | null;
  /** The earliest warning of each code from the fits and the rule, and how many windows gave that code. */
  readonly warnings: readonly (Warning & { readonly windows: number })[];
}

/**
 * What all the portfolios of a backtest share.
 * @internal
 */
interface Surroundings {
  readonly series: TensorSeries;
  readonly market: MarketData;
  readonly benchmark: BenchmarkPath | null;
  readonly groups: KeptGroups;
  readonly periodsPerYear: number;
  /** The annual risk-free rate. */
  readonly riskFree: number;
}

/**
 * The value of 1 invested after each period, and how far that is below its peak. Ruin is final.
 * @internal
 */
export function growthOf(
  returns: Float64Array,
  unit: Unit,
): { wealth: Float64Array; drawdown: Float64Array } {
  let [value, peak] = [1, 1];
  const wealth = returns.map((gain) => (value = Math.max(0, value * (1 + gain / wholeIn(unit)))));
  return { wealth, drawdown: wealth.map((now) => 1 - now / (peak = Math.max(peak, now))) };
}

/** The root mean square of each value over its predicted size. Values with no prediction do not count. */
function biasRatio(values: ArrayLike<number>, predicted: readonly (number | null)[]): number | null {
  const squares = predicted.flatMap((size, t) => (size ? (values[t] / size) ** 2 : []));
  return squares.length > 0 ? Math.sqrt(mean(squares)) : null;
}

/** Gives each period the prediction of the last rebalance. */
function held(
  predicted: readonly (number | null)[],
  rebalances: readonly number[],
  lived: number,
): (number | null)[] {
  let k = 0;
  return predicted.slice(0, lived).map((_, t) => predicted[rebalances[t === rebalances[k + 1] ? ++k : k]]);
}

/** @internal */
export function resultOf(
  { ledger, setup, failures, warnings }: Account,
  around: Surroundings,
): Omit<MethodResult, 'varianceTest'> {
  const { series, market, benchmark, groups, periodsPerYear, riskFree } = around;
  const { weights, returns, costs, turnover, predicted, width, lived, isRuined } = ledger;
  const { name, policy, model, fund, rebalances } = setup;
  const placeOf = (t: number): { date: string; index: number } => ({
    date: dateName(series.dates, market.firstRow + t),
    index: market.firstRow + t,
  });
  const counted = (values: Float64Array): Float64Array => values.subarray(0, Math.max(2, lived));
  const averageReturn = isRuined ? -wholeIn(market.unit) : mean(counted(returns)) * periodsPerYear;
  const deviation = standardDeviation(counted(returns)) * Math.sqrt(periodsPerYear);
  const sharpeRatio = deviation > 0 && !isRuined ? (averageReturn - riskFree) / deviation : null;
  const [free, traded] = [setup.held ? 0 : 1, rebalances.filter((t) => t < lived)];
  const made = predicted.filter((own) => own !== null);
  const volatilities = predicted.map((own) => own && own.volatility);
  const trackingErrors = predicted.map((own) => own && own.trackingError);
  const hasRatesByAsset = typeof fund.rates.costBps !== 'number' || typeof fund.rates.borrowBps !== 'number';
  const hasOwnName = POLICY_KINDS[policy].isUsers ?? (model !== null && name !== model.name);
  return {
    method: name,
    policy,
    ...(hasOwnName && { forecastBy: model?.name ?? null }),
    longOnly: setup.longOnly,
    returns,
    costs,
    averageReturn,
    standardDeviation: deviation,
    sharpeRatio,
    informationRatio: sharpeRatio,
    turnover: sum(turnover) / Math.max(1, lived - free),
    turnoverPerRebalance: sum(turnover) / Math.max(1, traded.length - free),
    ...(hasRatesByAsset && {
      ratesPaid: { costBps: ledger.ratePaid('costBps'), borrowBps: ledger.ratePaid('borrowBps') },
    }),
    maxDrawdown: growthOf(returns, market.unit).drawdown.reduce((most, fall) => Math.max(most, fall)),
    grossLeverage: sumOfMagnitudes(weights) / lived,
    active:
      benchmark &&
      activeFigures(
        counted(returns),
        counted(benchmark.returns),
        periodsPerYear,
        biasRatio(combine(1, returns, -1, benchmark.returns), held(trackingErrors, rebalances, lived)),
      ),
    byGroup:
      groups.length > 0 ? byGroup(groups, ledger, benchmark?.weights ?? null, market, periodsPerYear) : [],
    weights,
    predictedVolatility: volatilities,
    ...(fund.benchmark && { predictedTrackingError: trackingErrors }),
    heldRiskRatio: biasRatio(returns, held(volatilities, rebalances, lived)),
    riskRatio: biasRatio(
      predicted.map((own) => own?.surprise ?? 0),
      volatilities,
    ),
    logLikelihood: made.length > 0 ? mean(made.map(({ logLikelihood }) => logLikelihood)) : null,
    valueAtRisk: valueAtRisk(predicted, (t) => placeOf(t).date),
    failures: failures.filter(({ t }) => t < lived).map(({ t, reason }) => ({ ...placeOf(t), reason })),
    equalWeightDates:
      !followsRule(setup) || setup.held ? 0 : made.length > 0 ? predicted.indexOf(made[0]) : lived,
    frozen: frozenHoldings(weights.subarray(0, lived * width), market, series.names, (t) => placeOf(t).date),
    turnoverExceeded: traded.flatMap((t) =>
      exceedsTurnover(fund, turnover[t]) ? { ...placeOf(t), turnover: turnover[t] } : [],
    ),
    riskExceeded: (fund.goal.isRelative ? trackingErrors : volatilities).flatMap((risk, t) =>
      risk !== null && exceedsRisk(fund, risk)
        ? { ...placeOf(t), risk: risk * Math.sqrt(periodsPerYear) }
        : [],
    ),
    ruinedOn: isRuined ? placeOf(lived - 1).date : null,
    warnings: [...warnings.values()]
      .filter((warning) => holdsFor(series.source, warning))
      .sort((a, b) => (a.code < b.code ? -1 : 1)),
  };
}
