const { readFileSync } = require('node:fs');
const { backtest, fitSync, maxSharpe, maxUtility, minVariance, readReturns, riskParity } = require('../..');
const { dataPath, describeWithData, scratch } = require('../support/files');
const { dot, range, rowsOf, sum } = require('../support/numbers');
const { tdcc, tdccJson } = require('../support/processes');
const { simulated } = require('../support/series');
const { distance, violation } = require('../support/solver-twin');

const { path, write } = scratch();
const series = simulated([3, 2], 260, 4);
const { names } = series;
const forecast = fitSync(series).forecast();
const [file, model] = [path('returns.csv'), path('model.json')];
const holdings = [0.5, 0, 0.125, 0, 0, 0.375];
const held = write('entry,weight\na3_b2,0.375\na1_b1,0.5\na2_b1,0.125\n');
const firms = write(
  ['Ticker,Sector', ...names.slice(1).map((name, i) => `${name},${i < 3 ? 'Oil' : 'Tech'}`)].join('\n'),
);
const cellsIn = (csv) =>
  readFileSync(csv, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));

beforeAll(() => {
  tdcc(['simulate', '--shape', '3x2', '--length', '260', '--seed', '4', '--out', file]);
  tdcc(['fit', file, '--out', model]);
});

describe('weights', () => {
  const weightsWith = (...flags) => tdccJson(['weights', model, ...flags]).weights;

  test('prints the trades, and writes a file that reads back as holdings', () => {
    const out = path();
    const { trades, weights } = minVariance(forecast, { holdings, maxTurnover: 0.2 });
    const { stdout } = tdcc(['weights', model, '--holdings', held, '--max-turnover', '0.2', '--out', out]);
    expect(stdout).toMatch(new RegExp(`a1_b1 +sell +50.000% +${(100 * trades[0]).toFixed(3)}%`));
    expect(stdout).toMatch(/turnover at most 20%[^]*Turnover is 20.00%/);
    expect(cellsIn(out)[1]).toEqual(['a1_b1', weights[0], 0.5, trades[0]].map(String));
    expect(tdcc(['weights', model, '--holdings', out, '--max-turnover', '0']).stdout).toContain('No trades.');
  });

  test.each([
    'a1_b1,0.5\na2_b1,0.125\na3_b2,0.375',
    ',0\na1_b1,0.5\na2_b1,0.125\nA3_B2,0.375',
    'My fund\n\nName;Ticker;Weight\nOne;a1_b1;50,0\nTwo;a2_b1;12,5\nSix;a3_b2;37,5',
    'Symbol,Market Value,Gain %\na1_b1,4000,45\na2_b1,1000,-5\na3_b2,3000,60',
    'entry,position\na1_b1,50%\na2_b1,12.5%\na3_b2,37.5%\na1_b2,0',
    'ticker,shares,price,market value\na1_b1,10,400,"$4,000.00"\na2_b1,1,1000,"$1,000.00"\na3_b2,3,1000,"$3,000.00"',
  ])('reads the holdings %j', (text) => {
    expect(tdccJson(['weights', model, '--holdings', write(text)]).holdings).toBeNear(holdings, 1e-15);
  });

  test('counts a row of cash in the worth of the portfolio', () => {
    const { holdings: read, warnings } = tdccJson([
      'weights',
      model,
      '--holdings',
      write('entry,amount\na1_b1,300\nCASH,700'),
    ]);
    expect([read, warnings.at(-1).code]).toEqual([[0.3, 0, 0, 0, 0, 0], 'HOLDINGS_SUM']);
  });

  test('gives the trades in money where the holdings are', () => {
    const amounts = write('entry,amount\na1_b1,4000\na2_b1,1000\na3_b2,3000');
    const { trades } = minVariance(forecast, { holdings });
    expect(tdcc(['weights', model, '--holdings', amounts]).stdout).toContain((8000 * trades[0]).toFixed(2));
  });

  test.each([
    ['entry,weight\nXYZ,0.5\na1_b1,0.5', '"XYZ" is none of the assets'],
    ['date,entry,weight\n2024-01-31,a1_b1,1\n2024-02-29,a1_b1,1', 'has a row already'],
    ['entry,weight\na1_b1,1\na1_b2,', 'Line 3'],
    ['entry,shares\na1_b1,60\na1_b2,40', 'counts shares'],
    ['entry,size\na1_b1,6000\na1_b2,40', 'sum to 6040'],
    ['a1_b1,a1_b2\n0.5,0.5', 'across the top'],
    ['entry,Current,Target weight\na1_b1,1,1', 'Several columns'],
    ['entry,Quantity,Unit value\na1_b1,10,100', 'Several columns'],
    ['entry,Amount of shares\na1_b1,100', 'counts shares'],
    ['entry,Side,Amount\na1_b1,Long,900\na1_b2,Short,100', 'minus sign'],
    ['entry,old,new\na1_b1,1,1', 'Several columns'],
    ['entry,weight\na1_b1,50%\na1_b2,0.5', 'percent sign'],
    ['entry,weight\na1_b1,0,5\na1_b2,0,5', 'more cells'],
  ])('refuses the holdings %j', (text, words) => {
    expect(tdcc(['weights', model, '--holdings', write(text)])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(words),
    });
  });

  test.each([
    [['mode1:max=0.335'], [{ mode: 0, max: 0.335 }]],
    [
      ['mode2=b1:min=70%,max=0.9', 'a1_b1, a2_b1:max=0.2'],
      [
        { mode: 1, label: 0, min: 0.7 },
        { entries: [0, 2], max: 0.2 },
      ],
    ],
    [['[{"entries":[0],"min":0.5}]'], [{ entries: [0], min: 0.5 }]],
  ])('takes the groups %j', (texts, groups) => {
    expect(weightsWith(...texts.flatMap((text) => ['--groups', text]))).toBeNear(
      minVariance(forecast, { groups }).weights,
      1e-12,
    );
  });

  test('takes groups from a column, and says which assets have none', () => {
    const { stdout, stderr } = tdcc([
      'weights',
      model,
      '--characteristics',
      firms,
      '--groups',
      'sector:max=0.3',
      '--json',
    ]);
    const groups = [
      [1, 2, 3],
      [4, 5],
    ].map((entries) => ({ entries, max: 0.3 }));
    expect(JSON.parse(stdout).weights).toBeNear(minVariance(forecast, { groups }).weights, 1e-12);
    expect(stderr).toMatch(/no Sector for 1 asset.*a1_b1/);
    const flags = ['--methods', 'equal', '--characteristics', firms, '--groups', 'Sector:max=0.6'];
    expect(tdccJson(['backtest', file, ...flags]).warnings).toMatchObject([
      { code: 'MISSING_CHARACTERISTICS' },
    ]);
  });

  test.each([
    [['--groups', 'Sector:max=0.2'], '--characteristics'],
    [['--groups', 'Sector'], 'Sector:max=0.2'],
    [['--groups', 'Sector=Gas:max=0.2', '--characteristics', firms], '"Oil", "Tech"'],
    [['--groups', 'Sector:min=0.6', '--characteristics', firms, '--long-only'], 'Sector "Tech"'],
    [['--characteristics', firms], 'no effect'],
    [['--max-turnover', '0.1'], '--holdings'],
    [['--rule', 'risk-parity', '--max-weight', '0.5'], 'no limits'],
    [['--rule', 'risk-parity', '--budgets', '1,,1,1,1,1'], 'both sides of each comma'],
    [['--holdings', held, '--out', held], 'would be lost'],
  ])('refuses %j', (flags, words) => {
    expect(tdcc(['weights', model, ...flags])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(words),
    });
  });

  test('takes the other rules, a yearly rate, and expected returns by name or by date', () => {
    const mean = [0.02, 0.03, 0.04, 0.05, 0.06, 0.07];
    const byName = write(
      ['entry,expected', ...names.map((name, i) => `${name},${mean[i]}`).reverse()].join('\n'),
    );
    const byDate = write(
      [`date,${names}`, `${series.dates.at(-1)},${mean.toReversed()}`, `2001-01-01,${mean}`].join('\n'),
    );
    for (const own of [byName, byDate])
      expect(weightsWith('--rule', 'max-sharpe', '--risk-free', '2.52', '--expected-returns', own)).toBeNear(
        maxSharpe({ ...forecast, mean }, { riskFree: 0.01 }).weights,
        1e-12,
      );
    expect(
      weightsWith(
        '--rule',
        'max-utility',
        '--risk-aversion',
        '9',
        '--cost-bps',
        '50',
        '--holding-period',
        '21',
        '--holdings',
        held,
      ),
    ).toBeNear(
      maxUtility(forecast, { riskAversion: 9, costBps: 50, holdingPeriod: 21, holdings }).weights,
      1e-12,
    );
    for (const budgets of ['1,0,3,0,0,0', write('entry,budget\na2_b1,3\na1_b1,1')])
      expect(weightsWith('--rule', 'risk-parity', '--budgets', budgets)).toBeNear(
        riskParity(forecast, { budgets: [1, 0, 3, 0, 0, 0] }).weights,
        1e-12,
      );
  });
});

