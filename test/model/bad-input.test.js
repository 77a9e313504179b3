const { backtest, createModel, fit, fitSync, loadModel, simulate, tensorSeries } = require('../..');
const { changed, codesOf, METHODS, rowAt, simulated } = require('../support/series');
const { random } = require('../support/numbers');

const series = simulated([2, 3], 250);
const withEntry = (entry, valueAt) =>
  changed(series, (value, t, i) => (i === entry ? valueAt(t, value) : value));

describe.each([
  ['fitSync', async (...args) => fitSync(...args)],
  ['fit', fit],
])('%s refuses', (_, run) => {
  const spoiled = series.slice();
  spoiled.values[8] = Infinity;
  test.each([
    ['a value made infinite later', spoiled, {}, 'NOT_FINITE', ['a1_b3', '2000-01-04']],
    ['a constant entry', withEntry(4, () => 0.5), {}, 'CONSTANT_ENTRY', ['a2_b2']],
    [
      'a duplicated entry',
      withEntry(4, (t) => rowAt(series, t)[1]),
      {},
      'DUPLICATE_ENTRY',
      ['a1_b2', 'a2_b2'],
    ],
    ['too few dates', series.slice(0, 10), {}, 'TOO_FEW_DATES', ['10 periods']],
    [
      'prices',
      changed(series, (value, t, i) => 100 + t + i + value),
      {},
      'LOOKS_LIKE_PRICES',
      ['prices: true'],
    ],
    ['returns too large to square', withEntry(0, (_t, value) => 1e200 * value), {}, 'NOT_FINITE', ['a1_b1']],
    ['plain arrays', [[1, 2]], {}, 'INVALID_INPUT', ['tensorSeries']],
    ['a misspelt option', series, { metod: 'tdcc-s' }, 'INVALID_OPTION', ['metod', 'method']],
    ['a wrong choice', series, { mean: 'ar' }, 'INVALID_OPTION', ['mean', 'constant, zero, tar']],
    ['no threads', series, { threads: 0 }, 'INVALID_OPTION', ['threads']],
    [
      'an unknown method',
      series,
      { method: 'dcc' },
      'UNKNOWN_METHOD',
      ['tdcc-s', 'mdcc2-nls', 'matrix-garch'],
    ],
    ['a mode that is not there', series, { method: 'mdcc3-s' }, 'UNKNOWN_METHOD', ['2×3']],
    ['+core on a vector method', series, { method: 'vdcc-s+core' }, 'UNKNOWN_METHOD', ['+core']],
    ['+blend on a static method', series, { method: 'static-s+blend' }, 'UNKNOWN_METHOD', ['+blend']],
    ['a suffix twice', series, { method: 'tdcc-s+core+core' }, 'UNKNOWN_METHOD', ['+core']],
    ['the composite likelihood on a tensor', series, { likelihood: 'composite' }, 'INVALID_OPTION', ['vdcc']],
    [
      'more entries than dates',
      simulated([6, 6], 30),
      { method: 'vdcc-s' },
      'SINGULAR_MATRIX',
      ['more assets than periods', 'vdcc-nls'],
    ],
    [
      'the same for a static covariance',
      simulated([6, 6], 30),
      { method: 'static-s' },
      'SINGULAR_MATRIX',
      ['static-nls'],
    ],
    [
      'collinear entries',
      withEntry(4, (t) => rowAt(series, t)[0] - rowAt(series, t)[1]),
      { method: 'vdcc-s' },
      'SINGULAR_MATRIX',
      ['a2_b2', 'collinear', 'vdcc-nls'],
    ],
    [
      'a dense method past its limit',
      simulated([80, 80], 1),
      { method: 'vdcc-nls' },
      'LIMIT_EXCEEDED',
      ['5,000', 'tdcc-s'],
    ],
    ['an aborted signal', series, { signal: AbortSignal.abort() }, 'ABORTED', []],
  ])('%s', async (_name, data, options, code, words) => {
    await expect(run(data, options)).rejects.toRefuse(code, ...words);
  });
});

test('a short sample and a stale entry are warnings', () => {
  expect(codesOf(fitSync(series.slice(0, 60)))).toEqual(['SHORT_SAMPLE']);
  expect(fitSync(withEntry(2, (t, value) => (t < 220 ? value : 0))).warnings).toContainEqual({
    code: 'STALE_ENTRY',
    message: expect.stringContaining('a1_b3'),
  });
});

