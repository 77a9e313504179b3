const {
  backtest,
  createModel,
  diagnose,
  fitSync,
  loadModel,
  portfolioRisk,
  readReturns,
  simulate,
  tensorSeries,
} = require('../..');
const reference = require('../reference/variants.json');
const { dataPath, describeWithData } = require('../support/files');
const { dot, range, rowsOf, sum } = require('../support/numbers');
const { changed, codesOf, rowAt, simulated, withGaps, withMarket } = require('../support/series');
const { density, variantCovariances } = require('../support/variant-twins');
const { tailOf } = require('../../dist/statistics/distributions');

const SUFFIXES = ['+gjr', '+t', '+adcc', '+cdcc', '+deco', '+gjr+adcc+t', '+gjr+cdcc+t', '+gjr+deco+t'];
const series = simulated([3, 2], 300, 1, { g: 0.1, a: 0.02, gamma: 0.05, alpha: 0.02, beta: 0.88, nu: 6 });
const PLAIN = { mean: 'zero', variances: 'entrywise' };

describe.each(SUFFIXES)('tdcc-s%s', (suffix) => {
  const options = { ...PLAIN, method: `tdcc-s${suffix}` };
  const model = fitSync(series, { ...options, standardErrors: true });

  test("has a dense twin's likelihood and forecasts, in the fit and date by date", () => {
    const rows = rowsOf(series.values, 6);
    const modes = model.modes.map(({ alpha, beta, gamma }) => ({ alpha, beta, gamma }));
    const twin = variantCovariances(rows, [3, 2], /cdcc|deco/.exec(suffix)?.[0], {
      garch: model.garch,
      modes,
    });
    expect(model.logLikelihood.total).toBeNear(sum(rows.map((x, t) => density(twin[t], x, model.nu))), 1e-11);
    expect(
      [...model.filter(series), model.forecast()].map(({ covariance }) => covariance.toDense()),
    ).toBeNear(twin, 1e-11);
  });

  test('is made again from its parameters, and from its saved form', () => {
    const again = createModel(series, model);
    expect(again.logLikelihood.total).toBeNear(model.logLikelihood.total, 1e-12);
    expect(codesOf(again)).toEqual(codesOf(model));
    const loaded = loadModel(JSON.stringify(model));
    expect({ ...loaded }).toEqual({ ...model });
    const next = (own) => own.update(rowAt(series, 0)).forecast({ horizon: 3 }).covariance.toDense();
    expect(next(loaded)).toEqual(next(model));
  });

  test('stands at a maximum of its likelihood', () => {
    const modes = model.modes.map(({ alpha, beta, gamma }) => ({
      alpha,
      beta,
      ...(gamma !== undefined && { gamma }),
    }));
    const moves = modes.flatMap((mode, k) =>
      Object.keys(mode).flatMap((name) =>
        [-1e-3, 1e-3].map((move) => ({
          modes: modes.with(k, { ...mode, [name]: Math.max(0, mode[name] + move) }),
        })),
      ),
    );
    for (const move of [...moves, ...(model.nu ? [{ nu: model.nu - 0.1 }, { nu: model.nu + 0.1 }] : [])]) {
      const moved = createModel(series, { garch: model.garch, modes, nu: model.nu, ...move }, options);
      expect(moved.logLikelihood.total).toBeLessThanOrEqual(model.logLikelihood.total + 1e-7);
    }
  });

  test.each([
    ['tdcc-s', 'full'],
    ['mdcc2-s', 'full'],
    ['vdcc-s', 'composite'],
  ])('as %s goes on through gaps as its fit did', (base, likelihood) => {
    const gappy = withGaps(series, (t, i) => (i === 0 && t < 60) || (t * 7 + i) % 23 === 0);
    const own = fitSync(gappy, {
      method: base + suffix,
      likelihood: suffix.includes('deco') ? 'auto' : likelihood,
    });
    const last = [...own.filter(gappy)].length;
    const [stepped] = [
      ...own.filter(tensorSeries([...gappy.values, ...rowAt(series, 0)], { shape: [3, 2], missing: 'keep' })),
    ].slice(last);
    // The fit fills a gap from the whole sample's factors, and so does a step.
    expect(stepped.covariance.toDense()).toBeNear(own.forecast().covariance.toDense(), 0.01);
    expect(own.update([NaN, 1, -1, NaN, 0.5, -2]).forecast().covariance.logDet()).toBeLessThan(Infinity);
  });
});

