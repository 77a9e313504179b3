// What other programs really save: odd cells in panels, periods as text, partitions, statements, and dated files in UTC.
const { mkdirSync } = require('node:fs');
const { dirname } = require('node:path');
const { readDated, readReturns } = require('../..');
const { readHoldings } = require('../../dist/io/by-asset/holdings');
const { weekdays } = require('../../dist/series/calendar');
const { scratch } = require('../support/files');
const { range } = require('../support/numbers');
const { codesOf } = require('../support/series');

const { path, write } = scratch();
const dates = weekdays(30);
const gain = (t, i) => (((t * t + 3 * i * (t + 1)) % 23) - 11.5) / 800;
const read = (lines, options) => readReturns(write(lines.join('\n')), { missing: 'keep', ...options });
const tickers = (count) => range(count).map((i) => `T${i}X`);
const wide = (names, cell = gain) => [
  `date,${names}`,
  ...dates.map((date, t) => `${date},${names.map((_, i) => cell(t, i))}`),
];
const long = (names, cell = gain) => [
  'date,ticker,ret',
  ...dates.flatMap((date, t) => names.map((name, i) => `${date},${name},${cell(t, i)}`)),
];
const spoiled =
  (text, count = 1) =>
  (t, i) =>
    t === 5 && i < count ? text : gain(t, i);

describe('odd cells', () => {
  test.each([
    ['inf', wide],
    ['Delisted', wide],
    ['-inf', long],
  ])('%s in one asset of a panel is missing, with a warning by name', async (text, layout) => {
    const lines = layout(tickers(20), spoiled(text));
    const series = await read(lines);
    expect([...series.values]).toEqual(dates.flatMap((_, t) => range(20).map((i) => spoiled(NaN)(t, i))));
    expect(series.warnings.find(({ code }) => code === 'VALUES_DROPPED').message).toContain('in "T0X".');
    await expect(read(lines, { missing: 'error' })).rejects.toRefuse('MISSING_VALUES', text);
  });

  test.each([
    ['a few assets', 12, spoiled('Delisted')],
    ['many columns', 20, spoiled('Delisted', 3)],
    ['a mistyped number', 20, spoiled('0.0.1')],
  ])('%s are still refused', async (_, width, cell) => {
    await expect(read(wide(tickers(width), cell))).rejects.toRefuse('UNREADABLE_FILE', 'Line 7', '"T0X"');
  });

  test('one column with percent signs is missing', async () => {
    const series = await read(wide(tickers(20), (t, i) => `${gain(t, i)}${i === 1 ? '%' : ''}`));
    expect([...series.values.subarray(0, 3)]).toEqual([gain(0, 0), NaN, gain(0, 2)]);
    expect([series.unit, codesOf(series)]).toEqual(['decimal', expect.arrayContaining(['VALUES_DROPPED'])]);
  });

  test('CODE is an asset in a panel of whole prices', async () => {
    const names = ['CODE', ...tickers(15)];
    const price = (t, i) => 5000 + 300 * i + range(t + 1).reduce((all, s) => all + 8000 * gain(s, i), 0);
    const series = await read(
      wide(names, (t, i) => Math.round(price(t, i))),
      { prices: true },
    );
    expect(series.names).toEqual(names);
  });
});

test.each([
  [
    ['2020Q3', '2020Q4', '2021-Q1'],
    ['2020-09', '2020-12', '2021-03'],
  ],
  [
    ['2023-12-25/2023-12-31', '2024-01-01/2024-01-07'],
    ['2023-12-31', '2024-01-07'],
  ],
])('periods such as %s', async (written, wanted) => {
  const series = await read([',A,B', ...written.map((date, t) => `${date},${gain(t, 0)},${gain(t, 1)}`)]);
  expect(series.dates).toEqual(wanted);
});

test.each([
  ['year,date,A,B', (date, t) => `2000,${date},${gain(t, 0)},${gain(t, 1)}`],
  [',year,A,B', (date, t) => `${date},2000,${gain(t, 0)},${gain(t, 1)}`],
  ['year,date,name,ret', (date, t) => `2000,${date},A,${gain(t, 0)}\n2000,${date},B,${gain(t, 1)}`],
])('a column of years yields to the dates in %s', async (header, line) => {
  expect(await read([header, ...dates.map(line)])).toMatchObject({ dates, names: ['A', 'B'] });
});

