// Parquet and JSON as typed columns, datasets in parts, and input that is refused or skipped before it is decoded.
const { mkdirSync, mkdtempSync, readFileSync, writeFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const fc = require('fast-check');
const { readCharacteristics, readReturns, TdccError } = require('../..');
const { JsonScanner } = require('../../dist/io/cells/json-scanner');
const { openContent, rowsIn } = require('../../dist/io/cells/sheet');
const { root, scratch } = require('../support/files');
const { zipOf } = require('../support/written');

const { path, write } = scratch();
const pathOf = (name) => join(root, 'test', 'cases', name);
const [[, ...names], ...lines] = readFileSync(pathOf('returns.csv'), 'utf8')
  .trim()
  .split(/\r?\n/)
  .map((line) => line.split(','));
const expected = {
  names,
  dates: lines.map(([date]) => date),
  values: Float64Array.from(
    lines.flatMap((cells) => cells.slice(1)),
    Number,
  ),
};

test.each([
  'gaps-dictionary.parquet',
  'gaps-newer-pages.parquet',
  'gaps-delta.parquet',
  'decimals.parquet',
  'old-timestamps.parquet',
  'table-in-sydney.json',
])('%s', async (name) => {
  const values = expected.values.map((value, at) => (name.startsWith('gaps') && at % 7 === 3 ? NaN : value));
  expect(await readReturns(pathOf(`typed/${name}`), { missing: 'keep' })).toMatchObject({
    ...expected,
    values,
    warnings: [],
  });
});

test("pandas' periods are named by their ends", async () => {
  // From the end_time of each in pandas.
  expect(await readCharacteristics(pathOf('typed/periods.parquet'))).toEqual([
    {
      ticker: 'A',
      D: '1965-02-03',
      B: '1965-02-03',
      W: '1965-02-07',
      'W-FRI': '1965-02-05',
      M: '1965-02',
      Q: '1965-03',
      'Q-JAN': '1965-04',
      'Y-JUN': '1965-06',
    },
  ]);
});

test('the hour that clocks repeat has two offsets', async () => {
  const { dates } = await readReturns(pathOf('markets/dst-hourly.parquet'));
  expect(dates.filter((date) => date.startsWith('2024-11-03T01'))).toEqual([
    '2024-11-03T01:00:00-04:00',
    '2024-11-03T01:00:00-05:00',
  ]);
});

test('the scanner reads what JSON.parse does', () => {
  const plain = (text) =>
    JSON.parse(text, (_, value) => (typeof value === 'boolean' ? String(value) : value));
  fc.assert(
    fc.property(fc.json({ stringUnit: 'grapheme' }), fc.nat(2), (json, indent) => {
      const text = JSON.stringify(JSON.parse(json), null, indent);
      expect(new JsonScanner(Buffer.from(text)).value()).toEqual(plain(text));
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('records may lack a key, have their keys in any order, and hold lists', async () => {
  const text = '[{"date":"2024-01-02","7203":0.01,"tags":[1]},{"6758":-0.02,"7203":NaN,"date":"2024-01-03"}]';
  expect(await readReturns(write(text), { missing: 'keep' })).toMatchObject({
    names: ['7203', '6758'],
    values: Float64Array.of(0.01, NaN, NaN, -0.02),
    warnings: [
      { code: 'COLUMNS_SKIPPED', message: expect.stringContaining('"tags"') },
      { code: 'CALENDARS_DIFFER' },
    ],
  });
  await expect(readReturns(write('[[0.1,-0.2],[0.3]]'))).rejects.toRefuse('RAGGED_ROWS', 'List 2');
  await expect(readReturns(write('{"A":[]}'))).rejects.toRefuse('UNREADABLE_FILE', 'No rows');
});

test('damaged Parquet or JSON gives a series or a TdccError', async () => {
  const files = [
    'typed/gaps-dictionary.parquet',
    'typed/table-in-sydney.json',
    'markets/json-permno-split-epoch.json',
    'markets/tz-polars-Berlin.parquet',
  ];
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...files),
      fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 }),
      async (name, edits) => {
        const bytes = readFileSync(pathOf(name));
        for (const [place, byte] of edits) bytes[place % bytes.length] = byte;
        const outcome = await readReturns(write(bytes, 'damaged'), { missing: 'keep' }).catch(
          (error) => error,
        );
        expect(
          outcome.values !== undefined || (outcome instanceof TdccError && outcome.code !== 'WORKER_FAILED'),
        ).toBe(true);
      },
    ),
    { seed: 1, numRuns: 400 },
  );
});

describe('a dataset', () => {
  function folderOf(files) {
    const folder = mkdtempSync(path('dataset'));
    for (const [name, content] of files) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content);
    }
    return folder;
  }
  const halves = [lines.slice(0, 30), lines.slice(30)];

  test('of CSV takes its tickers from the folders, and passes over those of years', async () => {
    const files = names.flatMap((name, i) =>
      halves.map((half, h) => [
        `ticker=${name}/year=${2022 + h}/data.csv`,
        ['date,ret', ...half.map((cells) => [cells[0], cells[i + 1]])].join('\n'),
      ]),
    );
    expect(await readReturns(folderOf(files))).toMatchObject({ ...expected, warnings: [] });
  });

  test('must have the same columns in each part', async () => {
    const files = (last) =>
      halves.map((half, h) => [
        `part-${h}.csv`,
        [['date', ...names.with(2, h ? last : names[2])], ...half].join('\n'),
      ]);
    expect(await readReturns(folderOf(files(names[2])))).toMatchObject(expected);
    await expect(readReturns(folderOf(files('OTHER')))).rejects.toRefuse(
      'SHAPE_MISMATCH',
      'part-1.csv',
      '"OTHER"',
    );
  });

  test('of Parquet may have parts of any name, but files that repeat their values are stacked', async () => {
    const [first, second] = [0, 1].map((p) =>
      readFileSync(pathOf(`markets/parts-split-in-date/part-0000${p}-abc.snappy.parquet`)),
    );
    const shapeOf = async (other) =>
      (
        await readReturns(
          folderOf([
            ['x.parquet', first],
            ['y.parquet', other],
          ]),
          { missing: 'keep' },
        )
      ).shape;
    expect([await shapeOf(second), await shapeOf(first)]).toEqual([[4], [2, 4]]);
  });
});

