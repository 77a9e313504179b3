// The page itself. Every piece of text passes through `escape`, and the charts' data travels as JSON.
import { readFileSync } from 'node:fs';
import { packageVersion } from '../base/package-files';
import type { Table } from '../base/table';
import type { FigureRow } from './figure';
import { STYLE } from './style';

export interface Section {
  title: string;
  summary: readonly string[];
  tables: readonly Table[];
  figures: readonly FigureRow[];
}

const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

function escape(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function tableHtml({ title, header, rows, nameColumns = 1, note }: Table): string {
  const row = (tag: string, cells: readonly string[]): string =>
    `<tr>${cells.map((cell, c) => `<${tag}${c < nameColumns ? ' class="name"' : ''}>${escape(cell)}</${tag}>`).join('')}</tr>`;
  const head = header.length > 0 ? `<thead>${row('th', header)}</thead>` : '';
  const body = `<tbody>${rows.map((cells) => row('td', cells)).join('\n')}</tbody>`;
  return `<div class="table"><h3>${escape(title)}</h3><div class="scroll"><table>${head}${body}</table></div>${note ? `<p class="note">${escape(note)}</p>` : ''}</div>`;
}

function rowHtml(figures: FigureRow): string {
  const each = figures.map(
    ({ title, note }) =>
      `<figure><figcaption><h3>${escape(title)}</h3><p class="note">${escape(note)}</p></figcaption><div class="chart"></div></figure>`,
  );
  return `<div class="row">${each.join('')}</div>`;
}

function sectionHtml({ title, summary, tables, figures }: Section): string {
  return [
    `<section><h2>${escape(title)}</h2>`,
    ...summary.map((line) => `<p class="summary">${escape(line)}</p>`),
    `<div class="tables">${tables.map(tableHtml).join('\n')}</div>`,
    ...figures.map(rowHtml),
    '</section>',
  ].join('\n');
}

export function pageHtml(title: string, warnings: readonly string[], sections: readonly Section[]): string {
  const version = packageVersion();
  const asset = (path: string): string => readFileSync(path, 'utf8');
  // With no "<" left, no label can close the script that holds it.
  const charts = JSON.stringify(
    sections.flatMap(({ figures }) => figures.flat().map(({ chart }) => chart)),
  ).replaceAll('<', '\\u003c');
  const items = warnings.map((warning) => `<li>${escape(warning)}</li>`).join('');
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
<h1>${escape(title)}</h1>
${items ? `<aside class="warnings"><h3>Warnings</h3><ul>${items}</ul></aside>` : ''}
<noscript><p>The charts need JavaScript.</p></noscript>
${sections.map(sectionHtml).join('\n')}
<footer>Made with tensor-dcc ${escape(version)}. Charts by uPlot, © Leon Sorokin, under the MIT licence.</footer>
<script type="application/json" id="charts">${charts}</script>
<script>${asset(require.resolve('uplot/dist/uPlot.iife.min.js'))}</script>
<script type="module">${asset(require.resolve('./browser/page.js'))}</script>
</body>
</html>
`;
}
