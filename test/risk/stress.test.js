const fc = require('fast-check');
const { denseCovariance, fitSync, portfolioRisk, renderReport, stressTest, tensorSeries } = require('../..');
const { apply, solve, square } = require('../support/dense');
const { dot, random, range, sum } = require('../support/numbers');
const { changed, codesOf, METHODS, rowAt, simulated, withGaps, withMarket } = require('../support/series');

const series = withMarket(simulated([3, 2], 300));
const { names } = series;
const models = new Map();
const modelBy = (method) => models.get(method) ?? models.set(method, fitSync(series, { method })).get(method);
const unitVector = (i) => range(6).map((j) => Number(i === j));
const equal = range(6).map(() => 1 / 6);

/** E[x | A x = b] for a normal x with a mean of 0. */
function expectation(model, rows, sizes) {
  const products = rows.map((row) => apply(square(model.forecast().covariance.toDense()), row));
  const { solution } = solve(
    rows.map((row) => products.map((own) => dot(row, own))),
    sizes,
  );
  return range(6).map((i) => sum(products.map((own, k) => own[i] * solution[k])));
}

test.each(METHODS.map((method) => method.replace('mdcc3', 'mdcc2')))(
  'under %s, shocks move the others by their conditional expectation',
  (method) => {
    const model = modelBy(method);
    fc.assert(
      fc.property(fc.nat(), fc.nat(5), (seed, asset) => {
        const { normals } = random(seed);
        const [weights, basket, sizes] = [normals(6), normals(6), normals(3)].map((own) => [...own]);
        const shocks = ['market', names[asset], basket].map((on, k) => ({ on, by: sizes[k] }));
        const found = stressTest(model, weights, { shocks });
        const wanted = expectation(model, [equal, unitVector(asset), basket], sizes);
        expect(found.returns).toBeNear(wanted, 1e-9);
        expect(found.returns[asset]).toBe(sizes[1]);
        expect(found.contributions).toBeNear(
          wanted.map((own, i) => own * weights[i]),
          1e-9,
        );
        expect(found.return).toBeCloseTo(dot(weights, wanted), 8);
      }),
      { seed: 1, numRuns: 5 },
    );
  },
);

test('a shock on a portfolio moves each asset by its beta, and the market is the tradable assets', () => {
  const model = fitSync(
    withGaps(series, (t, i) => i === 5 && t > 280),
    { method: 'factor' },
  );
  const market = [0.2, 0.2, 0.2, 0.2, 0.2, 0];
  const found = stressTest(model, market, { shocks: [{ on: 'market', by: -10 }] });
  expect(found.returns).toBeNear(
    portfolioRisk(model, market).betas.map((beta) => -10 * beta),
    1e-12,
  );
  expect(found.name).toBe('market −10%');
});

test('a replay is bought and held, in any unit or order, and what it lacks is estimated', () => {
  const model = modelBy('factor');
  const held = range(6).map(
    (i) => 100 * (range(20).reduce((value, t) => value * (1 + rowAt(series, t)[i] / 100), 1) - 1),
  );
  const whole = stressTest(model, equal, { replay: series.slice(0, 20) });
  expect(whole.returns).toBeNear(held, 1e-12);
  expect(whole.return).toBeCloseTo(sum(held) / 6, 10);
  expect(whole.warnings).toEqual([]);

  // Log returns as decimals, without the first asset, with a stranger, and with the second asset listed late.
  const columns = [5, 4, 3, 2, 1];
  const rows = range(20).map((t) => [
    ...columns.map((i) => (i === 1 && t < 10 ? NaN : Math.log1p(rowAt(series, t)[i] / 100))),
    0.01,
  ]);
  const replay = tensorSeries(rows, {
    names: [...columns.map((i) => names[i]), 'other'],
    unit: 'decimal',
    logReturns: true,
    missing: 'keep',
  });
  const part = stressTest(model, equal, { replay });
  expect(part.returns).toBeNear(expectation(model, [2, 3, 4, 5].map(unitVector), held.slice(2)), 1e-10);
  expect(part.warnings).toEqual([
    { code: 'VALUES_ABSENT', message: expect.stringContaining('"a1_b1", "a1_b2"') },
  ]);
});

