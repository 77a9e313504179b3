import type { Backtest } from '../../backtest/backtest';
import type { MethodResult } from '../../backtest/result';
import { growthOf } from '../../backtest/result';
import { counted } from '../../base/errors';
import { mean } from '../../linalg/vectors';
import { dateName } from '../../series/tensor-series';
import { wholeIn } from '../../series/unit';
import type { Line, LineChart } from '../browser/page-data';
import { asPercent, type Figure, rounded, spaced, stretch, timeAxis } from '../page/figure';
import { compoundedText, valueAtRiskName } from '../wording';
import { periodOf, resultName } from './tables';

// The most numbers in the lines of one figure.
const FIGURE_BUDGET = 24_000;
const MOST_DATES = 2000;
// More drawdowns than this hide each other, and are shown one at a time.
const MOST_DRAWDOWNS = 3;
const LARGEST_LINEAR_GROWTH = 10;

function datesFor(backtest: Backtest, lines: number): number[] {
  return spaced(
    backtest.results[0].returns.length,
    Math.max(2, Math.min(MOST_DATES, Math.floor(FIGURE_BUDGET / lines))),
  );
}

/** Each portfolio's returns, and last the benchmark's. */
export function returnLines(
  backtest: Backtest,
): { label: string; returns: Float64Array; ruinedOn: string | null }[] {
  const { results, benchmarkReturns: returns } = backtest;
  return [
    ...results.map((result) => ({
      label: resultName(result, backtest),
      returns: result.returns,
      ruinedOn: result.ruinedOn,
    })),
    ...(returns ? [{ label: 'benchmark', returns, ruinedOn: null }] : []),
  ];
}

export function growthFigures(backtest: Backtest): [growth: Figure, drawdown: Figure] {
  const paths = returnLines(backtest).map(({ label, returns }) => ({
    label,
    ...growthOf(returns, backtest.unit),
  }));
  const positions = datesFor(backtest, paths.length);
  const axis = timeAxis(backtest.dates, positions, backtest.window);
  const viewsOf = (valueAt: (path: (typeof paths)[number], i: number) => number): LineChart['views'] => [
    {
      name: 'all',
      lines: paths.map((path) => ({ label: path.label, values: positions.map((_, i) => valueAt(path, i)) })),
    },
  ];
  const logarithmic =
    paths.some(({ wealth }) => wealth.some((value) => value > LARGEST_LINEAR_GROWTH)) &&
    paths.every(({ wealth }) => !wealth.includes(0));
  const growth = logarithmic
    ? {
        yLabel: 'value of 1 invested',
        suffix: '',
        logarithmic,
        views: viewsOf(({ wealth }, i) => rounded(wealth[positions[i]])),
      }
    : {
        yLabel: 'cumulative return',
        suffix: '%',
        views: viewsOf(({ wealth }, i) => asPercent(wealth[positions[i]] - 1)),
      };
  // Each point is the worst of the periods that it stands for, so that thinning hides no trough.
  const [falls] = viewsOf(({ drawdown }, i) =>
    asPercent(-drawdown.subarray(...stretch(positions, i)).reduce((a, b) => Math.max(a, b))),
  );
  const yardstick = backtest.benchmark
    ? paths.length - 1
    : backtest.results.findIndex(({ policy }) => policy === 'equal');
  const againstYardstick = (result: MethodResult, own: number): LineChart['views'][number] => {
    const line = { ...falls.lines[own], colour: own };
    if (yardstick < 0 || result.method === backtest.results.at(yardstick)?.method)
      return { name: line.label, lines: [line] };
    // The yardstick is filled, since among many methods two may share a colour.
    return {
      name: line.label,
      lines: [line, { ...falls.lines[yardstick], colour: yardstick, style: 'filled' }],
    };
  };
  return [
    {
      title: 'Cumulative return',
      note: `${compoundedText(backtest)}${logarithmic ? ', on a logarithmic scale' : ''}.`,
      chart: { ...axis, ...growth },
    },
    {
      title: 'Drawdown',
      note: 'The fall from the highest value so far.',
      chart: {
        ...axis,
        yLabel: 'drawdown',
        suffix: '%',
        views: falls.lines.length > MOST_DRAWDOWNS ? backtest.results.map(againstYardstick) : [falls],
      },
    },
  ];
}

export function activeFigures(backtest: Backtest): Figure[] {
  const { results, benchmarkReturns, unit } = backtest;
  if (benchmarkReturns === null) return [];
  const [positions, { wealth: ofBenchmark }] = [
    datesFor(backtest, results.length),
    growthOf(benchmarkReturns, unit),
  ];
  const lines = results.map((result) => {
    const { wealth } = growthOf(result.returns, unit);
    return {
      label: resultName(result, backtest),
      values: positions.map((t) => (ofBenchmark[t] > 0 ? asPercent(wealth[t] / ofBenchmark[t] - 1) : null)),
    };
  });
  const chart = {
    ...timeAxis(backtest.dates, positions, backtest.window),
    yLabel: 'relative value',
    suffix: '%',
    views: [{ name: 'all', lines }],
  };
  return [
    {
      title: 'Cumulative return against the benchmark',
      note: "How far each portfolio's value is above the benchmark's.",
      chart,
    },
  ];
}

