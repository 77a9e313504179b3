const fc = require('fast-check');
const {
  createModel,
  denseCovariance,
  fitSync,
  maxSharpe,
  meanVariance,
  minVariance,
  simulate,
} = require('../..');
const { dot, product, random, range, sum } = require('../support/numbers');
const { randomForecast } = require('../support/problems');
const { codesOf, simulated } = require('../support/series');

const asDense = ({ mean, covariance }) => ({
  mean,
  covariance: { size: covariance.size, toDense: () => covariance.toDense() },
});

// Each objective's gradient is a multiple of Σw − τμ.
const RULES = [
  ['minVariance', minVariance, () => 0],
  ['meanVariance', meanVariance, (variance, reward) => variance / (2 * reward)],
  ['maxSharpe', maxSharpe, (variance, reward) => variance / reward],
];

/** The most that moving weight from one entry to another could gain, relative to the gradient's terms. */
function optimalityGap({ mean, covariance }, weights, tauOf, lower, upper) {
  const risk = covariance.multiply(weights);
  const tau = tauOf(dot(weights, risk), dot(weights, mean));
  const gradient = Array.from(risk, (value, i) => value - tau * mean[i]);
  const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
  const gap =
    most(gradient.filter((_, i) => weights[i] > lower[i])) +
    most(gradient.filter((_, i) => weights[i] < upper[i]).map((x) => -x));
  return gap / (dot(weights, risk) + tau * most(mean.map(Math.abs)));
}

describe.each(RULES)('%s', (_, rule, tauOf) => {
  test('meets its bounds exactly and its optimality conditions to 1e-9', () => {
    const shapes = fc.array(fc.integer({ min: 2, max: 6 }), { minLength: 1, maxLength: 3 });
    let solved = 0;
    fc.assert(
      fc.property(
        shapes,
        fc.nat(),
        fc.constantFrom(1, 6),
        fc.nat(3),
        fc.boolean(),
        (shape, seed, decades, kind, stored) => {
          const forecast = randomForecast(shape, seed, decades);
          const n = product(shape);
          const { uniform } = random(seed + 1);
          const [lower, upper] = [
            [() => -Infinity, () => Infinity],
            [() => 0, () => Infinity],
            [() => 0.2 / n, () => 1.7 / n],
            [() => uniform(-1, 0.9) / n, () => uniform(1.1, 4) / n],
          ][kind].map((bound) => range(n).map(bound));
          const { weights, volatility, expectedReturn, ...rest } = rule(
            stored ? asDense(forecast) : forecast,
            { minWeight: lower, maxWeight: upper },
          );
          const hasMaximum = !codesOf(rest).includes('NO_POSITIVE_MAXIMUM');
          expect(weights.every((weight, i) => weight >= lower[i] && weight <= upper[i])).toBe(true);
          expect(sum(weights)).toBeCloseTo(1, 11);
          expect([volatility ** 2, expectedReturn]).toBeNear(
            [dot(weights, forecast.covariance.multiply(weights)), dot(weights, forecast.mean)],
            1e-10,
          );
          expect(optimalityGap(forecast, weights, hasMaximum ? tauOf : () => 0, lower, upper)).toBeLessThan(
            1e-9,
          );
          if (hasMaximum) solved++;
        },
      ),
      { seed: 1, numRuns: 200 },
    );
    expect(solved).toBeGreaterThan(150);
  });

  test('solves 10,000 entries long-only with no dense matrix', () => {
    const { series, parameters } = simulate({ shape: [20, 20, 25], length: 5, correlation: 0.4 });
    const forecast = createModel(series, parameters).forecast();
    forecast.covariance.toDense = null;
    const { weights } = rule(forecast, { longOnly: true });
    expect(
      optimalityGap(forecast, weights, tauOf, range(10_000).fill(0), range(10_000).fill(Infinity)),
    ).toBeLessThan(1e-9);
  });
});

