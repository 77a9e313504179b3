const { NewtonSettings } = require('../../dist/optimize/box-newton');
const { quasiNewton } = require('../../dist/optimize/quasi-newton');

// Rosenbrock's valley, scaled up, with the curvature of Gauss and Newton. Its minimum is 0, at (1, 1).
function valley([x, y], gradient = [], curvature = []) {
  const bend = y - x * x;
  Object.assign(gradient, [200 * (x - 1) - 4000 * x * bend, 2000 * bend]);
  Object.assign(curvature, [200 + 8000 * x * x, -4000 * x, -4000 * x, 2000]);
  return 100 * (x - 1) ** 2 + 1000 * bend * bend;
}

function search(errorAt, error, isWatched = false) {
  const calls = { exact: 0, rough: 0 };
  const settings = new NewtonSettings(Float64Array.of(-5, -5), Float64Array.of(5, 5), 300);
  const approximation = {
    error,
    rough: (...given) => (calls.rough++, valley(...given) + errorAt(given[0])),
    exactValue(point, rough) {
      if (isWatched && Math.abs(valley(point) - rough) > 1) this.error = Infinity;
      return valley(point);
    },
  };
  const exact = (...given) => (calls.exact++, valley(...given));
  return { ...quasiNewton(exact, Float64Array.of(-3, 2), settings, { approximation }), calls };
}

test('a search takes its long steps on rough values, and its last on exact ones', () => {
  const { calls } = search(([x]) => 1e-3 * Math.sin(1e6 * x), 1e-3);
  expect(calls.exact).toBeGreaterThan(0);
  expect(calls.rough).toBeGreaterThan(2 * calls.exact);
  expect(search(() => 1, Infinity).calls.rough).toBe(0);
});

test.each([
  ['are as noisy as they claim', ([x]) => 1e-3 * Math.sin(1e6 * x)],
  ['are far noisier', ([x]) => 50 * Math.sin(1e6 * x)],
  ['are always too low', () => -5],
  ['are always too high', () => 5],
  ['are not numbers', () => NaN],
  ['fail in a part of the box', ([x]) => (x > -1 ? -Infinity : -5)],
])('it ends at the exact minimum when the rough values %s', (_, errorAt) => {
  const { state, point, value } = search(errorAt, 1e-3);
  expect(state).toBe('converged');
  expect(point).toBeNear([1, 1], 1e-5);
  expect(Math.abs(value)).toBeLessThan(1e-7);
});

test('it starts again without them once they prove worse than they claimed', () => {
  const [misled, plain] = [search(([x]) => 5 + Math.sin(1e6 * x), 1e-3, true), search(() => 0, Infinity)];
  expect(misled.calls.rough).toBeGreaterThan(0);
  expect([misled.point, misled.calls.exact]).toEqual([plain.point, plain.calls.exact]);
});
