// A table of numbers, written in the forms that users' files come in.
const { gzipSync } = require('node:zlib');
const { zipSync } = require('fflate');

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

const DATE_FORMS = [
  (y, m, d) => `${y}-${m}-${d}`,
  (y, m, d) => `${y}-${m}-${d}T00:00:00`,
  (y, m, d) => `${y}-${m}-${d} 16:00:00-05:00`,
  (y, m, d) => `${y}${m}${d}`,
  (y, m, d) => `${y}/${+m}/${+d}`,
  (y, m, d) => `${+d}.${+m}.${y}`,
  (y, m, d) => `${m}/${d}/${y}`,
  (y, m, d) => `${d}-${MONTHS[m - 1].toUpperCase()}-${y}`,
  (y, m, d) => `${MONTHS[m - 1]} ${+d}, ${y}`,
];

const ENCODINGS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text}`),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  (text) => Buffer.from(text, 'latin1'),
  (text) => gzipSync(text),
];

/** `form` picks one of each of the choices. */
function writtenAs({ names, dates, rows }, form) {
  const {
    delimiter,
    dateForm,
    encoding,
    lineEnd,
    long,
    newestFirst,
    quoted,
    padded,
    indexed,
    titled,
    percent,
  } = form;
  const number = (value) => String(value).replace('.', form.decimalComma ? ',' : '.') + (percent ? '%' : '');
  const dated = rows.map((row, t) => [DATE_FORMS[dateForm](...dates[t].split('-')), ...row.map(number)]);
  if (newestFirst) dated.reverse();
  const table = long
    ? [
        ['Date', 'Ticker', 'Return'],
        ...dated.flatMap(([date, ...values]) => values.map((value, i) => [date, names[i], value])),
      ]
    : [['Date', ...names], ...dated];
  const cell = (text) =>
    quoted || text === '' || text.includes(delimiter) ? `"${text}"` : padded ? ` ${text} ` : text;
  const lines = table.map((cells, r) =>
    [...(indexed ? [r === 0 ? '' : String(r - 1)] : []), ...cells].map(cell).join(delimiter),
  );
  return ENCODINGS[encoding]([...(titled ? ['Daily returns', ''] : []), ...lines, ''].join(lineEnd));
}

/**
 * Text is a shared string, { day } a date, and { xml } a cell's own inline text. A chart sheet comes first. `sheets`
 * has the rows of each by its name, or is the rows of a lone one. `merged` lists ranges of the first.
 */
function workbook(sheets, { merged = [], stringsPart = 'sharedStrings.xml' } = {}) {
  const strings = [];
  const cell = (value, c, r) => {
    const at = `r="${String.fromCharCode(65 + c)}${r + 1}"`;
    if (typeof value === 'string') return `<c ${at} t="s"><v>${strings.push(value) - 1}</v></c>`;
    if (value?.xml) return `<c ${at} t="inlineStr"><is><t>${value.xml}</t></is></c>`;
    return value === null ? '' : `<c ${at}${value.day ? ' s="1"' : ''}><v>${value.day ?? value}</v></c>`;
  };
  const named = Object.entries(Array.isArray(sheets) ? { Returns: sheets, Notes: [] } : sheets);
  const sheetXml = (rows, s) =>
    `<worksheet><sheetData>${rows.map((row, r) => `<row r="${r + 1}">${row.map((value, c) => cell(value, c, r)).join('')}</row>`).join('')}</sheetData>${(s ? [] : merged).map((ref) => `<mergeCell ref="${ref}"/>`).join('')}</worksheet>`;
  // The parts are numbered against the order of the sheets.
  const partOf = (s) => `worksheets/sheet${named.length - s}.xml`;
  const relation = (id, type, target) =>
    `<Relationship Id="${id}" Type="relationships/${type}" Target="${target}"/>`;
  const parts = {
    ...Object.fromEntries(named.map(([, rows], s) => [`xl/${partOf(s)}`, sheetXml(rows, s)])),
    'xl/chartsheets/sheet1.xml': '<chartsheet/>',
    'xl/workbook.xml': `<workbook xmlns:r="r"><sheets><sheet name="Chart" r:id="c"/>${named.map(([name], s) => `<sheet name="${name}" r:id="s${s}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${relation('c', 'chartsheet', 'chartsheets/sheet1.xml')}${relation('t', 'sharedStrings', stringsPart)}${named.map((_, s) => relation(`s${s}`, 'worksheet', partOf(s))).join('')}</Relationships>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
    [`xl/${stringsPart}`]: `<sst>${strings.map((text) => `<si><t>${text}</t></si>`).join('')}</sst>`,
  };
  return zipOf(parts);
}

function zipOf(parts) {
  const files = Object.entries(parts).map(([name, content]) => [name, Buffer.from(content)]);
  return Buffer.from(zipSync(Object.fromEntries(files), { mtime: new Date(2020, 0) }));
}

function npy(values, shape, { type = '<f8', fortran = false } = {}) {
  const header =
    `{'descr': '${type}', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape.join(', ')},), }`.padEnd(
      117,
    );
  const data = (type === '<f4' ? Float32Array : Float64Array).from(values);
  return Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\x00v\x00${header}\n`, 'latin1'),
    Buffer.from(data.buffer),
  ]);
}

module.exports = { DATE_FORMS, ENCODINGS, npy, workbook, writtenAs, zipOf };
