const {
  denseCovariance,
  fitSync,
  maxSharpe,
  maxUtility,
  meanVariance,
  minVariance,
  createModel,
  simulate,
} = require('../..');
const { applyRule } = require('../../dist/portfolio/apply-rule');
const { mandateFrom } = require('../../dist/portfolio/mandate');
const { AssetReader } = require('../../dist/series/by-asset');
const { dot, range, sum } = require('../support/numbers');
const { randomProblem } = require('../support/problems');
const { changed, codesOf, simulated, withMarket } = require('../support/series');
const { distance, twinSolver, valueOf, violation } = require('../support/solver-twin');

let solve;
beforeAll(async () => {
  solve = await twinSolver();
});

const noObjective = ({ holdings }) => ({ linear: holdings.map(() => 0) });
const isFeasible = (limits) => solve(noObjective(limits), limits).status === 'Optimal';

/** The weights minimise ½ w'Σw − τ μ'w + cost · Σ|w − holdings|. Gives whether HiGHS could solve that too. */
function expectOptimal({ mean, covariance }, limits, weights, tau = 0, cost = 0) {
  expect(violation(weights, limits)).toBeLessThan(1e-9);
  const risk = covariance.multiply(weights);
  const scale = dot(risk, weights) + tau * Math.max(...mean.map(Math.abs)) + cost;
  const excess = (objective, others) =>
    valueOf(objective, limits, weights) - valueOf(objective, limits, others);

  // By convexity, nothing is better if nothing nearby is better for the objective's tangent.
  const tangent = { linear: Array.from(risk, (own, i) => (own - tau * mean[i]) / scale), cost: cost / scale };
  const nearby = {
    minWeight: Array.from(weights, (weight, i) => Math.max(limits.minWeight?.[i] ?? -Infinity, weight - 1)),
    maxWeight: Array.from(weights, (weight, i) => Math.min(limits.maxWeight?.[i] ?? Infinity, weight + 1)),
  };
  expect(excess(tangent, solve(tangent, { ...limits, ...nearby }).weights)).toBeLessThan(1e-9);

  const matrix = covariance.toDense().map((value) => value / scale);
  const whole = { matrix, linear: Array.from(mean, (own) => (-tau * own) / scale), cost: cost / scale };
  const theirs = solve(whole, limits).weights;
  if (theirs === null || violation(theirs, limits) > 1e-10) return false;
  expect(excess(whole, theirs)).toBeLessThan(1e-9);
  return true;
}

describe('beside HiGHS, on seeded problems', () => {
  // In the last two, a variable once left a corner both ways, and two sets of rows took turns for ever.
  const small = [...range(150), 834, 2898].map((seed) => randomProblem(seed));
  const problems = [...small, ...range(12).map((seed) => randomProblem(seed, 12))];

  test.each([
    ['minVariance', minVariance, () => 0],
    [
      'meanVariance',
      meanVariance,
      ({ volatility, expectedReturn }) => volatility ** 2 / (2 * expectedReturn),
    ],
    ['maxSharpe', maxSharpe, ({ volatility, expectedReturn }) => volatility ** 2 / expectedReturn],
  ])('%s meets its limits, and has as good an objective', (_, rule, tauOf) => {
    const compared = problems
      .filter(({ limits }) => isFeasible(limits))
      .filter(({ forecast, limits }) => {
        const portfolio = rule(forecast, limits);
        return expectOptimal(
          forecast,
          limits,
          portfolio.weights,
          codesOf(portfolio).includes('NO_POSITIVE_MAXIMUM') ? 0 : tauOf(portfolio),
        );
      });
    expect(compared.length).toBeGreaterThan(90);
  });

  test('so has maxUtility, with costs', () => {
    const compared = problems
      .filter(({ limits }) => isFeasible(limits))
      .filter(({ forecast, limits, riskAversion, costBps }) => {
        const { weights } = maxUtility(forecast, { ...limits, riskAversion, costBps });
        return expectOptimal(forecast, limits, weights, 1 / riskAversion, costBps / 1e4 / riskAversion);
      });
    expect(compared.length).toBeGreaterThan(90);
  });

  test('limits are refused where they conflict, and a backtest exceeds the turnover by the least amount', () => {
    let stretched = 0;
    for (const { forecast, limits } of problems.filter((problem) => !isFeasible(problem.limits))) {
      expect(() => minVariance(forecast, limits)).toRefuse('INFEASIBLE_BOUNDS');
      const nearest = solve(
        { ...noObjective(limits), cost: 1 },
        { ...limits, maxTurnover: undefined },
      ).weights;
      if (nearest === null) continue;
      const { weights } = applyRule(
        mandateFrom('min-variance', limits, new AssetReader({ size: nearest.length }), { unit: 'decimal' }),
        forecast,
        { holdings: Float64Array.from(limits.holdings), elastic: true },
      );
      const maxTurnover = distance(weights, limits.holdings);
      expect(maxTurnover).toBeCloseTo(distance(nearest, limits.holdings), 9);
      expectOptimal(forecast, { ...limits, maxTurnover }, weights);
      stretched++;
    }
    expect(stretched).toBeGreaterThan(20);
  });
});

