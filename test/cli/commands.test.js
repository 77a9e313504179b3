const { readFileSync } = require('node:fs');
const { backtest, fitSync, minVariance, readReturns, study } = require('../..');
const { dataPath, describeWithData, scratch } = require('../support/files');
const { range, sum } = require('../support/numbers');
const { tdcc, tdccJson } = require('../support/processes');
const { simulated } = require('../support/series');

const { folder, path, write } = scratch();
const series = simulated([3, 2], 260, 4);
const file = path('returns.csv');
beforeAll(() => tdcc(['simulate', '--shape', '3x2', '--length', '260', '--seed', '4', '--out', file]));

test.each([
  'demo',
  'fit',
  'forecast',
  'weights',
  'update',
  'backtest',
  'styles',
  'simulate',
  'study',
  'worker',
  'info',
])('%s --help has an example', (command) => {
  expect(tdcc([command, '--help']).stdout).toContain(`Example:\n  tdcc ${command}`);
});

test("simulate writes the library's series", async () => {
  expect(await readReturns(file)).toMatchObject({
    shape: [3, 2],
    values: series.values,
    dates: series.dates,
    unit: 'percent',
  });
});

test('fit prints its result, and says on standard error how it read the file', () => {
  const { stdout, stderr } = tdcc(['fit', '-', '--standard-errors'], { input: readFileSync(file) });
  const model = fitSync(series, { standardErrors: true });
  for (const text of [
    model.modes[0].alpha.toFixed(5),
    model.modes[0].standardErrors.beta.toFixed(5),
    model.logLikelihood.total.toFixed(2),
    'misfit',
    'summed by mode',
  ])
    expect(stdout).toContain(text);
  expect(stderr).toMatch(/standard input.*\n260 dates.*shape 3×2.*in percent/);
});

test('forecast and weights agree with the library', () => {
  const model = fitSync(series, { method: 'vdcc-nls' });
  expect(tdccJson(['forecast', file, '--method', 'vdcc-nls', '--horizon', '3']).covariance).toEqual([
    ...model.forecast({ horizon: 3 }).covariance.toDense(),
  ]);
  const { weights, byMode } = tdccJson([
    'weights',
    file,
    '--method',
    'vdcc-nls',
    '--long-only',
    '--max-weight',
    '0.2',
  ]);
  expect(weights).toEqual([...minVariance(model.forecast(), { longOnly: true, maxWeight: 0.2 }).weights]);
  expect(byMode[0].weights[1]).toBeCloseTo(weights[2] + weights[3], 14);
});

test('both take the horizon, and the volatility is the root of the variance', () => {
  const forecast = fitSync(series).forecast({ horizon: 9 });
  expect(tdccJson(['forecast', file, '--horizon', '9']).volatility).toEqual([
    ...forecast.covariance.diagonal().map(Math.sqrt),
  ]);
  expect(tdccJson(['weights', file, '--horizon', '9']).weights).toEqual([...minVariance(forecast).weights]);
});

test('backtest writes the returns and weights of the library', async () => {
  const [returns, weights] = [path(), path()];
  const { stdout } = tdcc([
    'backtest',
    file,
    '--methods',
    'tdcc-s,equal',
    '--window',
    '200',
    '--refit-every',
    '20',
    '--cost-bps',
    '5',
    '--out',
    returns,
    '--weights-out',
    weights,
  ]);
  const { results } = await backtest(series, {
    methods: ['tdcc-s', 'equal'],
    window: 200,
    refitEvery: 20,
    costBps: 5,
  });
  expect(stdout).toMatch(
    new RegExp(`percent, 252 periods a year[^]*tdcc-s .* ${results[0].standardDeviation.toFixed(2)}%`),
  );
  expect((await readReturns(returns, { entries: ['tdcc-s'] })).values).toEqual(results[0].returns);
  expect((await readReturns(weights)).values.slice(0, 6)).toEqual(results[0].weights.slice(0, 6));
});

test('fit says what the ensemble found', () => {
  const { tdccShare, optimism, factors } = fitSync(series, { method: 'ensemble' }).ensemble;
  expect(tdcc(['fit', file, '--method', 'ensemble']).stdout).toMatch(
    new RegExp(
      `factors +${factors}\n.*share +${100 * tdccShare}\\.0%\n +bias ratio +${optimism.toFixed(3)}[^]*last\\s+126\\s+periods[^]*riskier`,
    ),
  );
});

test("backtest adds ensemble and factor to the library's methods, except to resume a checkpoint that lacks them", async () => {
  const methodsOf = ({ results }) => results.map(({ method }) => method);
  const run = (checkpoint) =>
    tdcc(['backtest', file, '--refit-every', '100', '--checkpoint', checkpoint, '--json']);
  const [old, fresh] = [path(), path()];
  const usual = methodsOf(await backtest(await readReturns(file), { refitEvery: 100, checkpoint: old }));
  for (const { stdout } of [run(fresh), run(fresh)])
    expect(methodsOf(JSON.parse(stdout))).toEqual([...usual, 'ensemble', 'factor']);
  const resumed = run(old);
  expect(methodsOf(JSON.parse(resumed.stdout))).toEqual(usual);
  expect(resumed.stderr).toContain('made without ensemble');
  expect(run(write('other')).status).toBe(1);

  const large = tdcc(['simulate', '--shape', '8x8x8', '--length', '44']).stdout;
  const result = tdccJson(['backtest', '-', '--refit-every', '100'], { input: large });
  expect(methodsOf(result)).toEqual(['tdcc-s', 'equal', 'ensemble', 'factor']);
  expect(result.warnings).toMatchObject([{ code: 'METHODS_LEFT_OUT' }]);
});