describe.each([
  [{ g: 0.1, a: 0.02, b: 0.88, alpha: 0.02, beta: 0.88, gamma: 0.05, nu: 7 }, 'tdcc-s+gjr+adcc+t'],
  [{ method: 'tdcc-s+cdcc', alpha: 0.08, beta: 0.88 }, 'tdcc-s+cdcc'],
  [{ method: 'tdcc-s+deco', alpha: 0.08, beta: 0.88 }, 'tdcc-s+deco'],
])('data simulated with %j', (truth, method) => {
  test('gives its parameters back, within their standard errors', () => {
    const { series: long, parameters } = simulate({
      shape: [4, 3],
      length: 6000,
      seed: 3,
      correlation: 0.3,
      ...truth,
    });
    const model = fitSync(long, { method, standardErrors: true });
    const pairs = [
      ...model.modes.map((mode, k) => [mode, parameters.modes[k]]),
      ...model.garch.map((own, i) => [own, parameters.garch[i]]),
      ...(model.tails ? [[model.tails, parameters]] : []),
    ];
    const errors = pairs.flatMap(([own, wanted]) =>
      Object.entries(own.standardErrors).map(([name, error]) => (own[name] - wanted[name]) / error),
    );
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(4);
    expect(Math.abs(Math.sqrt(dot(errors, errors) / errors.length) - 1)).toBeLessThan(0.5);
    expect(createModel(long, parameters, { method }).warnings).toEqual([]);
  });
});

test('symmetric Gaussian data sends ν to its bound, and g and γ to about zero', () => {
  const model = fitSync(simulated([6, 5, 4], 2000), { method: 'tdcc-s+gjr+adcc+t', standardErrors: true });
  expect(model.tails).toEqual({
    nu: 100,
    status: 'boundary',
    standardErrors: { nu: null },
    tStatistics: { nu: null },
  });
  expect(Math.abs(sum(model.garch.map(({ g }) => g)) / 120)).toBeLessThan(0.005);
  expect(Math.max(...model.modes.map(({ gamma }) => gamma))).toBeLessThan(0.01);
  expect(model.warnings).toEqual([]);
});

test.each([[[3, 2]], [[1]]])(
  'an entry with no negative return has a finite fit, and no g, in %j',
  (shape) => {
    const rising = changed(simulated(shape, 300), (value, _, i) => (i === 0 ? Math.abs(value) : value));
    const model = fitSync(rising, { method: 'tdcc-s+gjr+adcc+t', mean: 'zero', standardErrors: true });
    expect(model.garch[0]).toMatchObject({ g: 0, a: fitSync(rising, { mean: 'zero' }).garch[0].a });
    expect(
      [model.logLikelihood.total, model.nu, ...model.forecast().covariance.toDense()].every(Number.isFinite),
    ).toBe(true);
  },
);

function expectNoLoss(data, base) {
  const [plain, withG, withBoth] = ['', '+gjr', '+gjr+adcc'].map(
    (suffix) => fitSync(data, { method: base + suffix }).logLikelihood,
  );
  expect(withG.volatility).toBeGreaterThan(plain.volatility - 1e-6);
  expect(withBoth.correlation).toBeGreaterThan(withG.correlation - 1e-6);
}

test.each(range(8))('adding g or γ never lowers the likelihood (%i)', (seed) => {
  const data = withMarket(simulated([3, 3], 80, seed), seed % 3);
  expectNoLoss(
    seed % 2 ? withGaps(data, (t, i) => (t + 3 * i) % 11 === 0) : data,
    seed % 4 < 2 ? 'tdcc-s' : 'vdcc-nls+t',
  );
});

