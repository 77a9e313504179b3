// What missing returns cost: hides some from complete data, and compares with the complete data on the same entries.
const { fitSync, minVariance, readReturns, simulate, tensorSeries } = require('..');
const { dot, mean } = require('../dist/linalg/vectors');
const { dataFile, digits, duration, runJob, table } = require('./measure');

const [WINDOW, REFIT_EVERY] = [630, 63];

/** Uniform on [0, 1), by a linear congruential generator. */
function uniforms(seed) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/** A share of the entries is listed at a random date, a share is delisted at one, and a share of returns is lost. */
function hidden(series, { late = 0, delisted = 0, holidays = 0, seed = 1 }) {
  const { shape, dates, names, unit, length } = series;
  const uniform = uniforms(seed);
  const spans = names.map(() => {
    const [kind, date] = [uniform(), uniform() * length];
    return kind < late ? [date, length] : [0, kind < late + delisted ? date : length];
  });
  const values = series.values.map((value, at) => {
    const [t, [from, to]] = [Math.floor(at / names.length), spans[at % names.length]];
    return uniform() < holidays || t < from || t >= to ? NaN : value;
  });
  return tensorSeries(values, { shape, dates, names, unit, missing: 'keep' });
}

/** Annual volatility and bias ratio from the gappy series, and from the complete one. Both earn the true returns. */
function compare(complete, method) {
  const both = [hidden(complete, { late: 0.25, delisted: 0.15, holidays: 0.01 }), complete];
  const outcomes = both.map(() => []);
  let models;
  for (let t = WINDOW; t < complete.length; t++) {
    models = both.map((series, s) =>
      (t - WINDOW) % REFIT_EVERY === 0
        ? fitSync(series.slice(t - WINDOW, t), { method })
        : models[s].update(series.slice(t - 1, t).values),
    );
    const forecasts = models.map((model) => model.forecast());
    forecasts.forEach((forecast, s) => {
      const { weights, volatility } = minVariance({ ...forecast, tradable: forecasts[0].tradable });
      outcomes[s].push([dot(weights, complete.slice(t, t + 1).values), volatility]);
    });
  }
  return outcomes.map((dates) => {
    const center = mean(dates.map(([earned]) => earned));
    return {
      sd: Math.sqrt(252 * mean(dates.map(([earned]) => (earned - center) ** 2))),
      ratio: Math.sqrt(mean(dates.map(([earned, volatility]) => ((earned - center) / volatility) ** 2))),
    };
  });
}

async function accuracy() {
  const row = table('With a quarter of the entries listed late, 15% delisted and 1% holidays', [
    'data',
    'method',
    'SD over that from complete data',
    'bias ratio',
    'from complete data',
    'must: 2%, 0.1',
  ]);
  for (const [name, file, methods] of [
    ['460 US stocks', 'stocks/us_stocks_prices.csv', ['ensemble', 'vdcc-nls', 'static-nls']],
    ['dji30', 'benchmark/dji30.csv', ['ensemble', 'vdcc-nls', 'static-nls']],
    [
      'US size × value',
      'french/100_Portfolios_10x10_Daily.CSV',
      ['ensemble', 'vdcc-nls', 'static-nls', 'tdcc-s', 'tdcc-s+core'],
    ],
  ]) {
    if (!dataFile(file)) continue;
    const series = (await readReturns(dataFile(file))).slice(-2520);
    for (const method of methods) {
      const [gappy, whole] = compare(series, method);
      const met = Math.abs(gappy.sd / whole.sd - 1) <= 0.02 && Math.abs(gappy.ratio - whole.ratio) <= 0.1;
      const figures = [(gappy.sd / whole.sd).toFixed(3), gappy.ratio.toFixed(2), whole.ratio.toFixed(2)];
      row(name, method, ...figures, method === 'ensemble' ? (met ? 'met' : 'MISSED') : '');
    }
  }

  const recovered = table('tdcc-s on 10×11×4 with α = 0.05 and β = 0.93', ['hidden', 'α', 'β']);
  for (const holidays of [0, 0.1, 0.2]) {
    const { modes } = fitSync(hidden(simulate().series, { holidays }));
    recovered(
      holidays,
      ...['alpha', 'beta'].map((key) => modes.map((mode) => mode[key].toFixed(3)).join(', ')),
    );
  }
}

function speed() {
  const row = table('A fit with a fifth of the returns missing, over the complete fit (must 3×)', [
    'job',
    'complete',
    'scattered',
    'listings and delistings',
    'result',
  ]);
  const stocks = { file: dataFile('stocks/us_stocks_prices.csv'), last: 630 };
  const styles = { file: dataFile('french/100_Portfolios_10x10_Daily.CSV'), last: 630 };
  for (const [name, data, method] of [
    ['460 US stocks', stocks, 'ensemble'],
    ['460 US stocks', stocks, 'vdcc-nls'],
    ['460 US stocks', stocks, 'static-nls'],
    ['US size × value', styles, 'ensemble'],
    ['US size × value', styles, 'tdcc-s'],
    ['10×11×4', {}, 'tdcc-s'],
  ]) {
    if (data.file === null) continue;
    const [whole, ...others] = [undefined, { holidays: 0.2 }, { late: 0.25, delisted: 0.15 }].map(
      (gaps) => runJob('fit', { ...data, gaps }, { method }).seconds,
    );
    const ratios = others.map((seconds) => seconds / whole);
    const result = Math.max(...ratios) <= 3 ? 'met' : 'MISSED';
    row(`${method}, ${name}`, duration(whole), ...ratios.map((ratio) => `${digits(ratio)}×`), result);
  }
}

async function gaps() {
  speed();
  await accuracy();
}

module.exports = { gaps, hidden, speed, uniforms };
