import { counted } from '../../base/errors';
import { sideOf, toCorrelation } from '../../linalg/matrices';
import { mean, sum } from '../../linalg/vectors';
import type { InternalForecast } from '../../model/forecasting/forecast';
import { Forecaster } from '../../model/forecasting/forecaster';
import { columnsIn } from '../../model/forecasting/match-series';
import { dataOf, type Model } from '../../model/model';
import { periodsPerYearOf } from '../../series/calendar';
import type { Layout, Mode } from '../../series/layout';
import { dateName, type TensorSeries } from '../../series/tensor-series';
import { wholeIn } from '../../series/unit';
import type { Line } from '../browser/page-data';
import { type Figure, rounded, spaced, timeAxis } from '../page/figure';
import { heatFigure, MOST_HEAT_LABELS } from '../page/heat-figure';
import type { Row } from '../page/section';
import { ofPlainFit } from './tables';

const MOST_DATES = 1500;
const MOST_PAIRS = 6;
const MOST_PAIRED_LABELS = 300;
// The density is averaged over this many periods.
const DENSITY_DATES = 100;
const DENSITY_POINTS = 160;

function belowDiagonal(matrix: Float64Array): Float64Array {
  const n = sideOf(matrix);
  const values = new Float64Array((n * (n - 1)) / 2);
  for (let i = 1; i < n; i++) values.set(matrix.subarray(i * n, i * n + i), (i * (i - 1)) / 2);
  return values;
}

/** One mode's correlations through time: their mean, and pairs from the lowest to the highest. */
class ModePaths {
  private readonly pairs: { row: number; column: number; values: number[] }[];
  private readonly means: number[] = [];
  private readonly count: number;
  private latest: Float64Array;

  constructor(
    private readonly mode: Mode,
    typical: Float64Array,
  ) {
    const n = mode.labels.length;
    const kept = spaced(n, MOST_PAIRED_LABELS);
    const all = kept.flatMap((row) =>
      kept.filter((column) => column < row).map((column) => ({ row, column, values: [] })),
    );
    all.sort((a, b) => typical[b.row * n + b.column] - typical[a.row * n + a.column]);
    this.count = (n * (n - 1)) / 2;
    this.pairs = spaced(all.length, this.count > MOST_PAIRS ? MOST_PAIRS - 1 : MOST_PAIRS).map(
      (rank) => all[rank],
    );
    this.latest = typical;
  }

  add(correlation: Float64Array): void {
    const n = this.mode.labels.length;
    for (const { row, column, values } of this.pairs) values.push(rounded(correlation[row * n + column]));
    this.means.push(rounded((sum(correlation) - n) / (2 * this.count)));
    this.latest = correlation;
  }

  /** `subject` starts each title, and `remark` ends it. */
  rows(axis: ReturnType<typeof timeAxis>, subject: string, lastDate: string, remark: string): Row[] {
    const { name, labels } = this.mode;
    const lines: Line[] = this.pairs.map(({ row, column, values }) => ({
      label: `${labels[column]} – ${labels[row]}`,
      values,
    }));
    const some = this.count > this.pairs.length;
    if (some) lines.push({ label: 'mean', values: this.means, style: 'bold' });
    const kept = spaced(labels.length, MOST_HEAT_LABELS);
    const matrix = Float64Array.from(
      kept.flatMap((i) => kept.map((j) => this.latest[i * labels.length + j])),
    );
    const { figure, clusters } = heatFigure(
      `${subject} on ${lastDate}${remark}`,
      { labels: kept.map((i) => labels[i]), matrix },
      labels.length,
    );
    const paths: Figure = {
      title: `${subject} over time${remark}`,
      note: some
        ? `The mean of all ${counted(this.count, 'pair')}, and ${this.pairs.length} from the highest to the lowest.`
        : 'Every pair.',
      chart: { ...axis, yLabel: 'correlation', suffix: '', views: [{ name, lines }] },
    };
    return clusters ? [[figure, clusters], [paths]] : [[paths, figure]];
  }
}

/** A Gaussian kernel density, at Silverman's bandwidth. */
function densityFigure(correlations: Float64Array, note: string): Figure {
  const center = mean(correlations);
  const spread = Math.sqrt(mean(correlations.map((value) => (value - center) ** 2)));
  const [least, most] = [
    correlations.reduce((a, b) => Math.min(a, b)),
    correlations.reduce((a, b) => Math.max(a, b)),
  ];
  const bandwidth = Math.max(
    1.06 * spread * correlations.length ** -0.2,
    (most - least) / DENSITY_POINTS,
    0.002,
  );
  const [from, to] = [Math.max(-1, least - 3 * bandwidth), Math.min(1, most + 3 * bandwidth)];
  const x = Array.from({ length: DENSITY_POINTS }, (_, i) => from + ((to - from) * i) / (DENSITY_POINTS - 1));
  const values = x.map((at) => {
    const total = correlations.reduce(
      (mass, value) =>
        Math.abs(value - at) < 5 * bandwidth ? mass + Math.exp(-(((value - at) / bandwidth) ** 2) / 2) : mass,
      0,
    );
    return Number((total / (correlations.length * bandwidth * Math.sqrt(2 * Math.PI))).toFixed(3));
  });
  const lines = [{ label: 'density', values, style: 'filled' as const }];
  return {
    title: 'How the correlations are spread',
    note,
    chart: {
      kind: 'lines',
      x: x.map((at) => Number(at.toFixed(5))),
      dates: 0,
      xLabel: 'correlation',
      yLabel: 'density',
      suffix: '',
      views: [{ name: 'density', lines }],
    },
  };
}

