// The page itself. Every piece of text passes through `escape`, and the charts' data travels as JSON.
import { readFileSync } from 'node:fs';
import { counted } from '../../base/errors';
import { packageVersion } from '../../base/package-files';
import { escape } from './escape';
import type { Figure } from './figure';
import type { Opening, Row, Section } from './section';
import { STYLE } from './style';
import { tableHtml, tableViewsHtml } from './table-html';

const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";
const MOST_OPEN_WARNINGS = 3;

const isFigure = (block: Row[number]): block is Figure => 'chart' in block;

function blockHtml(block: Row[number]): string {
  if (!isFigure(block)) return 'views' in block ? tableViewsHtml(block) : tableHtml(block);
  return `<figure><figcaption><h3>${escape(block.title)}</h3><p class="note">${escape(block.note)}</p></figcaption><div class="chart"></div></figure>`;
}

function rowHtml(row: Row): string {
  return `<div class="${row.some(isFigure) ? 'row' : 'tables'}">${row.map(blockHtml).join('\n')}</div>`;
}

function openingHtml({ sentences, figures }: Opening): string {
  const tiles = figures.map(
    ({ label, value, detail }) =>
      `<div><dt>${escape(label)}</dt><dd class="value">${escape(value)}</dd><dd class="note">${escape(detail)}</dd></div>`,
  );
  return `<div class="opening">${sentences.map((text) => `<p>${escape(text)}</p>`).join('\n')}<dl>${tiles.join('')}</dl></div>`;
}

function listHtml(items: readonly string[]): string {
  return `<ul>${items.map((item) => `<li>${escape(item)}</li>`).join('')}</ul>`;
}

function warningsHtml(warnings: readonly string[]): string {
  if (warnings.length === 0) return '';
  const rest = warnings.slice(MOST_OPEN_WARNINGS);
  const folded =
    rest.length > 0
      ? `<details><summary>${counted(rest.length, 'more warning')}</summary>${listHtml(rest)}</details>`
      : '';
  return `<aside class="warnings"><h3>Warnings</h3>${listHtml(warnings.slice(0, MOST_OPEN_WARNINGS))}${folded}</aside>`;
}

/** The first section opens the page, so it has no heading of its own, and all the warnings follow its opening. */
function sectionHtml(
  { title, opening, rows, settings }: Section,
  place: number,
  all: readonly Section[],
): string {
  return [
    `<section>${place > 0 ? `<h2>${escape(title)}</h2>` : ''}`,
    openingHtml(opening),
    place === 0 ? warningsHtml([...new Set(all.flatMap(({ warnings }) => warnings))]) : '',
    ...rows.filter((row) => row.length > 0).map(rowHtml),
    `<div class="settings"><h3>Settings</h3>${listHtml(settings)}</div>`,
    '</section>',
  ].join('\n');
}

const asset = (path: string): string => readFileSync(path, 'utf8');

/** The page can load nothing, so its modules are joined into one, each after those that it imports. */
function pageScript(): string {
  return [
    require.resolve('../browser/theme.js'),
    require.resolve('../browser/method-menu.js'),
    require.resolve('../browser/time-ticks.js'),
    require.resolve('../browser/line-chart.js'),
    require.resolve('../browser/heat-map.js'),
    require.resolve('../browser/tables.js'),
    require.resolve('../browser/page.js'),
  ]
    .map((path) => asset(path).replace(/^import .*\n/gm, ''))
    .join('');
}

export function pageHtml(title: string, sections: readonly Section[]): string {
  const version = packageVersion();
  // With no "<" left, no label can close the script that holds it.
  const charts = JSON.stringify(
    sections.flatMap(({ rows }) =>
      rows
        .flat()
        .filter(isFigure)
        .map(({ chart }) => chart),
    ),
  ).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,">
<title>${escape(title)}</title>
<style>${asset(require.resolve('uplot/dist/uPlot.min.css'))}${STYLE}</style>
</head>
<body>
<h1>${escape(title).replaceAll('_', '_<wbr>')}</h1>
${sections.map(sectionHtml).join('\n')}
<noscript><p>The charts need JavaScript.</p></noscript>
<footer>Made with tensor-dcc ${escape(version)}. Charts by uPlot, © Leon Sorokin, under the MIT licence.</footer>
<script type="application/json" id="charts">${charts}</script>
<script>${asset(require.resolve('uplot/dist/uPlot.iife.min.js'))}</script>
<script type="module">${pageScript()}</script>
</body>
</html>
`;
}