test("backtest takes the library's options, and its heading states them", async () => {
  const flags =
    '--methods static-ls --rebalance-every month --rule max-utility --risk-aversion 8 --cost-bps 5 --risk-free 2 --max-leverage 1.2 --max-turnover 0.3 --groups mode1:max=0.5 --log-returns';
  const args = ['backtest', file, ...flags.split(' '), '--holdings', held, '--expected-returns', file];
  const { results } = await backtest(series, {
    ...{
      methods: ['static-ls'],
      rebalanceEvery: 'month',
      rule: 'max-utility',
      riskAversion: 8,
      costBps: 5,
      riskFree: 2,
    },
    ...{
      maxLeverage: 1.2,
      maxTurnover: 0.3,
      groups: [{ mode: 0, max: 0.5 }],
      logReturns: true,
      holdings,
      expectedReturns: series,
    },
  });
  expect(tdccJson(args).results[0]).toMatchObject({
    returns: [...results[0].returns],
    informationRatio: results[0].informationRatio,
  });
  expect(tdcc(args).stdout).toMatch(
    /log returns[^]*every month[^]*each mode1 at most 50%; gross exposure at most 1.2; turnover at most 30%[^]*2% a year/,
  );
});

describeWithData('the documented monthly backtest of 460 stocks', () => {
  test('keeps its limits, and its returns follow from the weights that it wrote', async () => {
    const [prices, table] = ['us_stocks_prices.csv', 'constituents-financials_2014-03-08.csv'].map((name) =>
      dataPath(`stocks/${name}`),
    );
    const documented = /tdcc backtest prices.csv (.*--rebalance-every month.*)/.exec(
      readFileSync(require.resolve('../../docs/command.md'), 'utf8').replaceAll(/\\\n\s*/g, ''),
    )[1];
    const [weightsFile, returnsFile] = [path(), path()];
    const flags = documented.split(' ').map((word) => (word === 'firms.csv' ? table : word));
    const { groups } = tdccJson([
      'backtest',
      prices,
      ...flags,
      '--weights-out',
      weightsFile,
      '--out',
      returnsFile,
    ]);

    const stocks = await readReturns(prices);
    const gains = rowsOf(stocks.values, 460).slice(630);
    const [written, earned] = [weightsFile, returnsFile].map((csv) => cellsIn(csv).slice(1));
    const limits = {
      minWeight: range(460).fill(0),
      groups: groups.map(({ entries }) => ({
        entries: entries.map((name) => stocks.names.indexOf(name)),
        max: 0.2,
      })),
      maxTurnover: 0.2,
    };
    expect(limits.groups).toHaveLength(10);
    ['ensemble', 'equal'].forEach((method, m) => {
      let before = null;
      const returns = written.map(([date, ...cells], t) => {
        const weights = cells.slice(460 * m, 460 * (m + 1)).map(Number);
        const trade = distance(weights, before ?? weights);
        if (date.slice(0, 7) === written[t - 1]?.[0].slice(0, 7)) expect(trade).toBeLessThan(1e-12);
        else if (method === 'ensemble')
          expect(violation(weights, { ...limits, holdings: before ?? weights })).toBeLessThan(1e-9);
        const worths = weights.map((weight, i) => weight * (1 + gains[t][i]));
        const total = sum(worths);
        before = worths.map((worth) => worth / total);
        return dot(weights, gains[t]) - 0.001 * trade;
      });
      expect(earned.map((cells) => Number(cells[1 + m]))).toBeNear(returns, 1e-12);
    });
  });
});
