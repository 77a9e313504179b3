// A table never gains an entry from a column that is no asset, whatever its heading.
const { readReturns, TdccError } = require('../..');
const { weekdays } = require('../../dist/series/calendar');
const { scratch } = require('../support/files');
const { random, range, relativeError } = require('../support/numbers');
const { tdccJson, tdcc } = require('../support/processes');
const { codesOf } = require('../support/series');

const { path, write } = scratch();
const cents = (price) => Number(price.toFixed(2));

function walk({ normal }, length, start, deviation) {
  let level = start;
  return range(length).map(() => (level *= Math.exp(deviation * normal())));
}

/** From a path within each date. */
function barsOf(source, length) {
  const ticks = walk(source, 10 * length, source.uniform(30, 900), source.uniform(0.002, 0.008));
  const days = range(length).map((t) => ticks.slice(10 * t + 1, 10 * t + 10).map(cents));
  return {
    open: days.map(([first]) => first),
    high: days.map((day) => Math.max(...day)),
    low: days.map((day) => Math.min(...day)),
    close: days.map((day) => day.at(-1)),
  };
}

const EXTRAS = {
  counter: (_, dates) => dates.map((_, t) => 1001 + t),
  seconds: (_, dates) => dates.map((date) => Date.parse(date) / 1000),
  nanoseconds: (_, dates) => dates.map((date) => `${Date.parse(date)}000000`),
  years: (_, dates) => dates.map((date) => (1970 + Date.parse(date) / 31_557_600_000).toFixed(5)),
  volume: (source, dates) =>
    walk(source, dates.length, 2e5, 0.1).map((level) => Math.round(level * Math.exp(0.35 * source.normal()))),
  coins: (source, dates) => dates.map(() => cents(9000 * Math.exp(0.4 * source.normal()))),
  shares: (_, dates) => dates.map((_, t) => 48_000_000 - 125_000 * Math.floor(t / 25)),
};

