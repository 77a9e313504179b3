const { createModel, fitSync, minVariance, portfolioRisk, tensorSeries } = require('../..');
const { apply, solve, square } = require('../support/dense');
const { dot, random, range, sum } = require('../support/numbers');
const { inFreshProcess } = require('../support/processes');
const { codesOf, METHODS, simulated, withGaps, withMarket } = require('../support/series');
const { labelOf } = require('../support/twins');
const { tailOf } = require('../../dist/statistics/distributions');

const series = withMarket(simulated([3, 2, 2], 300));
const weights = random(3).normals(12);

const summedMatrix = (model, horizon) =>
  range(horizon)
    .map((step) => model.forecast({ horizon: step + 1 }).covariance.toDense())
    .reduce((total, term) => total.map((value, i) => value + term[i]));

/** The ensemble's reported variance over w'Σw, on the first date. */
function inflation(model, w) {
  const matrix = square(summedMatrix(model, 1));
  const [own, rho] = [dot(w, apply(matrix, w)), model.ensemble?.optimism ?? 1];
  const least =
    sum(w) ** 2 /
    sum(
      solve(
        matrix,
        matrix.map(() => 1),
      ).solution,
    );
  return Math.max(rho ** 2 * least, own * (1 + (rho ** 2 - 1) * (least / own) ** 3)) / own;
}

const ensembleOf = (data, tdccShare) =>
  createModel(data, { ensemble: { tdccShare, optimism: 1.3 } }, { method: 'ensemble' });
const MODELS = [
  // The factor model's sums and allowance are its own, and are tested against its twin.
  ...METHODS.filter((method) => method !== 'factor').map((method) => [
    method,
    () => fitSync(series, { method }),
  ]),
  ['a mixed ensemble', () => ensembleOf(series, 0.5)],
  ['a low-rank ensemble', () => ensembleOf(withMarket(simulated([10, 3, 3], 30)), 0)],
  [
    'a low-rank ensemble with gaps',
    () =>
      ensembleOf(
        withGaps(withMarket(simulated([10, 3, 3], 30)), (t, i) => (t + i) % 17 === 0),
        0,
      ),
  ],
];

test("a holding that cannot be traded counts in the ensemble's least risky portfolio, and one that is not held does not", () => {
  const model = ensembleOf(
    withGaps(series, (t, i) => i < 2 && t >= 290),
    0,
  );
  const matrix = square(summedMatrix(model, 1))
    .slice(1)
    .map((row) => row.slice(1));
  const { solution } = solve(
    matrix,
    matrix.map(() => 1),
  );
  const least = solution.map((weight) => weight / sum(solution));
  expect(portfolioRisk(model, [0, ...least]).volatility).toBeNear(1.3 / Math.sqrt(sum(solution)), 1e-10);
});

describe.each(MODELS)('%s', (_, make) => {
  let model, w;
  beforeAll(() => {
    model = make();
    w = random(3)
      .normals(model.names.length)
      .map((value) => 0.1 + value / 10);
  });

  test('a cumulative forecast is the sum of the dates', () => {
    const [forecast, matrix] = [model.forecast({ horizon: 40, cumulative: true }), summedMatrix(model, 40)];
    const { covariance, mean, modes } = forecast;
    expect(mean).toBeNear(
      model.forecast().mean.map((value) => 40 * value),
      1e-14,
    );
    expect(covariance.multiply(w)).toBeNear(apply(square(matrix), w), 1e-12);
    expect(covariance.diagonal()).toBeNear(
      square(matrix).map((row, i) => row[i]),
      1e-12,
    );
    expect(covariance.solve(w)).toBeNear(solve(square(matrix), w).solution, 1e-9);
    expect(covariance.logDet()).toBeNear(solve(square(matrix), w).logDet, 1e-10);
    expect(covariance.toDense()).toBeNear(matrix, 1e-12);
    modes.forEach((mode, k) => {
      const terms = range(40).map((step) => model.forecast({ horizon: step + 1 }).modes[k].covariance[1]);
      expect(mode.covariance[1]).toBeNear(sum(terms), 1e-12);
    });
    const portfolio = minVariance(forecast, { longOnly: true });
    expect(portfolioRisk(model, portfolio.weights, { horizon: 40 }).volatility).toBeNear(
      portfolio.volatility,
      1e-10,
    );
  });

  test.each([1, 10])('its risk over %i dates is that of the dense matrix', (horizon) => {
    const risk = portfolioRisk(model, w, { horizon, levels: [0.01] });
    const products = apply(square(summedMatrix(model, horizon)), w);
    const volatility = Math.sqrt(inflation(model, w) * dot(w, products));
    const expected = horizon * dot(w, model.forecast().mean);
    // From R: the normal's 1% quantile and shortfall, and those of a t with 6 degrees of freedom and variance 1.
    const fixed = model.ensemble ? [2.56597800627, 3.29254506] : [2.32634787404, 2.66521422];
    const tail = model.nu ? Object.values(tailOf(0.01, model.nu)) : fixed;
    expect([risk.volatility, risk.expectedReturn]).toBeNear([volatility, expected], 1e-10);
    expect([risk.tails[0].valueAtRisk, risk.tails[0].expectedShortfall]).toBeNear(
      tail.map((size) => size * volatility - expected),
      1e-8,
    );
    expect(risk.betas).toBeNear(
      products.map((value) => value / dot(w, products)),
      1e-10,
    );
    expect(risk.contributions).toBeNear(
      products.map((value, i) => (volatility * w[i] * value) / dot(w, products)),
      1e-10,
    );
    risk.byMode.forEach(({ labels, contributions }, k) => {
      const of = (label) =>
        sum(risk.contributions.filter((_value, i) => labelOf(i, model.shape, k) === label));
      expect(contributions).toBeNear(range(labels.length).map(of), 1e-12);
    });
  });
});

