const { findHalts, haltsInTurn } = require('../../dist/series/halts');
const { noActivity, stepActivity, survey } = require('../../dist/series/universe');
const { random, range, rowsOf } = require('../support/numbers');

const haltsOf = (values) => findHalts(Float64Array.from(values), 1).halts;
const zerosAt = (length, isZero) => range(length).map((t) => (isZero(t) ? 0 : 1 + t));

test('five zeros are a halt in an entry that has no others, and four are not', () => {
  expect(haltsOf(zerosAt(100, (t) => t >= 10 && t < 14))).toEqual([]);
  expect(haltsOf(zerosAt(100, (t) => t >= 10 && t < 19))).toEqual([
    { entry: 0, first: 10, last: 18, knownFrom: 14 },
  ]);
});

test('halts are found wherever they stand, one trade apart and at both ends', () => {
  for (const first of range(90)) {
    const values = zerosAt(100, (t) => t >= first && t < first + 11 && t !== first + 5);
    expect(haltsOf(values).map((halt) => [halt.first, halt.last])).toEqual([
      [first, first + 4],
      [first + 6, first + 10],
    ]);
  }
});

test('an entry that is often zero needs a longer run', () => {
  // p is just under ¼, and 4¹⁰ is the first power above a million.
  const often = (run) => zerosAt(1000, (t) => (t < 980 ? t % 4 === 0 : t < 980 + run));
  expect(haltsOf(often(9))).toEqual([]);
  expect(haltsOf(often(10))).toEqual([{ entry: 0, first: 980, last: 989, knownFrom: 989 }]);
});

test('a holiday neither ends a run nor adds to it', () => {
  expect(haltsOf([1, 2, 0, 0, NaN, 0, 0, 3])).toEqual([]);
  expect(haltsOf([1, 2, 0, 0, NaN, 0, 0, 0, 3])).toEqual([{ entry: 0, first: 2, last: 7, knownFrom: 7 }]);
});

test('judged in turn, a halt does not depend on later zeros', () => {
  const values = zerosAt(600, (t) => (t >= 50 && t < 56) || (t >= 200 && t % 3 === 0) || t > 593);
  expect(haltsOf(values)).toEqual([]);
  expect(haltsInTurn(Float64Array.from(values), 1)).toEqual([
    { entry: 0, first: 50, last: 55, knownFrom: 54 },
  ]);
});

test.each(range(5))("a sample's last activity is that from stepping through its rows, seed %i", (seed) => {
  const { uniform } = random(seed);
  const width = 200;
  const values = Float64Array.from(range(60 * width), (at) => {
    const flat = at / width > 60 - (at % 25);
    return uniform() < (at % width) / width ? NaN : flat || uniform() < 0.05 ? 0 : Math.ceil(uniform(0, 2));
  });
  const { universe, activity } = survey(values, width, true);
  expect(activity).toEqual(
    rowsOf(values, width).reduce(
      (before, row) => stepActivity(universe, before, Float64Array.from(row)),
      noActivity(width),
    ),
  );
});
