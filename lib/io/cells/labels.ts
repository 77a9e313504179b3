// Text in a cell: its quotes, and the apostrophe that keeps a label from being run as a formula.

// A spreadsheet would run these as formulas, and an apostrophe before them marks text. A label that already
// has such an apostrophe gets one more, so that reading can always take one off.
const NEEDS_APOSTROPHE = /^('*[=+\-@\t\r]|'+\d)/;

export function escapeLabel(label: string): string {
  return NEEDS_APOSTROPHE.test(label) ? `'${label}` : label;
}

export function unescapeLabel(cell: string): string {
  return /^'+[=+\-@\t\r\d]/.test(cell) ? cell.slice(1) : cell;
}

/** Text as one cell of a line of CSV. Semicolons and tabs are quoted too, since some spreadsheets split on them. */
export function csvCell(text: string): string {
  return /[",;\t\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
