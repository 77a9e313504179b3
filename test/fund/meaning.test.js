// An input means the same wherever it is given, and the accounts add up.
const {
  backtest,
  fit,
  maxReturn,
  maxUtility,
  minVariance,
  portfolioRisk,
  rebalance,
  riskParity,
  tensorSeries,
} = require('../..');
const { weekdays } = require('../../dist/series/calendar');
const { weightsIn } = require('../support/funds');
const { dot, random, range, rowsOf, sum } = require('../support/numbers');
const { codesOf, rowAt, withGaps } = require('../support/series');

const names = ['BRK-B', 'ALDR', 'CEDR', 'DOGW'];
const dates = weekdays(300);
const { normal } = random(5);
const rows = range(300).map(() => range(4).map((i) => 0.0005 + (0.008 + 0.002 * i) * normal()));
const series = tensorSeries(rows, { names, dates, unit: 'decimal' });
const index = [0.4, 0.3, 0.2, 0.1];
const plain = { method: 'static-ls', window: 100 };
const messageOf = ({ warnings }, code) => warnings.find((warning) => warning.code === code)?.message;

/** The weights at the close of row `to`, for one who bought them at the close of row `from`. */
function drifted(weights, from, to) {
  const worths = weights.map((weight, i) =>
    rows.slice(from + 1, to + 1).reduce((worth, row) => worth * (1 + row[i]), weight),
  );
  return worths.map((worth) => worth / sum(worths));
}

describe('money and cash', () => {
  test('a benchmark is scaled to the worth of amounts of money', async () => {
    const model = await fit(series, { method: 'static-ls' });
    const inMoney = (weights, more) =>
      portfolioRisk(
        model,
        weights.map((weight) => 5e6 * weight),
        { benchmark: index, ...more },
      );
    expect(inMoney(index).trackingError).toBeCloseTo(0, 6);
    const withCash = [0.5, 0.1, 0.1, 0.1];
    expect(inMoney(withCash, { worth: 5e6 }).trackingError).toBeNear(
      5e6 * portfolioRisk(model, withCash, { benchmark: index }).trackingError,
      1e-12,
    );
  });

  test('amounts that net to nothing have a benchmark of nothing, and a warning', async () => {
    const risk = portfolioRisk(await fit(series, { method: 'static-ls' }), [4000, -4000, 0, 0], {
      benchmark: index,
    });
    expect(risk.trackingError).toBe(risk.volatility);
    expect(messageOf(risk, 'HOLDINGS_SUM')).toContain('worth');
  });

  test.each([2, 0.5, 0])('given weights that sum to %d pay or earn riskFree on the rest', async (total) => {
    const weights = index.map((weight, i) => total * weight + (i < 2 ? 0.1 - 0.2 * i : 0));
    const { results } = await backtest(series, {
      methods: [{ name: 'given', weights }],
      window: 100,
      riskFree: 0.05,
    });
    expect(results[0].returns).toBeNear(
      rows.slice(100).map((row) => dot(row, weights) + ((1 - total) * 0.05) / 252),
      1e-12,
    );
  });

  test('the cost that is stated for dated rates is what was paid', async () => {
    const costBps = [
      { date: dates[0], values: [200, 200, 200, 200] },
      { date: dates[50], values: [2, 4, 6, 80] },
    ];
    const run = await backtest(series, { ...plain, costBps, rebalanceEvery: 20 });
    const [{ costs, ratesPaid, weights }] = run.results;
    const held = rowsOf(weights, 4);
    const traded = run.rebalances
      .slice(1)
      .map((t) =>
        sum(drifted(held[t - 1], 98 + t, 99 + t).map((weight, i) => Math.abs(held[t][i] - weight))),
      );
    expect([ratesPaid.costBps, run.costBps]).toBeNear(
      range(2).map(() => (1e4 * sum(costs)) / sum(traded)),
      1e-9,
    );
  });
});

describe('dated weights', () => {
  const benchmark = [{ date: dates[200], values: index }];
  const now = drifted(index, 200, 299);

  test('a copy of a dated index has nothing to trade', async () => {
    const trade = await rebalance(series, { ...plain, benchmark, holdings: now, longOnly: true });
    expect(weightsIn(trade, names)).toBeNear(now, 1e-8);
    expect([trade.turnover, trade.trackingError].map((value) => value < 1e-7)).toEqual([true, true]);
  });

  test('holdings drift from their date', async () => {
    const { positions } = await rebalance(series, { ...plain, holdings: benchmark });
    expect(positions.map(({ held }) => held)).toBeNear(now, 1e-12);
  });

  test('a saved model cannot drift them, and says how old they are', async () => {
    const trade = await rebalance(await fit(series, { method: 'static-ls' }), { benchmark, longOnly: true });
    expect(weightsIn(trade, names)).toBeNear(index, 1e-8);
    expect(messageOf(trade, 'NOT_DRIFTED')).toContain(dates[200]);
  });
});

