// Compares three methods out of sample, long-only and after costs, and writes backtest.html.
//
//   node examples/backtest.js [returns.csv ...]
const { writeFile } = require('node:fs/promises');
const { backtest, readReturns, renderReport, simulate } = require('tensor-dcc');

async function main(files) {
  if (files.length === 0) console.log('No file was given, so the data is simulated.');
  const series = files.length > 0 ? await readReturns(files) : simulate({ shape: [4, 3, 2] }).series;
  const result = await backtest(series, {
    methods: ['factor', 'tdcc-s', 'equal'],
    refitEvery: 21,
    longOnly: true,
    costBps: 5,
  });
  for (const { method, standardDeviation, turnover } of result.results) {
    console.log(
      `${method.padEnd(10)} volatility ${standardDeviation.toPrecision(4)}  turnover ${turnover.toFixed(3)}`,
    );
  }
  await writeFile('backtest.html', renderReport({ backtest: result }));
}

main(process.argv.slice(2)).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
