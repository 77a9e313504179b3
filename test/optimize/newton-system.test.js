const { denseCovariance } = require('../..');
const { NewtonSystem } = require('../../dist/optimize/newton-system');
const { Polytope } = require('../../dist/optimize/polytope');
const { Segments } = require('../../dist/optimize/segments');
const { randomCorrelation } = require('../support/dense');
const { dot, random, range, sum } = require('../support/numbers');

// A wrong step only slows the interior-point method, so its optima cannot show one.
test("a step solves the interior-point method's whole linear system", () => {
  const source = random(1);
  const hessian = randomCorrelation(4, source);
  const anchor = Float64Array.of(0.4, -0.3, 0, 0.9);
  const coefficients = [0.5, 0, -1, 0];
  const polytope = new Polytope({
    lower: new Float64Array(4).fill(-1),
    upper: new Float64Array(4).fill(1),
    total: { min: 1, max: 1 },
    maxNorm: 2,
    anchor,
    maxDistance: 1,
    sums: [{ entries: [0, 2], coefficients: [0.5, -1], max: 0.2 }],
  });
  const segments = Segments.of(polytope);
  const [assets, { count }] = [Array.from(segments.entries), segments];
  expect(count).toBe(11);
  const middles = range(count).map((j) => (segments.floors[j] + segments.ceilings[j]) / 2);
  const rows = [
    assets.map(() => 1),
    middles.map(Math.sign),
    assets.map((i, j) => Math.sign(middles[j] - anchor[i])),
    assets.map((i) => coefficients[i]),
  ];
  const gives = Float64Array.from(range(count + rows.length), () => source.uniform(0.1, 2));
  const [pulls, shortfalls] = [source.normals(count), source.normals(rows.length)];

  const system = new NewtonSystem(denseCovariance(hessian), polytope, segments);
  expect(system.factorize(gives)).toBe(true);
  const { step, multipliers } = system.solve(pulls, shortfalls);

  const forceOn = (i, j) =>
    sum(assets.map((other, k) => hessian[i][other] * step[k])) +
    step[j] / gives[j] +
    sum(rows.map((row, r) => row[j] * multipliers[r]));
  expect(assets.map(forceOn)).toBeNear(pulls, 1e-10);
  expect(rows.map((row, r) => dot(row, step) - gives[count + r] * multipliers[r])).toBeNear(
    shortfalls,
    1e-10,
  );
});