test('the groups add up to the active return when a holding is written off', async () => {
  const ended = withGaps(series, (t, i) => i === 3 && t > 120);
  const { results } = await backtest(ended, {
    method: 'equal',
    window: 100,
    benchmark: index,
    delistingReturn: -0.9,
    groups: [{ labels: ['a', 'a', 'b', 'b'], max: 1 }],
  });
  const { byGroup, active } = results[0];
  expect(active.averageReturn).toBeLessThan(-0.1);
  expect(sum(byGroup.map((group) => group.activeReturn))).toBeNear(active.averageReturn, 1e-9);
});

test('every input by asset takes BRK.B for BRK-B', async () => {
  const optionsFor = (name) => ({
    ...{
      ...plain,
      rule: 'max-utility',
      riskAversion: 5,
      noBuy: [name],
      holdings: { [name]: 0.1, ALDR: 0.9 },
    },
    ...{
      maxWeight: { [name]: 0.2 },
      benchmark: { [name]: 0.5, ALDR: 0.5 },
      costBps: { [name]: 5, ALDR: 1, CEDR: 1, DOGW: 1 },
    },
    groups: [
      { entries: [name, 'CEDR'], max: 0.3 },
      { labels: { [name]: 'a', ALDR: 'b', CEDR: 'b', DOGW: 'a' }, max: 0.9 },
    ],
  });
  expect(await rebalance(series, optionsFor('BRK.B'))).toEqual(await rebalance(series, optionsFor('BRK-B')));
});

test("a strategy's later calls do not see its edits", async () => {
  const seen = [];
  const strategy = ({ history }) => {
    seen.push(history.values[0]);
    history.values.fill(0);
    return index;
  };
  await backtest(series, { methods: [{ name: 'careless', strategy }], window: 297 });
  expect(seen).toEqual(range(3).map(() => rows[0][0]));
});

test('name is what the results call the fund', async () => {
  const named = await backtest(series, { ...plain, name: 'Core fund' });
  const listed = await backtest(series, { methods: ['static-ls'], window: 100 });
  expect(named.results[0].method).toBe('Core fund');
  expect(named.results[0].returns).toEqual(listed.results[0].returns);
  expect(await backtest(series, { ...plain, methods: ['equal'] }).catch((error) => error)).toRefuse(
    'INVALID_OPTION',
    'methods',
  );
});

describe('restricted lists', () => {
  const holdings = [0.1, 0.2, 0.3, 0.4];

  test.each([minVariance, maxUtility])('are bounds at what is held, in every form', async (rule) => {
    const forecast = (await fit(series, { method: 'static-ls' })).forecast();
    const own = { holdings, ...(rule === maxUtility && { riskAversion: 50 }) };
    const { weights } = rule(forecast, { ...own, maxWeight: { 'BRK-B': 0.1 }, minWeight: { DOGW: 0.4 } });
    expect([weights[0], weights[3]]).toBeNear([0.1, 0.4], 1e-9);
    for (const lists of [
      { noBuy: ['BRK-B'], noSell: ['DOGW'] },
      { noBuy: { 'BRK-B': -2, ALDR: 0 }, noSell: [0, 0, 0, 1] },
    ])
      expect(rule(forecast, { ...own, ...lists }).weights).toBeNear(weights, 1e-8);
  });

  test('hold in a backtest from the close of their date', async () => {
    const listed = (values) => [
      { date: dates[0], values: {} },
      { date: dates[150], values },
    ];
    const free = await backtest(series, plain);
    const run = await backtest(series, { ...plain, noBuy: listed({ ALDR: 1 }), noSell: listed({ CEDR: 1 }) });
    const held = rowsOf(run.results[0].weights, 4);
    expect(held.slice(0, 51)).toBeNear(rowsOf(free.results[0].weights, 4).slice(0, 51), 1e-8);
    const trades = range(149).map((k) =>
      drifted(held[50 + k], 149 + k, 150 + k).map((weight, i) => held[51 + k][i] - weight),
    );
    expect(Math.max(...trades.map((trade) => trade[1]))).toBeCloseTo(0, 9);
    expect(Math.min(...trades.map((trade) => trade[2]))).toBeCloseTo(0, 9);
  });

  test('overrule a bound, with a warning', async () => {
    const trade = await rebalance(series, { ...plain, holdings, noSell: ['DOGW'], maxWeight: 0.3 });
    expect(weightsIn(trade, names)[3]).toBeCloseTo(0.4, 9);
    expect(codesOf(trade)).toContain('LIMIT_WAIVED');
  });

  test('refuse a name that is no asset', async () => {
    expect(
      await rebalance(series, { ...plain, holdings, noBuy: ['ALDER'] }).catch((error) => error),
    ).toRefuse('INVALID_OPTION', 'noBuy', 'ALDER');
  });
});

