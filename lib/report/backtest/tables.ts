import type { Backtest } from '../../backtest/backtest';
import { POLICY_KINDS } from '../../backtest/policies';
import { followsRule } from '../../backtest/portfolios';
import type { MethodResult } from '../../backtest/result';
import { LEVELS } from '../../backtest/statistics';
import { counted, listOf } from '../../base/errors';
import { fixed, percent, pValue, type Table } from '../../base/table';
import type { Rebalancing } from '../../fund/schedule';
import { formatShape } from '../../series/shape';
import { wholeIn } from '../../series/unit';
import { limitTexts, rateText, settingsLines } from '../portfolio-tables';
import { periodName, valueAtRiskName } from '../wording';

/** The headings of the columns that the paper abbreviates. */
interface Headings {
  readonly mean: string;
  readonly deviation: string;
  readonly ratio: string;
  readonly test: string;
}

export const OF_PAPER: Headings = { mean: 'AV', deviation: 'SD', ratio: 'IR', test: 'p(SD)' };
export const PLAIN: Headings = {
  mean: 'annual return',
  deviation: 'volatility',
  ratio: 'Sharpe ratio',
  test: 'p of volatility',
};

/** Whether a result's weights are the user's own, given or from a strategy. */
export function isOwn({ policy }: MethodResult): boolean {
  return POLICY_KINDS[policy].isUsers ?? false;
}

function isMixed({ results }: Backtest): boolean {
  return results.some(({ longOnly }) => longOnly !== results[0].longOnly);
}

/** The method, marked where the backtest has it both with and without short sales. */
export function resultName(result: MethodResult, backtest: Backtest): string {
  return result.longOnly && isMixed(backtest) ? `${result.method} (long-only)` : result.method;
}

/** What one period of the backtest is called, such as "trading day". */
export function periodOf({ dates, periodsPerYear }: Backtest): string {
  return periodName(dates ? periodsPerYear : null);
}

export function everyText(every: Rebalancing, period: string): string {
  return `every ${every === 1 ? period : typeof every === 'number' ? counted(every, period) : every}`;
}

function kindOf({ results, rule }: Backtest): string {
  const ruled = results.find(followsRule);
  const kinds = [
    ruled && `${ruled.longOnly ? 'long-only ' : ''}${rule}`,
    ...new Set(results.filter(isOwn).map(({ policy }) => POLICY_KINDS[policy].words.kind)),
  ].filter(Boolean);
  return kinds.join(' and ') || 'equal-weight';
}

export function backtestHeadline(backtest: Backtest): string[] {
  const { shape, dates, results, window, expanding, refitEvery, rebalanceEvery, rebalances } = backtest;
  const { unit, logReturns, periodsPerYear, costBps, universe, names, mean, variances, likelihood, missing } =
    backtest;
  const sizes = Float64Array.from(universe).sort();
  const ofUniverse = `${sizes[0]} to ${sizes.at(-1)} of the ${names.length} assets could be traded: ${universe[0]} on the first date, and ${universe.at(-1)} on the last`;
  const period = periodOf(backtest);
  const span = dates ? `, ${dates[0]} to ${dates.at(-1)}` : '';
  return [
    `${kindOf(backtest)} portfolios of ${shape.length > 1 ? `${formatShape(shape)} assets` : counted(names.length, 'asset')} over ${counted(results[0].returns.length, period)}${span}`,
    `${expanding ? 'expanding window from' : 'moving window of'} ${counted(window, period)}, refitted ${refitEvery === 1 && rebalanceEvery !== 1 ? 'for each rebalance' : everyText(refitEvery, period)}; ` +
      `unit ${unit}, ${logReturns ? 'log returns made simple for the accounts, ' : ''}${Number(periodsPerYear.toFixed(2))} periods a year, ${costBps > 0 ? `costs of ${rateText(backtest, 'costBps', 'bps', results[0].ratesPaid)}` : 'no costs'}`,
    `rebalanced ${everyText(rebalanceEvery, period)}${rebalanceEvery === 1 ? '' : ` (${counted(rebalances.length, 'time')})`}; ` +
      `mean ${mean}, variances ${variances}, likelihood ${likelihood}, missing ${missing}${backtest.factors === undefined ? '' : `, ${counted(backtest.factors, 'factor')}`}`,
    ...settingsLines(backtest, backtest, unit, results[0].ratesPaid),
    ...(sizes[0] < names.length ? [ofUniverse] : []),
  ];
}

/** A lone portfolio has no other to test its variance against. */
const hasRivals = ({ results }: Backtest): boolean => results.length > 1;

function league(
  backtest: Backtest,
  title: string,
  results: readonly MethodResult[],
  { mean, deviation, ratio, test }: Headings,
): Table {
  const whole = wholeIn(backtest.unit);
  const header = ['method', mean, deviation, ratio, 'turnover', 'drawdown', 'gross exposure', 'bias ratio'];
  return {
    title,
    header: hasRivals(backtest) ? [...header, test] : header,
    rows: results.map((result) => [
      result.ruinedOn === null ? result.method : `${result.method} (ruined ${result.ruinedOn})`,
      percent(result.averageReturn / whole),
      percent(result.standardDeviation / whole),
      fixed(result.sharpeRatio, 2),
      percent(result.turnoverPerRebalance, 1),
      percent(result.maxDrawdown, 1),
      fixed(result.grossLeverage, 2),
      fixed(result.heldRiskRatio, 2),
      ...(hasRivals(backtest) ? [pValue(result.varianceTest?.pValue)] : []),
    ]),
  };
}