test('value at risk and the likelihood out of sample use the t that was fitted', async () => {
  const options = { window: 200, refitEvery: 100, ...PLAIN };
  const [result] = (await backtest(series, { ...options, methods: ['tdcc-s+t+blend'] })).results;
  const model = fitSync(series.slice(0, 200), { ...PLAIN, method: 'tdcc-s+t+blend' });
  const matrices = [...model.filter(series.slice(200), { fromState: true })].map(({ covariance }) =>
    rowsOf(covariance.toDense(), 6),
  );
  expect(result.logLikelihood).toBeNear(
    sum(matrices.map((own, t) => density(own, rowAt(series, 200 + t), model.nu))) / 100,
    1e-11,
  );
  const { quantile } = tailOf(0.05, model.nu);
  expect(result.valueAtRisk[1].breaches).toBe(
    range(100).filter((t) => result.returns[t] < -quantile * result.predictedVolatility[t]).length,
  );
  const risk = portfolioRisk(model, [1, 0, 0, 0, 0, 0]);
  expect(risk.tails[1].valueAtRisk).toBeNear(quantile * risk.volatility, 1e-14);
});

test('suffixes go in any order and case, and the wrappers name the fit that they show', () => {
  expect(fitSync(series, { method: 'MDCC1-ls+blend+T+adcc+core+GJR' })).toMatchObject({
    method: 'mdcc1-ls+gjr+adcc+t+core+blend',
    plainMethod: 'mdcc1-ls+gjr+adcc+t',
  });
});

const garch = { omega: 0.1, a: 0.05, b: 0.9 };
const modes = Array(2).fill({ alpha: 0.05, beta: 0.9 });
test.each([
  [() => fitSync(series, { method: 'tdcc-s+adcc+cdcc' }), 'UNKNOWN_METHOD', 'Keep one'],
  [() => fitSync(series, { method: 'tdcc-nls+cdcc' }), 'UNKNOWN_METHOD', 'no shrinkage'],
  [() => fitSync(series, { method: 'ensemble+t' }), 'UNKNOWN_METHOD', 'ensemble takes no suffix'],
  [() => fitSync(series, { method: 'matrix-garch+gjr' }), 'UNKNOWN_METHOD', '+gjr does not apply'],
  [() => fitSync(series, { method: 'tdcc-s+t+t' }), 'UNKNOWN_METHOD', '+t twice'],
  [
    () => fitSync(series, { method: 'vdcc-s+deco', likelihood: 'composite' }),
    'INVALID_OPTION',
    'all assets together',
  ],
  [() => createModel(series, { garch, modes }, { method: 'tdcc-s+gjr' }), 'INVALID_OPTION', 'g is missing'],
  [
    () => createModel(series, { garch: { ...garch, g: -0.06 }, modes }, { method: 'tdcc-s+gjr' }),
    'INVALID_OPTION',
    'a + g of',
  ],
  [
    () => createModel(series, { garch: { ...garch, g: 0.11 }, modes }, { method: 'tdcc-s+gjr' }),
    'INVALID_OPTION',
    'a + g / 2 + b',
  ],
  [
    () => createModel(series, { garch, modes, nu: 2 }, { method: 'tdcc-s+t' }),
    'INVALID_OPTION',
    '2.1 to 100',
  ],
  [
    () =>
      createModel(
        series,
        { garch, modes: modes.map((mode) => ({ ...mode, gamma: 0.2 })) },
        { method: 'tdcc-s+adcc' },
      ),
    'INVALID_OPTION',
    'δ',
  ],
  [() => simulate({ shape: [2], gamma: 0.2 }), 'INVALID_OPTION', 'δ'],
  [() => simulate({ shape: [2], method: 'tdcc-s+cdcc', nu: 5 }), 'INVALID_OPTION', 'Add +t'],
  [() => simulate({ shape: [2], method: 'ensemble' }), 'INVALID_OPTION', 'needs a sample'],
])('what has no meaning is refused with the reason (%#)', (work, code, reason) => {
  expect(work).toRefuse(code, reason);
});

