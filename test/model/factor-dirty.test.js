// The factor model and the ensemble on dirty data.
const { fitSync, loadModel, minVariance, portfolioRisk, readReturns, tensorSeries } = require('../..');
const { dataPath, describeWithData } = require('../support/files');
const { dot, random, range, rowsOf, sum } = require('../support/numbers');
const { codesOf } = require('../support/series');

const FACTOR = { method: 'factor' };

/** In percent: a market, and each asset's own returns. */
function stocks(length, assets, seed = 1) {
  const { normal } = random(seed);
  return range(length).map(() => {
    const market = normal();
    return range(assets).map((i) => (0.6 + (i % 5) / 5) * market + (1 + (i % 3) / 2) * normal());
  });
}

const seriesOf = (rows) => tensorSeries(rows, { missing: 'keep', unit: 'percent' });
const edited = (rows, change) => rows.map((row, t) => row.map((value, i) => change(value, t, i)));

describe.each([
  ['factor', 0.04],
  ['ensemble', 0.15],
])("under %s, one asset's wild return leaves the others' risk", (method, most) => {
  const [length, assets, at] = [400, 80, 396];
  const calm = stocks(length, assets);
  const pegged = edited(calm, (value, _, i) => (i === 0 ? value / 200 : value));
  const others = range(assets).map((i) => (i === 0 ? 0 : 1 / (assets - 1)));
  const single = range(assets).map((i) => Number(i === 7));

  test.each([
    ['a tick of ×100', calm, (value, t) => (t === at ? 9900 : t === at + 1 ? -99 : value)],
    ['a takeover', calm, (value, t) => (t === at ? 60 : t > at ? value / 50 : value)],
    ['a halving', calm, (value, t) => (t === at ? -50 : value)],
    ['a broken peg', pegged, (value, t) => (t === at ? -15 : t > at ? 100 * value : value)],
  ])('%s', (_, before, change) => {
    const after = edited(before, (value, t, i) => (i === 0 ? change(value, t) : value));
    const fitted = (rows) => fitSync(seriesOf(rows), { method });
    const updated = (rows) =>
      rows.slice(-10).reduce((model, row) => model.update(row), fitted(rows.slice(0, -10)));
    for (const make of [fitted, updated]) {
      const [wild, usual] = [make(after), make(before)];
      for (const weights of [others, single])
        expect(portfolioRisk(wild, weights).volatility).toBeNear(
          portfolioRisk(usual, weights).volatility,
          most,
        );
    }
  });
});

test('a basket of 20 stocks with 70 returns each is as risky as factor says', () => {
  const basket = range(100).map((i) => (i < 20 ? 1 / 20 : 0));
  const loading = dot(
    basket,
    range(100).map((i) => 0.6 + (i % 5) / 5),
  );
  const truth =
    loading ** 2 +
    dot(
      basket,
      range(100).map((i) => (1 + (i % 3) / 2) ** 2 / 20),
    );
  const ratios = range(150).map((seed) => {
    const rows = edited(stocks(630, 100, seed), (value, t, i) => (i < 20 && t < 560 ? NaN : value));
    return truth / portfolioRisk(fitSync(seriesOf(rows), FACTOR), basket).volatility ** 2;
  });
  expect(Math.sqrt(dot(ratios, Array(150).fill(1 / 150)))).toBeNear(1, 0.07);
});

describeWithData('new listings among real stocks', () => {
  test('a basket of 20 with 70 returns each has a risk ratio near 1', async () => {
    const { values, length } = await readReturns(dataPath('stocks/us_stocks_prices.csv'));
    const [rows, squares] = [rowsOf(values, 460), []];
    for (let start = 630; start < length - 21; start += 21) {
      const basket = range(460).map((i) => ((i + start) % 23 === 0 ? 1 / 20 : 0));
      const sample = edited(rows.slice(start - 630, start), (value, t, i) =>
        basket[i] && t < 560 ? NaN : value,
      );
      let model = fitSync(seriesOf(sample), FACTOR);
      for (const row of rows.slice(start, start + 21)) {
        squares.push((dot(basket, row) / portfolioRisk(model, basket).volatility) ** 2);
        model = model.update(row);
      }
    }
    expect(Math.sqrt(sum(squares) / squares.length)).toBeNear(1, 0.07);
  });
});

