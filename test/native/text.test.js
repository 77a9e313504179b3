const fc = require('fast-check');
const { Rows } = require('../../dist/io/rows');
const { addon } = require('../support/addon');

const [COMMA, POINT, SPACE] = Buffer.from(',. ');
const CODES = Float64Array.of(-99.99, -999);

/** In memory of its own, so that a sanitizer sees any read past the end. */
const exactly = (text) => Buffer.alloc(Buffer.byteLength(text), text);

function readRow(text, width) {
  const values = new Float64Array(width);
  const offsets = Int32Array.from({ length: width + 1 }, (_, cell) => cell - 1);
  const [count] = addon.readPlainRows(exactly(text), COMMA, POINT, offsets, CODES, Int32Array.of(0), values);
  return count < 0 ? null : { count, values: [...values] };
}

test('a plain row has the bits that Number gives', () => {
  const numbers = fc.stringMatching(/^ {0,2}-?\d{1,6}(\.\d{0,9})?$/).filter((text) => !CODES.includes(+text));
  fc.assert(
    fc.property(fc.array(numbers, { minLength: 1 }), fc.constantFrom('\n', '\r\n'), (cells, end) => {
      const values = cells.map(Number);
      expect(readRow(`2024-01-31,${cells}${end}`, cells.length)).toEqual({
        count: values.filter(Boolean).length,
        values,
      });
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('a missing code becomes NaN', () => {
  expect(readRow('x,-99.99,-999.00,0,99.99\n', 4)).toEqual({ count: 1, values: [NaN, NaN, 0, 99.99] });
});

test.each([
  'x,1\n',
  'x,1,2,3\n',
  'x,1,\n',
  'x,1,2',
  'x,1,2e3\n',
  'x,1,2%\n',
  'x,1,2 3\n',
  'x,1,1.2.3\n',
  'x,1,-\n',
  'x,1,0.1234567890123456\n',
  '"x,1",2\n',
  'x\n,1,2\n',
])('%j is left to the general reader', (text) => {
  expect(readRow(text, 2)).toBeNull();
});

const rowsAlike = (text, column = 0) => [...addon.findRowsAlike(exactly(text), COMMA, 0, column)];

test.each([
  ['the end', '199901,1\n199902,2\n199903,3', [9, 18]],
  ['an empty line', '199901,1\n199902,2\n\n199903,3\n', [9]],
  ['another century', '199911,1\n199912,2\n200001,3\n', [9]],
  ['another form', '1999-01,1\n1999/02,2\n', []],
  ['a cell over two lines', '"1999","a,b"\n"1998","c"\n"1997","d\ne"\n', [13]],
])('rows alike stop at %s', (_, text, expected) => {
  expect(rowsAlike(text)).toEqual(expected);
});

test('runs of spaces separate cells', () => {
  const text = exactly(' 9  1999 1\n10  1998 2\n11 x 1997\n');
  expect([...addon.findRowsAlike(text, SPACE, 0, 1)]).toEqual([11]);
});

test('rows alike are rows to the general reader too, with a cell of the same form', () => {
  const oddCells = fc.stringMatching(/^[",a 1\r\n]{0,4}$/);
  const cells = fc.oneof(
    { arbitrary: fc.constantFrom('a', '"a,b"', '""', ''), weight: 6 },
    { arbitrary: oddCells, weight: 1 },
  );
  const lines = fc.tuple(cells, fc.integer({ min: 10, max: 99 }), cells);
  const formOf = (rows) => rows.text(1).replace(/\d/g, '0');
  let found = 0;
  fc.assert(
    fc.property(fc.array(lines, { minLength: 2 }), (table) => {
      const text = table.join('\n').replace(/\r(?!\n)/g, '\n');
      const rows = new Rows(Buffer.from(text), ',').moveTo(0);
      const form = formOf(rows);
      for (const position of rowsAlike(text, 1)) {
        rows.advance();
        expect([rows.position, formOf(rows)]).toEqual([position, form]);
        found++;
      }
    }),
    { seed: 1, numRuns: 3000 },
  );
  expect(found).toBeGreaterThan(3000);
});
