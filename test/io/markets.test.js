// Panels that join several markets, or that have a few odd columns.
const { join } = require('node:path');
const fc = require('fast-check');
const { readReturns } = require('../..');
const { compareDates, weekdays } = require('../../dist/series/calendar');
const { root, scratch } = require('../support/files');
const { random, range, rowsOf } = require('../support/numbers');
const { codesOf } = require('../support/series');
const EXPECTED = require('../cases/markets/expected.json');

const { write } = scratch();
const pathOf = (name) => join(root, 'test', 'cases', 'markets', name);
const read = (lines, options) =>
  readReturns(write(lines.join('\n'), 'panel.csv'), { missing: 'keep', ...options });
const HOUR = 3_600_000;
const dates = weekdays(60);
const gain = (t, i = 0) => (((t * t + 3 * i) % 11) - 5.5) / 400;
const later = (date, hours) => new Date(Date.parse(date) + hours * HOUR).toISOString();

test.each(Object.entries(EXPECTED).filter(([, own]) => own.firstReturns))('%s', async (name, wanted) => {
  const series = await readReturns(pathOf(name), wanted.options);
  const { names = series.names, firstDate = series.dates[0], firstReturns } = wanted;
  expect([series.names, series.length, series.dates[0]]).toEqual([names, wanted.dates, firstDate]);
  const first = [...series.values.subarray(0, names.length)];
  expect(first.map(Number.isNaN)).toEqual(firstReturns.map((value) => value === null));
  expect(first.map((value) => value || 0)).toBeNear(firstReturns.map(Number), 1e-12);
});