describe.each([
  ['an outlier of 1,000 deviations', withEntry(1, (t, value) => (t === 100 ? 3000 : value))],
  ['an entry that is nearly always zero', withEntry(1, (t, value) => (t % 60 === 7 ? value : 0))],
  ['holidays of zeros', changed(series, (value, t) => (t % 9 === 0 ? 0 : value))],
  ['entries a million times apart', changed(series, (value, _t, i) => value * 10 ** (i - 3))],
  [
    'Cauchy tails',
    tensorSeries(
      random(3)
        .normals(1500)
        .map((z, at) => z / random(at).normal()),
      { shape: [2, 3] },
    ),
  ],
])('with %s', (_, data) => {
  test.each(METHODS.filter((method) => !method.startsWith('mdcc3')))('%s gives finite numbers', (method) => {
    const model = fitSync(data, { method, mean: 'zero', standardErrors: true });
    const { covariance } = model.forecast();
    const errors = [...model.garch, ...model.modes].flatMap(({ standardErrors }) =>
      Object.values(standardErrors),
    );
    expect(
      [model.logLikelihood.total, covariance.logDet(), ...covariance.toDense(), ...errors.map(Number)].every(
        Number.isFinite,
      ),
    ).toBe(true);
  });
});

test('createModel and simulate refuse impossible parameters', () => {
  const { parameters } = simulate({ shape: [2, 3], length: 1 });
  const create = (change) => () => createModel(series, { ...parameters, ...change });
  expect(create({ garch: { omega: 1, a: 0.5, b: 0.5 } })).toRefuse('INVALID_OPTION', 'a + b');
  expect(create({ garch: parameters.garch.slice(1) })).toRefuse('SHAPE_MISMATCH', 'garch');
  expect(
    create({ modes: parameters.modes.with(0, { alpha: 0.1, beta: 0.8, intercept: [1, 2, 2, 1] }) }),
  ).toRefuse('INVALID_OPTION', 'positive definite');
  expect(() => simulate({ shape: [3, 3], correlation: -0.9 })).toRefuse('INVALID_OPTION', '-0.9');
  expect(() => simulate({ shape: [1000, 1000] })).toRefuse('LIMIT_EXCEEDED', 'assets');
  expect(() => fitSync(series).forecast({ horizon: 0 })).toRefuse('INVALID_OPTION', 'horizon');
});

test('a tar mean with nearly a coefficient for each return is refused, and a crowded one warns', () => {
  const options = { mean: 'tar', method: 'static-nls' };
  const wide = simulated([60], 250);
  expect(() => fitSync(wide.slice(0, 61), options)).toRefuse('TOO_FEW_DATES', '3,600 coefficients');
  expect(codesOf(fitSync(wide, options))).toEqual(['SHORT_SAMPLE']);
});

test('createModel takes the settings of a fitted model', () => {
  for (const method of ['tdcc-nls+core+blend', 'vdcc-s', 'static-ls', 'matrix-garch']) {
    const fitted = fitSync(series, { method, mean: 'zero', variances: 'entrywise' });
    expect(createModel(series, fitted).forecast().covariance.toDense()).toBeNear(
      fitted.forecast().covariance.toDense(),
      1e-12,
    );
  }
});

describe('createModel warns of a parameter that it does not know', () => {
  const { parameters } = simulate({ shape: [2, 3], length: 1 });
  const garch = { omega: 1, a: 0.1, b: 0.8 };
  const { matrixGarch } = fitSync(series, { method: 'matrix-garch' });
  const skewed = { ...matrixGarch, modes: matrixGarch.modes.with(1, { ...matrixGarch.modes[1], g: [0] }) };

  test.each([
    ['"garch.gamma"', { ...parameters, garch: { ...garch, gamma: 0.1 } }],
    ['"garch.g"', { ...parameters, garch: parameters.garch.with(4, { ...garch, g: 0.1 }) }],
    ['"nu", "mu"', { ...parameters, nu: 5, mu: [0] }],
    ['"matrixGarch.modes.g"', { matrixGarch: skewed }, { method: 'matrix-garch' }],
  ])('such as %s', (words, given, options = {}) => {
    const model = createModel(series, given, options);
    expect(model.warnings).toContainEqual({
      code: 'UNKNOWN_PARAMETER',
      message: expect.stringContaining(`: ${words}.`),
    });
    expect(loadModel(JSON.stringify(model)).warnings).toEqual(model.warnings);
  });

  test.each(['tdcc-s+core', 'mdcc2-ls', 'static-s', 'matrix-garch'])(
    "but not of a %s model's own fields",
    (method) => {
      const model = fitSync(series, { method, mean: 'tar', standardErrors: true });
      for (const given of [model, { ...model }, structuredClone({ ...model })])
        expect(codesOf(createModel(series, given, { method }))).not.toContain('UNKNOWN_PARAMETER');
    },
  );
});

test('filter refuses names that half match, and another unit', () => {
  const { shape, names, values } = series;
  const model = fitSync(series);
  const renamed = tensorSeries(values, { shape, names: names.toReversed().with(0, 'new') });
  expect(() => model.filter(renamed)).toRefuse('SHAPE_MISMATCH', names[5]);
  const decimals = tensorSeries(
    values.map((x) => x / 100),
    { shape },
  );
  expect(() => model.filter(decimals)).toRefuse('INVALID_INPUT', 'decimal', 'percent');
});

test('a backtest of prices is refused before any window', async () => {
  await expect(
    backtest(
      changed(series, (value, t) => 100 + t + value),
      { methods: ['equal'] },
    ),
  ).rejects.toRefuse('LOOKS_LIKE_PRICES');
});
