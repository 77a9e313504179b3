// Runs in the report's page. html.ts joins these modules into one script, so their top-level names must differ.
// Text from the data is never set as HTML.
import { heatMap } from './heat-map';
import { lineChart } from './line-chart';
import type { Chart } from './page-data';
import { fittedTable, offerViews } from './tables';

const charts = JSON.parse(document.getElementById('charts')?.textContent ?? '[]') as Chart[];
const figures = [...document.querySelectorAll<HTMLElement>('.chart')].map((host, i) => {
  const chart = charts[i];
  return { host, width: 0, draw: chart.kind === 'heat' ? heatMap(chart, host) : lineChart(chart, host) };
});

const tables = [...document.querySelectorAll<HTMLElement>('.parts')].map((host) => ({
  host,
  width: 0,
  draw: fittedTable(host),
}));

function drawAll(): void {
  for (const block of [...tables, ...figures]) {
    const width = block.host.clientWidth;
    if (width > 0 && width !== block.width) block.draw((block.width = width));
  }
}

/** Canvases do not reflow, so they are drawn again at the paper's width. */
function setPrinting(printing: boolean): void {
  document.body.classList.toggle('printing', printing);
  for (const folded of document.querySelectorAll('details')) folded.open = printing;
  drawAll();
}

for (const host of document.querySelectorAll<HTMLElement>('.views')) offerViews(host, drawAll);
new ResizeObserver(() => requestAnimationFrame(drawAll)).observe(document.body);
window.addEventListener('beforeprint', () => {
  setPrinting(true);
});
window.addEventListener('afterprint', () => {
  setPrinting(false);
});
drawAll();
