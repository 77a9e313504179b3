// The portfolio with every kind of limit that the solver is timed on, and the table of monthly trading after costs.
const { backtest, createModel, fitSync, readCharacteristics, simulate } = require('..');
const { FIRMS, METHODS, REAL, stocks } = require('./league');
const { dataFile, table } = require('./measure');

async function sectorsOf(names) {
  const firms = await readCharacteristics(dataFile(FIRMS));
  const sectorOf = new Map(firms.map(({ Symbol, Sector }) => [Symbol.replace('-', '.'), Sector]));
  return [...new Set(names.flatMap((name) => sectorOf.get(name) ?? []))].map((sector) =>
    [...names.keys()].filter((i) => sectorOf.get(names[i]) === sector),
  );
}

/** From equal weights. `size` is 460, for the real stocks where they are present, or 10,000 for a Kronecker covariance. */
async function limitedProblem(size) {
  const holdings = Array(size).fill(1 / size);
  if (size === 460 && dataFile(FIRMS)) {
    const series = (await stocks()).slice(-630);
    const groups = (await sectorsOf(series.names)).map((entries) => ({ entries, max: 0.12 }));
    return {
      model: fitSync(series, { method: 'ensemble' }),
      limits: { groups, holdings, maxLeverage: 1.3, maxTurnover: 1.5 },
    };
  }
  const { series, parameters } = simulate({
    shape: size === 460 ? [10, 46] : [10, 40, 25],
    length: 50,
    correlation: 0.6,
  });
  const groups = Array.from({ length: 10 }, (_, g) => ({
    entries: [...Array(size / 10).keys()].map((i) => (g * size) / 10 + i),
    max: 0.102,
  }));
  return {
    model: createModel(series, parameters),
    limits: { groups, holdings, maxLeverage: 1.1, maxTurnover: 1 },
  };
}

/** A time means little unless the limits bind. Gives how many of the caps do. */
function checkBinding({ weights, turnover }, { groups, maxLeverage, maxTurnover }) {
  const meets = (value, limit) => Math.abs(value - limit) < 1e-9;
  const caps = groups.filter(({ entries, max }) =>
    meets(
      entries.reduce((total, i) => total + weights[i], 0),
      max,
    ),
  ).length;
  const leverage = weights.reduce((total, weight) => total + Math.abs(weight), 0);
  if (caps === 0 || !meets(leverage, maxLeverage) || !meets(turnover, maxTurnover))
    throw new Error('A limit does not bind.');
  return caps;
}

async function monthly() {
  if (!dataFile(FIRMS)) return console.log('\nThe real data was not found (set TDCC_DATA).');
  const row = table('Monthly trading after 10 bps: AV / SD in percent (turnover of a rebalance)', [
    'data',
    'limits',
    ...METHODS.map((method) => `\`${method}\``),
  ]);
  for (const [name, load, { window = 630 }] of REAL.slice(0, 5)) {
    const series = await load();
    const inPercent = (value) => (value * (series.unit === 'percent' ? 1 : 100)).toFixed(1);
    for (const [label, limits] of [
      ['none', {}],
      ['long-only, turnover 0.2', { longOnly: true, maxTurnover: 0.2 }],
    ]) {
      const { results } = await backtest(series, {
        methods: METHODS,
        window,
        rebalanceEvery: 'month',
        costBps: 10,
        ...limits,
      });
      const cells = results.map(
        (own) =>
          `${inPercent(own.averageReturn)} / ${inPercent(own.standardDeviation)} (${own.turnoverPerRebalance.toFixed(2)})${own.failures.length > 0 ? `, ${own.failures.length} windows failed` : ''}`,
      );
      row(label === 'none' ? name : '', label, ...cells);
    }
  }
}

module.exports = { checkBinding, limitedProblem, monthly };