test('10,000 entries meet every kind of limit with no dense matrix, and no swap within a group gains', () => {
  const { series, parameters } = simulate({ shape: [10, 40, 25], length: 5, correlation: 0.6 });
  const forecast = createModel(series, parameters).forecast();
  const { covariance } = forecast;
  const block = covariance.block.bind(covariance);
  covariance.block = (entries) => (entries.length < 1000 ? block(entries) : null);
  const limits = { maxLeverage: 1.05, holdings: range(10_000).fill(1e-4), maxTurnover: 0.8 };
  const { weights, turnover } = minVariance(forecast, { ...limits, groups: [{ mode: 0, max: 0.102 }] });
  const groups = range(10).map((g) => ({ entries: range(1000).map((i) => 1000 * g + i), max: 0.102 }));
  expect(violation(weights, { ...limits, groups })).toBeLessThan(1e-9);
  expect([turnover, distance(weights)]).toBeNear([0.8, 1.05], 1e-9);
  const risk = covariance.multiply(weights);
  for (const { entries } of groups) {
    const slopes = entries.filter((i) => weights[i] > 1e-4).map((i) => risk[i]);
    expect(Math.max(...slopes) - Math.min(...slopes)).toBeLessThan(1e-9 * dot(risk, weights));
  }
});

describe('on a model of sectors and sizes', () => {
  const modes = [
    { name: 'Sector', labels: ['Oil', 'Tech', 'Food'] },
    { name: 'Size', labels: ['Small', 'Big'] },
  ];
  const series = changed(withMarket(simulated([3, 2], 200), 0.5), (value) => value + 0.3, {
    modes,
    names: undefined,
  });
  const forecast = fitSync(series).forecast();
  const equal = range(6).fill(1 / 6);

  test.each(['tdcc-s', 'mdcc2-ls', 'ensemble', 'static-s'])(
    "groups of %s follow the series' modes",
    (method) => {
      const own = fitSync(series, { method }).forecast();
      const { weights } = minVariance(own, {
        groups: [
          { mode: 'Sector', max: 0.34 },
          { mode: 'Size', label: 'Big', min: 0.8 },
        ],
      });
      const listed = [[0, 1], ['Tech_Small', 'Tech_Big'], Int32Array.of(4, 5)].map((entries) => ({
        entries,
        max: 0.34,
      }));
      expect(weights).toEqual(
        minVariance(own, { groups: [...listed, { entries: [1, 3, 5], min: 0.8 }] }).weights,
      );
      expect(weights[1] + weights[3] + weights[5]).toBeCloseTo(0.8, 12);
    },
  );

  test('a holding that is not worth trading stays to the bit', () => {
    const { weights, trades, turnover } = maxUtility(forecast, {
      riskAversion: 5,
      costBps: 500,
      holdings: equal,
    });
    expect([[...weights], [...trades], turnover]).toEqual([equal, range(6).fill(0), 0]);
  });

  test('maxUtility takes the returns as decimals, over the holding period', () => {
    const options = { riskAversion: 30, costBps: 3, holdings: equal };
    const scaledBy = (periods) => ({
      mean: forecast.mean.map((own) => (periods * own) / 100),
      covariance: denseCovariance(forecast.covariance.toDense().map((own) => (periods * own) / 1e4)),
    });
    const { weights, turnover } = maxUtility(forecast, { ...options, holdingPeriod: 21 });
    expect(turnover).toBeGreaterThan(0.1);
    expect(weights).toBeNear(maxUtility(scaledBy(21), options).weights, 1e-10);
    const { mean, covariance } = forecast;
    expect(maxUtility({ mean, covariance }, options).weights).toBeNear(
      maxUtility(scaledBy(1), options).weights,
      1e-10,
    );
    const own = { mean, covariance: denseCovariance(covariance.toDense()), unit: 'percent' };
    expect(maxUtility(own, options).weights).toBeNear(maxUtility(scaledBy(1), options).weights, 1e-10);
  });

  test.each([maxSharpe, meanVariance])('%p takes riskFree from each mean', (rule) => {
    for (const limits of [{}, { longOnly: true, maxLeverage: 2 }]) {
      const { weights, expectedReturn } = rule(forecast, { ...limits, riskFree: 0.2 });
      expect(weights).toEqual(
        rule({ ...forecast, mean: forecast.mean.map((own) => own - 0.2) }, limits).weights,
      );
      expect(weights).not.toBeNear(rule(forecast, limits).weights, 1e-3);
      expect(expectedReturn).toBeNear(dot(weights, forecast.mean), 1e-14);
    }
  });

  describe('a holding that cannot be traded', () => {
    const halted = { ...forecast, tradable: [false, true, true, true, true, false] };
    const holdings = [0.4, 0.15, 0.15, 0.15, 0.15, 0];

    test('stays, whatever its bounds, and the rest is the best around it', () => {
      const portfolio = minVariance(halted, { holdings, maxWeight: 0.25, maxTurnover: 0.3 });
      const limits = {
        holdings,
        minWeight: [0.4, -9, -9, -9, -9, 0],
        maxWeight: [0.4, 0.25, 0.25, 0.25, 0.25, 0],
        maxTurnover: 0.3,
      };
      expectOptimal(forecast, limits, portfolio.weights);
      expect([portfolio.weights[0], portfolio.weights[5]]).toEqual([0.4, 0]);
      expect(codesOf(portfolio)).toEqual(['NOT_TRADABLE', 'HOLDINGS_FROZEN']);
    });

    test('counts in its group, and is no error where it alone breaks that', () => {
      const capped = (max) =>
        minVariance(halted, { holdings, longOnly: true, groups: [{ mode: 'Sector', max }] });
      expect(sum(capped(0.41).weights.slice(0, 2))).toBeLessThan(0.41 + 1e-12);
      expect([...capped(0.35).weights.slice(0, 2)]).toEqual([0.4, 0]);
      expect([0.41, 0.35].map((max) => codesOf(capped(max)).includes('LIMIT_WAIVED'))).toEqual([false, true]);
    });

    test.each([
      [{ maxLeverage: 1, groups: [{ entries: [0, 1], max: 0.3 }] }, [0.4, 0]],
      [{ longOnly: true, groups: [{ entries: [2, 3, 4], min: 0.7 }] }, [0.4, 0]],
      [
        {
          groups: [
            { entries: [1, 2], max: 0.2 },
            { entries: [3, 4], max: 0.3 },
            { entries: [1], min: 0.1, max: 0.1 },
          ],
        },
        [0.4, 0.1, 0.15],
      ],
    ])('makes %j give way by the least amount', (limits, expected) => {
      const portfolio = minVariance(halted, { holdings, ...limits });
      expect(portfolio.weights.slice(0, expected.length)).toBeNear(expected, 1e-12);
      expect(codesOf(portfolio)).toContain('LIMIT_WAIVED');
    });

    test('does not excuse limits that conflict without it', () => {
      expect(() => minVariance(halted, { holdings, groups: [{ mode: 0, max: 0.3 }] })).toRefuse(
        'INFEASIBLE_BOUNDS',
        'Oil',
      );
      expect(() => minVariance(halted, { groups: [{ entries: [0, 5], min: 0.1 }] })).toRefuse(
        'INFEASIBLE_BOUNDS',
        'cannot be traded',
      );
    });

    test('may break the leverage', () => {
      const portfolio = minVariance(halted, { holdings: [-0.2, 0.3, 0.3, 0.3, 0.3, 0], maxLeverage: 1.1 });
      expect(distance(portfolio.weights)).toBeCloseTo(1.4, 12);
      expect(portfolio.warnings.at(-1).message).toContain('maxLeverage');
    });
  });

  const innocent = { maxLeverage: 5, holdings: equal, maxTurnover: 9 };
  const least = (label, min) => ({ mode: 'Sector', label, min });
  test.each([
    [
      {
        groups: [
          { mode: 'Sector', max: 0.3 },
          { mode: 'Size', max: 0.9 },
        ],
      },
      ['Oil', 'Tech', 'Food'],
    ],
    [
      { longOnly: true, maxWeight: 0.9, groups: [least('Oil', 0.6), least('Food', 0.5)] },
      ['longOnly', 'Oil', 'Food'],
    ],
    [{ maxWeight: 0.2, minWeight: -1, groups: [least('Tech', 0.5)] }, ['maxWeight', 'Tech']],
    [{ maxLeverage: 1.1, groups: [least('Tech', 1.2), least('Oil', -3)] }, ['maxLeverage', 'Tech']],
    [{ maxTurnover: 0.1, longOnly: true, groups: [least('Tech', 0.5)] }, ['maxTurnover', 'Tech']],
  ])('the conflict in %j names just those at fault', (options, named) => {
    const names = [
      'longOnly',
      'minWeight',
      'maxWeight',
      'maxLeverage',
      'maxTurnover',
      'Oil',
      'Tech',
      'Food',
      'Size',
    ];
    const others = new RegExp(`^(?!.*(${names.filter((name) => !named.includes(name)).join('|')}))`);
    expect(() => minVariance(forecast, { ...innocent, ...options })).toRefuse(
      'INFEASIBLE_BOUNDS',
      ...named,
      others,
    );
  });

  test.each([
    [
      { holdings: equal, maxTurnover: 0.1, groups: [least('Tech', 0.5)] },
      'INFEASIBLE_BOUNDS',
      'maxTurnover to 0.333334',
    ],
    [{ maxLeverage: 0.9 }, 'INFEASIBLE_BOUNDS', 'at least 1'],
    [{ maxTurnover: 0.2 }, 'INVALID_OPTION', 'holdings'],
    [{ holdings: [1] }, 'SHAPE_MISMATCH', '6 assets'],
    [{ holdings: equal.with(2, NaN) }, 'INVALID_OPTION', 'holdings'],
    [{ holdings: equal.map((own) => 100 * own) }, 'INVALID_OPTION', 'sum to 100'],
    [{ groups: [{ mode: 'Region', max: 1 }] }, 'INVALID_OPTION', '"Sector", "Size"'],
    [{ groups: [least('Gas', 0)] }, 'INVALID_OPTION', '"Oil", "Tech", "Food"'],
    [{ groups: [{ entries: [6], max: 1 }] }, 'INVALID_OPTION', '0 to 5'],
    [{ groups: [{ entries: [0, 'Oil_Small'], max: 1 }] }, 'INVALID_OPTION', 'twice'],
    [{ groups: [{ entries: [], max: 1 }] }, 'INVALID_OPTION', 'not empty'],
    [{ groups: [{ mode: 0 }] }, 'INVALID_OPTION', 'limits nothing'],
    [{ groups: [{ mode: 0, entries: [1], max: 1 }] }, 'INVALID_OPTION', 'must be'],
    [{ groups: [{ mode: 0, min: 0.4, max: 0.3 }] }, 'INFEASIBLE_BOUNDS', 'groups[0]'],
    [{ groups: [{ mode: 0, cap: 1 }] }, 'INVALID_OPTION', 'cap'],
    [{ riskAversion: 2 }, 'INVALID_OPTION', 'riskAversion'],
  ])('%j is refused', (options, code, words) => {
    expect(() => minVariance(forecast, options)).toRefuse(code, words);
  });

  test('what is missing, or has no effect, is named', () => {
    const { mean, covariance } = forecast;
    expect(() => maxUtility(forecast)).toRefuse('INVALID_OPTION', 'riskAversion');
    expect(() => minVariance({ mean, covariance }, { groups: [least('Oil', 0)] })).toRefuse(
      'INVALID_OPTION',
      'layout',
    );
    expect(codesOf(maxUtility(forecast, { riskAversion: 2, costBps: 5 }))).toEqual(['OPTION_UNUSED']);
    expect(codesOf(minVariance(forecast, { holdings: range(6).fill(0.1) }))).toEqual(['HOLDINGS_SUM']);
  });
});