function forecastTable(backtest: Backtest): Table {
  const daily = backtest.rebalanceEvery === 1;
  return {
    title: 'Forecasts',
    header: [
      'method',
      'log-likelihood',
      // On a phone the tests may be parted from the rate that they test.
      ...LEVELS.map(valueAtRiskName).flatMap((name) => [
        `${name} breached`,
        `p of ${name.slice(0, 3)} rate`,
        `p of ${name.slice(0, 3)} runs`,
      ]),
    ],
    rows: backtest.results
      .filter(({ valueAtRisk }) => valueAtRisk.length > 0)
      .map((result) => [
        resultName(result, backtest),
        fixed(result.logLikelihood, 2),
        ...result.valueAtRisk.flatMap((test) => [
          percent(test.rate, 1),
          pValue(test.pValue),
          pValue(test.christoffersen.pValue),
        ]),
      ]),
    note: [
      `The log-likelihood is the mean for a ${periodOf(backtest)}, out of sample; higher is better.${daily ? '' : ' This table counts only the rebalances.'}`,
      "The first p is Kupiec's test of the breach rate, and the second Christoffersen's test that breaches do not come in runs.",
      ...backtest.results.flatMap(({ method, forecastBy }) =>
        forecastBy ? `The risk of ${method} is forecast by ${forecastBy}.` : [],
      ),
    ].join(' '),
  };
}

function breachTable(backtest: Backtest): Table {
  return {
    title: `Breaches of the ${valueAtRiskName(LEVELS[0])}`,
    header: ['method', 'the latest dates', 'breaches'],
    nameColumns: 2,
    rows: backtest.results.flatMap((result) => {
      const dates = result.valueAtRisk.at(0)?.dates ?? [];
      return dates.length > 0
        ? [[resultName(result, backtest), listOf(dates.toReversed(), 6), String(dates.length)]]
        : [];
    }),
    note: 'Every date is in the JSON result.',
  };
}

function frozenTable(backtest: Backtest): Table {
  return {
    title: 'Holdings that could not be traded',
    header: ['method', 'frozen', 'sold at the last price', 'largest', 'asset', 'from', 'to'],
    rows: backtest.results
      .filter(({ frozen }) => frozen.length > 0)
      .map((result) => {
        const { frozen } = result;
        const { weight, entry, from, to } = frozen.reduce((most, one) =>
          Math.abs(one.weight) > Math.abs(most.weight) ? one : most,
        );
        return [
          resultName(result, backtest),
          String(frozen.length),
          String(frozen.filter(({ sold }) => sold).length),
          percent(weight),
          entry,
          from,
          to,
        ];
      }),
    note: 'A frozen holding takes the whole move when it reopens. Each one is listed in the JSON result.',
  };
}

export function leagueTables(backtest: Backtest, headings: Headings): Table[] {
  const { mean, deviation, ratio, test } = headings;
  const groups = isMixed(backtest) ? [false, true] : [backtest.results[0].longOnly];
  const leagues = groups.map((only) =>
    league(
      backtest,
      // The title does not say long-only over a user's own weights, which may be short all the same.
      only && !backtest.results.some((result) => isOwn(result) && result.longOnly)
        ? 'Long-only portfolios'
        : 'Portfolios',
      backtest.results.filter(({ longOnly }) => longOnly === only),
      headings,
    ),
  );
  const daily = backtest.rebalanceEvery === 1;
  const period = periodOf(backtest);
  const exempt = backtest.results.filter((result) => !followsRule(result));
  const limited =
    limitTexts(backtest, backtest, backtest.unit).length > 0 || (backtest.longOnly && exempt.some(isOwn));
  const unlimited = limited ? [...new Set(exempt.map(({ method }) => method))] : [];
  const note =
    `${headings === PLAIN ? 'The annual return and the volatility are the mean and the standard deviation of the returns, scaled to a year, and the Sharpe ratio' : `${mean} is the annual return and ${deviation} the volatility, and ${ratio}`} is the first${backtest.riskFree === 0 ? '' : ', less the risk-free rate,'} over the second. ` +
    `Turnover is for one ${daily ? period : 'rebalance'}. The gross exposure is the size of the long and short positions together, on average. The bias ratio is realised over predicted risk${daily ? '' : `: the risk of every ${period}, over what was predicted at the last rebalance`}.` +
    (hasRivals(backtest) ? ` ${test} tests for equal variance with ${backtest.results[0].method}.` : '') +
    (unlimited.length > 0 ? ` The limits do not apply to ${unlimited.join(' or ')}.` : '');
  return leagues.map((table, i) => (i === leagues.length - 1 ? { ...table, note } : table));
}

export function forecastTables(backtest: Backtest): Table[] {
  return [forecastTable(backtest), breachTable(backtest), frozenTable(backtest)].filter(
    ({ rows }) => rows.length > 0,
  );
}

/** The backtest's own warnings, and then one warning of each code from its fits. */
export function backtestWarnings({ warnings, results, windows: count }: Backtest): string[] {
  const windows = counted(count, 'window');
  const all = results.flatMap(({ method, warnings: own }) => own.map((warning) => ({ method, ...warning })));
  const ofFits = [...new Set(all.map(({ code }) => code))].map((code) => {
    const alike = all.filter((warning) => warning.code === code);
    const methods = [...new Set(alike.map(({ method }) => method))];
    const counts = new Set(alike.map((warning) => warning.windows));
    const often = `${counts.size > 1 ? 'up to ' : ''}${Math.max(...counts)} of ${windows}`;
    return `${methods.join(', ')}, in ${often}. In the first${methods.length > 1 ? ` of ${methods[0]}` : ''}: ${alike[0].message}`;
  });
  return [...warnings.map(({ message }) => message), ...ofFits];
}