describe('gaps that the older methods misjudge', () => {
  const daily = stocks(400, 12);
  const weekly = edited(daily, (value, t, i) =>
    i > 0 ? value : t % 5 < 4 ? NaN : daily.slice(t - 4, t + 1).reduce((total, row) => total + row[0], 0),
  );
  const listed = edited(daily, (value, t, i) => (i < 3 && t < 330 ? NaN : value));

  test('factor gives a stock that is priced weekly its daily volatility', () => {
    const volatility = (rows) =>
      Math.sqrt(fitSync(seriesOf(rows), FACTOR).forecast().covariance.diagonal()[0]);
    expect(volatility(weekly)).toBeNear(volatility(daily), 0.25);
  });

  test.each(['ensemble', 'tdcc-s', 'static-nls'])('%s warns of them, and names factor', (method) => {
    const warningOf = (rows, wanted) =>
      fitSync(seriesOf(rows), { method }).warnings.find(({ code }) => code === wanted)?.message;
    expect(warningOf(weekly, 'SPANNING_RETURNS')).toMatch(/for "\w+"\. .* factor/);
    expect(warningOf(listed, 'NEW_LISTINGS')).toMatch(/^3 assets .* factor/);
    expect(warningOf(weekly, 'NEW_LISTINGS') ?? warningOf(listed, 'SPANNING_RETURNS')).toBeUndefined();
    const weekends = edited(daily, (value, t) => (t % 7 > 4 ? NaN : value));
    expect(warningOf(weekends, 'SPANNING_RETURNS')).toBeUndefined();
  });

  test('factor warns only that returns may be lost', () => {
    expect(codesOf(fitSync(seriesOf(weekly), FACTOR))).toEqual(['LOST_RETURNS']);
    expect(codesOf(fitSync(seriesOf(listed), FACTOR))).toEqual([]);
  });
});

describe('bad input to factor', () => {
  const rows = stocks(120, 30);

  test.each([
    ['duplicates', edited(rows, (value, t, i) => (i < 10 ? rows[t][0] : value))],
    ['nothing but duplicates', edited(rows, (_, t) => rows[t][0])],
    ['a constant', edited(rows, (value, _, i) => (i === 2 ? 0.01 : value))],
    ['cash', edited(rows, (value, _, i) => (i === 2 ? 0.01 + value * 1e-6 : value))],
    ['an asset that never trades', edited(rows, (value, _, i) => (i === 2 ? NaN : value))],
    ['an asset of zeros', edited(rows, (value, _, i) => (i === 2 ? 0 : value))],
    ['far more assets than dates', stocks(25, 3000)],
    ['20 dates', rows.slice(0, 20)],
    ['one asset', stocks(50, 1)],
    ['a universe that turns over', edited(rows, (value, t, i) => (i < 15 === t < 60 ? value : NaN))],
  ])('%s gives a positive definite forecast', (_, values) => {
    const model = fitSync(seriesOf(values), FACTOR).update(values.at(-1));
    for (const forecast of [model.forecast(), model.forecast({ horizon: 21, cumulative: true })]) {
      const x = random(2).normals(values[0].length);
      expect(forecast.factorModel.specific.every((variance) => variance > 0)).toBe(true);
      expect(forecast.covariance.multiply(forecast.covariance.solve(x))).toBeNear(x, 1e-6);
      expect(minVariance(forecast, { longOnly: true }).volatility).toBeGreaterThan(0);
    }
  });

  test('what leaves nothing to model is refused', () => {
    expect(() => fitSync(seriesOf(edited(rows, () => 0.5)), FACTOR)).toRefuse('CONSTANT_ENTRY', 'constant');
    const sparse = edited(rows, (value, t, i) => (t % 30 === i ? value : NaN));
    expect(() => fitSync(seriesOf(sparse), FACTOR)).toRefuse('TOO_FEW_DATES', '10 returns');
  });

  test.each(['factor+t', 'factor+blend', 'ensemble+gjr', 'ensemble+t'])('%s is refused', (method) => {
    expect(() => fitSync(seriesOf(rows), { method })).toRefuse('UNKNOWN_METHOD', 'suffix');
  });

  test('factors is from 1 to 128, and for that method alone', () => {
    expect(fitSync(seriesOf(rows), { ...FACTOR, factors: 4 }).factor.factors).toBe(4);
    expect(() => fitSync(seriesOf(rows), { ...FACTOR, factors: 129 })).toRefuse('INVALID_OPTION', '128');
    expect(() => fitSync(seriesOf(rows), { factors: 4 })).toRefuse('INVALID_OPTION', 'factor');
  });

  test('100,000 assets need no N×N matrix', () => {
    const values = random(3).normals(20 * 100_000);
    const model = fitSync(tensorSeries(values, { shape: [100_000] }), { ...FACTOR, factors: 4 });
    const forecast = model.forecast({ horizon: 5, cumulative: true });
    const marginal = forecast.covariance.multiply(minVariance(forecast).weights);
    expect(marginal).toBeNear(
      marginal.map(() => marginal[0]),
      1e-9,
    );
  });
});

