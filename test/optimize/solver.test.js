const { denseCovariance } = require('../..');
const { interiorPoint } = require('../../dist/optimize/interior-point');
const { Polytope } = require('../../dist/optimize/polytope');
const { Solver } = require('../../dist/optimize/solver');
const { identity } = require('../support/dense');

test.each([
  ['active-set', (form, region, objective) => new Solver(form, region).solve(objective)],
  ['interior-point', (form, region, objective) => interiorPoint(form, new Polytope(region), objective)],
])('the %s method shrinks a short position by its fee over the curvature', (_, solve) => {
  // With a short of s, the value is ((1 + s)² + s²) / 2 − 3 (1 + s) + fee · s, which is least at s = 1 − fee / 2.
  const region = {
    lower: Float64Array.of(-5, -5),
    upper: Float64Array.of(5, 5),
    total: { min: 1, max: 1 },
    penalties: { ofNegative: Float64Array.of(1, 1) },
  };
  const { point } = solve(denseCovariance(identity(2)), region, {
    c: Float64Array.of(3, 0),
    penaltyWeight: 0.5,
  });
  expect(point).toBeNear([1.75, -0.75], 1e-9);
});
