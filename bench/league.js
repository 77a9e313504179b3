// The table of docs/choosing-a-method.md: unconstrained minimum-variance backtests.
const { backtest, buildStyles, readCharacteristics, readReturns, simulate, tensorSeries } = require('..');
const { dataFile, table } = require('./measure');

const METHODS = ['factor', 'ensemble', 'vdcc-nls+blend', 'static-nls', 'tdcc-s', 'equal'];
const REGIONS = ['North_America', 'Europe', 'Japan', 'Asia_Pacific_ex_Japan'];

const FIRMS = 'stocks/constituents-financials_2014-03-08.csv';
const stocks = () => readReturns(dataFile('stocks/us_stocks_prices.csv'));

async function stockStyles() {
  const firms = await readCharacteristics(dataFile(FIRMS));
  return buildStyles(await stocks(), firms, {
    modes: ['Sector', { name: 'Size', column: 'Market Cap', levels: 3, within: true }],
  }).series;
}

/** As a vector, with its gaps. */
function firstAssets(series, count) {
  const { values, names, dates, unit, length } = series;
  if (count === names.length) return series;
  const rows = Array.from({ length }, (_, t) => values.subarray(t * names.length, t * names.length + count));
  return tensorSeries(rows, { names: names.slice(0, count), dates, unit, missing: 'keep' });
}

const withGaps = (name) => readReturns(dataFile(name), { missing: 'keep' });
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
  ['US sector × size, daily', stockStyles, {}],
  ['US stocks, daily', stocks, { refitEvery: 126 }],
  ['US size × value, daily', us100, { window: 126 }],
  ['US size × value, daily', us100, { window: 63 }],
  ['Market × sector × size, daily', () => withGaps('international/market_sector_size_prices.csv'), {}],
  [
    'US stocks and funds, daily, traded weekly',
    async () => firstAssets((await withGaps('large/us_prices.csv.gz')).slice(-1890), 1000),
    { refitEvery: 125, rebalanceEvery: 5 },
  ],
];
const SIMULATED = [
  ['Simulated TDCC', simulated, { variances: 'entrywise' }],
  ['Simulated TDCC', simulated, { variances: 'entrywise', window: 252 }],
];

async function cellsOf([name, load, more]) {
  const series = await load();
  const { results, window, dates } = await backtest(series, {
    window: 630,
    refitEvery: 21,
    methods: METHODS,
    ...more,
  });
  const cell = ({ standardDeviation, riskRatio, failures }) =>
    (standardDeviation * (series.unit === 'percent' ? 1 : 100)).toFixed(2) +
    (riskRatio ? ` (${riskRatio.toFixed(2)})` : '') +
    (failures.length > 0 ? `, ${failures.length} windows failed` : '');
  return [
    `${name}, ${dates[0].slice(0, 4)}–${dates.at(-1).slice(0, 4)}`,
    series.shape.join('×'),
    window,
    ...results.map(cell),
    results
      .slice(0, 4)
      .map(({ turnover }) => turnover.toFixed(2))
      .join(' / '),
  ];
}

async function league() {
  const hasData = dataFile('french') !== null;
  if (!hasData) console.log('\nThe real data was not found (set TDCC_DATA), so only simulated data is used.');
  const row = table('Annual volatility in percent (bias ratio)', [
    'data',
    'shape',
    'window',
    ...METHODS.map((method) => `\`${method}\``),
    'turnover of the first four',
  ]);
  for (const setting of [...(hasData ? REAL : []), ...SIMULATED]) row(...(await cellsOf(setting)));
}

module.exports = { FIRMS, firstAssets, league, METHODS, REAL, stocks };
