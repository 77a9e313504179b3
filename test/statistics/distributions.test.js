const { chanceBelow, chiSquareTest, tailOf, twoSidedNormal } = require('../../dist/statistics/distributions');
const { logGamma } = require('../../dist/statistics/special-functions');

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

// The rest are from R: lgamma, pchisq, qt and qnorm, and `integrate` for the shortfall.
test.each([
  [0.5, 0.5723649429247001],
  [3.7, 1.428072326665388],
  [40, 106.6317602606435],
  [5003.5, 37612.43736668036],
])('log Γ(%d)', (x, value) => {
  expect(logGamma(x)).toBeNear(value, 1e-13);
});

test.each([
  [0.3, 1, 0.5838824207703652],
  [16.19, 5, 0.006322040441946026],
  [4, 10, 0.9473469826562888],
  [300, 10, 1.554674754380318e-58],
  [240, 250, 0.6639979338958013],
])('P(χ² > %d) with %d degrees of freedom', (statistic, degrees, tail) => {
  expect(chiSquareTest(statistic, degrees).pValue).toBeNear(tail, 1e-11);
});

test.each([
  [0.01, undefined, 2.326347874040841, 2.665214220346],
  [0.05, undefined, 1.644853626951473, 2.062712807507],
  [1e-6, undefined, 4.753424308822899, 4.948332716562],
  [0.01, 6, 2.565978006276684, 3.292545062816],
  [0.05, 7.29, 1.604293310823783, 2.187986764778],
  [0.001, 2.1, 4.335944918851694, 8.288437784163],
  [0.4, 100, 0.2514691309032269, 0.9635513716294],
])('the %d tail with %s degrees of freedom', (level, degrees, quantile, shortfall) => {
  expect(tailOf(level, degrees).quantile).toBeNear(quantile, 1e-11);
  expect(tailOf(level, degrees).shortfall).toBeNear(shortfall, 1e-8);
  expect([chanceBelow(-quantile, degrees), 1 - chanceBelow(quantile, degrees)]).toBeNear(
    [level, level],
    1e-9,
  );
});

test('the ends of the distributions', () => {
  expect([-Infinity, 0, Infinity].map((z) => [chanceBelow(z), chanceBelow(z, 5)])).toEqual([
    [0, 0],
    [0.5, 0.5],
    [1, 1],
  ]);
  expect(tailOf(0.5).quantile).toBe(0);
});
