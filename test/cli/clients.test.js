const { readFileSync } = require('node:fs');
const { loadModel, portfolioRisk, readReturns, stressTest } = require('../..');
const { scratch } = require('../support/files');
const { tdcc, tdccJson } = require('../support/processes');

const { path, write } = scratch();
const [prices, saved] = [path(), path()];
let model;
beforeAll(() => {
  tdcc(['simulate', '--shape', '3x2', '--length', '300', '--omega', '0.1', '--prices', '--out', prices]);
  tdcc(['fit', prices, '--modes', 'Sector,Size', '--method', 'factor', '--out', saved]);
  model = loadModel(readFileSync(saved, 'utf8'));
});
const risk = (text, ...flags) => ['risk', saved, '--holdings', write(text), ...flags];
const [A, B] = [
  { a1_b1: 0.6, a2_b1: 0.4 },
  { a1_b1: 0.25, a3_b2: 0.5 },
];

test.each([
  ['weights', 'portfolio,ticker,weight\nA,a1_b1,0.6\nB,a1_b1,0.25\nA,a2_b1,0.4\nB,a3_b2,0.5\n'],
  [
    'money, lots, cash and totals',
    'Symbol;Client ID;Market Value\na1_b1;A;500,0\na1_b1;A;100\na2_b1;A;400\nTotal;A;1.000\na1_b1;B;50\na3_b2;B;100\nCash;B;50\nTotal;;1.200\n',
  ],
  ['accounts in percent', 'account,ticker,weight\nA,a1_b1,60%\nA,a2_b1,40%\nB,a1_b1,25%\nB,a3_b2,50%\n'],
])('a long file of %s gives each portfolio and horizon', (_, text) => {
  const { results } = tdccJson(risk(text, '--horizon', '1,10'));
  const wanted = Object.entries({ A, B }).flatMap(([name, weights]) =>
    [1, 10].map((horizon) => ({ name, weights, horizon })),
  );
  expect(results.map(({ portfolio, horizon, names }) => [portfolio, horizon, names])).toEqual(
    wanted.map(({ name, horizon, weights }) => [name, horizon, Object.keys(weights)]),
  );
  expect(results.map(({ volatility }) => volatility)).toBeNear(
    wanted.map(({ weights, horizon }) => portfolioRisk(model, weights, { horizon }).volatility),
    1e-12,
  );
});

test.each([
  ['Symbol,Market Value,Portfolio %\na1_b1,6000,60\na2_b1,4000,40\n', [undefined]],
  ['Symbol,Market Value,Portfolio\na1_b1,6000,60\na2_b1,4000,40\n', [undefined]],
  ['ticker,portfolio\na1_b1,0.6\na2_b1,0.4\n', [undefined]],
  ['sector,ticker,weight\nx,a1_b1,0.6\ny,a2_b1,0.4\n', [undefined]],
  [
    'client,portfolio,ticker,value\nAnn,ISA,a1_b1,60\nAnn,ISA,a2_b1,40\nBob,ISA,a1_b1,10\n',
    ['Ann / ISA', 'Bob / ISA'],
  ],
  ['desk,ticker,weight\nNA,a1_b1,0.6\nNA,a2_b1,0.4\nEU,a1_b1,1\n', ['NA', 'EU']],
  ['portfolio,ticker,amount\n1,a1_b1,60\n1,a2_b1,40\n2,a1_b1,0\n', ['1', '2']],
])('%j has the portfolios %j', (text, names) => {
  const found = tdccJson(risk(text));
  const results = found.results ?? [found];
  expect(results.map(({ portfolio }) => portfolio)).toEqual(names);
  expect(results[0].volatility).toBeCloseTo(portfolioRisk(model, A).volatility, 14);
});