describe('weights', () => {
  const model = ensembleOf(series, 0);
  const { names } = model;

  test('scale their risk, whatever they sum to', () => {
    const neutral = weights.map((value) => value - sum(weights) / 12);
    for (const w of [weights, neutral])
      expect(
        portfolioRisk(
          model,
          w.map((value) => -1e6 * value),
        ).volatility,
      ).toBeNear(1e6 * portfolioRisk(model, w).volatility, 1e-10);
  });

  test('go by name, where an absent one is zero', () => {
    expect(portfolioRisk(model, { [names[4]]: 2, [names[1]]: -1 })).toEqual(
      portfolioRisk(
        model,
        range(12).map((i) => ({ 4: 2, 1: -1 })[i] ?? 0),
      ),
    );
  });

  test('of zero have no risk, and no NaN', () => {
    const { volatility, betas, contributions, tails } = portfolioRisk(model, {}, { horizon: 3 });
    expect([volatility, ...betas, ...contributions, tails[0].valueAtRisk].map(Math.abs)).toEqual(
      Array(26).fill(0),
    );
  });

  test.each([1e100, 1e-140])('of %d keep their digits', (size) => {
    const [usual, extreme] = [1, size].map((own) => portfolioRisk(model, Array(12).fill(own)));
    expect(extreme.volatility / size).toBeNear(usual.volatility, 1e-12);
    expect(extreme.betas.map((beta) => beta * size)).toBeNear(usual.betas, 1e-12);
    expect(extreme.contributions.map((part) => part / size)).toBeNear(usual.contributions, 1e-12);
  });

  test('whose variance has no reciprocal have betas and contributions of zero', () => {
    const { volatility, betas, contributions } = portfolioRisk(model, Array(12).fill(1e-158));
    expect(volatility).toBeGreaterThan(0);
    expect([...betas, ...contributions].map(Math.abs)).toEqual(Array(24).fill(0));
  });

  test('are summed by a characteristic', () => {
    const { byCharacteristic, contributions } = portfolioRisk(model, weights, {
      by: { Sector: range(12).map((i) => ['b', 'a', null][i % 3]) },
    });
    expect(byCharacteristic).toMatchObject([{ name: 'Sector', labels: ['a', 'b', '(none)'] }]);
    expect(byCharacteristic[0].contributions).toBeNear(
      [1, 0, 2].map((rest) => sum(contributions.filter((_, i) => i % 3 === rest))),
      1e-12,
    );
  });

  test.each([
    [[1, 2], {}, 'SHAPE_MISMATCH', '12 assets'],
    [[NaN, ...Array(11).fill(0)], {}, 'INVALID_INPUT', 'finite'],
    [Array(12).fill(1e200), {}, 'INVALID_INPUT', 'finite'],
    [{ a1_b1_c1: -1e101 }, {}, 'INVALID_INPUT', 'a1_b1_c1'],
    [{ Nobody: 1 }, {}, 'INVALID_INPUT', '"Nobody"'],
    [{ a1_b1_c1: '1' }, {}, 'INVALID_INPUT', 'a1_b1_c1'],
    [{ a1_b1_c1: 1, A1_B1_C1: 1 }, {}, 'DUPLICATE_ENTRY', 'twice'],
    [new Map([['a1_b1_c1', 1]]), {}, 'INVALID_INPUT', 'Map'],
    [weights, { levels: [0.99] }, 'INVALID_OPTION', '99% confidence'],
    [weights, { levels: [0.51] }, 'INVALID_OPTION', 'to 0.5'],
    [weights, { levels: [0] }, 'INVALID_OPTION', 'from 1e-12'],
    [weights, { levels: [0.01, 9e-13] }, 'INVALID_OPTION', 'from 1e-12'],
    [weights, { horizon: 0 }, 'INVALID_OPTION', 'horizon'],
    [weights, { by: { Sector: ['a'] } }, 'SHAPE_MISMATCH', 'Sector'],
  ])('are refused where they or the options are wrong (%#)', (given, options, code, pattern) => {
    expect(() => portfolioRisk(model, given, options)).toRefuse(code, pattern);
  });

  test('need a model', () => {
    expect(() => portfolioRisk(Promise.resolve(model), weights)).toRefuse('INVALID_INPUT', 'loadModel');
  });
});

