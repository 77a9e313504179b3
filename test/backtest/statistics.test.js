const { studentBelow, twoSidedNormal, valueAtRisk, varianceTest } = require('../../dist/backtest/statistics');
const { random, range } = require('../support/numbers');
const { equalVarianceTest, normalBelow } = require('../support/statistics');

// From Python's math.erfc.
test.each([
  [0, 1],
  [1, 0.31731050786291415],
  [1.959963984540054, 0.05],
  [4, 6.334248366623993e-5],
  [10, 1.5239706048321186e-23],
])('P(|Z| > %d)', (z, tail) => {
  expect(twoSidedNormal(z)).toBeNear(tail, 1e-12);
});

test("Kupiec's test of 10 breaches in 250 dates", () => {
  const [test1] = valueAtRisk(range(250).map((t) => (t < 10 ? -3 : 0)));
  const logLikelihood = (p) => 10 * Math.log(p) + 240 * Math.log(1 - p);
  expect(test1).toMatchObject({ level: 0.01, breaches: 10, rate: 0.04 });
  expect(test1.statistic).toBeNear(2 * (logLikelihood(0.04) - logLikelihood(0.01)), 1e-12);
  expect(test1.pValue).toBeNear(0.000319, 0.01);
});

// From R's qnorm.
test.each([
  [0, 0.01, -2.326348],
  [1, 0.05, -1.644854],
])('value at risk %i is breached just below the %d quantile, and not just above', (i, level, quantile) => {
  expect(normalBelow(quantile)).toBeNear(level, 1e-5);
  expect(valueAtRisk([quantile - 1e-5, quantile + 1e-5, -quantile + 1])[i]).toMatchObject({
    level,
    breaches: 1,
  });
});

// From R's qt.
test.each([
  [6, 0.01, -3.14266840329],
  [6, 0.95, 1.94318028052],
  [10, 0.05, -1.81246112281],
])('with %i degrees of freedom, a t is below its %d quantile that often', (degrees, level, quantile) => {
  expect(studentBelow(quantile * Math.sqrt(1 - 2 / degrees), degrees)).toBeNear(level, 1e-9);
});

test('the HAC test equals its definition, where the variances cluster', () => {
  const { normal } = random(1);
  const own = range(400).map((t) => (1.5 + Math.sin(t / 15)) * normal());
  const other = range(400).map(() => 1.4 * normal());
  const found = varianceTest(Float64Array.from(own), Float64Array.from(other));
  for (const [name, value] of Object.entries(equalVarianceTest(own, other)))
    expect(found[name]).toBeNear(value, 1e-9);
  expect(found.statistic).toBeGreaterThan(0);
});

describe('the HAC test, on correlated returns whose variances cluster', () => {
  const rejectionRate = (scale) =>
    range(400).filter((seed) => {
      const { normal } = random(seed);
      const common = range(1000).map(normal);
      const [own, other] = [scale, 1].map((size) => {
        let level = 0;
        return Float64Array.from(
          common,
          (shared) => size * Math.exp((level = 0.5 * level + 0.2 * normal())) * (shared + normal()),
        );
      });
      return varianceTest(own, other).pValue < 0.05;
    }).length / 400;

  test('rejects a true null about 5% of the time', () => {
    expect(Math.abs(rejectionRate(1) - 0.05)).toBeLessThan(0.03);
  });

  test('finds a volatility that is a fifth higher', () => {
    expect(rejectionRate(1.2)).toBeGreaterThan(0.95);
  });
});