function tableFor(seed) {
  const source = random(seed);
  const below = (count) => Math.floor(source.uniform(0, count));
  const shuffled = (items) =>
    items
      .map((item) => [source.uniform(), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  const dates = weekdays([30, 60, 300][below(3)]);
  const kind = ['prices', 'returns', 'bars'][below(3)];
  const bars = range(kind === 'bars' ? 1 + below(2) : 1 + below(5)).map(() => barsOf(source, dates.length));
  const assets = bars.map(({ close }) =>
    kind === 'returns' ? close.map(() => Number((0.02 * source.normal()).toFixed(5))) : close,
  );
  const fields = kind === 'bars' ? bars.flatMap(({ open, high, low }) => [open, high, low]) : [];
  const extras = shuffled(Object.values(EXTRAS))
    .slice(0, below(3))
    .map((make) => make(source, dates));
  const columns = shuffled([...assets, ...fields, ...extras]);
  const headings = columns.map(
    () =>
      `q${range(6)
        .map(() => String.fromCharCode(97 + below(26)))
        .join('')}`,
  );
  const kept = columns.filter((column) => assets.includes(column));
  const rows = dates.map((_, t) =>
    kept.map((column) => (kind === 'returns' ? column[t] : column[t] / column[t - 1] - 1)),
  );
  const text = [
    `qday,${headings}`,
    ...dates.map((date, t) => `${date},${columns.map((column) => column[t])}`),
  ].join('\n');
  return { text, rows: kind === 'returns' ? rows : rows.slice(1), hasExtras: columns.length > kept.length };
}

test('a series with extra columns under random headings reads back equal, with a word on them, or is refused', async () => {
  const outcomes = { equal: 0, refused: 0, wrong: [] };
  for (const seed of range(600)) {
    const { text, rows, hasExtras } = tableFor(seed);
    const series = await readReturns(write(text, 'extras.csv')).catch((error) => error);
    if (series instanceof TdccError && hasExtras && /--(entries|column)/.test(series.message))
      outcomes.refused++;
    else if (
      series.values?.length === rows.flat().length &&
      relativeError(series.values, rows) < 1e-12 &&
      codesOf(series).includes('COLUMNS_SKIPPED') === hasExtras
    )
      outcomes.equal++;
    else outcomes.wrong.push([seed, series.message ?? series.warnings]);
  }
  expect(outcomes.wrong).toEqual([]);
  expect(outcomes.equal).toBeGreaterThan(4 * outcomes.refused);
});

test('separate assets are not taken for fields, even from one level and one market', async () => {
  for (const seed of range(150)) {
    const source = random(seed);
    const dates = weekdays([25, 80, 300][seed % 3]);
    const market = walk(source, dates.length, 100, 0.01);
    const columns = range(2 + (seed % 7)).map(() =>
      walk(source, dates.length, 1, 0.01).map((own, t) => cents(own * market[t])),
    );
    const text = [
      `date,${columns.map((_, i) => `S${i}`)}`,
      ...dates.map((date, t) => `${date},${columns.map((column) => column[t])}`),
    ];
    expect(await readReturns(write(text.join('\n'), 'assets.csv'))).toMatchObject({
      shape: [columns.length],
      warnings: [],
    });
  }
});

const dates = weekdays(40);
const gains = range(40).map((t) => (((t * t) % 11) - 5) / 400);
const daysOf = (date) => Date.parse(date) / 86_400_000;

test.each([
  ['seconds', (date) => (daysOf(date) * 86_400).toFixed(1)],
  ['microseconds', (date) => `${Date.parse(date)}000`],
  ['nanoseconds', (date) => `${Date.parse(date)}000000`],
  ['exponents', (date) => Date.parse(date).toExponential(12)],
  ["MATLAB's days", (date) => daysOf(date) + 719_529],
  ["Python's days", (date) => daysOf(date) + 719_163],
  ['Julian days', (date) => daysOf(date) + 2_440_587.5],
])('time in %s is read as dates under any heading, newest first', async (_, count) => {
  const series = await readReturns(
    write(['czas,A', ...dates.map((date, t) => `${count(date)},${gains[t]}`).reverse()].join('\n')),
  );
  expect([series.dates, [...series.values]]).toEqual([dates, gains]);
});

test.each([
  ['Date,A', (t) => 5000 + t, 'neither dates nor returns'],
  ['zeit,A', (t) => 5000 - t, 'counts down'],
])('unread dates under %j are an error', async (header, count, words) => {
  await expect(
    readReturns(write([header, ...gains.map((gain, t) => `${count(t)},${gain}`)].join('\n'))),
  ).rejects.toRefuse('INVALID_DATE', words);
});

test('two fields that move alike are refused, but one stock twice among others is left to the fit', async () => {
  const [one, other] = [1, 2].map((seed) => walk(random(seed), 40, 50, 0.02));
  const fileOf = (columns) =>
    write(
      [
        `date,${columns.map((_, i) => `K${i}`)}`,
        ...dates.map((date, t) => `${date},${columns.map((own) => own[t])}`),
      ].join('\n'),
    );
  await expect(readReturns(fileOf([one, one.map((price) => cents(0.8 * price))]))).rejects.toRefuse(
    'AMBIGUOUS_FILE',
    '--column',
  );
  expect((await readReturns(fileOf([one, one.map(cents), other]))).shape).toEqual([3]);
});

test('an update takes the same field from a few rows', () => {
  const { open, high, low, close } = barsOf(random(3), 40);
  const fileOf = (from, to, name) =>
    write(
      range(40)
        .slice(from, to)
        .map((t) => [dates[t], open[t], high[t], low[t], close[t]])
        .join('\n'),
      name,
    );
  const model = path('model.json');
  tdcc(['fit', fileOf(0, 37, 'bars.csv'), '--method', 'static-s', '--out', model]);
  expect(tdccJson(['update', model, fileOf(36, 40, 'bars.csv')]).added).toBe(3);
  expect(require(model).state.lastRow[0]).toBeCloseTo(close[39] / close[38] - 1, 14);
});

test.each([
  ['a split of 2 for 1', 0.5, 0.01, true],
  ['a split of 3 for 2', 2 / 3, 0.003, true],
  ['a reverse split', 10, 0.04, true],
  ['a fall by half in a crisis', 0.5, 0.15, false],
  ['a fall of 42%', 0.58, 0.01, false],
])('%s', async (_, ratio, deviation, warned) => {
  const prices = walk(random(4), 40, 80, deviation).map((price, t) => (t < 20 ? price : price * ratio));
  const series = await readReturns(
    write(['date,A', ...dates.map((date, t) => `${date},${prices[t]}`)].join('\n')),
    { prices: true },
  );
  expect(codesOf(series)).toEqual(warned ? ['POSSIBLE_SPLIT'] : []);
});

test.each([
  ["R's day numbers", 0],
  ["SAS's or Stata's day numbers", 3653],
  ['spreadsheet day numbers', 25_569],
])('%s are told by their weekends', async (dateFormat, in1970) => {
  const lines = dates.map((date, t) => `${daysOf(date) + in1970},${gains[t]}`);
  const series = await readReturns(write(['date,A', ...lines].join('\n')));
  expect([series.dates, series.source.dateFormat]).toEqual([dates, dateFormat]);
});

test('Saturdays a week apart stay Saturdays', async () => {
  const lines = gains.map((gain, t) => `${25_571 + 7 * t},${gain}`);
  expect((await readReturns(write(['date,A', ...lines].join('\n')))).dates[0]).toBe('1970-01-03');
});

test.each([
  ['one dividend', (t) => (t === 20 ? 0.35 : 0)],
  ['dividends', (t) => (t % 13 === 0 ? 0.3 + t / 100 : 0)],
  ['a flag', (t) => Number(t % 7 < 4)],
])('%s beside returns is refused', async (_, valueAt) => {
  const lines = dates.map((date, t) => `${date},${gains[t]},${valueAt(t)}`);
  await expect(readReturns(write(['date,A,xq', ...lines].join('\n')))).rejects.toThrow(/"xq" may be/);
});

test('prices with zeros before their listing and after it are no dividends', async () => {
  const lines = dates.map((date, t) => `${date},${50 + t / 4},${t > 25 && t < 36 ? 20 + gains[t] : 0}`);
  const series = await readReturns(write(['date,A,B', ...lines].join('\n')), { missing: 'keep' });
  expect(series.names).toEqual(['A', 'B']);
});
