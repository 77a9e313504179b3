// The documented funds, on real stocks where they are present and otherwise on simulated ones.
const { existsSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { readDated, readReturns } = require('../..');
const { dataPath, root, scratch } = require('../support/files');
const { dot, range, rowsOf, sum } = require('../support/numbers');
const { node, tdcc, tdccJson } = require('../support/processes');
const { distance } = require('../support/solver-twin');

const { path, write } = scratch();
const files = {
  'prices.csv': path('prices.csv'),
  'index.csv': path('index.csv'),
  'sectors.csv': path('sectors.csv'),
  'momentum.csv': path('momentum.csv'),
};
const cellsIn = (file) =>
  readFileSync(file, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
let series;

beforeAll(async () => {
  const real = dataPath('international/market_sector_size_prices.csv');
  if (existsSync(real)) files['prices.csv'] = real;
  else
    tdcc([
      'simulate',
      '--shape',
      '6x8',
      '--length',
      '900',
      '--omega',
      '0.1',
      '--prices',
      '--gaps',
      '--out',
      files['prices.csv'],
    ]);
  series = await readReturns(files['prices.csv'], { missing: 'keep' });
  const { names, dates, values } = series;
  const ends = range(dates.length - 1).filter(
    (t) => t > 400 && dates[t].slice(0, 7) !== dates[t + 1].slice(0, 7),
  );
  const members = (t) =>
    names.filter((_, i) => (i + (t >> 7)) % 9 > 0 && Number.isFinite(values[t * names.length + i]));
  write(
    [
      'date,ticker,weight',
      ...ends.flatMap((t) => members(t).map((name, k) => `${dates[t]},${name},${1 + (k % 5)}`)),
    ].join('\n'),
    'index.csv',
  );
  write(['ticker,sector', ...names.map((name, i) => `${name},S${i % 5}`)].join('\n'), 'sectors.csv');
  write(node([join(root, 'examples', 'signal.js'), files['prices.csv']]).stdout, 'momentum.csv');
});

/** Runs the page's command that has `flag`, and recomputes its returns from the weights that it wrote. */
function runDocumented(flag, borrowBps) {
  const blocks = readFileSync(join(root, 'docs', 'mandates.md'), 'utf8')
    .replaceAll('\\\n', ' ')
    .split('\n');
  const words = blocks
    .find((line) => line.startsWith('tdcc backtest') && line.includes(flag))
    .split(/\s+/)
    .slice(1);
  const [weightsFile, returnsFile] = [path(), path()];
  const args = words.map((word) => files[word] ?? (word.endsWith('.html') ? path(word) : word));
  const result = tdccJson([...args, '--weights-out', weightsFile, '--out', returnsFile]);
  const gains = rowsOf(series.values, series.names.length)
    .slice(result.window)
    .map((row) => row.map((gain) => gain || 0));
  const held = cellsIn(weightsFile)
    .slice(1)
    .map((cells) => cells.slice(1).map(Number));
  let before = held[0];
  const returns = held.map((weights, t) => {
    const cost =
      0.001 * distance(weights, before) - (borrowBps / 252e4) * sum(weights.filter((weight) => weight < 0));
    before = weights.map((weight, i) => (weight * (1 + gains[t][i])) / (1 + dot(weights, gains[t])));
    return dot(weights, gains[t]) - cost;
  });
  const [header, ...written] = cellsIn(returnsFile);
  expect(written.map((cells) => Number(cells[1]))).toBeNear(returns, 1e-11);
  expect([result.results[0].failures, result.results[0].riskExceeded]).toEqual([[], []]);
  return { result, held, gains, returns, header };
}

test('the momentum fund keeps to its benchmark', async () => {
  const { result, held, gains, returns, header } = runDocumented('--max-tracking-error', 0);
  const [index, [own]] = [await readDated(files['index.csv']), result.results];
  const whole = (values) => series.names.map((name) => (values[name] ?? 0) / sum(Object.values(values)));
  const all = rowsOf(series.values, series.names.length);
  let weights;
  const benchmark = series.dates
    .map((_, t) => {
      const row = index.find(({ date }) => date === series.dates[t - 1]);
      const now = row ? whole(row.values) : weights;
      const worths = now?.map((weight, i) => weight * (1 + (all[t][i] || 0)));
      weights = worths?.map(
        (
          (total) => (worth) =>
            worth / total
        )(sum(worths ?? [])),
      );
      return now;
    })
    .slice(result.window);
  const active = returns.map((gain, t) => gain - dot(benchmark[t], gains[t]));
  const center = sum(active) / active.length;
  expect(result.benchmarkReturns).toBeNear(
    benchmark.map((row, t) => dot(row, gains[t])),
    1e-11,
  );
  expect([own.active.averageReturn, own.active.trackingError]).toBeNear(
    [252 * center, Math.sqrt((252 * sum(active.map((x) => (x - center) ** 2))) / (active.length - 1))],
    1e-9,
  );
  expect(sum(own.byGroup.map(({ activeReturn }) => activeReturn))).toBeNear(
    (252 * (sum(active) + sum(own.costs))) / active.length,
    1e-9,
  );
  for (const t of result.rebalances) {
    expect(own.predictedTrackingError[t]).toBeLessThan((0.03 / Math.sqrt(252)) * (1 + 1e-9));
    const sectors = range(5).map((s) =>
      sum(held[t].map((weight, i) => (i % 5 === s ? weight - benchmark[t][i] : 0))),
    );
    expect(Math.max(...sectors.map(Math.abs), -Math.min(...held[t]) + 0.02)).toBeLessThan(0.02 + 1e-9);
  }
  expect(header).toEqual(['date', 'factor', 'benchmark', 'factor 99% VaR']);
  expect(readFileSync(path('fund.html'), 'utf8')).toMatch(
    /tracking error of[^]*Against the benchmark[^]*Active return and weight by group[^]*Active weight by group/,
  );
});

test('the neutral book has no net exposure, and pays for its shorts', () => {
  const { result, held } = runDocumented('--max-volatility', 50);
  for (const t of result.rebalances) {
    expect(Math.abs(sum(held[t]))).toBeLessThan(1e-9);
    expect(result.results[0].predictedVolatility[t]).toBeLessThan((0.06 / Math.sqrt(252)) * (1 + 1e-9));
  }
});

test('the example strategy runs from its module, among the members', () => {
  const flags = [
    '--strategy',
    join(root, 'examples', 'momentum.js'),
    '--membership',
    files['index.csv'],
    '--rebalance-every',
    'quarter',
  ];
  const { results } = tdccJson(['backtest', files['prices.csv'], ...flags]);
  expect(results.map(({ method, forecastBy }) => [method, forecastBy])).toEqual([
    ['momentum', 'factor'],
    ['equal', undefined],
  ]);
  expect(results[0].weights.slice(0, series.names.length).filter(Boolean).length).toBeLessThan(
    series.names.length / 9,
  );
});

test('a file with one date is still dated', () => {
  const late = write(`date,ticker,weight\n${series.dates.at(-9)},${series.names[0]},1`);
  expect(tdcc(['backtest', files['prices.csv'], '--methods', 'equal', '--benchmark', late]).stderr).toContain(
    'starts after the backtest',
  );
});

test('holdings in shares become orders in whole lots, within the cash', () => {
  const prices = write(['ticker,price', 'A,20', 'B,31.5', 'C,410', 'Other,1'].join('\n'));
  const returns = write(
    tdcc(['simulate', '--shape', '3', '--length', '200']).stdout.replace(/^.*/, 'date,A,B,C'),
  );
  const [held, out] = [write('ticker,shares\nA,4000\nCash,20000'), path()];
  const found = tdccJson([
    'weights',
    returns,
    '--long-only',
    '--holdings',
    held,
    '--share-prices',
    prices,
    '--lot',
    '10',
    '--orders-out',
    out,
  ]);
  const rows = cellsIn(out).slice(1);
  expect(found.holdings).toEqual([0.8, 0, 0]);
  expect(rows.map(([name, side, trade]) => [name, side, Math.abs(trade % 10)])).toEqual([
    ['A', 'sell', 0],
    ['B', 'buy', 0],
    ['C', 'buy', 0],
  ]);
  expect(found.orders.cash).toBeCloseTo(20_000 - sum(rows.map((cells) => Number(cells[4]))), 8);
  expect(found.orders.cash).toBeLessThan(4100);
});

describe('readDated', () => {
  const rows = [
    { date: '2020-01-31', values: { A: 0.25, B: 0.75 } },
    { date: '2020-02-29', values: { B: 1 } },
  ];

  test.each([
    ['date,A,B\n2020-01-31,0.25,0.75\n2020-02-10,,\n2020-02-29,,1', {}],
    ['Datum;A;B\n29.02.2020;;100%\n31.01.2020;25%;75%', {}],
    ['date,ticker,weight\n2020-01-31,A,0.25\n2020-01-31,B,0.75\n2020-02-29,B,1', {}],
    ['asset,date,score,w\nA,2020-01-31,1.5,0.25\nB,2020-01-31,2.5,0.75\nB,2020-02-29,3.5,1', { column: 'w' }],
  ])('reads %j', async (text, options) => {
    expect(await readDated(write(text), options)).toEqual(rows);
  });

  test('reads spells, lists of members, and labels', async () => {
    const read = async (text) =>
      (await readDated(write(text))).map(({ date, values }) => `${date} ${Object.entries(values)}`);
    expect(
      await read(
        'ticker,start_date,end_date\nA,2020-01-02,2020-03-02\nB,2020-02-03,\nA,2020-03-02,2020-04-01',
      ),
    ).toEqual(['2020-01-02 A,1', '2020-02-03 A,1,B,1', '2020-03-02 A,1,B,1', '2020-04-01 B,1']);
    expect(await read('ticker,start,end,weight\nA,2020-01-02,2020-02-03,0.3')).toEqual([
      '2020-01-02 A,0.3',
      '2020-02-03 ',
    ]);
    expect(await read('date,A,B\n2020-01-02,True,False\n2020-02-03,True,True')).toEqual([
      '2020-01-02 A,1,B,0',
      '2020-02-03 A,1,B,1',
    ]);
    expect(await read('date,tickers\n2020-01-02,"A,B"\n2020-02-03,B')).toEqual([
      '2020-01-02 A,1,B,1',
      '2020-02-03 B,1',
    ]);
    expect(await read('date,ticker\n2020-01-02,A\n2020-02-03,B')).toEqual([
      '2020-01-02 A,1',
      '2020-02-03 B,1',
    ]);
    expect(await read('date,ticker,sector\n2020-01-02,A,Oil\n2020-02-03,B,Gas')).toEqual([
      '2020-01-02 A,Oil',
      '2020-02-03 A,Oil,B,Gas',
    ]);
  });
});
