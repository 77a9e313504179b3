// What is measured. `data` is a file, `{ file, last }` for its last dates, `{ file, window }` for a part of it, or the options of `simulate`.
// With `assets` it is that many columns of a file that has gaps.
const { writeFileSync } = require('node:fs');
const { monitorEventLoopDelay } = require('node:perf_hooks');
const { setTimeout: sleep } = require('node:timers/promises');
const {
  backtest,
  createModel,
  fit,
  fitSync,
  minVariance,
  portfolioRisk,
  readReturns,
  simulate,
} = require('..');
const { DenseCovariance } = require('../dist/covariance/dense');
const { dot, median } = require('../dist/linalg/vectors');
const { Workspace } = require('../dist/linalg/workspace');
const { fitMean } = require('../dist/model/mean/mean');
const { dataOf, Model } = require('../dist/model/model');
const { GARCH } = require('../dist/model/volatility/garch/garch');
const { fitVolatility } = require('../dist/model/volatility/volatility');
const { coreCount } = require('../dist/parallel/cores');
const { runJob } = require('../dist/parallel/job');
const { columnMoments } = require('../dist/series/moments');
const { hidden } = require('./gaps');
const { firstAssets } = require('./league');
const { newForecast, timed, timedOnce } = require('./measure');
const { cut } = require('./optima');
const { asRow, MANDATE_JOBS } = require('./mandates');
const { clientPortfolios } = require('./service');
const { checkBinding, limitedProblem } = require('./trading');

/** Adds a market factor in place, so that no Kronecker product fits and the ensemble has to use its pool. */
function addMarket({ values, length, names }) {
  const market = simulate({ shape: [1], length, seed: 2 }).series.values;
  for (let at = 0; at < values.length; at++) values[at] += 3 * market[Math.floor(at / names.length)];
}

async function seriesOf(data) {
  const { file, last, window, market, gaps, assets, ...simulation } =
    typeof data === 'string' ? { file: data } : data;
  const series = file
    ? await readReturns(file, assets ? { missing: 'keep' } : {})
    : simulate(simulation).series;
  if (market) addMarket(series);
  if (window) return cut(require('..'), series, window);
  const recent = last ? series.slice(-last) : series;
  if (assets) return firstAssets(recent, assets);
  return gaps ? hidden(recent, gaps) : recent;
}

/** The same model, with none of the forecasts that it has kept. */
const afresh = (model) => new Model(dataOf(model));

const peakMegabytes = () => process.resourceUsage().maxRSS / 1024;

