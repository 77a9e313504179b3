import { growthOf } from '../backtest/accounting';
import type { Backtest } from '../backtest/backtest';
import type { MethodResult } from '../backtest/track';
import { mean, sum } from '../linalg/vectors';
import { columnMoments } from '../series/moments';
import { sumByMode } from '../series/shape';
import { wholeIn } from '../series/unit';
import { resultName } from './backtest-tables';
import { type Figure, type FigureRow, rounded, spaced, timeAxis } from './figure';
import type { Line, LineChart } from './browser/page-data';

// The most numbers in the lines of one figure, and in all the figures of weights together.
const FIGURE_BUDGET = 24_000;
const WEIGHTS_BUDGET = 150_000;
const MOST_DATES = 2000;
const MOST_LABELS = 12;
// Weights move much from date to date, and are easier to read as means over stretches.
const MOST_WEIGHT_POINTS = 120;
const LARGEST_LINEAR_GROWTH = 10;

const asPercent = (fraction: number): number => Number((100 * fraction).toFixed(2));

function datesFor(backtest: Backtest, budget: number, lines: number): number[] {
  return spaced(
    backtest.results[0].returns.length,
    Math.max(2, Math.min(MOST_DATES, Math.floor(budget / lines))),
  );
}

/** The dates from just after the point drawn before, up to point `i`. */
function stretch(positions: readonly number[], i: number): [start: number, end: number] {
  return [i > 0 ? positions[i - 1] + 1 : 0, positions[i] + 1];
}

function growthFigures(backtest: Backtest): FigureRow[] {
  const positions = datesFor(backtest, FIGURE_BUDGET, backtest.results.length);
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
  const falls = viewsOf(({ drawdown }, i) =>
    asPercent(-drawdown.subarray(...stretch(positions, i)).reduce((a, b) => Math.max(a, b))),
  );
  return [
    [
      {
        title: 'Cumulative return',
        note: `${compounded}${logarithmic ? ', on a logarithmic scale' : ''}.`,
        chart: { ...axis, ...growth },
      },
    ],
    [
      {
        title: 'Drawdown',
        note: 'The fall from the highest value so far.',
        chart: { ...axis, yLabel: 'drawdown', suffix: '%', views: falls },
      },
    ],
  ];
}

function riskFigure(backtest: Backtest): Figure {
  const { results, periodsPerYear, unit } = backtest;
  const positions = datesFor(backtest, FIGURE_BUDGET, results.length);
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

function weightFigures(backtest: Backtest): FigureRow[] {
  const { results, shape, modes, names } = backtest;
  const lineCount = results.length * sum(shape.map((size) => 1 + Math.min(size, MOST_LABELS)));
  const positions = datesFor(backtest, Math.min(WEIGHTS_BUDGET, MOST_WEIGHT_POINTS * lineCount), lineCount);
  const span = Math.round(results[0].returns.length / positions.length);
  const meanWeights = ({ weights }: MethodResult, i: number): Float64Array =>
    columnMoments(weights.subarray(...stretch(positions, i).map((t) => t * names.length)), names.length)
      .means;
  const sums = new Map(
    results.map((result) => [result, positions.map((_, i) => sumByMode(meanWeights(result, i), shape))]),
  );
  const linesOf = (result: MethodResult, k: number): Line[] => {
    const all = modes[k].labels.map((label, i) => ({
      label,
      values: sums.get(result)?.map((byMode) => asPercent(byMode[k][i])) ?? [],
    }));
    const sizes = new Map(all.map((line) => [line, sum(line.values.map(Math.abs))]));
    const largest = new Set(
      all.toSorted((a, b) => (sizes.get(b) ?? 0) - (sizes.get(a) ?? 0)).slice(0, MOST_LABELS),
    );
    return [
      ...all.filter((line) => largest.has(line)),
      { label: 'equal weight', values: positions.map(() => asPercent(1 / shape[k])), style: 'dashed' },
    ];
  };
  return modes.flatMap(({ name }, k): FigureRow[] => {
    if (shape[k] === 1) return [];
    const note = [
      shape[k] > MOST_LABELS && `The ${MOST_LABELS} largest of ${shape[k]}.`,
      shape.length > 1 && 'Summed over the other modes.',
      span > 1 && `Each point is the mean of about ${span} dates.`,
    ]
      .filter(Boolean)
      .join(' ');
    const views = results.map((result) => ({
      name: resultName(result, backtest),
      lines: linesOf(result, k),
    }));
    const title = shape.length > 1 ? `Weights by ${name}` : 'Weights';
    return [
      [
        {
          title,
          note,
          chart: {
            ...timeAxis(backtest.dates, positions, backtest.window),
            yLabel: 'weight',
            suffix: '%',
            views,
          },
        },
      ],
    ];
  });
}

function universeFigures(backtest: Backtest): FigureRow[] {
  const { universe, names, dates, window } = backtest;
  if (universe.every((size) => size === names.length)) return [];
  const positions = datesFor(backtest, FIGURE_BUDGET, 1);
  const lines = [{ label: 'tradable', values: positions.map((t) => universe[t]) }];
  return [
    [
      {
        title: 'The universe',
        note: `How many of the ${names.length} entries could be traded.`,
        chart: {
          ...timeAxis(dates, positions, window),
          yLabel: 'entries',
          suffix: '',
          views: [{ name: 'universe', lines }],
        },
      },
    ],
  ];
}

export function backtestFigures(backtest: Backtest): FigureRow[] {
  return [
    ...growthFigures(backtest),
    [riskFigure(backtest)],
    ...universeFigures(backtest),
    ...weightFigures(backtest),
  ];
}
