// Mandates, and the files that they name.
const { mkdirSync, existsSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { readDated } = require('../..');
const { root, scratch } = require('../support/files');
const { sum } = require('../support/numbers');
const { tdcc, tdccJson } = require('../support/processes');
const { workbook } = require('../support/written');

const { path, write } = scratch();
const prices = join(root, 'test', 'cases', 'funds', 'prices.csv');
const lines = readFileSync(prices, 'utf8').trim().split('\n');
const input = [prices, '--method', 'static-ls'];
const table = (...rows) => write(rows.join('\n'));
const mandate = (keys) => write(typeof keys === 'string' ? keys : JSON.stringify(keys), 'fund.json');
const index = table('ticker,weight', 'ALDR,0.4', 'BRCH,0.3', 'CEDR,0.2', 'DOGW,0.1');

function run(...args) {
  const { status, stdout, stderr } = tdcc([...args, '--json']);
  return { status, stderr, ...(status === 0 && JSON.parse(stdout)) };
}

describe('a mandate', () => {
  test('has paths that are relative to it, and gives way to flags', () => {
    mkdirSync(path('office'));
    write('ticker,max\nALDR,0.1\n', 'office/caps.csv');
    const file = write(
      JSON.stringify({ 'max-weight': 'caps.csv', 'long-only': true, 'no-buy': ['BRCH'], report: 'r.html' }),
      'office/fund.json',
    );
    const weightsFor = (...flags) =>
      tdccJson(['weights', ...input, '--holdings', index, '--rebalance-every', '1', ...flags]).weights;
    expect(weightsFor('--mandate', file)).toEqual(
      weightsFor('--max-weight', path('office/caps.csv'), '--long-only', '--no-buy', 'BRCH'),
    );
    expect(weightsFor('--mandate', file, '--max-weight', '0.25')).toBeNear([0.25, 0.25, 0.25, 0.25], 1e-9);
  });

  test.each([
    [{ maxWeight: 0.3 }, 'Write it as "max-weight"'],
    ['{"window": 100, "window": 200}', '"window" twice'],
    ['{\n"window": 100,\n}', 'no valid JSON'],
    [[], 'Give an object'],
    [{ 'long-only': 'yes' }, 'true or false'],
    [{ window: 'long' }, '"window"'],
    [{ benchmark: 'absent.csv' }, 'absent.csv'],
  ])('%j is refused', (keys, cause) => {
    expect(run('weights', prices, '--mandate', mandate(keys))).toEqual({
      status: 1,
      stderr: expect.stringContaining(cause),
    });
  });

  test('spreads costs over its schedule, where plain weights warns that it does not', () => {
    const fund = [
      ...input,
      '--rule',
      'max-utility',
      '--risk-aversion',
      '5',
      '--cost-bps',
      '10',
      '--holdings',
      index,
    ];
    const daily = tdcc(['weights', ...fund]);
    expect(daily.stdout).toMatch(/holding period/i);
    expect(daily.stderr).toMatch(/warning:.*--holding-period/);
    const monthly = run('weights', ...fund, '--mandate', mandate({ 'rebalance-every': 'month' }));
    expect(monthly.weights).toBeNear(run('weights', ...fund, '--holding-period', '21').weights, 1e-9);
    expect(monthly.stderr).not.toContain('--holding-period');
  });
});

describe('FILE#TABLE and FILE#COLUMN', () => {
  const rows = [
    ['ticker', 'Now', 'Then'],
    ['ALDR', 0.4, 0.25],
    ['BRCH', 0.3, 0.25],
    ['CEDR', 0.2, 0.25],
    ['DOGW', 0.1, 0.25],
  ];
  const columns = table(...rows);
  const sheetOf = (column) => rows.map((row, r) => [row[0], r ? row[column] : 'weight']);
  const book = write(workbook({ Then: sheetOf(2), Now: sheetOf(1) }), 'book.xlsx');
  const utility = ['--rule', 'max-utility', '--risk-aversion', '5'];

  test.each([
    ['--holdings', ['--max-turnover', '0.1']],
    ['--benchmark', []],
    ['--max-weight', []],
    ['--signals', utility],
    ['--budgets', ['--rule', 'risk-parity']],
  ])('choose for %s, and the command says which it took', (flag, more) => {
    const { weights } = run('weights', ...input, ...more, flag, index);
    for (const file of [columns, book]) {
      const chosen = run('weights', ...input, ...more, flag, `${file}#Now`);
      expect(chosen.weights).toEqual(weights);
      expect(chosen.stderr).toContain('"Now"');
    }
  });

  test('are named where two readings are possible', () => {
    expect(run('weights', ...input, '--benchmark', columns)).toEqual({
      status: 1,
      stderr: expect.stringMatching(/"Now".*"Then".*#/),
    });
  });
});

describe('dated files', () => {
  const dated = table('date,ALDR,BRCH', '2023-06-30,0.5,0.5');

  test('a benchmark drifts in weights and in risk, and a saved model warns that it cannot', () => {
    const [then, now] = [lines.find((line) => line.startsWith('2023-06-30')), lines.at(-1)].map((line) =>
      line.split(','),
    );
    const worths = [now[1] / then[1], now[2] / then[2], 0, 0];
    const copy = worths.map((worth) => worth / sum(worths));
    const holdings = table('ticker,weight', `ALDR,${copy[0]}`, `BRCH,${copy[1]}`);
    expect(run('weights', ...input, '--benchmark', dated).weights).toBeNear(copy, 1e-8);
    expect(run('risk', ...input, '--benchmark', dated, '--holdings', holdings).trackingError).toBeCloseTo(
      0,
      10,
    );
    tdcc(['fit', ...input, '--out', path('model.json')]);
    expect(run('risk', path('model.json'), '--benchmark', dated, '--holdings', holdings).stderr).toMatch(
      /2023-06-30.*182 days old/,
    );
  });

  test.each([0.5, 1])('a stock called RIC, with the value %d, is no column of tickers', async (value) => {
    const names = ['RIC', ...'ABCDEFGHIJKLMN'];
    const rowOn = (date) => [date, ...names.map(() => value)];
    const [{ values }] = await readDated(table(['date', ...names], rowOn('2023-01-03'), rowOn('2023-02-01')));
    expect(Object.keys(values)).toEqual(names);
  });

  test.each(['weights', 'risk'])('%s warns of holdings that are dated long ago', (command) => {
    const holdings = table('As Of,Ticker,Weight (%)', '2023-01-03,ALDR,50', '2023-01-03,BRCH,50');
    expect(run(command, ...input, '--holdings', holdings).stderr).toMatch(/warning: .*dated 2023-01-03/);
  });

  test('costs in percent are read as in an undated file', () => {
    const rates = ['ALDR,0.1', 'BRCH,0.2', 'CEDR,0.3', 'DOGW,0.4'];
    const returnsFor = (costs) =>
      run('backtest', prices, '--methods', 'equal', '--cost-bps', costs).results[0].returns;
    const inBasisPoints = returnsFor(table('ticker,cost_bps', 'ALDR,10', 'BRCH,20', 'CEDR,30', 'DOGW,40'));
    expect(returnsFor(table('ticker,cost_percent', ...rates))).toBeNear(inBasisPoints, 1e-12);
    expect(
      returnsFor(table('date,ticker,cost_percent', ...rates.map((rate) => `2023-01-02,${rate}`))),
    ).toBeNear(inBasisPoints, 1e-12);
  });

  test('risk --by takes the labels that were known on the last date', () => {
    const rowsOn = (date, label) =>
      ['ALDR', 'BRCH', 'CEDR', 'DOGW'].map((name) => `${date},${name},${label}`);
    const labels = table(
      'date,ticker,Sector',
      ...rowsOn('2023-01-02', 'Timber'),
      ...rowsOn('2023-10-02', 'Paper'),
    );
    const { stdout } = tdcc([
      'risk',
      ...input,
      '--to',
      '2023-09',
      '--holdings',
      index,
      '--characteristics',
      labels,
      '--by',
      'Sector',
    ]);
    expect(stdout).toContain('Timber');
    expect(stdout).not.toContain('Paper');
  });

  test.each(['', '#N/A'])('the cell "%s" among full rows of weights gets a warning', (cell) => {
    const file = table(
      'date,ALDR,BRCH,CEDR',
      '2023-01-03,0.3,0.3,0.4',
      `2023-08-31,0.3,${cell},0.4`,
      '2023-10-31,0.3,0.3,0.4',
    );
    expect(run('backtest', prices, '--methods', 'equal', '--weights', file).stderr).toMatch(
      /warning:.*BRCH.*2023-08-31|warning:.*2023-08-31.*BRCH/,
    );
  });
});

describe("a broker's cash", () => {
  test('counts as money beside holdings in shares', () => {
    const { weights, stderr } = run(
      'risk',
      ...input,
      '--holdings',
      table('Symbol,Quantity', 'ALDR,98', 'CEDR,50', 'CASH,100'),
    );
    expect(weights).toBeNear([0.49, 0, 0.5, 0], 1e-12);
    expect(stderr).toContain('with 1% of');
  });

  test('includes pending activity', () => {
    const holdings = table(
      'Symbol,Description,Current Value',
      'ALDR,ALDER,"$6,000.00"',
      'BRCH,BIRCH,"$4,500.00"',
      'Pending Activity,,-$500.00',
    );
    expect(run('risk', ...input, '--holdings', holdings).weights).toBeNear([0.6, 0.45, 0, 0], 1e-12);
  });
});

test.each([
  [
    'an old price',
    '2023-12-15',
    ['--worth', '1e6', '--orders-out', path('orders.csv'), '--share-prices', table(...lines.slice(0, -10))],
  ],
  [
    'an old benchmark',
    '2023-03-31',
    [
      '--benchmark',
      table('date,ALDR,BRCH', '2023-01-31,0.5,0.5', '2023-02-28,0.5,0.5', '2023-03-31,0.5,0.5'),
    ],
  ],
])('%s gets a warning, and --strict refuses it', (name, date, flags) => {
  const out = path(`${name}.csv`);
  expect(run('weights', ...input, ...flags, '--strict', '--out', out)).toEqual({
    status: 1,
    stderr: expect.stringContaining(date),
  });
  expect(existsSync(out)).toBe(false);
  expect(run('weights', ...input, ...flags)).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(`warning:.*${date}`),
  });
});

test('backtest --strict refuses a stale benchmark', () => {
  const old = table('date,ALDR,BRCH', '2023-01-31,0.5,0.5', '2023-02-28,0.5,0.5');
  expect(run('backtest', prices, '--methods', 'equal', '--benchmark', old, '--strict')).toEqual({
    status: 1,
    stderr: expect.stringContaining('2023-02-28'),
  });
});
