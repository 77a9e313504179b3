// Funds with a benchmark on the large panel, many overlapping groups, and the search for few holdings.
const { spawnSync } = require('node:child_process');
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const {
  backtest,
  denseCovariance,
  fitSync,
  maxReturn,
  minVariance,
  readCharacteristics,
  readDated,
  readReturns,
} = require('..');
const { cholesky } = require('../dist/linalg/factors');
const { multiplyTransposed, transpose } = require('../dist/linalg/matrices');
const { dot, mean, sum } = require('../dist/linalg/vectors');
const { uniforms } = require('./gaps');
const { stocks } = require('./league');
const { dataFile, newForecast, root, table, timed, timedOnce } = require('./measure');

const range = (count) => [...Array(count).keys()];
const PRICES = 'large/us_prices.csv.gz';

/** For a peer: a group with a coefficient for every asset. */
function asRow({ entries, min, max }, size) {
  const members = new Set(entries);
  return { values: range(size).map((i) => Number(members.has(i))), min, max };
}

function writeSignal(file) {
  const { stdout } = spawnSync(process.execPath, [join(root, 'examples', 'signal.js'), dataFile(PRICES)], {
    maxBuffer: 2 ** 28,
  });
  writeFileSync(file, stdout);
}

async function largePanel(signalFile) {
  const series = await readReturns(dataFile(PRICES), { missing: 'keep' });
  const sectors = new Map(
    (await readCharacteristics(dataFile('large/us_sectors.csv'))).map(({ ticker, sector }) => [
      ticker,
      sector,
    ]),
  );
  return {
    series,
    index: await readDated(dataFile('large/us_top1000_weights.csv.gz')),
    signal: await readDated(signalFile),
    groups: [
      { labels: series.names.map((name) => sectors.get(name) ?? null), min: -0.02, max: 0.02, active: true },
    ],
  };
}