test('two assets have the textbook weights', () => {
  const forecast = { mean: [0.1, 0.3], covariance: { size: 2, toDense: () => [1, 0, 0, 4] } };
  expect(minVariance(forecast).weights).toBeNear([0.8, 0.2], 1e-14);
  expect(maxSharpe(forecast).weights).toBeNear([4 / 7, 3 / 7], 1e-14);
  const ratio = (w) => (0.1 * w + 0.3 * (1 - w)) / (w * w + 4 * (1 - w) ** 2);
  const best = range(10_001).reduce((a, b) => (ratio(b / 1e4) > ratio(a / 1e4) ? b : a)) / 1e4;
  expect(meanVariance(forecast).weights[0]).toBeCloseTo(best, 4);
});

describe('with no positive maximum, the weights are those of minimum variance', () => {
  const { covariance } = randomForecast([2, 3], 1, 1);
  test.each([
    [meanVariance, 0, {}],
    [maxSharpe, 0, {}],
    [maxSharpe, -1, {}],
    [meanVariance, -1, { longOnly: true }],
    [maxSharpe, -1, { longOnly: true }],
  ])('%p with every mean %d and %j', (rule, level, options) => {
    const forecast = { mean: range(6).fill(level), covariance };
    const portfolio = rule(forecast, options);
    expect(codesOf(portfolio)).toEqual(['NO_POSITIVE_MAXIMUM']);
    expect(portfolio.weights).toEqual(minVariance(forecast, options).weights);
  });
});

describe('bounds', () => {
  const forecast = fitSync(simulated([2, 5], 100)).forecast();

  test('from longOnly and minWeight are the higher of the two', () => {
    // Unbounded, these have the weights 1.25 and −0.25.
    const pair = { mean: [0, 0], covariance: denseCovariance([1, 1.5, 1.5, 4]) };
    expect(minVariance(pair).weights).toBeNear([1.25, -0.25], 1e-14);
    expect(minVariance(pair, { longOnly: true, minWeight: 0.2 }).weights).toBeNear([0.8, 0.2], 1e-14);
    expect(minVariance(pair, { longOnly: true, minWeight: -0.1 }).weights).toBeNear([1, 0], 1e-14);
    expect(minVariance(pair, { minWeight: -0.1 }).weights).toBeNear([1.1, -0.1], 1e-14);
  });

  test('that leave one portfolio give it', () => {
    expect([...minVariance(forecast, { maxWeight: 0.1 }).weights]).toEqual(range(10).fill(0.1));
  });

  test.each([
    [{ minWeight: 0.15 }, 'INFEASIBLE_BOUNDS', '10 lower bounds of 0.15 sum to 1.5'],
    [{ maxWeight: 0.05 }, 'INFEASIBLE_BOUNDS', '10 upper bounds of 0.05 sum to 0.5'],
    [{ longOnly: true, maxWeight: range(10).fill(1).with(3, -0.1) }, 'INFEASIBLE_BOUNDS', 'a1_b4'],
    [{ maxWeight: [0.5, 0.5] }, 'SHAPE_MISMATCH', '10 assets'],
    [{ maxWeight: NaN }, 'INVALID_OPTION', 'maxWeight'],
    [{ longonly: true }, 'INVALID_OPTION', 'longOnly'],
  ])('%j are refused', (options, code, words) => {
    expect(() => minVariance(forecast, options)).toRefuse(code, words);
  });
});

test.each([
  [{ holdings: Float64Array.of(0.5, 0.5, NaN) }, 'for holdings, received NaN at index 2'],
  [{ maxWeight: [1, '1', 1] }, 'for maxWeight, received "1" at index 1'],
  [{ groups: [{ entries: [0, 1.5], max: 1 }] }, 'for groups[0].entries, received 1.5 at index 1'],
  [{ holdings: 1 }, 'for holdings, received 1.'],
])('a list with a bad item is refused by its place: %j', (options, words) => {
  const forecast = fitSync(simulated([3], 100)).forecast();
  expect(() => minVariance(forecast, options)).toRefuse('INVALID_OPTION', words);
});
