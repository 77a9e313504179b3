const statistics = require('../../dist/backtest/statistics');
const { random, range } = require('../support/numbers');
const { equalVarianceTest } = require('../support/statistics');

const { varianceTest } = statistics;
const valueAtRisk = (surprises) =>
  statistics.valueAtRisk(
    surprises.map((surprise) => ({ surprise, volatility: 1, expectedReturn: 0 })),
    String,
  );

test("Kupiec's test of 10 breaches in 250 dates", () => {
  const [test1] = valueAtRisk(range(250).map((t) => (t < 10 ? -3 : 0)));
  const logLikelihood = (p) => 10 * Math.log(p) + 240 * Math.log(1 - p);
  expect(test1).toMatchObject({ level: 0.01, breaches: 10, rate: 0.04 });
  expect(test1.statistic).toBeNear(2 * (logLikelihood(0.04) - logLikelihood(0.01)), 1e-12);
  expect(test1.pValue).toBeNear(0.000319, 0.01);
});

describe("Christoffersen's test", () => {
  const at = (breaches) => valueAtRisk(range(250).map((t) => (breaches.includes(t) ? -3 : 0)))[0];

  test('equals its definition, and finds a cluster', () => {
    const found = at([20, 21, 22, 100, 101, 200]);
    // 240 calm dates follow a calm one, and three each do the other three things.
    const own = 240 * Math.log(240 / 243) + 3 * Math.log(3 / 243) + 6 * Math.log(0.5);
    const ratio = 2 * (own - 243 * Math.log(243 / 249) - 6 * Math.log(6 / 249));
    expect(found.christoffersen.statistic).toBeNear(ratio, 1e-12);
    expect(found.christoffersen.pValue).toBeLessThan(0.001);
    expect(found.conditionalCoverage.pValue).toBeNear(Math.exp(-(ratio + found.statistic) / 2), 1e-12);
    expect(at([20, 60, 100, 140, 180, 220]).christoffersen.pValue).toBeGreaterThan(0.5);
  });

  test.each([[[]], [[249]], [range(250)]])(
    'finds nothing where no date can follow both kinds (%#)',
    (breaches) => {
      expect(at(breaches).christoffersen).toEqual({ statistic: 0, pValue: 1 });
    },
  );
});

test('the variance test equals its definition, where the variances cluster', () => {
  const { normal } = random(1);
  const own = range(400).map((t) => (1.5 + Math.sin(t / 15)) * normal());
  const other = range(400).map(() => 1.4 * normal());
  const found = varianceTest(Float64Array.from(own), Float64Array.from(other));
  for (const [name, value] of Object.entries(equalVarianceTest(own, other)))
    expect(found[name]).toBeNear(value, 1e-9);
  expect(found.statistic).toBeGreaterThan(0);
});

describe('the variance test, on correlated returns whose variances cluster', () => {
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

  test('finds a volatility that is 30% higher', () => {
    expect(rejectionRate(1.3)).toBeGreaterThan(0.95);
  });
});

test.each([
  [0.05, 0.09],
  [0.08, 0.13],
])(
  'on GARCH returns with a = %d and b = 0.9, a true null is rejected at 5%% in under %d of samples',
  (a, most) => {
    const rejected = range(1000).filter((seed) => {
      const { normal } = random(seed);
      const [own, other] = range(2).map(() => {
        let [variance, last] = [1, 1];
        return new Float64Array(1200)
          .map(() => (last = Math.sqrt((variance = 0.1 - a + a * last ** 2 + 0.9 * variance)) * normal()))
          .slice(200);
      });
      return varianceTest(own, other).pValue < 0.05;
    });
    expect(rejected.length / 1000).toBeLessThan(most);
  },
);
