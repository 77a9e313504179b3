export const STYLE = `
:root { color-scheme: light; --ink: #1c2530; --muted: #5b6673; --rule: #dde2e8; }
* { box-sizing: border-box; }
body { max-width: 1060px; margin: 0 auto; padding: 28px 16px 40px; background: #fff; color: var(--ink);
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 28px; line-height: 1.2; }
h2 { margin: 40px 0 4px; padding-top: 18px; border-top: 2px solid var(--ink); font-size: 20px; break-after: avoid; }
h3 { margin: 0; font-size: 15px; break-after: avoid; }
p { margin: 0; }
.note, .readout, .settings, footer { color: var(--muted); }
.note, .readout, .warnings, .settings, footer { font-size: 13px; }
.opening p { max-width: 52em; margin-top: 10px; font-size: 16px; }
dl { display: grid; grid-template-columns: repeat(auto-fit, minmax(135px, 1fr)); gap: 10px; margin: 18px 0 0; }
dl > div { padding: 10px 14px; border-radius: 6px; background: #f2f5f8; break-inside: avoid; }
dt { font-size: 13px; }
dd { margin: 0; white-space: pre-line; }
.value { font-size: 26px; font-weight: 600; line-height: 1.3; }
ul { margin: 4px 0 0; padding-left: 18px; }
.warnings { margin: 14px 0 0; padding: 8px 14px; border-left: 3px solid #d9822b; background: #fdf7ee; }
.warnings h3, .settings h3 { font-size: 13px; }
summary { margin-top: 4px; cursor: pointer; }
.settings { margin-top: 30px; break-inside: avoid; }
.tables { display: flex; flex-wrap: wrap; gap: 26px 40px; margin-top: 30px; }
.table { flex: 1 1 calc(110px + 80px * var(--columns, 4)); min-width: 0; max-width: calc(160px + 180px * var(--columns, 5));
  break-inside: avoid; }
.table .note { margin-top: 6px; }
.parts { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
table + table { margin-top: 12px; }
th, td { padding: 5px 4px 5px 10px; border-bottom: 1px solid var(--rule); text-align: right; overflow-wrap: normal; }
td { white-space: nowrap; }
th { color: var(--muted); font-weight: 500; line-height: 1.25; vertical-align: bottom; }
.name { text-align: left; white-space: pre-wrap; }
.squeezed .name, .squeezed th { overflow-wrap: anywhere; }
tr > :first-child { padding-left: 0; }
.tinted td { padding-block: 2px; }
.bar { width: 35%; min-width: 44px; }
.bar span { display: block; height: 12px; background: #1f6fb2; }
.bar .negative { background: #c43d4b; }
.row { display: grid; gap: 24px 28px; grid-auto-flow: column; grid-template-columns: minmax(0, 3fr);
  grid-auto-columns: minmax(0, 2fr); margin-top: 30px; }
figure { min-width: 0; margin: 0; break-inside: avoid; }
.chart { margin-top: 6px; overflow: hidden; }
.chart > canvas { display: block; }
select { max-width: 100%; margin-top: 6px; padding: 3px 6px; font: inherit; font-size: 13px; }
.uplot { font-family: inherit; }
.u-legend { font-size: 12px; text-align: left; }
.u-legend th, .u-legend td, .u-legend tr > :first-child { padding: 1px 2px; border: 0;
  color: var(--ink); font-weight: 400; text-align: left; white-space: normal; }
.u-legend .u-value { min-width: 3.4em; font-weight: 600; }
.u-legend .u-marker { width: 16px; height: 0; border-width: 2px 0 0 !important; }
.stacked .u-legend .u-marker { width: 11px; height: 11px; }
.u-legend .u-series:first-child .u-marker { display: none; }
.u-inline tr { margin-right: 6px; }
.u-inline.u-live th::after { content: none; }
footer { margin-top: 36px; }
@media (max-width: 760px) { .row { grid-auto-flow: row; } }
@media screen and (max-width: 480px) {
  h1 { font-size: 22px; }
  .opening p { font-size: 15px; }
  .value { font-size: 22px; }
  dl > div { padding: 8px 10px; }
  table { font-size: 13px; }
  th, td { padding-left: 6px; }
  .bar { width: 18%; }
}
.printing { width: 700px; max-width: none; padding: 0; }
.printing .row { grid-auto-flow: column; }
@page { margin: 14mm 10mm; }
@media print {
  body { padding: 0; font-size: 13px; print-color-adjust: exact; }
  .opening p { font-size: 14px; }
  table { font-size: 12px; }
  .row, tr { break-inside: avoid; }
  summary, .readout, .u-legend .u-value, .u-legend .u-series:first-child, .u-cursor-x, .u-cursor-y { display: none; }
  select { padding: 0; border: 0; background: none; font-weight: 600; appearance: none; }
}
`;
