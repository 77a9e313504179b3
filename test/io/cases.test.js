// The files of test/cases, each of which is easy to misread.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { readReturns } = require('../..');
const { root } = require('../support/files');
const { range } = require('../support/numbers');
const { codesOf } = require('../support/series');

const pathOf = (name) => join(root, 'test', 'cases', name);
const read = (name, options) => readReturns(pathOf(name), options);

function parsed(name) {
  const rows = readFileSync(pathOf(name), 'utf8')
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => line.split(','));
  return { dates: rows.map(([date]) => date), rows: rows.map((cells) => cells.slice(1).map(Number)) };
}
const [prices, returns] = [parsed('prices.csv'), parsed('returns.csv')];
const ofPrices = {
  dates: prices.dates.slice(1),
  rows: prices.rows.slice(1).map((row, t) => row.map((price, i) => price / prices.rows[t][i] - 1)),
};
const firstAsset = { ...ofPrices, rows: ofPrices.rows.map(([first]) => [first]) };
const undated = { rows: returns.rows };
const NAMES = ['ALDR', 'BRCH', 'CEDR'];

test.each([
  ['unix-time-no-header.csv', firstAsset, ['unix-time-no-header'], ['COLUMNS_SKIPPED']],
  ['exchange-klines.csv', firstAsset, ['exchange-klines'], ['COLUMNS_SKIPPED']],
  ['ohlc-polish.csv', firstAsset, ['ohlc-polish'], ['COLUMNS_SKIPPED']],
  ['change-column-polish.csv', firstAsset, ['change-column-polish'], ['COLUMNS_SKIPPED', 'COLUMNS_SKIPPED']],
  ['clock-row.csv', firstAsset, ['clock-row'], ['ROWS_SKIPPED']],
  ['datenum-newest-first.csv', ofPrices, NAMES, []],
  ['sheet-per-asset.xlsx', ofPrices, ['Sheet', 'BRCH', 'CEDR'], []],
  ['shift-jis.csv', ofPrices, ['山田電機', '川上商事', '森林化学'], ['ENCODING_GUESSED']],
  ['cover-sheet.xlsx', returns, NAMES, []],
  ['side-notes.xlsx', returns, NAMES, ['COLUMNS_SKIPPED']],
  ['dates-across.csv', returns, NAMES, []],
  ['index-in-tokyo.parquet', returns, NAMES, []],
  ['two-header-rows.parquet', returns, NAMES, []],
  ['long-zstd.parquet', { ...returns, rows: returns.rows.map((row) => row.map(Math.fround)) }, NAMES, []],
  ['summary-rows.xlsx', undated, NAMES, ['ROWS_SKIPPED']],
  ['savetxt-header.txt', undated, NAMES, []],
  ['indented-array.json', undated, ['a1', 'a2', 'a3'], []],
  ['one-array.npz', undated, ['a1', 'a2', 'a3'], []],
])('%s', async (name, { dates, rows }, names, codes) => {
  const series = await read(name);
  expect([series.dates, series.names, codesOf(series), series.unit]).toEqual([
    dates,
    names,
    codes,
    'decimal',
  ]);
  expect(series.values).toBeNear(rows, 1e-12);
});

test('last-and-total-return.xlsx gives the total return, or the field that is asked for', async () => {
  const total = await read('last-and-total-return.xlsx');
  expect(total.names).toEqual(NAMES.map((name) => `${name} US Equity`));
  expect(total.values[0]).toBeCloseTo(49.5 / 50 - 1, 14);
  expect((await read('last-and-total-return.xlsx', { column: 'PX_LAST' })).values).toBeNear(
    ofPrices.rows,
    1e-12,
  );
});

test('merged-index.xlsx', async () => {
  const { shape, length, names, values } = await read('merged-index.xlsx');
  expect([shape, length]).toEqual([[2, 2], 60]);
  const first = Object.fromEntries(names.map((name, i) => [name, values[i]]));
  expect(first).toEqual({ US_Tech: 0.00731, US_Energy: 0.00584, EU_Tech: 0.01071, EU_Energy: 0.00397 });
});

test('accent-forms.csv', async () => {
  expect(await read('accent-forms.csv')).toMatchObject({ shape: [3], length: 39 });
});

test('letter-code.csv', async () => {
  await expect(read('letter-code.csv')).rejects.toRefuse('MISSING_VALUES', '"90002" on 2023-01-02');
  expect([...(await read('letter-code.csv', { missing: 'keep' })).values]).toEqual(
    returns.rows.flat().with(1, NaN),
  );
});

test('factors-with-rate.csv', async () => {
  const series = await read('factors-with-rate.csv');
  expect(series).toMatchObject({ names: ['Mkt-RF', 'SMB', 'HML', 'RF'], length: 60, unit: 'percent' });
  expect(range(4).map((i) => series.values[i])).toEqual([0, 1.07, -0.99, 0.3]);
});

test('column and entries overrule what the numbers say', async () => {
  const opens = await Promise.all([
    read('ohlc-polish.csv', { column: 'otwarcie' }),
    read('unix-time-no-header.csv', { column: '2' }),
  ]);
  for (const { values } of opens) expect(values[0]).toBeCloseTo(49.8 / 49.88 - 1, 14);
  expect((await read('ohlc-polish.csv', { entries: ['Otwarcie', 'Najnizszy'] })).shape).toEqual([2]);
});
