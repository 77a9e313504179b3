const { mkdtempSync, readFileSync, truncateSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { gzipSync } = require('node:zlib');
const { fitSync, loadModel, readCharacteristics, readReturns, tensorSeries } = require('../..');
const { weekdays } = require('../../dist/series/calendar');
const { root, scratch } = require('../support/files');
const { random, range, rowsOf, sum } = require('../support/numbers');
const { inFreshProcess, tdcc, tdccJson } = require('../support/processes');
const { codesOf } = require('../support/series');
const { npy, workbook, zipOf } = require('../support/written');

const { path, write } = scratch();
const [dates, names] = [weekdays(30), ['AB', 'CD']];
const rows = rowsOf(
  random(1)
    .normals(60)
    .map((value) => Number((value / 80).toFixed(5))),
  2,
);
const values = Float64Array.from(rows.flat());
const expected = { dates, names, values };
const read = (content, options) => readReturns(write(content), options);
const dated = (header = ['date', ...names], scale = 1) => [
  header,
  ...rows.map((row, t) => [dates[t], ...row.map((value) => scale * value)]),
];
const ofOne = (i) => [['date', 'Return'], ...rows.map((row, t) => [dates[t], row[i]])];
const csvOf = (table) => table.join('\n');

describe('JSON', () => {
  const records = rows.map(([AB, CD], t) => ({ date: dates[t], AB, CD }));
  const times = dates.map(Date.parse);
  const byTime = (valueAt) => Object.fromEntries(times.map((time, t) => [time, valueAt(t)]));
  test.each([
    ['records', JSON.stringify(records, null, 2)],
    ['lines', records.map((record) => JSON.stringify(record)).join('\r\n')],
    [
      'long records',
      JSON.stringify(
        dates.flatMap((date, t) => names.map((ticker, i) => ({ ticker, date, ret: rows[t][i] }))),
      ),
    ],
    ['rows under a header', JSON.stringify(dated())],
    ['lists', JSON.stringify({ date: dates, AB: rows.map(([own]) => own), CD: rows.map(([, own]) => own) })],
    ['a wrapper', JSON.stringify({ status: 'ok', schema: { fields: [{ name: 'date' }] }, data: records })],
    ["pandas' columns", JSON.stringify({ AB: byTime((t) => rows[t][0]), CD: byTime((t) => rows[t][1]) })],
    ["pandas' index", JSON.stringify(byTime((t) => ({ AB: rows[t][0], CD: rows[t][1] })))],
    ["pandas' split", JSON.stringify({ columns: names, index: times, data: rows })],
  ])('as %s', async (_, text) => {
    expect(await read(text)).toMatchObject({ ...expected, warnings: [], source: { format: 'json' } });
  });

  test('nested deeper is a tensor, with null and NaN missing', async () => {
    const series = await read('[[[1,-2],[null,4]],[[-5,NaN],[7,8]]]', { missing: 'keep' });
    expect([series.shape, [...series.values]]).toEqual([
      [2, 2],
      [1, -2, NaN, 4, -5, NaN, 7, 8],
    ]);
  });

  test('serves the commands that also take a model, and as characteristics', async () => {
    expect(tdccJson(['weights', write(JSON.stringify(records), 'returns.json')]).names).toEqual(names);
    expect(await readCharacteristics(write('[{"ticker":"A","cap":1.5}]'))).toEqual([
      { ticker: 'A', cap: 1.5 },
    ]);
  });

  test.each([
    ['[[1,2],[3,', 'damaged'],
    ['{"a":{"b":{"c":1}}}', 'one table'],
    [JSON.stringify(fitSync(tensorSeries(rows))), 'saved "tensor-dcc/model"'],
  ])('is refused where it is no table, case %#', async (text, words) => {
    await expect(read(text)).rejects.toRefuse('UNREADABLE_FILE', words);
  });
});

describe('a workbook', () => {
  const cover = [['Fund report'], ['Version', 2], ['Made', '2024-01-31']];

  test('has its data found, its other sheets named, and any chosen', async () => {
    const list = [['Ticker', 'Size'], ...range(20).map((i) => [`T${i}`, i + 0.5])];
    const file = write(workbook({ Cover: cover, List: list, Gross: dated(), Net: dated(undefined, 2) }));
    const series = await readReturns(file);
    expect(series).toMatchObject({ ...expected, source: { table: { title: 'Gross' } } });
    expect(series.warnings).toEqual([{ code: 'SEVERAL_TABLES', message: expect.stringContaining('"Net"') }]);
    expect(await readReturns(file, { table: 'net' })).toMatchObject({
      values: values.map((value) => 2 * value),
      warnings: [],
    });
    await expect(readReturns(file, { table: 'Other' })).rejects.toRefuse('INVALID_OPTION', '"Gross"');
  });

  test('with a sheet for each asset is stacked, also in an update', async () => {
    const upTo = (end) =>
      write(workbook({ Cover: cover, AB: ofOne(0).slice(0, end), CD: ofOne(1).slice(0, end) }));
    expect(await readReturns(upTo(31))).toMatchObject({ ...expected, warnings: [] });
    const model = path('stacked.json');
    tdcc(['fit', upTo(28), '--out', model]);
    expect(tdccJson(['update', model, upTo(31)]).added).toBe(3);
  });

  test('does not pass over a sheet of data for a fault in it', async () => {
    await expect(
      read(workbook({ First: dated().with(5, [dates[4], 'oops', 1]), Second: dated() })),
    ).rejects.toRefuse('UNREADABLE_FILE', 'Sheet "First"', 'oops');
  });

  test('may have CDATA, escapes, and its strings under another name', async () => {
    const header = ['date', { xml: '<![CDATA[A&B]]>' }, 'C_x0020_D_x000D_'];
    expect((await read(workbook(dated(header), { stringsPart: 'words.xml' }))).names).toEqual(['A&B', 'C D']);
  });

  test.each([
    [
      'beside the header',
      (table) => table.map((row, r) => (r < 3 ? [...row, null, 'Note', r] : row)),
      'COLUMNS_SKIPPED',
    ],
    ['next to the table', (table) => table.with(4, [...table[4], 'checked']), 'COLUMNS_SKIPPED'],
    [
      'below, in any language',
      (table) => [...table, [], ['Średnia', 0.1, 0.2], [null, 0.3, 0.4]],
      'ROWS_SKIPPED',
    ],
  ])('may have notes %s', async (_, change, code) => {
    const series = await read(workbook(change(dated())));
    expect([series, codesOf(series)]).toMatchObject([expected, [code]]);
  });

  test('with no dates may end in its totals', async () => {
    const totals = range(2).map((i) => sum(rows.map((row) => row[i])));
    expect(await read(workbook([names, ...rows, totals]))).toMatchObject({
      values,
      warnings: [{ code: 'ROWS_SKIPPED' }],
    });
  });
});

test('a folder has a file for each ticker', async () => {
  const folder = mkdtempSync(path('tickers'));
  const files = {
    'AB.csv': csvOf(ofOne(0)),
    'CD.csv.gz': gzipSync(csvOf(ofOne(1))),
    '.hidden': '',
    'README.txt': 'Hello',
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  expect(await readReturns(folder)).toMatchObject({
    ...expected,
    warnings: [{ code: 'FILES_SKIPPED', message: expect.stringContaining('README') }],
  });
  expect(tdccJson(['weights', folder]).names).toEqual(names);
});

test('parts of one table are not set side by side', async () => {
  const parts = [dated().slice(0, 16), dated().toSpliced(1, 15)].map((table) => write(csvOf(table)));
  await expect(readReturns(parts, { missing: 'keep' })).rejects.toRefuse(
    'AMBIGUOUS_FILE',
    'no date in common',
  );
});

test('dates across the top may follow a title and several labels, with decimal commas', async () => {
  const line = (i) => [names[i], 'Oil', ...rows.map((row) => String(row[i]).replace('.', ','))].join(';');
  const header = ['Ticker', 'Sector', ...dates.map((date) => date.replaceAll('-', ''))].join(';');
  expect(await read(['Returns', header, line(0), line(1)].join('\n'))).toMatchObject(expected);
});

describe('a date in several columns', () => {
  const months = range(30).map((t) => [2000 + Math.floor(t / 12), 1 + (t % 12)]);
  const isoMonths = months.map(([year, month]) => `${year}-${String(month).padStart(2, '0')}`);
  test.each([
    ['Year,Month', months, isoMonths],
    ['Month,Year', months.map((parts) => parts.toReversed()), isoMonths],
    ['Rok,Miesiąc', months, isoMonths],
    [
      'Year,Month',
      months.map(([year, month]) => [
        year,
        new Date(2000, month - 1).toLocaleString('en', { month: 'short' }),
      ]),
      isoMonths,
    ],
    ['Year,Month,Day', dates.map((date) => date.split('-').map(Number)), dates],
  ])('under %s, case %#', async (header, parts, wanted) => {
    expect(await read(csvOf([[header, names], ...rows.map((row, t) => [parts[t], row])]))).toMatchObject({
      names,
      values,
      dates: wanted,
    });
  });
});

test.each([
  ['ARROW1\0\0', 'Feather', 'read_feather'],
  ['\x89HDF\r\n\x1a\n', 'HDF5', 'read_hdf'],
  ['\x80\x05\x95', 'pickle', 'read_pickle'],
  ['MATLAB 5.0 MAT-file', 'MATLAB', 'writetable'],
  [gzipSync('X\n\0\0\0\x03'), 'R data', 'write.csv'],
  ['<stata_dta>', 'Stata', 'export delimited'],
  ['SQLite format 3\0', 'SQLite', 'CSV'],
  ['\xfd7zXZ\0', 'xz', 'Unpack'],
  ['\n<!DOCTYPE html>', 'HTML', 'download'],
  [zipOf({ mimetype: '', 'content.xml': '' }), '.ods', '.xlsx'],
  [zipOf({ 'a.npy': '', 'b.npy': '' }), 'a.npy, b.npy', '--table'],
  ['PAR1\0\0\0\0PAR1', 'Parquet file is damaged', 'CSV'],
])('a format that is not read is named, case %#', async (content, name, remedy) => {
  await expect(read(Buffer.from(content, 'latin1'))).rejects.toRefuse('UNREADABLE_FILE', name, remedy);
});

test("one of an archive's arrays can be chosen, and a missing value survives single precision", async () => {
  const file = zipOf({
    'dates.npy': npy([1], [1]),
    'R.npy': npy([-1, -99.99, 2, -3], [2, 2], { type: '<f4' }),
  });
  expect([...(await read(file, { table: 'R', missing: 'keep' })).values]).toEqual([-1, NaN, 2, -3]);
});

test('an array that is too large is refused from its header', () => {
  const file = write(npy([], [260_000, 1000], { type: '<f4' }));
  truncateSync(file, 128 + 4 * 26e7);
  const [code, bytes] = inFreshProcess(
    async (library, name) => [
      await library.readReturns(name).catch((error) => error.code),
      process.memoryUsage().arrayBuffers,
    ],
    { args: [file] },
  );
  expect([code, bytes < 1e7]).toEqual(['LIMIT_EXCEEDED', true]);
});

test('names that spell nine modes give a vector, and a model that has nine opens', async () => {
  const labels = range(512).map((i) => [...i.toString(2).padStart(9, '0')].map((bit) => 'xy'[bit]).join('_'));
  const series = await read(csvOf([labels, ...rowsOf(random(2).normals(512 * 3), 512)]));
  expect([series.shape, codesOf(series)]).toEqual([[512], ['TOO_MANY_MODES']]);
  const model = loadModel(readFileSync(join(root, 'test', 'saved', 'nine-modes-v1.json'), 'utf8'));
  expect([
    model.shape.length,
    model
      .forecast()
      .covariance.diagonal()
      .every((variance) => variance > 0),
  ]).toEqual([9, true]);
});

describe('text', () => {
  // From Python's codecs.
  test.each([
    ['euc-kr', 'bbefbcbac0fcc0da2cc7f6b4ebc0dab5bfc2f7', '삼성전자,현대자동차'],
    ['windows-1251', 'c3e0e7eff0eeec2ccbd3cacec9cb', 'Газпром,ЛУКОЙЛ'],
    ['windows-1251', 'cdeef0e8ebfcf1eae8e920ede8eae5ebfc2cd1e1e5f0e1e0edea', 'Норильский никель,Сбербанк'],
    ['shift_jis', '83678388835e8ea993ae8ed42c835c836a815b', 'トヨタ自動車,ソニー'],
    ['gbk', 'b9f3d6ddc3a9cca82cd6d0b9fac6bdb0b2', '贵州茅台,中国平安'],
    ['big5', 'a578bf6eb9712ca4a4b5d8b971ab48', '台積電,中華電信'],
  ])('in %s is detected, and said to be a guess', async (encoding, hex, wanted) => {
    const series = await read(
      Buffer.concat([
        Buffer.from('date,'),
        Buffer.from(hex, 'hex'),
        Buffer.from(`\n${csvOf(dated().slice(1))}`),
      ]),
    );
    expect([series.source.encoding, series.names.join(), codesOf(series)]).toEqual([
      encoding,
      wanted,
      ['ENCODING_GUESSED'],
    ]);
  });

  test('names match across Unicode forms and case, in a stack, in entries and in an update', async () => {
    const [composed, other] = [
      ['date', 'Nestl\u00e9', 'ab'],
      ['date', 'NESTLE\u0301', 'AB'],
    ].map((header) => write(csvOf(dated(header))));
    expect((await readReturns([composed, other])).shape).toEqual([2, 2]);
    expect((await readReturns(other, { entries: ['nestl\u00e9'] })).shape).toEqual([1]);
    const model = path('accents.json');
    tdcc(['fit', composed, '--to', dates[25], '--out', model]);
    expect(tdccJson(['update', model, other])).toMatchObject({
      added: 4,
      warnings: [{ code: 'SHORT_SAMPLE' }],
    });
  });

  test('in a long file, case tells two entries apart only if both have a row on one date', async () => {
    const long = (labels) =>
      csvOf([
        'date,ticker,ret',
        ...dates.flatMap((date, t) => labels(t).map((label, i) => [date, label, rows[t][i]])),
      ]);
    expect(await read(long((t) => [t < 9 ? 'AB' : 'ab', 'CD']))).toMatchObject(expected);
    expect((await read(long(() => ['AB', 'ab']))).names).toEqual(['AB', 'ab']);
  });

  test.each([(bytes) => bytes, (bytes) => bytes.swap16()])(
    'a saved model opens in UTF-16, case %#',
    (order) => {
      const model = fitSync(tensorSeries(rows, { names: ['é', '山'] }));
      const file = write(order(Buffer.from(`\ufeff${JSON.stringify(model, null, 2)}\r\n`, 'utf16le')));
      expect(tdccJson(['forecast', file]).mean).toEqual([...model.forecast().mean]);
    },
  );
});