test.each([
  ['bucket=1', 'bucket=2'],
  ['2000/1', '2000/2'],
])('a wide table in the folders %s and %s', async (...folders) => {
  const [header, ...lines] = wide(['A', 'B']);
  const top = `set${folders[0].length}`;
  folders.forEach((folder, f) => {
    const name = `${top}/${folder}/part-0.csv`;
    mkdirSync(dirname(path(name)), { recursive: true });
    write([header, ...lines.slice(15 * f, 15 * f + 15)].join('\n'), name);
  });
  expect(await readReturns(path(top))).toMatchObject({ dates, names: ['A', 'B'] });
});

test('members and spells that are stamped at midnight in Tokyo, in UTC, get their own days', async () => {
  const stamp = (t) => new Date(`${dates[t]}T00:00:00+09:00`).toISOString();
  const datesOf = async (lines) => (await readDated(write(lines.join('\n')))).map(({ date }) => date);
  expect(await datesOf(['date,ticker', ...dates.map((_, t) => `${stamp(t)},ALFA`)])).toEqual(dates);
  expect(await datesOf(['ticker,start,end', `ALFA,${stamp(0)},${stamp(7)}`, `BRAV,${stamp(5)},`])).toEqual(
    [0, 5, 7].map((t) => dates[t]),
  );
});

describe('holdings', () => {
  const NAMES = ['ALFA', 'BRAV', 'CHAR'];
  const holdings = (text) => readHoldings(write(text), NAMES, {}, 'whole');

  test('a statement in sections, with lots below their summary', async () => {
    const text = `Statement,Header,Field Name,Field Value
Performance,Header,Symbol,Prior Quantity,Current Quantity
Performance,Data,ALFA,10,60
Open Positions,Header,DataDiscriminator,Currency,Symbol,Quantity,Value
Open Positions,Data,Summary,USD,ALFA,60,6000
Open Positions,Data,Lot,USD,ALFA,10,1000
Open Positions,Data,Lot,USD,ALFA,50,5000
Open Positions,Data,Summary,USD,BRAV,20,4000
Open Positions,Total,,USD,,,10000
Dividends,Header,Currency,Date,Description,Per Share,Amount
Dividends,Data,USD,2024-01-05,ALFA,0.5,30`;
    const { weights, worth, warnings } = await holdings(text);
    expect([[...weights], worth, codesOf({ warnings })]).toEqual([[0.6, 0.4, 0], 10_000, ['SEVERAL_TABLES']]);
    const options = { prefersShares: true, pricesOf: async () => Float64Array.of(100, 200, 1) };
    expect([...(await readHoldings(write(text), NAMES, options, 'whole')).shares]).toEqual([60, 20, 0]);
  });

  test.each([
    'Stück;Symbol;Kurs;Wert in EUR\n25;ALFA;200,00;5.000,00\n40;BRAV;100,00;4.000,00\n;Verrechnungskonto;;1.000,00',
    'Symbol;Kurs;Kurswert in Euro\nALFA;200,00;5.000,00 EUR\nBRAV;100,00;4.000,00 EUR\nBargeld;;1.000,00 EUR',
    'Symbol,Amount,Currency,Value in EUR\nALFA,25,EUR,5000\nBRAV,40,USD,4000\nCash,,EUR,1000',
    'Symbol;Stück;Anteil in %\nALFA;25;50,0\nBRAV;40;40,0\nLiquidität;;10,0',
    'Symbol,Value\nALFA,5000\nBRAV,4000\nMoney accounts,1000\nNet Assets,10000',
    'Symbol,Value,Type\nALFA,6000,Margin\nALFA,-1000,Short\nBRAV,4000,Margin\nCash,1000,',
    'Ticker,% of fund\nALFA,50.00%\nBRAV,40.00%\nCHAR,<0.01%\nCash/Receivables/Payables,10.00%',
  ])('%j', async (text) => {
    expect((await holdings(text)).weights).toBeNear([0.5, 0.4, 0], 1e-14);
  });

  test('amounts in several currencies are refused', async () => {
    await expect(holdings('Symbol,Value\nALFA,€5000\nBRAV,$4000')).rejects.toRefuse('AMBIGUOUS_FILE', '€');
    await expect(holdings('Symbol,Value\nALFA,5000.00 EUR\nBRAV,4000.00 USD')).rejects.toRefuse(
      'AMBIGUOUS_FILE',
      'EUR',
      'USD',
    );
  });

  test('a row with no ticker is called by its own words', async () => {
    const text =
      'date,fund,company,ticker,weight\n1/31/2024,XYZ,Alfa Inc,ALFA,90\n1/31/2024,XYZ,Private Co,,10';
    await expect(holdings(text)).rejects.toRefuse('INVALID_INPUT', '"Private Co" is none');
  });
});
