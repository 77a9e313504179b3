export const STYLE = `
:root { color-scheme: light; --ink: #1c2530; --muted: #5b6673; --rule: #dde2e8; }
* { box-sizing: border-box; }
body { max-width: 1060px; margin: 0 auto; padding: 28px 16px 40px; background: #fff; color: var(--ink);
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 26px; line-height: 1.2; }
h2 { margin: 32px 0 4px; padding-top: 18px; border-top: 2px solid var(--ink); font-size: 20px; break-after: avoid; }
h3 { margin: 0; font-size: 15px; break-after: avoid; }
p { margin: 0; }
.summary, .note, .readout, footer { color: var(--muted); }
.note, .readout, footer { font-size: 13px; }
.warnings { margin: 18px 0 0; padding: 12px 16px; border-left: 4px solid #d9822b; background: #fdf5e9; }
.warnings ul { margin: 4px 0 0; padding-left: 18px; }
.tables { display: flex; flex-wrap: wrap; gap: 22px 40px; margin-top: 20px; }
.table { flex: 1 1 auto; min-width: 0; max-width: 100%; break-inside: avoid; }
.table .note { width: 0; min-width: 100%; margin-top: 6px; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 0 5px 14px; border-bottom: 1px solid var(--rule); text-align: right; white-space: pre; }
th { color: var(--muted); font-weight: 500; }
.name { text-align: left; }
tr > :first-child { position: sticky; left: 0; padding: 5px 6px 5px 0; background: #fff; }
.row { display: grid; gap: 24px 28px; grid-auto-flow: column; grid-template-columns: minmax(0, 3fr);
  grid-auto-columns: minmax(0, 2fr); margin-top: 30px; }
figure { min-width: 0; margin: 0; break-inside: avoid; }
.chart { margin-top: 6px; overflow: hidden; }
.chart > canvas { display: block; }
select { max-width: 100%; margin-top: 6px; padding: 3px 6px; font: inherit; font-size: 13px; }
.uplot { font-family: inherit; }
.u-legend { font-size: 12px; text-align: left; }
.u-legend th, .u-legend td, .u-legend tr > :first-child { position: static; padding: 1px 2px; border: 0;
  color: var(--ink); font-weight: 400; text-align: left; white-space: normal; }
.u-legend .u-value { min-width: 3.4em; font-weight: 600; }
.u-legend .u-marker { width: 16px; height: 0; border-width: 2px 0 0 !important; }
.u-inline tr { margin-right: 6px; }
.u-inline.u-live th::after { content: none; }
footer { margin-top: 36px; }
@media (max-width: 760px) { .row { grid-auto-flow: row; } }
.printing { width: 700px; max-width: none; padding: 0; }
.printing .row { grid-auto-flow: column; }
@page { margin: 14mm 10mm; }
@media print {
  body { padding: 0; font-size: 13px; print-color-adjust: exact; }
  table { font-size: 12px; }
  .row { break-inside: avoid; }
  .readout, .u-legend .u-value, .u-legend .u-series:first-child, .u-cursor-x, .u-cursor-y { display: none; }
  select { padding: 0; border: 0; background: none; font-weight: 600; appearance: none; }
}
`;
