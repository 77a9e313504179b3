// The table of docs/choosing-a-method.md on what each suffix is worth out of sample.
const { backtest, readReturns } = require('..');
const { REAL } = require('./league');
const { dataFile, table } = require('./measure');

const SUFFIXES = ['', '+gjr', '+t', '+adcc', '+cdcc', '+deco', '+gjr+adcc+t'];
// The regions' 35 years would take most of the time.
const MOST_DATES = 2630;
const CASES = [
  ['30 Dow stocks', () => readReturns(dataFile('benchmark/dji30.csv')), 'vdcc-s'],
  [REAL[3][0], REAL[3][1], 'vdcc-s'],
  ...[3, 1, 2].map((place) => [REAL[place][0], REAL[place][1], 'tdcc-s']),
];

async function suffixes() {
  if (dataFile('french') === null) return console.log('\nThis needs the real data (set TDCC_DATA).');
  const row = table(
    'Yearly SD in percent / gain in log-likelihood a date / breaches of the 1% VaR in percent',
    ['data', 'method', ...SUFFIXES.map((suffix) => (suffix ? `\`${suffix}\`` : 'plain'))],
  );
  for (const [name, load, base] of CASES) {
    const series = (await load()).slice(-MOST_DATES);
    const methods = SUFFIXES.map((suffix) => base + suffix);
    const { results, dates } = await backtest(series, {
      methods,
      window: 630,
      refitEvery: 21,
      variances: 'entrywise',
    });
    const cell = ({ standardDeviation, logLikelihood, valueAtRisk, failures }) =>
      [
        standardDeviation * (series.unit === 'percent' ? 1 : 100),
        logLikelihood - results[0].logLikelihood,
        100 * valueAtRisk[0].rate,
      ]
        .map((value) => value.toFixed(1).replace('-0.0', '0.0').replace('-', '−'))
        .join(' / ') + (failures.length > 0 ? `, ${failures.length} windows failed` : '');
    row(`${name}, ${dates[0].slice(0, 4)}–${dates.at(-1).slice(0, 4)}`, `\`${base}\``, ...results.map(cell));
  }
}

module.exports = { suffixes };
