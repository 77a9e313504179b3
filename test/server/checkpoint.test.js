const { copyFileSync, existsSync, readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { backtest, readReturns, study, tensorSeries } = require('../..');
const { referencePath, root, scratch } = require('../support/files');
const { startTdcc, tdcc, until } = require('../support/processes');
const { factorStudy, mandate, monthlyDelisting, oldHoldings } = require('../support/saved-runs');
const { changed, simulated, withGaps } = require('../support/series');

const { path, write } = scratch();
const series = simulated([3, 2], 80);
const options = { methods: ['tdcc-s', 'equal'], window: 60, refitEvery: 2, maxWeight: 0.5 };

/** The result, and how many tasks the checkpoint already had. */
async function resume(run, more) {
  let restored;
  const result = await run({ ...more, onProgress: ({ done }) => (restored ??= done) });
  return { result, restored };
}

test.each([
  ['backtest', (more) => backtest(series, { ...options, ...more })],
  ['study', (more) => study({ shape: [2, 2], lengths: [50], replications: 10, ...more })],
])('a %s resumes from a file cut at any byte, with identical results', async (_, run) => {
  const checkpoint = path();
  const expected = await run({});
  expect(await run({ checkpoint })).toEqual(expected);
  const whole = readFileSync(checkpoint);
  const header = whole.indexOf('\n');
  for (const share of [0.2, 0.55, 0.999]) {
    writeFileSync(checkpoint, whole.subarray(0, header + Math.floor(share * (whole.length - header))));
    const { result, restored } = await resume(run, { checkpoint });
    expect(result).toEqual(expected);
    expect(Math.abs(restored - 10 * share)).toBeLessThan(1.5);
    expect((await resume(run, { checkpoint })).restored).toBe(10);
  }
});

test.each([
  ['SIGKILL', null],
  ['SIGINT', 130],
])('after %s the same command resumes', async (signal, status) => {
  const [file, checkpoint] = [path(), path()];
  tdcc(['simulate', '--shape', '4x3', '--length', '600', '--out', file]);
  const args = ['backtest', file, '--methods', 'tdcc-s,vdcc-nls', '--window', '450', '--json'];
  const running = startTdcc([...args, '--checkpoint', checkpoint]);
  await until(() => existsSync(checkpoint) && readFileSync(checkpoint, 'utf8').split('\n').length > 10);
  expect(await running.kill(signal)).toBe(status);
  expect(running.stdout).toBe('');
  expect(running.stderr.includes('The same command resumes it')).toBe(signal === 'SIGINT');
  expect(tdcc([...args, '--checkpoint', checkpoint])).toMatchObject({
    status: 0,
    stdout: tdcc(args).stdout,
    stderr: expect.stringMatching(/The checkpoint has \d+ of the \d+ windows/),
  });
});

test('a file of other data, options, version or kind is refused, and left alone', async () => {
  const checkpoint = path();
  await backtest(series, { ...options, checkpoint });
  const text = readFileSync(checkpoint, 'utf8');
  await expect(backtest(series, { ...options, checkpoint, window: 61 })).rejects.toRefuse(
    'INVALID_CHECKPOINT',
    'window was 60, and is now 61',
  );
  await expect(
    backtest(
      changed(series, (x, t) => (t === 5 ? 0 : x)),
      { ...options, checkpoint },
    ),
  ).rejects.toRefuse('INVALID_CHECKPOINT', 'data had other values');
  await expect(
    backtest(series, { ...options, checkpoint: write(text.replace('"version":1', '"version":2')) }),
  ).rejects.toRefuse('INVALID_CHECKPOINT', 'Upgrade');
  await expect(backtest(series, { ...options, checkpoint: write('date,A\n') })).rejects.toRefuse(
    'INVALID_CHECKPOINT',
    'not a tensor-dcc checkpoint',
  );
  expect(readFileSync(checkpoint, 'utf8')).toBe(text);
});

describe("a run's identity", () => {
  const exact = tensorSeries(
    Array.from({ length: 160 }, (_, i) => (((i * i * 37) % 101) - 50) / 32),
    { shape: [2, 2] },
  );
  const ofBacktest = (more) => backtest(exact, more);
  const ofStudy = (more) => study({ shape: [2, 2], lengths: [30], replications: 1, ...more });
  const settings = { mean: 'zero', variances: 'entrywise', likelihood: 'composite' };
  const schedule = {
    window: 30,
    expanding: true,
    refitEvery: 4,
    rule: 'max-sharpe',
    maxWeight: 0.5,
    alsoLongOnly: true,
  };

  test.each([
    ['25814108046bf0d0bc966f76e23e51503aac191227fe79967c6780df23b3cb64', ofBacktest, {}],
    [
      '590d168c632b9de225b819da47ace1362667c1d6af422fd54d3d9b5ab3cefedc',
      ofBacktest,
      { methods: ['vdcc-nls+blend'], ...schedule, ...settings },
    ],
    ['f542e50ac9062aa4335b149ec85744799eee7347e534f692086ea0854662f224', ofStudy, {}],
    [
      '6325d00252ece8c63525fcfc3902002ab79f2e08ee3996dfda3d83b876576784',
      ofStudy,
      { seed: 5, mean: 'zero', variances: 'separable', lossEvery: 3 },
    ],
  ])('%s, from a header with no options, is still known', async (identity, run, more) => {
    const header = (hash) =>
      write(JSON.stringify({ format: 'tensor-dcc/checkpoint', version: 1, run: hash }));
    expect(await run({ ...more, checkpoint: header(identity) })).toEqual(await run(more));
    await expect(run({ ...more, checkpoint: header(`0${identity.slice(1)}`) })).rejects.toRefuse(
      'INVALID_CHECKPOINT',
    );
  });
});

test('an old checkpoint runs again just the windows in which a holding may be frozen, and only once', async () => {
  const halted = changed(await readReturns(referencePath('small.csv')), (value, t, i) =>
    i === 2 && t >= 380 && t < 390 ? 0 : value,
  );
  const run = (more) =>
    backtest(halted, { methods: ['static-ls'], window: 370, refitEvery: 5, rebalanceEvery: 2, ...more });
  const checkpoint = path();
  copyFileSync(join(root, 'test', 'saved', 'checkpoints', 'v1-backtest-halt.jsonl'), checkpoint);
  const [first, second] = [await resume(run, { checkpoint }), await resume(run, { checkpoint })];
  expect([first.restored, second.restored]).toEqual([4, 6]);
  expect(second.result).toEqual(first.result);
  expect(first.result.results[0].weights).toBeNear((await run({})).results[0].weights, 1e-9);
});

// These were written by a release, and must never be written again.
test.each([
  [
    'v1-backtest.jsonl',
    async (more) =>
      (
        await backtest(await readReturns(referencePath('small.csv')), {
          methods: ['tdcc-s'],
          window: 396,
          longOnly: true,
          ...more,
        })
      ).results[0].returns,
  ],
  [
    'v1-backtest-trading.jsonl',
    async (more) => {
      const limits = { longOnly: true, maxTurnover: 0.2, groups: [{ mode: 0, max: 0.4 }] };
      const options = { methods: ['ensemble'], window: 392, rebalanceEvery: 2, ...limits, ...more };
      return (await backtest(await readReturns(referencePath('small.csv')), options)).results[0].returns;
    },
  ],
  [
    'v1-backtest-fixed-t-gaps.jsonl',
    async (more) => {
      const gappy = withGaps(await readReturns(referencePath('small.csv')), (t, i) => i === 0 && t > 390);
      const methods = ['tdcc-s+t', { weights: Array(24).fill(0.04) }];
      const { results } = await backtest(gappy, { methods, window: 396, ...more });
      return results.map(({ returns, predictedVolatility }) => [returns, predictedVolatility]);
    },
  ],
  [
    'v1-study.jsonl',
    async (more) =>
      (await study({ shape: [2, 2], lengths: [200], methods: ['tdcc-s'], replications: 4, ...more }))
        .results[0].losses,
  ],
  ['v1-backtest-mandate.jsonl', mandate],
  ['v1-study-factor.jsonl', factorStudy],
])('the released file %s resumes', async (name, run) => {
  const checkpoint = path();
  copyFileSync(join(root, 'test', 'saved', 'checkpoints', name), checkpoint);
  const { result, restored } = await resume(run, { checkpoint });
  expect(restored).toBe(2);
  expect(result).toBeNear(await run({}), 1e-3);
});

test.each([
  ['v1-backtest-monthly.jsonl', monthlyDelisting, 4],
  ['v1-backtest-old-holdings.jsonl', oldHoldings, 0],
])('the released file %s resumes, and runs again what is now corrected', async (name, run, kept) => {
  const checkpoint = path();
  copyFileSync(join(root, 'test', 'saved', 'checkpoints', name), checkpoint);
  const expected = await run({});
  const { result, restored } = await resume(run, { checkpoint });
  expect(result).toBeNear(expected, 1e-9);
  expect(restored).toBe(kept);
  expect(await resume(run, { checkpoint })).toEqual({ result, restored: 8 });
});