export function breachFigures(backtest: Backtest): Figure[] {
  const results = backtest.results.filter(({ valueAtRisk }) => valueAtRisk.length > 0);
  if (results.length === 0) return [];
  const [positions, whole] = [datesFor(backtest, 3 * results.length), wholeIn(backtest.unit)];
  const name = valueAtRiskName(results[0].valueAtRisk[0].level);
  const views = results.map((result) => {
    const [{ values, dates }] = result.valueAtRisk;
    let last: number | null = null;
    const [limits, breached] = [values.map((value) => (last = value ?? last)), new Set(dates)];
    const isBreach = (t: number): boolean =>
      breached.has(dateName(backtest.dates, backtest.dates ? t : backtest.window + t));
    // A point shows a breach among its periods, or else their largest move, so that thinning hides neither.
    const shown = positions.map((_, i) => {
      const [start, end] = stretch(positions, i);
      const all = Array.from({ length: end - start }, (__, k) => start + k);
      return (
        all.find(isBreach) ??
        all.reduce((most, t) => (Math.abs(result.returns[t]) > Math.abs(result.returns[most]) ? t : most))
      );
    });
    const returns = shown.map((t) => asPercent((result.returns[t] + result.costs[t]) / whole));
    const lines: Line[] = [
      { label: 'return', values: returns },
      {
        label: name,
        values: shown.map((t) => (limits[t] === null ? null : asPercent(-limits[t] / whole))),
        style: 'bold',
      },
      {
        label: 'breach',
        values: shown.map((t, i) => (isBreach(t) ? returns[i] : null)),
        style: 'points',
        colour: 1,
      },
    ];
    return { name: resultName(result, backtest), lines };
  });
  const between =
    backtest.rebalanceEvery === 1 ? '' : ' It is forecast, and breaches are counted, only at rebalances.';
  const chart = {
    ...timeAxis(backtest.dates, positions, backtest.window),
    yLabel: 'return',
    suffix: '%',
    views,
  };
  return [
    {
      title: `Returns against the ${name}`,
      note: `Each return is before costs, and the VaR (value at risk) is drawn as a loss.${between}`,
      chart,
    },
  ];
}

export function riskFigure(backtest: Backtest): Figure {
  const { periodsPerYear, unit, results } = backtest;
  const positions = datesFor(backtest, results.length);
  const span = Math.min(
    Math.max(
      12,
      Math.round(periodsPerYear / 4),
      Math.ceil((1.1 * results[0].returns.length) / backtest.rebalances.length),
    ),
    Math.ceil(results[0].returns.length / 3),
  );
  // The mean skips nulls, since there is a forecast only at a rebalance.
  const rolling = (values: ArrayLike<number | null>): (number | null)[] =>
    positions.map((t) => {
      const recent = Array.from({ length: span }, (_, back) => (t < back ? NaN : values[t - back])).filter(
        (value) => value !== null,
      );
      const volatility = Math.sqrt(periodsPerYear * mean(recent.map((value) => value * value)));
      return Number.isNaN(volatility) ? null : rounded((100 * volatility) / wholeIn(unit));
    });
  const views = results.map((result) => {
    const center = mean(result.returns);
    const predicted =
      result.riskRatio === null ? [] : [{ label: 'predicted', values: rolling(result.predictedVolatility) }];
    return {
      name: resultName(result, backtest),
      lines: [
        { label: 'realised', values: rolling(result.returns.map((value) => value - center)) },
        ...predicted,
      ],
    };
  });
  return {
    title: 'Realised against predicted risk',
    note: `The portfolio's annual volatility, both over the last ${counted(span, periodOf(backtest))}.`,
    chart: {
      ...timeAxis(backtest.dates, positions, backtest.window),
      yLabel: 'volatility',
      suffix: '%',
      views,
    },
  };
}

export function universeFigures(backtest: Backtest): Figure[] {
  const { universe, names, dates, window } = backtest;
  if (universe.every((size) => size === names.length)) return [];
  const positions = datesFor(backtest, 1);
  const lines = [{ label: 'tradable', values: positions.map((t) => universe[t]) }];
  return [
    {
      title: 'Assets that could be traded',
      note: `Out of ${names.length} in all.`,
      chart: {
        ...timeAxis(dates, positions, window),
        yLabel: 'assets',
        counts: true,
        suffix: '',
        views: [{ name: 'universe', lines }],
      },
    },
  ];
}