test("with entries that cannot be traded, it is the rule's own volatility, and holding them warns", () => {
  const model = ensembleOf(
    withGaps(series, (t, i) => (i === 0 && t < 290) || (i === 1 && t > 290)),
    0,
  );
  const portfolio = minVariance(model.forecast());
  expect(portfolioRisk(model, portfolio.weights).volatility).toBeNear(portfolio.volatility, 1e-10);
  expect(codesOf(portfolioRisk(model, weights, { horizon: 5 })).slice(0, 2)).toEqual([
    'SHORT_HISTORY',
    'NOT_TRADABLE',
  ]);
});

test("the least level and the greatest have the normal's tails", () => {
  const { volatility, tails } = portfolioRisk(fitSync(series, { mean: 'zero' }), weights, {
    levels: [1e-12, 0.5],
  });
  const [rare, even] = tails.map((tail) => [
    tail.valueAtRisk / volatility,
    tail.expectedShortfall / volatility,
  ]);
  // From SciPy.
  expect(rare).toBeNear([7.034483825301131, 7.171402473714404], 1e-10);
  expect(even).toBeNear([0, Math.sqrt(2 / Math.PI)], 1e-10);
});

test('the tar mean has risk for one date only', () => {
  const model = fitSync(series, { mean: 'tar' });
  expect(portfolioRisk(model, weights).expectedReturn).toBeNear(dot(weights, model.forecast().mean), 1e-12);
  expect(() => portfolioRisk(model, weights, { horizon: 2 })).toRefuse('INVALID_OPTION', 'tar', 'simulate');
  expect(() => model.forecast({ horizon: 2, cumulative: true })).toRefuse('INVALID_OPTION', 'tar');
});

test('one entry is its own portfolio', () => {
  const model = fitSync(tensorSeries(random(1).normals(300), { shape: [1], unit: 'percent' }));
  expect(portfolioRisk(model, [2]).volatility).toBeNear(
    2 * Math.sqrt(model.forecast().covariance.diagonal()[0]),
    1e-14,
  );
});

test.each(['tdcc-s', 'ensemble'])(
  '%s forms no N×N matrix for the risk and scenarios of 8,000 entries',
  (method) => {
    const found = inFreshProcess(
      (tdcc, name) => {
        const { series: data, parameters } = tdcc.simulate({ shape: [20, 20, 20], length: 40 });
        const given = name === 'ensemble' ? { ensemble: { tdccShare: 0, optimism: 1.2 } } : parameters;
        const model = tdcc.createModel(data, given, { method: name });
        const { volatility } = tdcc.portfolioRisk(
          model,
          data.names.map(() => 1),
          { horizon: 10 },
        );
        const { length } = model.simulate({ horizon: 3, paths: 4 });
        const { covariance } = model.forecast({ horizon: 2, cumulative: true });
        const megabytes = process.memoryUsage().rss / 2 ** 20;
        try {
          covariance.logDet();
        } catch ({ code }) {
          return { volatility, length, megabytes, code };
        }
      },
      { args: [method] },
    );
    expect(found).toMatchObject({ length: 96_000, code: 'LIMIT_EXCEEDED' });
    expect(found.volatility).toBeGreaterThan(0);
    // The matrix would take 490 MB.
    expect(found.megabytes).toBeLessThan(350);
  },
);