const JOBS = {
  ...MANDATE_JOBS,

  async fit(data, options) {
    const series = await seriesOf(data);
    const { logLikelihood, ensemble } = fitSync(series, options);
    if (ensemble?.tdccShare === 1) throw new Error('This would time TDCC, and not the pool.');
    const megabytes = peakMegabytes();
    return { seconds: timed(() => fitSync(series, options)), logLikelihood: logLikelihood.total, megabytes };
  },

  /** The mean over several windows, which take turns so that none is timed before the code is warm. */
  async fits(windows, options) {
    const all = await Promise.all(windows.map(seriesOf));
    return { seconds: timed(() => all.forEach((series) => fitSync(series, options))) / all.length };
  },

  async garch(data) {
    const series = await seriesOf(data);
    const work = () =>
      runJob(coreCount(), null, () =>
        fitVolatility(GARCH, series.values, columnMoments(series.values, series.names.length).meanSquares, {
          workspace: new Workspace(),
        }),
      );
    return { seconds: timed(work) / series.names.length, logLikelihood: work().logLikelihood };
  },

  async tar(data) {
    const series = await seriesOf(data);
    // An autoregression to find: each entry follows its own past and a neighbour's.
    const [values, width] = [series.values, series.names.length];
    for (let at = width; at < values.length; at++)
      values[at] += 0.4 * values[at - width] + (at % series.shape.at(-1) ? 0.2 * values[at - width - 1] : 0);
    return {
      seconds: timed(() =>
        runJob(coreCount(), null, () =>
          fitMean(series, 'tar', columnMoments(values, width).means, new Workspace()),
        ),
      ),
    };
  },

  async backtest(data, options) {
    const series = await seriesOf(data);
    return { seconds: await timedOnce(() => backtest(series, options)) };
  },

  async savedSize(data, options) {
    return { bytes: JSON.stringify(fitSync(await seriesOf(data), options)).length };
  },

  longOnly(data) {
    const { series, parameters } = simulate(data);
    const model = createModel(series, parameters);
    return { seconds: timed(() => minVariance(newForecast(model), { longOnly: true })) };
  },

  /** With a `file`, it also writes the problem there for a peer. */
  async limited(size, file) {
    const { model, limits } = await limitedProblem(size);
    const { mean, covariance } = model.forecast();
    const matrix = file && covariance.toDense();
    const rows = limits.groups.map((group) => asRow(group, size));
    if (file) writeFileSync(file, JSON.stringify({ matrix: [...matrix], ...limits, rows }));
    // A new covariance each time, so that no factor carries over.
    const work = () =>
      minVariance(file ? { mean, covariance: new DenseCovariance(matrix) } : newForecast(model), limits);
    const portfolio = work();
    return {
      seconds: timed(work),
      caps: checkBinding(portfolio, limits),
      aim: dot(portfolio.weights, covariance.multiply(portfolio.weights)),
    };
  },

  async update(data, options) {
    const series = await seriesOf(data);
    const width = series.names.length;
    let [model, t] = [fitSync(series, options), 0];
    const seconds = timed(() => {
      t = (t + 1) % series.length;
      model = model.update(series.values.subarray(width * t, width * (t + 1)));
      minVariance(model.forecast());
    });
    return { seconds };
  },

  async risk(data, options) {
    const series = await seriesOf(data);
    const weights = series.names.map(() => 1 / series.names.length);
    // An optimism of 1 would spare the ensemble its solve.
    const model =
      options?.method === 'ensemble'
        ? createModel(series, { ensemble: { tdccShare: 0, optimism: 1.1 } }, options)
        : fitSync(series, options);
    return { seconds: timed(() => portfolioRisk(afresh(model), weights, { horizon: 10 })) };
  },

  /** The forecast is part of the time. With `asLists`, each portfolio has a weight in every asset. */
  async clients(data, options, count, asLists) {
    const series = await seriesOf(data);
    const [model, byName] = [fitSync(series, options), clientPortfolios(series.names, count)];
    const portfolios = asLists ? byName.map((own) => series.names.map((name) => own[name] ?? 1e-4)) : byName;
    const work = () => {
      const own = afresh(model);
      for (const weights of portfolios) portfolioRisk(own, weights, { horizon: 10 });
    };
    return { seconds: timed(work) };
  },

  async eventLoop() {
    const { series } = simulate();
    const delay = monitorEventLoopDelay({ resolution: 1 });
    delay.enable();
    await sleep(5);
    await Promise.all(Array.from({ length: 50 }, () => fit(series)));
    return { seconds: delay.percentile(99) / 1e9 };
  },

  /** From the abort until the process stops using the processor: the worst of several moments in a large fit. */
  async abort(data) {
    const series = await seriesOf(data);
    const whole = await timedOnce(() => fit(series));
    const times = [];
    for (const share of [0.1, 0.2, 0.35, 0.5, 0.7]) {
      await fit(series, { signal: AbortSignal.timeout(Math.round(1000 * whole * share)) }).catch(
        () => undefined,
      );
      times.push(
        await timedOnce(async () => {
          for (let busy = true; busy;) {
            const before = process.cpuUsage();
            await sleep(10);
            const { user, system } = process.cpuUsage(before);
            busy = user + system > 3000;
          }
        }),
      );
    }
    return { seconds: Math.max(...times) - 0.01 };
  },

  async read(file) {
    const times = [await timedOnce(() => readReturns(file))];
    const megabytes = peakMegabytes();
    while (times.length < 3) times.push(await timedOnce(() => readReturns(file)));
    return { seconds: median(times), megabytes };
  },
};

Promise.resolve(JOBS[process.argv[2]](...JSON.parse(process.argv[3]))).then((result) => {
  console.log(JSON.stringify({ megabytes: peakMegabytes(), ...result }));
});
