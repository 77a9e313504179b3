// node examples/signal.js prices.csv > momentum.csv
// Writes a momentum signal for `tdcc backtest --signals`: a row for each month's end, known at that date's close.
const { readReturns } = require('tensor-dcc');

const [YEAR, MONTH] = [252, 21];
// The best stock is expected to beat the middle one by this much on each day, which is 5% a year.
const SPREAD = 0.0002;

async function main(path) {
  const { values, names, dates, unit } = await readReturns(path, { missing: 'keep' });
  const whole = unit === 'percent' ? 100 : 1;
  const returnOf = (t, i) => values[t * names.length + i] / whole;
  console.log(['date', ...names].join());
  for (let t = YEAR - 1; t < dates.length - 1; t++) {
    if (dates[t].slice(0, 7) === dates[t + 1].slice(0, 7)) continue;
    // The return of the last year without its last month, for the stocks that were listed throughout.
    const growth = names.map((_, i) => {
      let value = Number.isNaN(returnOf(t - YEAR + 1, i)) ? NaN : 1;
      for (let day = t - YEAR + 1; day <= t - MONTH; day++) value *= 1 + (returnOf(day, i) || 0);
      return value;
    });
    const ranked = [...names.keys()].filter((i) => growth[i] >= 0).sort((a, b) => growth[a] - growth[b]);
    const signal = names.map(() => 0);
    ranked.forEach((i, rank) => (signal[i] = whole * SPREAD * ((2 * rank + 1) / ranked.length - 1)));
    console.log([dates[t], ...signal.map((value) => value.toPrecision(4))].join());
  }
}

main(process.argv[2]);
