// Portfolios by HiGHS, from a plain statement of the problem: u_i ≥ |w_i| and t_i ≥ |w_i − holdings_i|.
const loadHighs = require('highs');
const { dot, range, sum } = require('./numbers');

const term = (coefficient, name) => `${coefficient < 0 ? '-' : '+'} ${Math.abs(coefficient)} ${name}`;
const total = (letter, entries) => entries.map((i) => `+ ${letter}${i}`).join(' ');
const distance = (a, b) => sum(Array.from(a, (value, i) => Math.abs(value - (b?.[i] ?? 0))));

/** Groups list their entries by index, and bounds are arrays. */
function rowsFor(n, { groups = [], maxLeverage, holdings, maxTurnover, netExposure = { min: 1, max: 1 } }) {
  const all = range(n);
  return [
    ...[{ entries: all, ...netExposure }, ...groups].flatMap(({ entries, values, min, max }) => {
      const row = entries.map((i) => term(values?.[i] ?? 1, `w${i}`)).join(' ');
      return [min !== undefined && `${row} >= ${min}`, max !== undefined && `${row} <= ${max}`];
    }),
    ...(maxLeverage === undefined
      ? []
      : [
          ...all.flatMap((i) => [`u${i} - w${i} >= 0`, `u${i} + w${i} >= 0`]),
          `${total('u', all)} <= ${maxLeverage}`,
        ]),
    ...(holdings
      ? all.flatMap((i) => [`t${i} - w${i} >= ${-holdings[i]}`, `t${i} + w${i} >= ${holdings[i]}`])
      : []),
    maxTurnover !== undefined && `${total('t', all)} <= ${maxTurnover}`,
  ].filter(Boolean);
}

/** Gives the function that minimises ½ w'Hw + linear'w + cost · Σ|w − holdings|. H is flat, or absent. */
async function twinSolver() {
  const highs = await loadHighs();
  return ({ matrix, linear, cost = 0 }, limits) => {
    const all = range(linear.length);
    const squares = (i) =>
      range(i + 1).map((j) =>
        term((i === j ? 1 : 2) * matrix[i * all.length + j], i === j ? `w${i}^2` : `w${j} * w${i}`),
      );
    const end = (value) => String(value).replace('Infinity', 'inf');
    const text = [
      'Minimize',
      `value: ${all.map((i) => term(linear[i], `w${i}`)).join(' ')}`,
      cost ? all.map((i) => term(cost[i] ?? cost, `t${i}`)).join(' ') : '',
      matrix ? `+ [ ${all.flatMap(squares).join(' ')} ] / 2` : '',
      'Subject To',
      ...rowsFor(all.length, limits).map((row, r) => `r${r}: ${row}`),
      'Bounds',
      ...all.map(
        (i) =>
          `${end(limits.minWeight?.[i] ?? -Infinity)} <= w${i} <= ${end(limits.maxWeight?.[i] ?? Infinity)}`,
      ),
      'End',
    ].join('\n');
    const tolerances = { primal_feasibility_tolerance: 1e-10, dual_feasibility_tolerance: 1e-10 };
    try {
      const { Status, Columns } = highs.solve(text, { ...tolerances, qp_iteration_limit: 5000 });
      return {
        status: Status,
        weights: Status === 'Optimal' ? all.map((i) => Columns[`w${i}`].Primal) : null,
      };
    } catch (error) {
      // Its quadratic solver gives up on some degenerate problems. The linear one never should.
      if (!matrix) throw error;
      return { status: 'Failed', weights: null };
    }
  };
}

function valueOf({ matrix, linear, cost = 0 }, { holdings }, weights) {
  const n = linear.length;
  const risk = matrix
    ? sum(range(n).map((i) => weights[i] * dot(matrix.slice(i * n, (i + 1) * n), weights)))
    : 0;
  return (
    risk / 2 +
    dot(linear, weights) +
    sum(range(n).map((i) => (cost[i] ?? cost) * Math.abs(weights[i] - (holdings?.[i] ?? 0))))
  );
}

/** The most by which the weights break any limit. */
function violation(
  weights,
  { minWeight, maxWeight, groups = [], maxLeverage, holdings, maxTurnover, netExposure = { min: 1, max: 1 } },
) {
  const beyond = (value, min = -Infinity, max = Infinity) => Math.max(min - value, value - max, 0);
  return [
    beyond(sum(weights), netExposure.min, netExposure.max),
    ...Array.from(weights, (weight, i) => beyond(weight, minWeight?.[i], maxWeight?.[i])),
    ...groups.map(({ entries, values, min, max }) =>
      beyond(sum(entries.map((i) => (values?.[i] ?? 1) * weights[i])), min, max),
    ),
    beyond(distance(weights), 0, maxLeverage),
    beyond(distance(weights, holdings), 0, maxTurnover),
  ].reduce((most, own) => Math.max(most, own));
}

/** A mandate's options as bounds and weighted groups alone, with every active limit shifted by the benchmark. */
function inPlainTerms(
  { maxActiveWeight = Infinity, groups = [], exposures = [], netExposure = 1, ...options },
  covariance,
) {
  const all = range(covariance.size);
  const benchmark = options.benchmark?.map((weight) => weight / sum(options.benchmark));
  const market = benchmark ?? all.map(() => 1 / all.length);
  const betas = covariance.multiply(market).map((own) => own / dot(market, covariance.multiply(market)));
  const rows = [
    ...groups,
    ...exposures.map((own) => ({ ...own, entries: all, values: own.values === 'beta' ? betas : own.values })),
  ];
  return {
    ...options,
    benchmark,
    netExposure: typeof netExposure === 'number' ? { min: netExposure, max: netExposure } : netExposure,
    minWeight: all.map((i) => Math.max(options.minWeight?.[i] ?? -Infinity, market[i] - maxActiveWeight)),
    maxWeight: all.map((i) => Math.min(options.maxWeight?.[i] ?? Infinity, market[i] + maxActiveWeight)),
    groups: rows.map(({ entries, values, min, max, active }) => {
      const origin = active ? sum(entries.map((i) => (values?.[i] ?? 1) * market[i])) : 0;
      return {
        entries,
        values,
        min: min === undefined ? min : origin + min,
        max: max === undefined ? max : origin + max,
      };
    }),
  };
}

module.exports = { distance, inPlainTerms, twinSolver, valueOf, violation };
