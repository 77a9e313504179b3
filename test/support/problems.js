// Seeded portfolio problems. Many limits are round numbers, so that they tie, repeat and only just fit.
const { denseCovariance } = require('../..');
const { KroneckerCovariance } = require('../../dist/covariance/kronecker');
const dense = require('./dense');
const { product, random, range, sum } = require('./numbers');

function randomForecast(shape, seed, decades) {
  const source = random(seed);
  const variances = Float64Array.from(range(product(shape)), () => 10 ** source.uniform(0, decades));
  const correlations = shape.map((n) =>
    Float64Array.from(dense.randomCorrelation(n, source, source.uniform(0, 2)).flat()),
  );
  return {
    mean: variances.map((variance) => Math.sqrt(variance) * (0.05 + 0.03 * source.normal())),
    covariance: new KroneckerCovariance(correlations, variances),
  };
}

function randomProblem(seed, largestMode = 5) {
  const { uniform, normal } = random(seed);
  const pick = (...choices) => choices[Math.floor(uniform(0, choices.length))];
  const shape = range(pick(1, 2, 2)).map(() => Math.floor(uniform(2, largestMode + 1)));
  const all = range(product(shape));
  const n = all.length;
  const forecast = randomForecast(shape, seed + 1, pick(0.5, 1, 4));
  if (pick(true, false)) forecast.covariance = denseCovariance(forecast.covariance.toDense());

  const raw = all.map(
    pick(
      () => 1,
      uniform.bind(null, 0, 1),
      () => pick(0, 0, 1),
      () => 1 + 2 * normal(),
    ),
  );
  const holdings = sum(raw) > 0.5 ? raw.map((weight) => weight / sum(raw)) : all.map((i) => Number(i === 0));
  const labels = (k) =>
    range(shape.at(k)).map((label) =>
      all.filter((i) => (k ? i % shape.at(k) : Math.floor((i * shape[0]) / n)) === label),
    );
  const ofMode = (k) => {
    const share = 1 / shape.at(k);
    const limit = pick(
      { max: share },
      { max: 1.3 * share },
      { min: 0.7 * share },
      { min: 0.5 * share, max: 2 * share },
      { min: share, max: share },
    );
    return labels(k).map((entries) => ({ entries, ...limit }));
  };
  const anyGroup = () => {
    const entries = all.filter((i) => i === 0 || uniform() < 0.4);
    const share = entries.length / n;
    return {
      entries,
      ...pick(
        { max: uniform(0.5, 1.2) * share },
        { min: uniform(0.8, 1.3) * share },
        { min: share, max: share },
      ),
    };
  };
  const limits = {
    minWeight: pick(
      undefined,
      all.map(() => 0),
      all.map(() => 0),
      all.map(() => uniform(-2, 0.5) / n),
    ),
    maxWeight: pick(
      undefined,
      undefined,
      all.map(() => 2 / n),
      all.map(() => uniform(1, 4) / n),
    ),
    groups: [...pick([], ofMode(0)), ...pick([], [], ofMode(-1)), ...range(pick(0, 0, 1, 3)).map(anyGroup)],
    maxLeverage: pick(undefined, undefined, 1, uniform(1, 2)),
    holdings,
    maxTurnover: pick(undefined, undefined, uniform(0, 0.5), uniform(0.3, 2), pick(0, 0.5, 1, 2)),
  };
  return { forecast, limits, riskAversion: 10 ** uniform(-2, 1), costBps: pick(0, 100, 10 ** uniform(1, 4)) };
}

/** Many overlapping groups that a known portfolio only just meets, with some assets that are nearly cash or twins. */
function tightProblem(seed) {
  const { uniform, normal } = random(seed);
  const pick = (...choices) => choices[Math.floor(uniform(0, choices.length))];
  const [n, slack, cashLike] = [pick(12, 40, 80), pick(0, 1e-12, 1e-9, 1e-6, 1e-3), pick(0, 0, 1, 2)];
  const all = range(n);
  const raw = all.map(() => pick(0, 1, 2, 3, pick(1, -1)));
  const known = raw.map((weight) => weight / sum(raw));
  const scales = all.map((i) => (i < cashLike ? 1e-6 : uniform(0.01, 0.03)));
  const correlation = dense.randomCorrelation(n, random(seed + 1), pick(0.5, 2));
  const holdings = all.map(() => 1 / n);
  const groups = range(pick(n, 3 * n)).map(() => {
    const entries = all.filter((i) => i === seed % n || uniform() < 0.3);
    const total = sum(entries.map((i) => known[i]));
    const [min, max] = [total - slack, total + slack];
    return {
      entries,
      ...pick({ max }, { max }, { max }, { min }, { min }, pick({ min }, { max }, { min, max })),
    };
  });
  return {
    forecast: {
      mean: Float64Array.from(scales, (scale) => scale * (0.05 + 0.03 * normal())),
      covariance: denseCovariance(dense.matrix(n, (i, j) => scales[i] * scales[j] * correlation[i][j])),
    },
    known,
    limits: {
      groups,
      holdings,
      minWeight: pick(
        undefined,
        known.map((weight) => Math.min(0, weight)),
      ),
      maxLeverage: pick(undefined, sum(known.map(Math.abs)) + slack),
      maxTurnover: pick(undefined, sum(known.map((weight) => Math.abs(weight - 1 / n))) + slack),
    },
  };
}

/** A problem of `randomProblem`, with a benchmark, exposures, a net exposure and costs by asset. */
function randomMandate(seed) {
  const { forecast, limits, riskAversion, costBps } = randomProblem(seed);
  const { uniform, normal } = random(seed + 1e6);
  const pick = (...choices) => choices[Math.floor(uniform(0, choices.length))];
  const all = range(forecast.mean.length);
  const benchmark = pick(
    undefined,
    all.map(() => 1),
    all.map((i) => (i === 0 ? 1 : pick(0, uniform(0, 3)))),
  );
  const [active, netExposure] = [
    benchmark && pick(true, false),
    pick(undefined, undefined, undefined, 0, 0.8, { min: 0, max: 1 }, { max: 1.2 }),
  ];
  const around = (center) =>
    pick({ min: center, max: center }, { max: center + 0.1 }, { min: center - 0.2, max: center + 0.05 });
  const options = {
    ...limits,
    benchmark,
    netExposure,
    maxActiveWeight: benchmark && pick(undefined, undefined, 0.15, 0.5),
    groups:
      netExposure === 0
        ? []
        : limits.groups.map((group) => (active ? { entries: group.entries, active, ...around(0) } : group)),
    exposures: [
      ...range(pick(0, 1, 2)).map(() => ({ values: all.map(normal), active, ...around(0) })),
      ...pick([], [{ values: 'beta', active, ...around(active || netExposure === 0 ? 0 : 1) }]),
    ],
    costBps: all.map(() => costBps * pick(0, 1, uniform(0, 2))),
  };
  return { forecast, options, riskAversion };
}

module.exports = { randomForecast, randomMandate, randomProblem, tightProblem };
