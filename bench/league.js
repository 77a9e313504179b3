// The tables of docs/choosing-a-method.md: unconstrained minimum-variance backtests, and what +core costs.
const { backtest, buildStyles, readCharacteristics, readReturns, simulate, study } = require('..');
const { dataFile, duration, table, timedOnce } = require('./measure');

const METHODS = [
  'tdcc-s',
  'tdcc-s+core',
  'tdcc-s+core+blend',
  'vdcc-nls',
  'vdcc-nls+blend',
  'static-nls',
  'equal',
];
const REGIONS = ['North_America', 'Europe', 'Japan', 'Asia_Pacific_ex_Japan'];

async function stockStyles() {
  const stocks = await readReturns(dataFile('stocks/us_stocks_prices.csv'));
  const firms = await readCharacteristics(dataFile('stocks/constituents-financials_2014-03-08.csv'));
  return buildStyles(stocks, firms, {
    modes: ['Sector', { name: 'Size', column: 'Market Cap', levels: 3, within: true }],
  }).series;
}

const us100 = () => readReturns(dataFile('french/100_Portfolios_10x10_Daily.CSV'));
const simulated = () => simulate({ length: 1638 }).series;

const REAL = [
  [
    'US size × value × profitability, monthly',
    () => readReturns(dataFile('french/32_Portfolios_ME_BEME_OP_2x4x4.csv')),
    { window: 360, refitEvery: 12 },
  ],
  ['US size × value, daily', us100, {}],
  [
    'Region × size × value, daily',
    () =>
      readReturns(
        REGIONS.map((region) => dataFile(`french/regional/${region}_25_Portfolios_ME_BE-ME_Daily.csv`)),
      ),
    {},
  ],
  ['Sector × size from US stocks, daily', stockStyles, {}],
  ['US size × value, with N near T', us100, { window: 126 }],
  ['US size × value, with N above T', us100, { window: 63 }],
];
const SIMULATED = [
  ['Simulated TDCC', simulated, { variances: 'entrywise' }],
  ['Simulated TDCC, with N above T', simulated, { variances: 'entrywise', window: 252 }],
];

async function compare([name, load, more]) {
  const series = await load();
  const options = { window: 630, refitEvery: 21, ...more };
  const span = `${series.dates[options.window]} to ${series.dates.at(-1)}`;
  const row = table(`${name}: ${series.shape.join('×')}, window ${options.window}, ${span}`, [
    'method',
    'SD',
    'risk ratio',
    'turnover',
    'time',
  ]);
  for (const method of METHODS) {
    let result;
    const seconds = await timedOnce(
      async () => ([result] = (await backtest(series, { ...options, methods: [method] })).results),
    );
    const { standardDeviation, riskRatio, turnover, failures } = result;
    const percent = standardDeviation * (series.unit === 'percent' ? 1 : 100);
    row(
      `${method}${failures.length > 0 ? ` (${failures.length} windows failed)` : ''}`,
      percent.toFixed(2),
      riskRatio?.toFixed(2) ?? '',
      turnover.toFixed(2),
      duration(seconds),
    );
  }
}

async function league() {
  const hasData = dataFile('french') !== null;
  if (!hasData) console.log('\nThe real data was not found (set TDCC_DATA), so only simulated data is used.');
  for (const setting of [...(hasData ? REAL : []), ...SIMULATED]) await compare(setting);

  const { results, lossEvery } = await study({ lengths: [630], methods: METHODS.slice(0, -1) });
  const row = table(`Loss on simulated 10×11×4, T = 630: 20 replications, every ${lossEvery}th date`, [
    'method',
    'mean loss',
    'standard error',
  ]);
  for (const { method, meanLoss, standardError } of results)
    row(method, meanLoss.toFixed(3), standardError.toFixed(3));
}

module.exports = { league };
