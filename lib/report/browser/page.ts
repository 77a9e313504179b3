// Runs in the report's page, inlined, and so imports only types. Text from the data is never set as HTML.
import type UPlot from 'uplot';
import type { Chart, HeatMap, Line, LineChart } from './page-data';

declare const uPlot: typeof UPlot;

const COLOURS = [
  '#1f6fb2',
  '#e07b12',
  '#2a9461',
  '#c43d4b',
  '#7d5bb5',
  '#8c5a3c',
  '#17a2b0',
  '#d669b0',
  '#8a9117',
  '#5b6b7c',
  '#0b3c78',
  '#d9ad0b',
];
const [INK, MUTED, GRID] = ['#1c2530', '#5b6673', '#e8ebef'];
// uPlot's numbers for its kinds of scale. Its enum exists only in its types.
// eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment
const [LINEAR, LOGARITHMIC] = [1, 3] as UPlot.Scale.Distr[];
const FONT = '12px system-ui, sans-serif';

type Draw = (width: number) => void;

/** With the pointer elsewhere, the legend shows a line's last value. */
function seriesOf(
  { label, style, values }: Line,
  colour: string,
  { suffix, dates }: LineChart,
): UPlot.Series {
  return {
    label,
    stroke: style === 'bold' || style === 'dashed' ? INK : colour,
    width: style === 'bold' ? 2 : 1.25,
    dash: style === 'dashed' ? [6, 5] : undefined,
    fill: style === 'filled' ? `${colour}30` : undefined,
    points: { show: false },
    value: (_, pointed: number | null, __, index) => {
      const value = index === null && dates > 0 ? values[values.length - 1] : pointed;
      return value === null ? '' : `${value}${suffix}`;
    },
  };
}

function isoText(seconds: number, length: number): string {
  return new Date(1000 * seconds).toISOString().slice(0, length).replace('T', ' ');
}

/** Years, months or days, whichever the ticks are apart. */
function dateTicks(ticks: number[], step: number): string[] {
  const days = step / 86_400;
  return ticks.map((tick) => isoText(tick, days > 360 ? 4 : days > 27 ? 7 : days >= 1 ? 10 : 16));
}

function plotOptions(chart: LineChart, lines: Line[], width: number): UPlot.Options {
  const axis = {
    stroke: MUTED,
    font: FONT,
    labelFont: FONT,
    labelSize: 18,
    grid: { stroke: GRID, width: 1 },
    ticks: { show: false },
  };
  let colour = 0;
  return {
    width,
    height: width < 500 ? 220 : 260,
    padding: [10, 24, 0, 0],
    tzDate: (seconds) => uPlot.tzDate(new Date(1000 * seconds), 'Etc/UTC'),
    scales: { x: { time: chart.dates > 0 }, y: { distr: chart.logarithmic ? LOGARITHMIC : LINEAR } },
    axes: [
      chart.dates > 0
        ? { ...axis, size: 28, space: 80, values: (_, ticks, __, ___, step) => dateTicks(ticks, step) }
        : { ...axis, size: 28, label: chart.xLabel },
      {
        ...axis,
        label: chart.yLabel,
        size: 56,
        values: (_, ticks) =>
          ticks.map((tick: number | null) =>
            tick === null ? '' : `${tick.toLocaleString('en', { maximumFractionDigits: 4 })}${chart.suffix}`,
          ),
      },
    ],
    series: [
      {
        label: chart.xLabel,
        value: (_, x: number | null) =>
          chart.dates > 0 ? isoText(x ?? chart.x[chart.x.length - 1], chart.dates) : (x ?? ''),
      },
      ...lines.map((line) =>
        seriesOf(
          line,
          line.style === 'bold' || line.style === 'dashed' ? INK : COLOURS[colour++ % COLOURS.length],
          chart,
        ),
      ),
    ],
  };
}

function lineChart(chart: LineChart, host: HTMLElement): Draw {
  let plot: UPlot | undefined;
  const menu = document.createElement('select');
  const draw: Draw = (width) => {
    const { lines } = chart.views[Math.max(0, menu.selectedIndex)];
    plot?.destroy();
    plot = new uPlot(plotOptions(chart, lines, width), [chart.x, ...lines.map(({ values }) => values)], host);
  };
  if (chart.views.length > 1) {
    menu.append(...chart.views.map(({ name }) => new Option(name)));
    menu.setAttribute('aria-label', 'Method');
    menu.className = 'method';
    host.before(menu);
    menu.addEventListener('redraw', () => {
      draw(host.clientWidth);
    });
    // Every menu lists the same methods, and they move together.
    menu.addEventListener('change', () => {
      for (const other of document.querySelectorAll<HTMLSelectElement>('select.method')) {
        other.selectedIndex = menu.selectedIndex;
        other.dispatchEvent(new Event('redraw'));
      }
    });
  }
  return draw;
}