test('in a replay a holiday earns 0, and a delisted asset keeps its last price', () => {
  const replay = tensorSeries(
    [
      [null, 10],
      [10, null],
      [10, null],
    ],
    { names: ['A', 'B'], unit: 'percent', missing: 'keep' },
  );
  const forecast = { mean: [0, 0], covariance: denseCovariance([1, 0.5, 0.5, 1]), names: ['A', 'B'] };
  expect(stressTest(forecast, { A: 1 }, { replay }).returns).toBeNear([0.21, 0.1], 1e-14);
});

test.each([
  [4, 0.2],
  [5, 0.05],
])('in a replay an asset that lacks its first %d returns makes %d', (lacking, made) => {
  // Four missing returns may be a holiday. After five the asset was not yet listed, and moves by its beta of 0.5.
  const rows = range(6).map((t) => [t < lacking ? null : t === lacking ? 20 : 0, t === 0 ? 10 : 0]);
  const replay = tensorSeries(rows, { names: ['A', 'B'], unit: 'percent', missing: 'keep' });
  const forecast = { mean: [0, 0], covariance: denseCovariance([1, 0.5, 0.5, 1]), names: ['A', 'B'] };
  expect(stressTest(forecast, { A: 1 }, { replay }).return).toBeCloseTo(made, 14);
});

test('a holding whose returns stop in a replay is named', () => {
  const replay = withGaps(series.slice(0, 20), (t, i) => i === 2 && t > 10);
  expect(stressTest(modelBy('factor'), equal, { replay }).warnings).toEqual([
    { code: 'NOT_TRADABLE', message: expect.stringContaining(names[2]) },
  ]);
});

test('a scenario that has no meaning is refused by name', () => {
  const model = modelBy('factor');
  const trying = (scenario) => () => stressTest(model, equal, scenario);
  const on = (...targets) => trying({ shocks: targets.map((own) => ({ on: own, by: -5 })) });
  expect(on('ZZZ')).toRefuse('INVALID_OPTION', '"ZZZ"', 'market');
  expect(on(names[0], names[0])).toRefuse('INVALID_OPTION', 'shocks[1]', 'already fix');
  expect(on(...names, 'market')).toRefuse('INVALID_OPTION', 'shocks[6]');
  expect(on({})).toRefuse('INVALID_OPTION', 'hold nothing');
  expect(on()).toRefuse('INVALID_OPTION', 'at least one');
  expect(trying({})).toRefuse('INVALID_OPTION', 'either shocks or replay');
  expect(trying({ shocks: [{ on: 'market', by: 1 }], replay: series })).toRefuse('INVALID_OPTION', 'either');
  expect(trying({ shocks: [{ on: 'market', by: NaN }] })).toRefuse('INVALID_OPTION', 'by');
  expect(trying({ shocks: [{ on: 'market', by: -150 }] })).toRefuse('INVALID_OPTION', 'more than everything');
  expect(trying({ replay: simulated([4], 30) })).toRefuse('SHAPE_MISMATCH', 'matched by name');
  expect(trying({ replay: changed(series, (_, t) => 100 + t) })).toRefuse('LOOKS_LIKE_PRICES');
  expect(trying({ replay: changed(series, (value, t) => (t === 3 ? -200 : value)) })).toRefuse(
    'INVALID_INPUT',
    '-200',
  );
  const lever = stressTest(model, equal, { shocks: [{ on: { [names[0]]: 0.01 }, by: -5 }] });
  expect(codesOf(lever)).toContain('IMPOSSIBLE_RETURN');
});

test('the page has the stress tests, the horizons, the annual volatility and 99% VaR', () => {
  const model = modelBy('factor');
  const risk = [1, 10].map((horizon) => portfolioRisk(model, equal, { horizon }));
  const stress = [stressTest(model, equal, { shocks: [{ on: 'market', by: -10 }] })];
  const html = renderReport({ risk, stress, worth: 2000, periodsPerYear: 252 });
  for (const text of [
    'market −10%, it loses 10.0% (200)',
    '99% VaR',
    '10 trading days',
    `${(risk[0].volatility * Math.sqrt(252)).toFixed(1)}% a year`,
  ])
    expect(html).toContain(text);
  expect(() => renderReport({ risk: [risk[0], portfolioRisk(model, unitVector(0))] })).toRefuse(
    'INVALID_OPTION',
    'one portfolio',
  );
});