describe('one clock', () => {
  test('markets stamped in UTC at their own midnights share their rows, in a wide or a long file', async () => {
    const offsets = fc.array(fc.constantFrom(11, 9, 8, 5.5, 3, 1, 0, -3, -5, -8), {
      minLength: 2,
      maxLength: 5,
    });
    await fc.assert(
      fc.asyncProperty(offsets, fc.boolean(), async (zones, isLong) => {
        const cells = dates.flatMap((date, t) =>
          zones.map((zone, i) => [later(date, -zone), `S${i}`, gain(t, i)]),
        );
        const wide = [...new Set(cells.map(([time]) => time))]
          .sort()
          .map((time) => [
            time,
            ...zones.map((_, i) => cells.find(([own, name]) => own === time && name === `S${i}`)?.[2]),
          ]);
        const series = await read(
          isLong ? ['date,asset,ret', ...cells] : [`date,${zones.map((_, i) => `S${i}`)}`, ...wide],
        );
        expect([series.dates, [...series.values]]).toEqual([dates, cells.map(([, , value]) => value)]);
        expect(codesOf(series)).toEqual(zones.some((zone) => zone > 0) ? ['TIME_ZONE_GUESSED'] : []);
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  test.each([
    ["New York's close in UTC", (date) => later(date, 21), 0, []],
    ['a time with no zone', (date) => later(date, -9).slice(0, -1), -1, []],
    ["Tel Aviv's own close", (date) => `${later(date, -24).slice(0, 10)}T17:00:00+02:00`, -1, []],
    ["Riyadh's close in UTC", (date) => later(date, -12), -1, ['TIME_ZONE_GUESSED']],
  ])('%s keeps its day', async (_, stamp, days, codes) => {
    const series = await read(['date,A', ...dates.map((date, t) => `${stamp(date)},${gain(t)}`)]);
    expect([series.dates[0], codesOf(series)]).toEqual([later(dates[0], 24 * days).slice(0, 10), codes]);
  });

  test('a time with no zone is compared with the clock of one that has a zone', () => {
    expect(compareDates('2024-11-04T16:00:00', '2024-11-04T15:00:00-05:00')).toBeGreaterThan(0);
    expect(compareDates('2024-11-03T01:00:00-04:00', '2024-11-03T01:00:00-05:00')).toBeLessThan(0);
  });

  const joined = (dateOfC) => [
    'date,ticker,ret',
    ...dates.flatMap((date, t) => [
      `${date},A,${gain(t)}`,
      `${date},B,${gain(t, 1)}`,
      `${dateOfC(date).slice(0, 10)},C,${gain(t, 2)}`,
    ]),
  ];

  test.each([
    [-24, 'Sunday to Thursday for 1 asset ("C")'],
    [24, 'Tuesday to Saturday for 1 asset ("C")'],
    [24 * 7 * 20, 'the rest and 1 asset ("C")'],
  ])('plain dates that are %d hours off are named', async (hours, words) => {
    const lines = joined((date) => later(date, hours));
    expect((await read(lines)).warnings).toEqual([
      { code: 'CALENDARS_DIFFER', message: expect.stringContaining(words) },
    ]);
    await expect(read(lines, { missing: 'error' })).rejects.toRefuse('MISSING_VALUES', words);
  });

  test('a row that is blank for every asset is no period', async () => {
    const [clean, blank] = await Promise.all(
      ['monthly.csv', 'monthly-blank-rows.csv'].map((name) => readReturns(pathOf(name))),
    );
    expect([blank.dates, blank.values, codesOf(blank)]).toEqual([
      clean.dates,
      clean.values,
      ['ROWS_SKIPPED'],
    ]);
  });
});

describe('odd columns', () => {
  function walk({ normal }, deviation = 0.01) {
    let level = 0;
    return dates.map(() => (level += deviation * normal()));
  }
  const stocks = (source, count) =>
    range(count).map(() => walk(source).map((log) => Number((50 * Math.exp(log)).toFixed(2))));
  const tableOf = (columns) => [
    `date,${columns.map((_, i) => `S${i}x`)}`,
    ...dates.map((date, t) => [date, ...columns.map((own) => own[t])]),
  ];
  const lastReturns = (columns) => columns.map((own) => own.at(-1) / own.at(-2) - 1);
  const lastRow = ({ values, names }) => rowsOf(values, names.length).at(-1);

  test('funds that track one index are all kept', async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.nat(),
        fc.integer({ min: 2, max: 20 }),
        fc.constantFrom(0, 0.02),
        fc.constantFrom(1e-5, 1e-4),
        async (seed, count, gap, fee) => {
          const source = random(seed);
          const index = walk(source);
          const funds = range(count).map((i) =>
            walk(source, 1e-4).map((own, t) =>
              Number((100 * Math.exp(index[t] + own + i * (gap - fee * t))).toFixed(4)),
            ),
          );
          expect(lastRow(await read(tableOf(funds)))).toBeNear(lastReturns(funds), 1e-12);
        },
      ),
      { seed: 1, numRuns: 100 },
    );
  });

  test.each([
    [
      'penny stocks',
      ({ uniform }) => range(4).map((i) => dates.map(() => (1 + i + Math.floor(uniform(0, 2))) / 20)),
    ],
    ['a stock in whole yen', ({ uniform }) => [dates.map(() => Math.floor(uniform(1, 4)))]],
    ['a stablecoin', ({ normal }) => [dates.map(() => 1 + normal() / 1000)]],
    [
      'the bars of one stock',
      (source) =>
        stocks(source, 1).flatMap((own) => [0.99, 1, 1.01].map((ratio) => own.map((price) => price * ratio))),
    ],
  ])('a wide panel keeps %s', async (_, make) => {
    const columns = [...make(random(1)), ...stocks(random(2), 20)];
    expect(lastRow(await read(tableOf(columns)))).toBeNear(lastReturns(columns), 1e-12);
  });

  test('tickers that spell headings are assets in a whole market', async () => {
    const names = ['RIC', 'OPEN', 'LOW', 'ADJ', ...range(80).map((i) => `S${i}X`)];
    const columns = stocks(random(6), 84).with(
      0,
      dates.map(() => ''),
    );
    expect((await read(tableOf(columns).with(0, `date,${names}`))).names).toEqual(names);
  });

  test("a vendor's negative code in most columns is missing, and the next return spans it", async () => {
    const columns = stocks(random(3), 4);
    const series = await read(tableOf(columns.map((own, i) => (i > 0 ? own.with(58, -1) : own))));
    expect(lastRow(series).slice(1)).toBeNear(
      columns.slice(1).map((own) => own[59] / own[57] - 1),
      1e-12,
    );
    expect(series.warnings).toEqual([
      { code: 'VALUES_DROPPED', message: expect.stringContaining('"S1x" (1), "S2x" (1)') },
    ]);
  });

  test.each([
    ['returns amid prices', 5, 1],
    ['prices amid returns', 1, 5],
  ])('%s are dropped by name', async (words, prices, returns) => {
    const source = random(4);
    const series = await read(
      tableOf([
        ...stocks(source, prices),
        ...range(returns).map(() => dates.map(() => source.normal() / 100)),
      ]),
    );
    const odd = prices === 1 ? 0 : 5;
    expect([series.source.prices, lastRow(series).map(Number.isNaN)]).toEqual([
      prices > 1,
      range(6).map((i) => i === odd),
    ]);
    expect(series.warnings).toEqual([
      { code: 'VALUES_DROPPED', message: expect.stringContaining(`"S${odd}x" look like ${words}`) },
    ]);
  });

  test('returns are never taken as prices, nor are weights', async () => {
    const returns = range(5).map((i) => dates.map((_, t) => gain(t, i)));
    await expect(read(tableOf(returns), { prices: true })).rejects.toRefuse('INVALID_INPUT', '--no-prices');
    const prices = stocks(random(5), 8);
    const weights = prices.map((own) =>
      own.map((price, t) => (price / prices.reduce((total, other) => total + other[t], 0)).toFixed(5)),
    );
    await expect(read(tableOf(weights))).rejects.toRefuse('AMBIGUOUS_FILE', 'weights');
  });

  test.each([
    ['"77,280","-0.59%"', '"78,000","0.93%"'],
    ['"77.280","-0,59%"', '"78.000","0,93%"'],
  ])('another column settles the decimal mark of %s', async (first, second) => {
    const series = await read(['Date,Price,Change %', `2024-01-02,${first}`, `2024-01-03,${second}`], {
      prices: false,
      column: 'Price',
    });
    expect([...series.values]).toEqual([77_280, 78_000]);
  });
});