/** White at zero, toward blue at 1 and red at −1. */
function shade(correlation: number): string {
  const strength = Math.abs(correlation) ** 0.75;
  const end = correlation >= 0 ? [18, 84, 148] : [184, 44, 56];
  return `rgb(${end.map((channel) => Math.round(255 + strength * (channel - 255))).join()})`;
}

function heatMap({ labels, hundredths }: HeatMap, host: HTMLElement): Draw {
  const n = labels.length;
  const valueAt = (i: number, j: number): number =>
    j > i ? valueAt(j, i) : hundredths[(i * (i + 1)) / 2 + j] / 100;
  const canvas = host.appendChild(document.createElement('canvas'));
  const readout = host.appendChild(document.createElement('p'));
  readout.className = 'readout';
  readout.textContent = 'Point at a cell to see its value.';
  let [margin, cell] = [0, 1];
  const point = ({ offsetX, offsetY }: PointerEvent): void => {
    const [i, j] = [Math.floor(offsetY / cell), Math.floor((offsetX - margin) / cell)];
    if (i >= 0 && j >= 0 && i < n && j < n)
      readout.textContent = `${labels[i]} and ${labels[j]}: ${valueAt(i, j).toFixed(2)}`;
  };
  canvas.addEventListener('pointermove', point);
  canvas.addEventListener('pointerdown', point);

  return (width) => {
    const context = canvas.getContext('2d');
    if (context === null) return;
    context.font = FONT;
    const longest = Math.max(...labels.map((label) => context.measureText(label).width));
    margin = Math.min(longest + 10, 0.36 * width);
    cell = Math.min(54, (width - margin) / n);
    const upright = longest > cell - 4;
    const size = [margin + n * cell, n * cell + (upright ? margin : 22)];
    const density = Math.max(2, window.devicePixelRatio);
    [canvas.width, canvas.height] = size.map((length) => density * length);
    canvas.style.width = `${size[0]}px`;
    context.scale(density, density);
    Object.assign(context, {
      font: cell < 34 ? '10px system-ui, sans-serif' : FONT,
      textAlign: 'center',
      textBaseline: 'middle',
    });

    const gap = cell > 12 ? 1 : -0.3;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        const value = valueAt(i, j);
        context.fillStyle = shade(value);
        context.fillRect(margin + j * cell, i * cell, cell - gap, cell - gap);
        context.fillStyle = Math.abs(value) > 0.55 ? '#fff' : INK;
        if (cell >= 24)
          context.fillText(value.toFixed(2), margin + (j + 0.5) * cell, (i + 0.5) * cell, cell - 3);
      }
    }

    Object.assign(context, { font: FONT, fillStyle: MUTED });
    for (let i = 0; i < n; i += Math.ceil(13 / cell)) {
      let label = labels[i].slice(0, 60);
      while (label.length > 2 && context.measureText(label).width > margin - 8)
        label = `${label.slice(0, -2)}…`;
      context.textAlign = 'right';
      context.fillText(label, margin - 6, Math.max(6, (i + 0.5) * cell));
      context.save();
      context.translate(margin + (i + 0.5) * cell, n * cell + (upright ? 5 : 12));
      if (upright) context.rotate(-Math.PI / 2);
      else context.textAlign = 'center';
      context.fillText(label, 0, 0);
      context.restore();
    }
  };
}

const charts = JSON.parse(document.getElementById('charts')?.textContent ?? '[]') as Chart[];
const figures = [...document.querySelectorAll<HTMLElement>('.chart')].map((host, i) => {
  const chart = charts[i];
  return { host, width: 0, draw: chart.kind === 'heat' ? heatMap(chart, host) : lineChart(chart, host) };
});

function drawAll(): void {
  for (const figure of figures) {
    if (figure.host.clientWidth !== figure.width) figure.draw((figure.width = figure.host.clientWidth));
  }
}

/** Canvases do not reflow, so they are drawn again at the paper's width. */
function setPrinting(printing: boolean): void {
  document.body.classList.toggle('printing', printing);
  drawAll();
}

new ResizeObserver(() => requestAnimationFrame(drawAll)).observe(document.body);
window.addEventListener('beforeprint', () => {
  setPrinting(true);
});
window.addEventListener('afterprint', () => {
  setPrinting(false);
});
drawAll();