describe('limits', () => {
  test('on the rows of a Parquet file come from its footer', async () => {
    await expect(readReturns(pathOf('typed/too-long.parquet'))).rejects.toRefuse(
      'LIMIT_EXCEEDED',
      '1,080,000,000 bytes',
    );
  });

  test('on its columns come from the start of its footer', async () => {
    // The list of columns declares 2 ** 17 + 2 members, and has none.
    const file = Buffer.from('PAR1\x15\x04\x19\xfc\x82\x80\x08\x07\0\0\0PAR1', 'latin1');
    await expect(readReturns(write(file))).rejects.toRefuse('LIMIT_EXCEEDED', '131,072 assets');
  });

  test("a cell in a workbook's far corner does not widen its rows", async () => {
    const cell = (text) => `<c t="inlineStr"><is><t>${text}</t></is></c>`;
    const rows = [['date', ...names], ...lines].map((cells) => `<row>${cells.map(cell).join('')}</row>`);
    const file = zipOf({
      'xl/workbook.xml': '<workbook><sheets><sheet name="S"/></sheets></workbook>',
      'xl/worksheets/sheet1.xml': `<worksheet>${rows.join('')}<row r="1048576"><c r="XFD1048576"><v>7</v></c></row></worksheet>`,
    });
    expect(rowsIn(await openContent(file, {})).moveTo(0).count).toBeLessThan(40);
    expect(await readReturns(write(file))).toMatchObject(expected);
  });
});

// From Python's codecs.
test.each([
  ['cp949', '8c63bbef', '똠삼'],
  ['cp932', '87408ed4', '①車'],
  ['euc_jp', 'bbb3c5c4', '山田'],
  ['latin_1', 'e9e8', 'éè'],
  ['utf-8-sig', 'c3a9', 'é'],
  ['mac_roman', '8e', 'é'],
])("Python's name %s is known", async (encoding, hex, name) => {
  const file = write(
    Buffer.concat([Buffer.from('date,'), Buffer.from(hex, 'hex'), Buffer.from('\n2024-01-02,-0.01\n')]),
  );
  expect((await readReturns(file, { encoding })).names).toEqual([name]);
});
