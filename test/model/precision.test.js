// The search's use of single precision, against the same search without it.
const { fitSync, tensorSeries } = require('../..');
const { CorrelationLikelihood } = require('../../dist/model/correlation/search/likelihood');
const { changed, simulated } = require('../support/series');

afterEach(() => jest.restoreAllMocks());

/** With a market factor whose volatility moves, unlike that of `withMarket`. */
function misfit(shape, seed, loading = 1) {
  const market = simulated([1], 300, seed + 100).values;
  return changed(simulated(shape, 300, seed), (value, t) => value + loading * market[t]);
}

function counted(series, options) {
  const evaluate = jest.spyOn(CorrelationLikelihood.prototype, 'evaluate');
  const model = fitSync(series, options);
  const rough = evaluate.mock.calls.filter(([, scores, isRough]) => scores && isRough).length;
  return { model, roughShare: rough / evaluate.mock.calls.length };
}

function exactly(series, options) {
  jest.spyOn(CorrelationLikelihood.prototype, 'hasRoughPass', 'get').mockReturnValue(false);
  return fitSync(series, options);
}

test.each([
  ['tdcc-s', [5, 4, 3], 1],
  ['tdcc-s', [18, 3], 2],
  ['tdcc-s', [3, 3, 2, 2], 3],
  ['tdcc-nls', [5, 4, 3], 4],
  ['tdcc-s+gjr', [5, 4, 3], 5],
])('%s on %j ends where a search in double precision does', (method, shape, seed) => {
  const series = misfit(shape, seed);
  const { model, roughShare } = counted(series, { method });
  const twin = exactly(series, { method });
  expect(roughShare).toBeGreaterThan(0.3);
  expect(model.logLikelihood.total).toBeCloseTo(twin.logLikelihood.total, 6);
  expect(model.modes.map(({ alpha }) => alpha)).toBeNear(
    twin.modes.map(({ alpha }) => alpha),
    1e-5,
  );
});

test('it is not used where the model fits, or where it would be too far off', () => {
  expect(counted(simulated([5, 4, 3], 300)).roughShare).toBe(0);
  const { model, roughShare } = counted(misfit([5, 4, 3], 1, 1000));
  expect(model.misfit).toBeGreaterThan(1.1);
  expect(roughShare).toBe(0);
});

test.each(['+adcc', '+t', '+gjr+adcc+t'])('it is not used to search the γ or ν of %s', (suffixes) => {
  const evaluate = jest.spyOn(CorrelationLikelihood.prototype, 'evaluate');
  const model = fitSync(misfit([5, 4, 3], 4), { method: `tdcc-s${suffixes}` });
  // The plain search, from which +adcc starts, has an α and a β for each mode.
  const passes = evaluate.mock.calls.filter(([parameters]) => parameters.length > 6);
  expect(model.misfit).toBeGreaterThan(1.1);
  expect(passes.length).toBeGreaterThan(20);
  expect(passes.filter(([, , isRough]) => isRough)).toHaveLength(0);
});

test('it is given up when near twins make it worse along the way than at the start', () => {
  const { values, shape } = misfit([5, 4, 3], 5);
  const series = tensorSeries(
    values.map((value, at) => (at % 3 === 1 ? values[at - 1] + 0.05 * value : value)),
    { shape },
  );
  const { model, roughShare } = counted(series);
  expect(roughShare).toBeGreaterThan(0);
  expect(model.modes).toEqual(exactly(series).modes);
});
