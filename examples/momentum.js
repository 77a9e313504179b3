// A strategy of your own. It holds the tenth of the tradable stocks that rose most in the last year, without its
// last month, and weights them for the least risk.
//   tdcc backtest prices.csv --strategy examples/momentum.js --membership members.csv --rebalance-every month
const { minVariance } = require('tensor-dcc');

const [YEAR, MONTH] = [252, 21];

/** `history` ends on the date before the one that these weights will earn. */
function strategy({ history, holdings, tradable, forecast }) {
  const { values, names, length, unit } = history;
  const growth = names.map((_, i) => {
    let value = 1;
    for (let t = Math.max(0, length - YEAR); t < length - MONTH; t++)
      value *= 1 + (values[t * names.length + i] || 0) / (unit === 'percent' ? 100 : 1);
    return value;
  });
  const ranked = [...names.keys()].filter((i) => tradable[i]).sort((a, b) => growth[b] - growth[a]);
  const winners = new Set(ranked.slice(0, Math.ceil(ranked.length / 10)));
  if (winners.size === 0) return null;
  // The rule keeps any holding that cannot be traded, as a strategy must.
  const maxWeight = names.map((_, i) => (winners.has(i) ? 3 / winners.size : 0));
  return minVariance(forecast, { holdings, longOnly: true, maxWeight });
}

// `method` names the model whose forecasts it is given.
module.exports = { name: 'momentum', strategy, method: 'factor' };
