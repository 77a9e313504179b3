// Files that are easy to read wrongly.
const { readCharacteristics, readReturns } = require('../..');
const { weekdays } = require('../../dist/series/calendar');
const { scratch } = require('../support/files');
const { range } = require('../support/numbers');

const { write } = scratch();
const read = (lines, options) => readReturns(write(lines.join('\n')), options);
const dates = weekdays(60);
const table = (header, cellsAt) => [header, ...dates.map((date, t) => [date, ...cellsAt(t)].join())];
const price = (t) => (100 * 1.01 ** t).toFixed(8);
const gain = (t) => (t % 2 ? 0.011 : -0.013);

test.each([
  ['one negative price', (t) => [t === 30 ? `-${price(t)}` : price(t)]],
  ['cumulative returns', (t) => [(t - 5) / 100]],
])('%s is not taken for returns, unless it is said to be', async (_, cellsAt) => {
  const lines = table('date,Oil', cellsAt);
  await expect(read(lines)).rejects.toRefuse('AMBIGUOUS_FILE', '"Oil"', '--no-prices');
  expect(await read(lines, { prices: false })).toHaveLength(60);
});

test.each(['', 'Price Date', 'Month End'])(
  'day numbers under %j are dates, newest first',
  async (heading) => {
    const series = await read([`${heading},A`, ...range(12).map((t) => `${43861 - t},${price(11 - t)}`)]);
    expect([series.names, series.dates.at(-1)]).toEqual([['A'], '2020-01-31']);
    expect(series.values).toBeNear(range(11).fill(0.01), 1e-7);
  },
);

test('of two columns of dates in a long file, the named one counts', async () => {
  const rows = ['A,1999-01-04', 'B,2001-05-01'].flatMap((firm) =>
    range(3).map((t) => `${firm},${dates[t]},${gain(t)}`),
  );
  expect((await read(['ticker,ipo,pricing_date,ret', ...rows])).dates).toEqual(dates.slice(0, 3));
});

test('a column of dates for each asset must agree with the first', async () => {
  const pairs = (lag) => table('Date,A,Date,B', (t) => [gain(t), weekdays(61)[t + lag], -gain(t)]);
  expect(await read(pairs(0))).toMatchObject({ names: ['A', 'B'], warnings: [] });
  await expect(read(pairs(1))).rejects.toRefuse('AMBIGUOUS_FILE', 'Column 3', 'line 2');
});

test('dates in neither order bring a warning', async () => {
  const series = await read(['date,A', '2020-01-02,1', '2020-01-03,-1', '2002-01-06,2', '2020-01-07,3']);
  expect(series.warnings).toEqual([{ code: 'DATES_SORTED', message: expect.stringContaining('line 4') }]);
});

test('a loss of more than everything brings a warning', async () => {
  const series = await read(table('date,A,B,C', (t) => [gain(t), -gain(t), t === 7 ? -66 : 2 * gain(t)]));
  expect(series.warnings).toEqual([
    { code: 'IMPOSSIBLE_RETURN', message: expect.stringContaining(`"C" on ${dates[7]}`) },
  ]);
});

test.each(['Adjusted Close Price', 'adj_close_price', 'Close (Adj)', 'hfq_close'])(
  '%s is preferred to the close',
  async (field) => {
    const series = await read(table(`date,Close,${field}`, (t) => [50 + t, price(t)]));
    expect(series.values).toBeNear(range(59).fill(0.01), 1e-7);
  },
);

test.each([
  ['PX_LAST,PX_VOLUME', 1],
  ['Close Price,Open Price', 1],
  ['A,Volume', 1],
  ['A,Year', 1],
  ['LOW,VAL', 2],
  ['Value,High', 2],
])('the columns %s are %i assets', async (header, count) => {
  const series = await read(table(`date,${header}`, (t) => [price(t), 2000 + ((t * t) % 7) + t]));
  expect(series.shape).toEqual([count]);
  expect(series.values[0]).toBeCloseTo(0.01, 8);
});

test.each(['date,A (%),B (%)', 'date,A,B\n,%,%', 'date,close,pct_chg'])(
  '%j states percent, however quiet the returns',
  async (header) => {
    expect(
      (
        await read(
          table(header, (t) => [gain(t), -gain(t)]),
          { prices: false },
        )
      ).unit,
    ).toBe('percent');
  },
);

test('a label may hold the separator', async () => {
  const labels = [
    ['North_America', 'Japan'],
    ['Info_Tech', 'Oil'],
    ['Large', 'Small'],
  ];
  const names = labels.reduce((left, right) => left.flatMap((a) => right.map((b) => `${a}_${b}`)));
  const series = await read(table(`date,${names}`, (t) => names.map((_, i) => i * gain(t))));
  expect(series.modes.map((mode) => mode.labels)).toEqual(labels);
});

test("French's mark for a missing value is one in characteristics too", async () => {
  expect(await readCharacteristics(write('ticker,cap\nA,1.5\nB,-99.99'))).toEqual([
    { ticker: 'A', cap: 1.5 },
    { ticker: 'B', cap: null },
  ]);
});
