const { existsSync, readFileSync } = require('node:fs');
const { diagnose, fitSync, loadModel, portfolioRisk, readReturns } = require('../..');
const { scratch } = require('../support/files');
const { rowsOf } = require('../support/numbers');
const { tdcc, tdccJson } = require('../support/processes');

const { path, write } = scratch();
const [returns, saved] = [path('returns.csv'), path('model.json')];
const linesOf = (file) =>
  readFileSync(file, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
let model;
beforeAll(() => {
  tdcc(['simulate', '--shape', '3x2', '--length', '300', '--out', returns]);
  tdcc(['fit', returns, '--out', saved]);
  model = loadModel(readFileSync(saved, 'utf8'));
});

test.each([
  ['entry,weight\na2_b1,0.5\na1_b1,-0.2', [-0.2, 0, 0.5], null],
  ['entry,weight\na2_b1,2\na1_b1,1', [1, 0, 2], null],
  ['entry,weight\na2_b1,60\na1_b1,-60', [-0.6, 0, 0.6], null],
  ['entry,amount\na2_b1,3000\na1_b1,-1000\nCash,2000', [-0.25, 0, 0.75], 4000],
  ['entry,amount\na2_b1,5000\na1_b1,-5000', [-0.5, 0, 0.5], 10_000],
  ['entry,Weight (percent)\na2_b1,5\na1_b1,3', [0.03, 0, 0.05], null],
  ['entry,weight_pct\na2_b1,5\na1_b1,3', [0.03, 0, 0.05], null],
  ['entry,weight (bps)\na2_b1,500\na1_b1,300', [0.03, 0, 0.05], null],
  ['entry,market_value,portfolio_weight\na2_b1,600,0.3\na1_b1,400,0.2', [0.2, 0, 0.3], null],
  ['entry,amount\na2_b1,1000\na1_b1,-1000\nCash,125', [-8, 0, 8], 125],
  ['entry,amount (USD),currency\na2_b1,750,JPY\na1_b1,250,USD', [0.25, 0, 0.75], 1000],
  ['entry,amount\na2_b1,-5000', [0, 0, -1], 5000],
])('risk reads %j', (text, first, worth) => {
  const found = tdccJson(['risk', saved, '--holdings', write(text), '--horizon', '10', '--levels', '2.5%']);
  const expected = portfolioRisk(model, [...first, 0, 0, 0], { horizon: 10, levels: [0.025] });
  expect(found).toMatchObject({
    weights: [...first, 0, 0, 0],
    worth,
    volatility: expected.volatility,
    tails: expected.tails,
  });
});

test('weights that could be a few percent are read as fractions, and it says so', () => {
  const { stderr } = tdcc(['risk', saved, '--holdings', write('entry,weight\na1_b1,5\na2_b1,3')]);
  expect(stderr).toMatch(/as fractions .*800%.*if they are in percent/);
});

test('risk prints money, sums by a characteristic, and writes the contributions', () => {
  const firms = write('ticker,Sector\na1_b1,Oil\na1_b2,Oil\na2_b1,Tech');
  const held = write('entry,amount\na1_b1,600\na3_b1,400');
  const { stdout, stderr } = tdcc([
    'risk',
    saved,
    '--holdings',
    held,
    '--characteristics',
    firms,
    '--by',
    'Sector',
    '--out',
    path('risk.csv'),
  ]);
  const risk = portfolioRisk(model, { a1_b1: 0.6, a3_b1: 0.4 });
  expect(stdout).toMatch(new RegExp(`99% VaR .*% +${(10 * risk.tails[0].valueAtRisk).toFixed(2)}`));
  expect(stdout).toMatch(/Oil +60.00%[^]*\(none\) +40.00%/);
  expect(stderr).toMatch(/no Sector .*a3_b1/);
  expect(linesOf(path('risk.csv'))[1]).toEqual(
    ['a1_b1', 0.6, risk.contributions[0], risk.betas[0]].map(String),
  );
});

test('a forecast says whether it is for one period or for their sum', () => {
  expect(tdcc(['forecast', saved, '--horizon', '10']).stdout).toMatch(
    /one trading day alone[^]*--cumulative/,
  );
  expect(tdcc(['forecast', saved, '--horizon', '10', '--cumulative']).stdout).toContain(
    'the sum of the 10 trading days',
  );
  expect(tdccJson(['forecast', saved, '--horizon', '10', '--cumulative']).covariance).toEqual([
    ...model.forecast({ horizon: 10, cumulative: true }).covariance.toDense(),
  ]);
});

test("simulate writes a model's scenarios", () => {
  tdcc(['simulate', saved, '--horizon', '2', '--paths', '3', '--seed', '4', '--out', path('paths.csv')]);
  const [header, ...rows] = linesOf(path('paths.csv'));
  expect(header).toEqual(['path', 'step', ...model.names]);
  expect(rows.map((cells) => cells.map(Number))).toEqual(
    rowsOf(model.simulate({ horizon: 2, paths: 3, seed: 4 }), 6).map((row, r) => [
      (r >> 1) + 1,
      (r % 2) + 1,
      ...row,
    ]),
  );
});

test('fit writes the same paths without diagnostics', () => {
  const [plain, diagnosed] = [[], ['--diagnostics']].map((flags) => {
    const [volatilities, residuals] = [path(), path()];
    tdccJson(['fit', returns, ...flags, '--volatilities-out', volatilities, '--residuals-out', residuals]);
    return [linesOf(volatilities), linesOf(residuals)];
  });
  expect(plain).toEqual(diagnosed);
});

test('fit gives diagnostics, and writes its parameters and paths', async () => {
  const files = ['parameters', 'volatilities', 'correlations', 'residuals'].flatMap((name) => [
    `--${name}-out`,
    path(`${name}.csv`),
  ]);
  const { diagnostics } = tdccJson(['fit', returns, '--diagnostics', '--standard-errors', ...files]);
  const series = await readReturns(returns);
  const [expected, { modes }] = [diagnose(model, series), fitSync(series, { standardErrors: true })];
  const valuesIn = (name) =>
    linesOf(path(name))
      .slice(1)
      .map((cells) => cells.slice(1).map(Number));
  expect(expected).toMatchObject(diagnostics);
  expect(valuesIn('volatilities.csv')).toEqual(rowsOf(expected.volatilities, 6));
  expect(valuesIn('residuals.csv')).toEqual(rowsOf(expected.standardizedResiduals, 6));
  expect(linesOf(path('correlations.csv'))[0].slice(3)).toEqual(['mode1: a2 & a3', 'mode2: b1 & b2']);
  expect(valuesIn('correlations.csv')).toEqual(
    [...model.filter(series)].map(({ modes: [{ correlation: a }, { correlation: b }] }) => [
      a[1],
      a[2],
      a[5],
      b[1],
    ]),
  );
  expect(linesOf(path('parameters.csv'))).toContainEqual(
    [
      'mode',
      'mode1',
      'beta',
      modes[0].beta,
      modes[0].standardErrors.beta,
      modes[0].tStatistics.beta,
      'converged',
    ].map(String),
  );
});

test('backtest takes fixed weights from a file', () => {
  const held = write('entry,weight\na1_b1,0.6\na3_b1,0.4', 'mine.csv');
  const { results } = tdccJson(['backtest', returns, '--weights', held, '--refit-every', '100']);
  expect(results.map(({ method }) => method)).toEqual(['ensemble', 'equal', 'mine']);
  expect(results[2].weights.slice(-6)).toEqual([0.6, 0, 0, 0, 0.4, 0]);
});

test.each([
  [() => ['risk', saved, '--holdings', write('entry,weight\nNobody,1')], '"Nobody" is none of the assets'],
  [() => ['risk', saved, '--holdings', write('entry,x\na1_b1,700')], 'under the heading weight'],
  [
    () => ['risk', saved, '--holdings', write('entry,weight\na1_b1,1'), '--by', 'Sector'],
    'without --characteristics',
  ],
  [() => ['risk', saved, '--holdings', write('entry,value,L/S\na1_b1,900,L\na2_b1,500,S')], 'minus sign'],
  [() => ['risk', saved, '--holdings', write('entry,value,ccy\na1_b1,900,USD\na2_b1,500,JPY')], 'USD, JPY'],
  [() => ['risk', saved, '--holdings', write('entry,weight\na1_b1,1'), '--levels', '0.99'], 'received 0.99'],
  [() => ['simulate', saved, '--shape', '2x2'], '--shape would have no effect'],
  [() => ['simulate', saved, '--paths', '1e9'], 'fewer paths'],
  [() => ['simulate', '--paths', '5'], 'saved model'],
  [() => ['fit', returns, '--title', 'Mine'], 'without --report'],
  [
    () => ['fit', returns, '--method', 'ensemble', '--out', path('none.json'), '--correlations-out', path()],
    'no correlations by mode',
  ],
])('a refusal names its cause, and writes nothing (%#)', (args, message) => {
  expect(tdcc(args())).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining(message) });
  expect(existsSync(path('none.json'))).toBe(false);
});
