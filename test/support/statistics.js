// The statistics of a backtest, each written straight from its definition.
const { dot, range, sum } = require('./numbers');

const mean = (values) => sum(values) / values.length;

/** P(Z < z), by Simpson's rule on the density. */
function normalBelow(z) {
  const [steps, width] = [2000, 15];
  const density = (i) => Math.exp(-((z - (width * i) / steps) ** 2) / 2) / Math.sqrt(2 * Math.PI);
  return (
    (width / steps / 6) * sum(range(steps).map((i) => density(i) + 4 * density(i + 0.5) + density(i + 1)))
  );
}

/** Kupiec's test, for returns in units of their forecast volatility. */
function breachTest(standardized, level) {
  const n = standardized.length;
  const breaches = standardized.filter((z) => z < 0 && normalBelow(z) < level).length;
  const likelihood = (p) => p ** breaches * (1 - p) ** (n - breaches);
  const statistic = 2 * Math.log(likelihood(breaches / n) / likelihood(level));
  return { level, breaches, rate: breaches / n, statistic, pValue: 2 * normalBelow(-Math.sqrt(statistic)) };
}

/** Ledoit and Wolf's test of log variances, with the variance of six cosine terms as a sum over all pairs of dates. */
function equalVarianceTest(own, other) {
  const n = own.length;
  const squares = [own, other].map((returns) => returns.map((x) => (x - mean(returns)) ** 2));
  const variances = squares.map(mean);
  const gradient = [1 / variances[0], -1 / variances[1]];
  const influence = range(n).map((t) =>
    dot(gradient, [squares[0][t] - variances[0], squares[1][t] - variances[1]]),
  );
  const cosines = range(n).map((t) => range(6).map((j) => Math.cos((Math.PI * (j + 1) * (t + 0.5)) / n)));
  const variance =
    sum(influence.flatMap((a, s) => influence.map((b, t) => a * b * dot(cosines[s], cosines[t])))) /
    (3 * n ** 2);
  const statistic = (Math.log(variances[0]) - Math.log(variances[1])) / Math.sqrt(variance);
  // Student's t with 6 degrees of freedom has a closed form (Abramowitz and Stegun 26.7.4).
  const square = 6 / (6 + statistic ** 2);
  const pValue = 1 - Math.sqrt(1 - square) * (1 + square / 2 + (3 * square ** 2) / 8);
  return { ratio: variances[0] / variances[1], statistic, pValue };
}

/** A ledger in money, which pays `costBps` on each trade but the first. Both tables are rows of decimals. */
function ledger(weights, assetReturns, costBps, periodsPerYear) {
  const trades = weights.map((target, t) => {
    if (t === 0) return 0;
    const money = weights[t - 1].map((weight, i) => 1000 * weight * (1 + assetReturns[t - 1][i]));
    return sum(target.map((weight, i) => Math.abs(weight * sum(money) - money[i]))) / sum(money);
  });
  const returns = weights.map((held, t) => dot(held, assetReturns[t]) - (costBps / 1e4) * trades[t]);
  const wealth = returns.reduce((path, gain) => [...path, path.at(-1) * (1 + gain)], [1]);
  const averageReturn = periodsPerYear * mean(returns);
  const variance =
    sum(returns.flatMap((a) => returns.map((b) => (a - b) ** 2))) /
    (2 * returns.length * (returns.length - 1));
  const standardDeviation = Math.sqrt(periodsPerYear * variance);
  return {
    returns,
    averageReturn,
    standardDeviation,
    informationRatio: averageReturn / standardDeviation,
    turnover: mean(trades.slice(1)),
    maxDrawdown: Math.max(...wealth.map((now, t) => 1 - now / Math.max(...wealth.slice(0, t + 1)))),
    grossLeverage: mean(weights.map((held) => 1 - 2 * sum(held.filter((weight) => weight < 0)))),
  };
}

module.exports = { breachTest, equalVarianceTest, ledger, mean, normalBelow };