const volatilitiesOf = (model) => Array.from(model.forecast().covariance.diagonal(), Math.sqrt);

test.each([2, 3, 6])(
  'a universe of %i generations, which never live together, keeps its volatilities',
  (generations) => {
    const rows = stocks(600, 10 * generations, generations);
    const lives = (t, i) => Math.floor((t * generations) / 600) === Math.floor(i / 10);
    const truth = volatilitiesOf(fitSync(seriesOf(rows), FACTOR));
    const found = volatilitiesOf(
      fitSync(seriesOf(edited(rows, (value, t, i) => (lives(t, i) ? value : NaN))), FACTOR),
    );
    expect(Math.max(...found.map((volatility, i) => Math.abs(Math.log(volatility / truth[i]))))).toBeLessThan(
      Math.log(2.5),
    );
  },
);

test.each([10, 15, 50, 400])(
  "ticks of ×10 in a fifth of %i assets move the others' risk by under 10%%",
  (assets) => {
    const rows = stocks(630, assets);
    const ticked = edited(rows, (value, t, i) => (i < assets / 5 && t === 629 ? 900 : value));
    const others = range(assets).map((i) => Number(i >= assets / 5));
    const fitted = (some) => fitSync(seriesOf(some), FACTOR);
    const updated = (some) => fitted(some.slice(0, 629)).update(some[629]);
    for (const modelOf of [fitted, updated])
      expect(portfolioRisk(modelOf(ticked), others).volatility).toBeNear(
        portfolioRisk(modelOf(rows), others).volatility,
        0.1,
      );
  },
);

test('ticks that fall back on a wild day do not double the risk of the others', () => {
  const rows = stocks(400, 10);
  const ticked = edited(rows, (value, t, i) => (i < 2 && t >= 398 ? [900, -90][t - 398] : value));
  const riskOf = (some) =>
    portfolioRisk(
      fitSync(seriesOf(some), FACTOR),
      range(10).map((i) => Number(i >= 2)),
    ).volatility;
  expect(riskOf(ticked) / riskOf(rows)).toBeLessThan(1.2);
});

test('an asset with too few returns is a typical one, and a constant one is apart', () => {
  const rows = edited(stocks(300, 13), (value, t, i) => (i === 12 ? 0 : i === 11 && t < 295 ? NaN : value));
  const saved = loadModel(JSON.stringify(fitSync(seriesOf(rows), FACTOR)));
  const { exposures, specific } = saved
    .update(rows[299])
    .forecast({ horizon: 5, cumulative: true }).factorModel;
  const byAsset = rowsOf(exposures, exposures.length / 13);
  const medianOf = (values) =>
    Array.from(values)
      .slice(0, 11)
      .sort((a, b) => a - b)[5];
  expect([byAsset[11][0], specific[11]]).toEqual([
    medianOf(byAsset.map(([first]) => first)),
    medianOf(specific),
  ]);
  expect([...byAsset[11].slice(1), ...byAsset[12]].some(Boolean)).toBe(false);
});

test("a scenario's sum has the cumulative forecast's volatility, where half the assets lag by a day", () => {
  const { normal } = random(4);
  const market = range(801).map(normal);
  const rows = range(800).map((t) => range(16).map((i) => market[t + (i % 2)] + 0.5 * normal()));
  const model = fitSync(seriesOf(rows), { ...FACTOR, mean: 'zero' });
  const sums = rowsOf(model.simulate({ horizon: 10, paths: 20_000 }), 160).map(sum);
  const forecast = portfolioRisk(model, Array(16).fill(1), { horizon: 10 }).rawVolatility;
  expect(forecast).toBeGreaterThan(
    1.2 * Math.sqrt(10) * portfolioRisk(model, Array(16).fill(1)).rawVolatility,
  );
  expect(Math.sqrt(dot(sums, sums) / sums.length)).toBeNear(forecast, 0.025);
});