test("a replay's file in another unit is refused until it is given its own, and a short one is named", () => {
  const [inPercent, held] = [path(), 'ticker,weight\na1_b1,1\n'];
  tdcc(['simulate', '--shape', '3x2', '--length', '40', '--omega', '0.1', '--out', inPercent]);
  expect(tdcc(risk(held, '--replay', inPercent)).stderr).toMatch(/error: .* far larger .*--unit/);
  const growth = readFileSync(inPercent, 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .reduce((value, line) => value * (1 + line.split(',')[1] / 100), 1);
  expect(tdccJson(risk(held, '--replay', inPercent, '--unit', 'percent')).stress[0].return).toBeCloseTo(
    growth - 1,
    12,
  );
  expect(tdcc(risk(held, '--replay', `${prices}#1999..2000-03`)).stderr).toMatch(
    /has returns only from 2000-01/,
  );
});

test("a broker's accounts are one portfolio, unless the column is named", () => {
  const text = 'Account,ticker,amount\n11,a1_b1,300\n12,a1_b1,300\n12,a2_b1,400\n';
  expect(tdccJson(risk(text)).volatility).toBeCloseTo(portfolioRisk(model, A).volatility, 14);
  expect(tdcc(risk(text)).stderr).toContain('--portfolios');
  expect(
    tdccJson(risk(text, '--portfolios', 'account')).results.map(({ portfolio, worth }) => [portfolio, worth]),
  ).toEqual([
    ['11', 300],
    ['12', 700],
  ]);
});

test.each([
  ['portfolio,ticker,weight\nA,a1_b1,100\nB,a1_b1,5\n', /"A" seems to be in percent, but "B" in fractions/],
  ['portfolio,ticker,weight\nA,a1_b1,1\n,a2_b1,1\nB,a1_b1,1\n', /Line 3: "a2_b1" is in no portfolio/],
  ['portfolio,ticker,weight\nA,a1_b1,1\nB,a1_b1,0.5\nB,ZZZ,0.5\n', /In "B": Line 4: "ZZZ"/],
])('%j is refused', (text, message) => {
  expect(tdcc(risk(text))).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});

test("the flags give the library's stress tests and tracking error, and names stay text", async () => {
  const [summary, page] = [path(), path()];
  const text = 'portfolio,ticker,weight\n=<i>A,a1_b1,0.6\n=<i>A,a2_b1,0.4\nB,a1_b1,0.25\nB,a3_b2,0.5\n';
  const flags = [
    '--shocks',
    'market:-10%',
    '--shocks',
    'a1_b1=-0.5,Sector=a3:5%',
    '--replay',
    `${prices}#2000-06..2000-07`,
  ];
  const benchmark = write('ticker,weight\na1_b1,1\na1_b2,3\n');
  const { results } = tdccJson(
    risk(text, ...flags, '--benchmark', benchmark, '--summary-out', summary, '--report', page),
  );
  const scenarios = [
    { shocks: [{ on: 'market', by: -0.1 }] },
    {
      shocks: [
        { on: 'a1_b1', by: -0.5 },
        { on: { a3_b1: 0.5, a3_b2: 0.5 }, by: 0.05 },
      ],
    },
    { replay: await readReturns(prices, { from: '2000-06', to: '2000-07' }) },
  ];
  const wanted = scenarios.map((scenario) => stressTest(model, B, scenario).return);
  expect(results[1].stress.map((own) => own.return)).toBeNear(wanted, 1e-12);
  expect(results[1].trackingError).toBeCloseTo(
    portfolioRisk(model, B, { benchmark: { a1_b1: 1, a1_b2: 3 } }).trackingError,
    14,
  );
  const [, first, second] = readFileSync(summary, 'utf8').trim().split('\n');
  expect(first).toMatch(/^'=<i>A,1,/);
  expect(second.split(',').slice(-3).map(Number)).toBeNear(wanted, 1e-12);
  expect(readFileSync(page, 'utf8')).not.toContain('<i>A');
});

test.each([
  [['--replay', '2000-06'], /saved model.*prices.csv#2000-06/],
  [['--shocks', 'market'], /Write it as in/],
  [['--shocks', 'Sector=zz:-5%'], /no tradable asset has that label/],
  [['--shocks', 'market:-10'], /more than everything/],
])('%j is refused', (flags, message) => {
  expect(tdcc(risk('ticker,weight\na1_b1,1\n', ...flags))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(message),
  });
});
