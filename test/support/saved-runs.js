// The runs that wrote the checkpoints in test/saved whose headers have their options.
const { backtest, readReturns, study } = require('../..');
const { referencePath } = require('./files');
const { range } = require('./numbers');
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

module.exports = { factorStudy, mandate };
