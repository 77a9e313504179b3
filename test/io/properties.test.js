const fc = require('fast-check');
const { readReturns, TdccError } = require('../..');
const { csvLine, csvTable } = require('../../dist/io/write-csv');
const { weekdays } = require('../../dist/series/calendar');
const { scratch } = require('../support/files');
const { random, rowsOf } = require('../support/numbers');
const { DATE_FORMS, ENCODINGS, npy, workbook, writtenAs } = require('../support/written');

const { write } = scratch();
const NAMES = ['AAPL', 'Société Générale', 'BRK.B', 'XOM', 'LOW', 'Müller'];

const tables = fc
  .tuple(fc.integer({ min: 2, max: NAMES.length }), fc.integer({ min: 22, max: 40 }), fc.nat())
  .map(([width, length, seed]) => ({
    names: NAMES.slice(0, width),
    dates: weekdays(length),
    rows: rowsOf(
      random(seed)
        .normals(width * length)
        .map((value) => Number(value.toFixed(4)) || 0),
      width,
    ),
  }));

const forms = fc.record({
  delimiter: fc.constantFrom(',', ';', '\t', ' '),
  dateForm: fc.nat(DATE_FORMS.length - 1),
  encoding: fc.nat(ENCODINGS.length - 1),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  ...Object.fromEntries(
    ['long', 'newestFirst', 'quoted', 'padded', 'indexed', 'titled', 'percent', 'decimalComma'].map((key) => [
      key,
      fc.boolean(),
    ]),
  ),
});

test('a series reads back equal from any form', async () => {
  await fc.assert(
    fc.asyncProperty(tables, forms, async (table, form) => {
      const { names, dates, values } = await readReturns(write(writtenAs(table, form), 'any.csv'));
      expect({ names, dates, rows: rowsOf(values, names.length) }).toEqual(table);
    }),
    { seed: 1, numRuns: 600 },
  );
});

test.each([0, ENCODINGS.length - 1])(
  'a file of several megabytes reads back equal, in encoding %d',
  async (encoding) => {
    const values = random(1)
      .normals(NAMES.length * 40_000)
      .map((value) => Number(value.toFixed(8)) || 0);
    const table = { names: NAMES, dates: weekdays(40_000), rows: rowsOf(values, NAMES.length) };
    const form = { delimiter: ',', dateForm: 0, encoding, lineEnd: '\n', newestFirst: true };
    const series = await readReturns(write(writtenAs(table, form), 'large.csv'));
    expect(series.dates).toEqual(table.dates);
    expect(Buffer.from(series.values.buffer).equals(Buffer.from(values.buffer))).toBe(true);
  },
);

test('damaged bytes give a series of finite numbers, or a TdccError', async () => {
  const files = fc.oneof(
    fc.tuple(tables, forms).map(([table, form]) => writtenAs(table, form)),
    tables.map(({ names, rows }) =>
      workbook([['date', ...names], ...rows.map((row, t) => [{ day: 43_000 + t }, ...row])]),
    ),
    tables.map(({ names, rows }) => npy(rows.flat(), [rows.length, names.length])),
  );
  const edit = fc.tuple(
    fc.oneof(fc.nat(130), fc.nat()),
    fc.nat(12),
    fc.oneof(fc.uint8Array({ maxLength: 3 }), fc.constantFrom(...'",;\n\t-.9e').map(Buffer.from)),
  );
  await fc.assert(
    fc.asyncProperty(files, fc.array(edit, { minLength: 1, maxLength: 4 }), async (file, edits) => {
      const damaged = edits.reduce((bytes, [place, cut, added]) => {
        const at = place % bytes.length;
        return Buffer.concat([
          bytes.subarray(0, at),
          added,
          bytes.subarray(at + (cut > 8 ? added.length : cut)),
        ]);
      }, file);
      const outcome = await readReturns(write(damaged, 'damaged.csv')).catch((error) => error);
      if (outcome.values) expect(outcome.values.every(Number.isFinite)).toBe(true);
      else expect(outcome).toBeInstanceOf(TdccError);
    }),
    { seed: 1, numRuns: 1500 },
  );
});

test('our own CSV reads back unchanged, with any labels and every bit', async () => {
  const label = fc
    .tuple(
      fc.constantFrom('', '=', '+', '-', '@', "'", "'=", '"'),
      fc.string({ unit: fc.constantFrom(...'xyé茅,;"\'=(1') }),
    )
    .map(([lead, rest]) => `${lead}q${rest}`);
  await fc.assert(
    fc.asyncProperty(
      fc.uniqueArray(label, { minLength: 1, maxLength: 3 }),
      fc.nat(),
      fc.boolean(),
      async (names, seed, dated) => {
        const values = random(seed)
          .normals(25 * names.length)
          .map((value, at) => value * 10 ** -(at % 30));
        const dates = dated ? weekdays(25) : undefined;
        expect(
          await readReturns(write([...csvTable(names, dates, [values])].join(''), 'own.csv')),
        ).toMatchObject({ names, dates, values });
      },
    ),
    { seed: 1, numRuns: 200 },
  );
});

test('a label that a spreadsheet would run stays text', () => {
  expect(csvLine(['=1+1', '+a', '-a', '@a', 'a,b', -1])).toBe(`'=1+1,'+a,'-a,'@a,"a,b",-1\n`);
});