test('dated budgets are those that were known', async () => {
  const budgets = [
    { date: dates[0], values: [1, 1, 1, 1] },
    { date: dates[250], values: index },
  ];
  const forecast = (await fit(series.slice(200), { method: 'static-ls' })).forecast();
  const trade = await rebalance(series, { ...plain, rule: 'risk-parity', budgets });
  expect(weightsIn(trade, names)).toBeNear(riskParity(forecast, { budgets: index }).weights, 1e-8);
});

describe("an index's own returns", () => {
  const benchmark = tensorSeries(
    rows.map((row) => [100 * dot(row, index)]),
    { dates, unit: 'percent' },
  );
  const equal = { method: 'equal', window: 100 };

  test('give the figures that its weights give', async () => {
    const figuresOf = async (given) => {
      const { active } = (await backtest(series, { ...equal, benchmark: given })).results[0];
      return [active.trackingError, active.averageReturn, active.informationRatio];
    };
    expect(await figuresOf(benchmark)).toBeNear(await figuresOf(index), 1e-10);
  });

  test('are refused by a rule that needs weights, and where they end early', async () => {
    const errorOf = (options) =>
      backtest(series, { ...plain, benchmark, ...options }).catch((error) => error);
    expect(await errorOf({ rule: 'max-return', maxTrackingError: 0.03 })).toRefuse(
      'INVALID_OPTION',
      /weights/,
    );
    expect(await errorOf({ maxActiveWeight: 0.1 })).toRefuse('INVALID_OPTION', /weights/);
    expect(await errorOf({ benchmark: benchmark.slice(0, 250) })).toRefuse('INVALID_DATE', dates[249]);
  });
});

describe('warnings', () => {
  const monthly = (until, values) => range(until / 20).map((k) => ({ date: dates[20 * k], values }));
  const utility = { ...plain, rule: 'max-utility', riskAversion: 5 };

  test.each([
    ['benchmark', index],
    ['expectedReturns', [1e-4, 2e-4, 0, 0]],
  ])('of a %s that is far older than its spacing', async (option, values) => {
    for (const ask of [rebalance, backtest]) {
      expect(
        messageOf(await ask(series, { ...utility, [option]: monthly(200, values) }), 'STALE_VALUES'),
      ).toContain(dates[180]);
      expect(codesOf(await ask(series, { ...utility, [option]: monthly(300, values) }))).not.toContain(
        'STALE_VALUES',
      );
    }
  });

  test("of a limit on one period's risk that looks like a year's", async () => {
    const forecast = (await fit(series, { method: 'static-ls' })).forecast();
    const codesFor = (maxVolatility) => codesOf(maxReturn(forecast, { maxVolatility, longOnly: true }));
    expect(codesFor(0.15)).toContain('IMPLAUSIBLE_LIMIT');
    expect(codesFor(0.15 / Math.sqrt(252))).not.toContain('IMPLAUSIBLE_LIMIT');
  });

  test('of expected returns that foretell their own period', async () => {
    const known = dates.map((date, t) => ({ date, values: rowAt(series, t).map((value) => value / 100) }));
    const asSeries = tensorSeries(
      known.map(({ values }) => Array.from(values)),
      { names, dates, unit: 'decimal' },
    );
    expect(codesOf(await backtest(series, { ...utility, expectedReturns: asSeries }))).toContain(
      'LOOK_AHEAD',
    );
    expect(codesOf(await backtest(series, { ...utility, expectedReturns: known }))).not.toContain(
      'LOOK_AHEAD',
    );
  });
});
