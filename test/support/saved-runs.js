// The runs that wrote the checkpoints in test/saved whose headers have their options.
const { backtest, readReturns, study, tensorSeries } = require('../..');
const { referencePath } = require('./files');
const { range, rowsOf } = require('./numbers');
const { withGaps } = require('./series');

/** It has dated values, a benchmark, costs, and every kind of limit. */
async function mandate(more) {
  const series = withGaps(await readReturns(referencePath('small.csv')), (t, i) => i === 0 && t > 393);
  const dated = (valueOf) =>
    [300, 395].map((t) => ({ date: series.dates[t], values: range(24).map((i) => valueOf(i, t)) }));
  const { results } = await backtest(series, {
    ...{ methods: ['factor'], window: 392, rebalanceEvery: 2, rule: 'max-return', maxTrackingError: 4 },
    ...{ benchmark: dated((i, t) => 100 + ((i * t) % 7)), membership: dated((i, t) => Number(i !== t % 24)) },
    ...{ expectedReturns: dated((i, t) => (((i * 7 + t) % 11) - 5) / 100), costBps: 5, borrowBps: 30 },
    ...{ minWeight: -0.05, maxWeight: 0.25, maxActiveWeight: 0.2, maxLeverage: 1.3, maxTurnover: 0.6 },
    ...{ netExposure: { min: 0.9, max: 1 }, maxHoldings: 22, minPosition: 0.001, delistingReturn: -0.3 },
    groups: [{ labels: range(24).map((i) => `g${i % 3}`), min: -0.05, max: 0.05, active: true }],
    exposures: [{ values: 'beta', max: 1.1 }],
    ...more,
  });
  return [results[0].returns, results[0].predictedTrackingError.map(Number)];
}

async function factorStudy(more) {
  const { results } = await study({
    shape: [2, 2],
    lengths: [200],
    methods: ['factor'],
    replications: 4,
    ...more,
  });
  return results[0].losses;
}

/** A monthly fund whose first asset ends in the second of eight windows. */
async function monthlyDelisting(more) {
  const dates = range(68).map((month) => new Date(Date.UTC(2010, month + 1, 0)).toISOString().slice(0, 10));
  const daily = (await readReturns(referencePath('small.csv'))).slice(0, 68);
  const values = rowsOf(daily.values, 24).map((row, t) =>
    range(4).map((i) => (i === 0 && t > 60 ? NaN : row[i])),
  );
  const series = tensorSeries(values, { dates, unit: 'percent', missing: 'keep' });
  const { results } = await backtest(series, {
    methods: ['static-ls'],
    window: 60,
    longOnly: true,
    delistingReturn: -0.5,
    ...more,
  });
  return results[0].returns;
}

/** Its holdings are dated before the first window ends, and a limit on turnover makes every window depend on them. */
async function oldHoldings(more) {
  const series = await readReturns(referencePath('small.csv'));
  const holdings = [{ date: series.dates[300], values: range(24).map(() => 1 / 24) }];
  const { results } = await backtest(series, {
    methods: ['static-ls'],
    window: 392,
    holdings,
    maxTurnover: 0.1,
    ...more,
  });
  return results[0].returns;
}

module.exports = { factorStudy, mandate, monthlyDelisting, oldHoldings };
