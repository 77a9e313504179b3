const { study } = require('../..');
const { DenseCovariance } = require('../../dist/covariance/dense');
const { lossAgainst } = require('../../dist/study/replication');
const dense = require('../support/dense');
const { random, sum } = require('../support/numbers');

const options = {
  shape: [4, 3, 2],
  lengths: [200, 600],
  replications: 4,
  methods: ['tdcc-s', 'mdcc3-nls', 'vdcc-s'],
  lossEvery: 10,
};

test("the loss is the paper's formula, and is zero at any multiple of the truth", () => {
  const [truth, estimate] = [1, 2].map((seed) => dense.randomCorrelation(5, random(seed)));
  const form = (rows, scale = 1) => new DenseCovariance(Float64Array.from(rows.flat(), (x) => scale * x));
  const inverse = dense.inverse(estimate);
  const expected =
    dense.trace([inverse, truth, inverse].reduce(dense.multiply)) / 5 / (dense.trace(inverse) / 5) ** 2 -
    5 / dense.trace(dense.inverse(truth));
  expect(lossAgainst(form(truth))(form(estimate))).toBeNear(expected, 1e-10);
  expect(lossAgainst(form(truth))(form(truth, 3))).toBeCloseTo(0, 12);
});

test('the true model loses least, and less with more dates', async () => {
  const { results } = await study(options);
  const [short, long] = [results.slice(0, 3), results.slice(3)].map((own) =>
    own.map(({ meanLoss }) => meanLoss),
  );
  expect(long[0]).toBeLessThan(long[1]);
  expect(long[1]).toBeLessThan(long[2]);
  expect(long[0]).toBeLessThan(short[0]);
  const { losses, meanLoss, standardError } = results[0];
  expect(meanLoss).toBeNear(sum(losses) / 4, 1e-14);
  expect(standardError).toBeNear(Math.sqrt(sum(losses.map((loss) => (loss - meanLoss) ** 2)) / 12), 1e-12);
});

test('where the data follows TDCC, the ensemble loses far less than a static covariance', async () => {
  const methods = ['tdcc-s', 'ensemble', 'static-nls'];
  const [tdcc, ensemble, constant] = (await study({ ...options, lengths: [600], methods })).results.map(
    ({ meanLoss }) => meanLoss,
  );
  expect(ensemble).toBeGreaterThanOrEqual(tdcc);
  expect(ensemble).toBeLessThan(constant / 3);
});

test('a longer study extends a shorter one, on any number of threads', async () => {
  const [short, long] = await Promise.all([
    study({ ...options, replications: 2, threads: 1 }),
    study(options),
  ]);
  expect(long.results.map(({ losses }) => losses.slice(0, 2))).toEqual(
    short.results.map(({ losses }) => losses),
  );
});

test('a method that cannot be fitted is recorded, and the others go on', async () => {
  const { results } = await study({ ...options, lengths: [22], replications: 1 });
  expect(results[0].meanLoss).toBeGreaterThan(0);
  expect(results[2]).toMatchObject({
    meanLoss: null,
    failures: [{ replication: 0, reason: expect.stringContaining('vdcc-nls') }],
  });
});