test("backtest gives the paper's table from one command", () => {
  const { results } = tdccJson(
    ['backtest', '-', '--methods', 'paper', '--also-long-only', '--refit-every', '60'],
    { input: tdcc(['simulate', '--shape', '2x2x2', '--length', '120']).stdout },
  );
  expect(results.map(({ longOnly }) => longOnly)).toEqual(range(18).map((i) => i >= 9));
});

test('study prints mean losses, and says when it thins the dates', async () => {
  const { stdout } = tdcc([
    'study',
    '--shape',
    '2x3',
    '--lengths',
    '100',
    '--replications',
    '2',
    '--methods',
    'tdcc-s',
    '--loss-every',
    '5',
  ]);
  const {
    results: [{ meanLoss, standardError }],
  } = await study({ shape: [2, 3], lengths: [100], replications: 2, methods: ['tdcc-s'], lossEvery: 5 });
  expect(stdout).toContain(`${meanLoss.toFixed(4)} (${standardError.toFixed(4)})`);
  expect(stdout).toContain('one period in every 5');
});

test('fit takes no limits, and so says which command limits the gross exposure', () => {
  const rows = series.dates.map((date, t) => {
    const [own, other] = series.values.subarray(6 * t);
    return `${date},${own},${1.01 * own + 0.001 * other}`;
  });
  const { stderr } = tdcc(['fit', write(['date,A,B', ...rows].join('\n')), '--method', 'static-s']);
  expect(stderr).toContain('(tdcc weights --max-leverage)');
});

test('styles, and then weights by ticker', () => {
  const firms = write(
    ['Ticker;Sector;Cap', ...series.names.map((name, i) => `${name};${i < 2 ? 'Oil' : 'Tech'};${i},5`)].join(
      '\n',
    ),
  );
  const [styles, members] = [path(), path()];
  expect(
    tdcc([
      'styles',
      file,
      '--characteristics',
      firms,
      '--by',
      'Sector',
      '--by',
      'Size=Cap:2',
      '--within',
      '--out',
      styles,
      '--members',
      members,
    ]).stderr,
  ).toContain('looks ahead');
  const { names, weights, stocks } = tdccJson(['weights', styles, '--members', members]);
  expect(names).toEqual(['Oil_Size1', 'Oil_Size2', 'Tech_Size1', 'Tech_Size2']);
  expect(stocks).toEqual({
    tickers: series.names,
    weights: [weights[0], weights[1], ...[2, 2, 3, 3].map((s) => weights[s] / 2)],
  });
  expect(sum(stocks.weights)).toBeCloseTo(1, 12);
});

test('demo says that its data is simulated, and writes a report', () => {
  expect(tdcc(['demo'], { cwd: folder }).stdout).toContain('simulated data');
  expect(readFileSync(path('tdcc-demo.html'), 'utf8')).toContain('Cumulative return');
});

test('info names the OpenBLAS kernel, and TDCC_SIMD forces an instruction set', () => {
  expect(tdccJson(['info'], { env: { ...process.env, TDCC_SIMD: 'baseline' } })).toMatchObject({
    instructionSet: 'baseline',
    openblasKernel: expect.stringMatching(/\w/),
  });
});

test('a wrong TDCC_SIMD is not put down to the file', () => {
  const { stderr } = tdcc(['fit', file], { env: { ...process.env, TDCC_SIMD: 'none' } });
  expect(stderr).toMatch(/^error: TDCC_SIMD is "none"/);
});

test.each([
  [['fit', 'absent.csv'], 'absent.csv'],
  [['fit', file, '--metod', 'x'], '--method'],
  [['fit', file, '--shape', '4x4'], '16 entries'],
  [['fit', file, '--out', file], 'would be lost'],
  [['fit', file, '--out', path('no/such/folder.json')], 'Cannot write'],
  [['backtest', file, '--refit-every', '0'], '--refit-every'],
  [['weights', file, '--min-weight', '0.5'], '6 lower bounds of 0.5 sum to 3'],
  [['forecast', write('{"a":1}', 'foreign.json')], 'not a saved tensor-dcc model'],
])('refusal %# is one message with no stack', (args, words) => {
  const { status, stdout, stderr } = tdcc(args);
  expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
  expect(stderr).toContain(words);
  expect(stderr).not.toMatch(/^\s+at /m);
});

describeWithData("French's file, as downloaded", () => {
  test('is fitted with no option', () => {
    const { stdout, stderr } = tdcc(['fit', dataPath('french/32_Portfolios_ME_BEME_OP_2x4x4.csv')]);
    expect(stdout).toMatch(/2×4×4[^]*OP +4 +0\.0599\d +0\.6\d+ +converged[^]*misfit.* 6\.24/);
    expect(stderr).toContain('ensemble');
  });
});