/** A sample of the assets, in steps of the golden ratio, which no mode's size lines up with. */
function scatteredAssets(count: number): Int32Array {
  if (count <= MOST_HEAT_LABELS) return Int32Array.from(Array(count).keys());
  return Int32Array.from(
    new Set(Array.from({ length: MOST_HEAT_LABELS }, (_, i) => Math.floor(count * ((i * 0.6180339887) % 1)))),
  ).sort();
}

/**
 * The heat map for a method that has no modes. Assets that cannot be traded have no correlations of their own to
 * show.
 */
function assetRows(
  { covariance, tradable, names }: InternalForecast,
  assets: Int32Array,
  date: string,
): Row[] {
  const kept = assets.filter((i) => tradable[i]);
  if (kept.length < 2) return [];
  const { figure, clusters } = heatFigure(
    `Correlations on ${date}`,
    { labels: Array.from(kept, (i) => names[i]), matrix: toCorrelation(covariance.block(kept)) },
    names.length,
  );
  return [clusters ? [figure, clusters] : [figure]];
}

/** The figures of a model over its series. `layout` is the model's layout, with the names to show. */
export function fitFigures(model: Model, series: TensorSeries, layout: Layout): Row[] {
  const forecaster = new Forecaster({ ...dataOf(model), layout });
  const { dynamics } = forecaster;
  const positions = spaced(series.length, MOST_DATES);
  const [drawn, averaged] = [new Set(positions), new Set(spaced(series.length, DENSITY_DATES))];
  const typical = dynamics.risk(dynamics.start(), 1).correlations;
  const paths = typical.map((correlation, k) =>
    correlation.length > 1 ? new ModePaths(dynamics.modes[k], correlation) : undefined,
  );
  const assets = scatteredAssets(model.names.length);
  const pairMeans = new Float64Array((assets.length * (assets.length - 1)) / 2);
  const periods = periodsPerYearOf(series.dates);
  const volatility: number[] = [];
  const lastDate = dateName(series.dates, series.length - 1);
  let ofAssets: Row[] = [];

  for (const [t, state] of forecaster.statesOver(series, columnsIn(series, dataOf(model)))) {
    if (drawn.has(t)) {
      const { correlations, variances } = dynamics.risk(state.ofMethod, 1);
      paths.forEach((mode, k) => mode?.add(correlations[k]));
      const total = sum(variances());
      volatility.push(
        rounded((100 / wholeIn(series.unit)) * Math.sqrt(((periods ?? 1) * total) / model.names.length)),
      );
    }
    if (!averaged.has(t)) continue;
    const forecast = forecaster.forecast(state);
    if (t === series.length - 1 && paths.length === 0) ofAssets = assetRows(forecast, assets, lastDate);
    belowDiagonal(toCorrelation(forecast.covariance.block(assets))).forEach(
      (value, pair) => (pairMeans[pair] += value / averaged.size),
    );
  }

  const axis = timeAxis(series.dates, positions);
  const total: Figure = {
    title: `Total volatility${ofPlainFit(model)}`,
    note: `The root of the mean variance of all assets, for ${periods ? 'a year' : 'one period'}.`,
    chart: {
      ...axis,
      yLabel: 'volatility',
      suffix: '%',
      views: [{ name: 'total', lines: [{ label: 'volatility', values: volatility }] }],
    },
  };
  const which = assets.length < model.names.length ? 'a sample of ' : 'all ';
  const density =
    pairMeans.length > 0
      ? [
          densityFigure(
            pairMeans,
            `The density of ${which}${counted(pairMeans.length, 'pair')}, each averaged over time.`,
          ),
        ]
      : [];
  const ofModes = paths.flatMap((mode, k) => {
    const subject = paths.length > 1 ? `${dynamics.modes[k].name}: correlations` : 'Correlations';
    return mode?.rows(axis, subject, lastDate, ofPlainFit(model)) ?? [];
  });
  // A static method's volatility is one flat line.
  if (volatility.every((value) => value === volatility[0])) return [...ofAssets, ...ofModes, density];
  return [[total, ...density], ...ofAssets, ...ofModes];
}