test('a γ that only answers a misfit brings a warning, and one that is real does not', () => {
  const given = { garch, modes: Array(2).fill({ alpha: 0, beta: 0.5, gamma: 0.3 }) };
  const codesOn = (data) => codesOf(createModel(data, given, { method: 'tdcc-s+adcc' }));
  expect(codesOn(withMarket(simulated([4, 4], 300)))).toContain('SPURIOUS_ASYMMETRY');
  expect(codesOn(simulated([4, 4], 300, 1, { ...garch, ...given.modes[0] }))).toEqual([]);
});

test('too few dates for +cdcc are not met with advice to shrink it', () => {
  expect(() => fitSync(simulated([30], 25), { method: 'vdcc-s+cdcc+t' })).toRefuse(
    'SINGULAR_MATRIX',
    'vdcc-nls+t',
  );
});

test('a plain method warns of a ν or a g that it was given', () => {
  expect(createModel(series, { garch: { ...garch, g: 0.02 }, modes, nu: 5 }).warnings[0].message).toMatch(
    /"garch.g", "nu"/,
  );
});

describeWithData('on the Dow stocks', () => {
  let all, ten;
  beforeAll(async () => {
    all = await readReturns(dataPath('benchmark/dji30.csv'));
    ten = tensorSeries(rowsOf(all.values, 30).map((row) => row.slice(0, 10)));
  });
  const optionsOf = (name) => ({
    mean: 'zero',
    method: name === 'dcc' ? 'vdcc-s' : `vdcc-s+${name.replaceAll('-', '+')}`,
  });
  const denseOf = (model, horizon) => model.forecast({ horizon }).covariance.toDense();

  test.each(Object.entries(reference.ours))(
    "%s has NumPy's values, and a maximum that is as high",
    (name, own) => {
      const { alpha, beta, gamma, nu } = own;
      const given = createModel(
        ten,
        { garch: own.garch, modes: [{ alpha, beta, ...(gamma && { gamma }) }], nu },
        optionsOf(name),
      );
      expect(given.logLikelihood.total).toBeNear(own.logLikelihood, 1e-9);
      expect([denseOf(given), own.forecastAt10 ? denseOf(given, 10) : []]).toBeNear(
        [own.forecast, own.forecastAt10 ?? []],
        1e-9,
      );
      expect(fitSync(ten, optionsOf(name)).logLikelihood.total).toBeGreaterThan(own.logLikelihood - 0.01);
    },
  );

  test.each(['dcc', 'gjr', 't'])("%s is near rmgarch's", (name) => {
    const [model, theirs] = [fitSync(ten, optionsOf(name)), reference.rmgarch[name]];
    expect(Math.abs(model.modes[0].alpha - theirs.alpha)).toBeLessThan(2e-4);
    expect(Math.abs(model.modes[0].beta - theirs.beta)).toBeLessThan(1e-3);
    expect(Math.abs(model.nu - (theirs.nu ?? null))).toBeLessThan(0.02);
    expect(Math.abs(model.logLikelihood.total - theirs.logLikelihood)).toBeLessThan(2);
    expect(denseOf(model)).toBeNear(theirs.forecast, 0.02);
  });

  test.each(['adcc', 'gjr-adcc-t'])("%s differs from rmgarch's γ by what its centred N̄ explains", (name) => {
    expect(fitSync(ten, optionsOf(name)).modes[0].gamma - reference.rmgarch[name].gamma).toBeNear(0.006, 0.2);
  });

  test("Ljung-Box tests on rmgarch's margins are R's", () => {
    const { garch: margins, alpha, beta } = reference.rmgarch.gjr;
    const { ljungBox } = diagnose(
      createModel(ten, { garch: margins, modes: [{ alpha, beta }] }, optionsOf('gjr')),
      ten,
    );
    // rmgarch starts h at s², which changes the first residuals a little.
    for (const kind of ['residuals', 'squares'])
      expect(ljungBox[kind].map(({ statistic }) => statistic)).toBeNear(reference.ljungBox[kind], 0.005);
  });

  test.each(range(8))('adding g or γ does not lower the likelihood of window %i', (i) => {
    const rows = all.slice(90 * i, 90 * i + 300).values;
    expectNoLoss(tensorSeries(rows, { shape: i % 2 ? [30] : [5, 3, 2] }), i % 4 < 2 ? 'tdcc-s' : 'tdcc-ls+t');
  });
});
