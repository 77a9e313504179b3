import { growthOf } from '../backtest/accounting';
import type { Backtest } from '../backtest/backtest';
import type { MethodResult } from '../backtest/track';
import { mean } from '../linalg/vectors';
import { EQUAL } from '../model/methods';
import { wholeIn } from '../series/unit';
import { resultName } from './backtest-tables';
import { asPercent, type Figure, rounded, spaced, stretch, timeAxis } from './figure';
import type { LineChart } from './browser/page-data';

// The most numbers in the lines of one figure.
const FIGURE_BUDGET = 24_000;
const MOST_DATES = 2000;
// More of these jagged lines hide each other, and are shown one at a time.
const MOST_DRAWDOWNS = 3;
const LARGEST_LINEAR_GROWTH = 10;

function datesFor(backtest: Backtest, lines: number): number[] {
  return spaced(
    backtest.results[0].returns.length,
    Math.max(2, Math.min(MOST_DATES, Math.floor(FIGURE_BUDGET / lines))),
  );
}

/** `inMenus` are the backtest's results, in the order of the menus. */
export function growthFigures(
  backtest: Backtest,
  inMenus: readonly MethodResult[],
): [growth: Figure, drawdown: Figure] {
  const positions = datesFor(backtest, backtest.results.length);
  const axis = timeAxis(backtest.dates, positions, backtest.window);
  const paths = backtest.results.map((result) => ({
    label: resultName(result, backtest),
    ...growthOf(result.returns, backtest.unit),
  }));
  const viewsOf = (valueAt: (path: (typeof paths)[number], i: number) => number): LineChart['views'] => [
    {
      name: 'all',
      lines: paths.map((path) => ({ label: path.label, values: positions.map((_, i) => valueAt(path, i)) })),
    },
  ];
  const compounded = `Compounded, ${backtest.costBps > 0 ? 'after' : 'with no'} costs`;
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
  // The worst of each stretch, so that thinning hides no trough.
  const [falls] = viewsOf(({ drawdown }, i) =>
    asPercent(-drawdown.subarray(...stretch(positions, i)).reduce((a, b) => Math.max(a, b))),
  );
  const equal = backtest.results.findIndex(({ method }) => method === EQUAL);
  const againstEqual = (result: MethodResult): LineChart['views'][number] => {
    const own = backtest.results.indexOf(result);
    const line = { ...falls.lines[own], colour: own };
    if (equal < 0 || result.method === EQUAL) return { name: line.label, lines: [line] };
    // Filled, since among many methods two may share a colour.
    return { name: line.label, lines: [line, { ...falls.lines[equal], colour: equal, style: 'filled' }] };
  };
  return [
    {
      title: 'Cumulative return',
      note: `${compounded}${logarithmic ? ', on a logarithmic scale' : ''}.`,
      chart: { ...axis, ...growth },
    },
    {
      title: 'Drawdown',
      note: 'The fall from the highest value so far.',
      chart: {
        ...axis,
        yLabel: 'drawdown',
        suffix: '%',
        views: falls.lines.length > MOST_DRAWDOWNS ? inMenus.map(againstEqual) : [falls],
      },
    },
  ];
}

/** `results` are the backtest's, in the order of the menus. */
export function riskFigure(backtest: Backtest, results: readonly MethodResult[]): Figure {
  const { periodsPerYear, unit } = backtest;
  const positions = datesFor(backtest, results.length);
  const span = Math.min(
    Math.max(
      12,
      Math.round(periodsPerYear / 4),
      Math.ceil((1.1 * results[0].returns.length) / backtest.rebalances.length),
    ),
    Math.ceil(results[0].returns.length / 3),
  );
  // There is a forecast only on the dates that trade.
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
    note: `The portfolio's yearly volatility, both over the last ${span} dates.`,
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