const MANDATE_JOBS = {
  /** The two funds of docs/mandates.md. */
  async fund(signalFile, isNeutral) {
    const { series, index, signal, groups } = await largePanel(signalFile);
    const common = {
      methods: ['factor'],
      rebalanceEvery: 'month',
      rule: 'max-return',
      expectedReturns: signal,
      membership: index,
      costBps: 10,
    };
    const own = isNeutral
      ? {
          netExposure: 0,
          exposures: [{ values: 'beta', min: 0, max: 0 }],
          maxVolatility: 0.06,
          borrowBps: 50,
        }
      : { benchmark: index, maxTrackingError: 0.03, longOnly: true, groups };
    let result;
    const seconds = await timedOnce(
      async () => ([result] = (await backtest(series, { ...common, ...own })).results),
    );
    if (result.failures.length > 0) throw new Error(result.failures[0].reason);
    return { seconds, risk: result.active?.trackingError ?? result.standardDeviation };
  },

  /** The peer gets the factor form, and the raw tracking error that we reached, since it has no allowance. */
  async maxReturn(signalFile, file) {
    const { series, index, signal, groups } = await largePanel(signalFile);
    const { names } = series;
    const [model, listed] = [
      fitSync(series.slice(-630), { method: 'factor' }),
      ({ values }) => names.map((name) => values[name] ?? 0),
    ];
    const { tradable, factorModel, covariance } = model.forecast();
    const [expected, raw] = [
      listed(signal.at(-1)),
      listed(index.at(-1)).map((weight, i) => weight * tradable[i]),
    ];
    const benchmark = raw.map(
      (
        (total) => (weight) =>
          weight / total
      )(sum(raw)),
    );
    const exposures = [{ values: 'beta', min: 0.98, max: 1.02 }];
    const limits = {
      benchmark,
      holdings: benchmark,
      maxTurnover: 0.8,
      longOnly: true,
      groups,
      exposures,
      costBps: 10,
      holdingPeriod: 21,
    };
    const work = () =>
      maxReturn(
        { ...newForecast(model), mean: expected },
        { ...limits, maxTrackingError: 0.03 / Math.sqrt(252) },
      );
    const [portfolio, products, [{ labels }]] = [work(), covariance.multiply(benchmark), groups];
    const sectors = [...new Set(labels)]
      .filter(Boolean)
      .map((sector) => labels.map((label) => Number(label === sector)));
    const problem = {
      loadings: [
        ...multiplyTransposed(
          factorModel.exposures,
          transpose(cholesky(factorModel.covariance)),
          model.factor.factors,
        ),
      ],
      specific: [...factorModel.specific],
      ...{
        mean: expected,
        benchmark,
        holdings: benchmark,
        maxTurnover: 0.8,
        cost: 0.001 / 21,
        limit: portfolio.rawTrackingError,
      },
      lower: names.map(() => 0),
      upper: tradable.map(Number),
      rows: [
        ...sectors.map((values) => ({
          values,
          min: dot(values, benchmark) - 0.02,
          max: dot(values, benchmark) + 0.02,
        })),
        {
          ...exposures[0],
          values: Array.from(
            products,
            (
              (variance) => (own) =>
                own / variance
            )(dot(benchmark, products)),
          ),
        },
      ],
    };
    writeFileSync(file, JSON.stringify(problem));
    return { seconds: timed(work), aim: portfolio.expectedReturn - problem.cost * portfolio.turnover };
  },

  /** Each group has about a tenth of the stocks, and at most 5% more than its equal weight. */
  async manyGroups(file) {
    const { mean: means, covariance } = fitSync((await stocks()).slice(-630), {
      method: 'ensemble',
    }).forecast();
    const [uniform, matrix] = [uniforms(1), covariance.toDense()];
    const groups = range(300)
      .map(() => range(460).filter(() => uniform() < 0.1))
      .map((entries) => ({ entries, max: (1.05 * entries.length) / 460 }));
    const forecast = { mean: means, covariance: denseCovariance(matrix) };
    const work = () => minVariance(forecast, { longOnly: true, groups });
    const bounds = { lower: range(460).map(() => 0), upper: range(460).map(() => 1) };
    writeFileSync(
      file,
      JSON.stringify({ matrix: [...matrix], ...bounds, rows: groups.map((group) => asRow(group, 460)) }),
    );
    return { seconds: timed(work), aim: work().rawVolatility ** 2 };
  },
};

function* choices(count, size, from = 0) {
  if (count === 0) yield [];
  else
    for (let i = from; i <= size - count; i++)
      for (const rest of choices(count - 1, size, i + 1)) yield [i, ...rest];
}

/** Tracks equal weights in some real stocks with a few of them, by the search and by trying every choice. */
async function selection() {
  if (dataFile('stocks') === null) return console.log('\nThe real data was not found (set TDCC_DATA).');
  const whole = fitSync((await stocks()).slice(-630), { method: 'factor' })
    .forecast()
    .covariance.toDense();
  const row = table('maxHoldings beside an exhaustive search, on 20 problems each', [
    'assets',
    'holdings',
    'best found',
    'mean gap',
    'largest gap',
  ]);
  for (const [size, count] of [
    [10, 4],
    [14, 5],
    [20, 4],
  ]) {
    const gaps = range(20).map((first) => {
      const assets = range(size).map((i) => first + 22 * i);
      const covariance = denseCovariance(assets.map((i) => assets.map((j) => whole[460 * i + j])));
      const errorOf = (more) =>
        minVariance(
          { mean: assets.map(() => 0), covariance },
          { benchmark: assets.map(() => 1), longOnly: true, ...more },
        ).trackingError;
      const all = Array.from(choices(count, size), (held) =>
        errorOf({ maxWeight: range(size).map((i) => Number(held.includes(i))) }),
      );
      return Math.max(0, errorOf({ maxHoldings: count }) / Math.min(...all) - 1);
    });
    row(
      size,
      count,
      gaps.filter((gap) => gap < 1e-8).length,
      ...[mean(gaps), Math.max(...gaps)].map((gap) => `${(100 * gap).toFixed(1)}%`),
    );
  }
}

module.exports = { asRow, MANDATE_JOBS, selection, writeSignal };
