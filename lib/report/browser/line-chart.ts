import type UPlot from 'uplot';
import { methodMenu } from './method-menu';
import type { Line, LineChart } from './page-data';
import { COLOURS, type Draw, FONT, GRID, INK, MUTED } from './theme';
import { isoText, tickLabels, timeTicks } from './time-ticks';

declare const uPlot: typeof UPlot;

// uPlot's numbers for its kinds of scale. Its enum exists only in its types.
// eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment
const [LINEAR, LOGARITHMIC] = [1, 3] as UPlot.Scale.Distr[];
const NARROW = 500;
const WHOLE_STEPS = [1, 10, 100, 1e3, 1e4, 1e5].flatMap((power) => [power, 2 * power, 5 * power]);

type View = LineChart['views'][number];

/** The legend shows a line's own value even where it is stacked, or its last value when the pointer is elsewhere. */
function seriesOf(
  { label, style, values }: Line,
  colour: string,
  { suffix, dates }: LineChart,
  stacked: boolean,
): UPlot.Series {
  return {
    label,
    stroke: colour,
    width: stacked ? 0.5 : style === 'bold' ? 2 : 1.25,
    fill: stacked ? colour : style === 'filled' ? `${colour}30` : undefined,
    points: style === 'points' ? { show: true, size: 6, fill: colour } : { show: values.length === 1 },
    ...(style === 'points' && { paths: () => null }),
    value: (_, __, ___, index) => {
      const value = index === null && dates === 0 ? null : values[index ?? values.length - 1];
      return value === null ? '' : `${value}${suffix}`;
    },
  };
}

/** Each band reaches from zero past all the later ones of its sign, which are then painted over it. */
function heightsOf({ lines, stacked }: View): Line['values'][] {
  if (!stacked) return lines.map(({ values }) => values);
  const signs = lines.map(({ values }) => values.some((value) => (value ?? 0) < 0));
  return lines.map(({ values }, l) => {
    const below = lines.filter((_, other) => other >= l && signs[other] === signs[l]);
    return values.map((_, t) => below.reduce((total, line) => total + (line.values[t] ?? 0), 0));
  });
}

function axesOf(chart: LineChart, narrow: boolean): UPlot.Axis[] {
  const axis = {
    stroke: MUTED,
    font: FONT,
    labelFont: FONT,
    labelSize: 18,
    grid: { stroke: GRID, width: 1 },
    ticks: { show: false },
  };
  const space = narrow ? 38 : 64;
  const ofTime: UPlot.Axis = {
    size: (_, labels: string[] | null) => 14 + 14 * (labels?.[0]?.split('\n').length ?? 1),
    lineGap: 1.2,
    splits: (plot, _, from, to) => timeTicks(from, to, plot.bbox.width / uPlot.pxRatio / space, chart.dates),
    values: (_, ticks) => tickLabels(ticks),
  };
  return [
    { ...axis, ...(chart.dates > 0 ? ofTime : { size: 28, space: 44, label: chart.xLabel }) },
    {
      ...axis,
      ...(chart.counts && { incrs: WHOLE_STEPS }),
      // On a phone the title must do, and the room goes to the plot.
      label: narrow ? undefined : chart.yLabel,
      size: (_, labels: string[] | null) =>
        12 + 8 * Math.max(4, ...(labels ?? []).map(({ length }) => length)),
      values: (_, ticks) =>
        ticks.map((tick: number | null) =>
          tick === null ? '' : `${tick.toLocaleString('en', { maximumFractionDigits: 4 })}${chart.suffix}`,
        ),
    },
  ];
}

function plotOptions(chart: LineChart, { lines, stacked = false }: View, width: number): UPlot.Options {
  const fromZero: UPlot.Scale = { range: (_, low, high) => [Math.min(0, low), Math.max(0, high)] };
  return {
    width,
    height: width < NARROW ? 220 : 270,
    padding: [10, 18, 0, 0],
    scales: {
      x: { time: false },
      y: stacked ? fromZero : { distr: chart.logarithmic ? LOGARITHMIC : LINEAR },
    },
    axes: axesOf(chart, width < NARROW),
    series: [
      {
        label: chart.xLabel,
        value: (_, x: number | null) =>
          chart.dates > 0 ? isoText(x ?? chart.x[chart.x.length - 1], chart.dates) : (x ?? ''),
      },
      ...lines.map((line, l) =>
        seriesOf(
          line,
          line.style === 'bold' ? INK : COLOURS[(line.colour ?? l) % COLOURS.length],
          chart,
          stacked,
        ),
      ),
    ],
  };
}

export function lineChart(chart: LineChart, host: HTMLElement): Draw {
  let plot: UPlot | undefined;
  let [view] = chart.views;
  const draw: Draw = (width) => {
    plot?.destroy();
    host.classList.toggle('stacked', view.stacked === true);
    plot = new uPlot(plotOptions(chart, view, width), [chart.x, ...heightsOf(view)], host);
  };
  if (chart.views.length > 1)
    host.before(
      methodMenu(
        chart.views.map(({ name }) => name),
        (chosen) => {
          view = chart.views[chosen];
          draw(host.clientWidth);
        },
      ),
    );
  return draw;
}
