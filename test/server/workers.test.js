const { once } = require('node:events');
const { setTimeout: sleep } = require('node:timers/promises');
const { Worker } = require('node:worker_threads');
const { fit, fitSync } = require('../..');
const { runOnWorker } = require('../../dist/parallel/workers');
const { describeIf, root, scratch } = require('../support/files');
const { range } = require('../support/numbers');
const { inFreshProcess } = require('../support/processes');
const { simulated } = require('../support/series');

const { write } = scratch();
const series = simulated([4, 3, 2], 300);

test('fits in flight together each equal a lone fit', async () => {
  const samples = range(12).map((i) => series.slice(i));
  const models = await Promise.all(samples.map((sample) => fit(sample)));
  expect(models.map((model) => JSON.stringify(model))).toEqual(
    samples.map((sample) => JSON.stringify(fitSync(sample))),
  );
  expect(models[0].modes[0].intercept).toBeInstanceOf(Float64Array);
});

test('changing the input after the call changes nothing', async () => {
  const copy = series.slice();
  const pending = range(6).map(() => fit(copy));
  copy.values.fill(NaN);
  for (const model of await Promise.all(pending))
    expect(model.logLikelihood).toEqual(fitSync(series).logLikelihood);
});

test('progress comes in order, and before the result', async () => {
  const stages = [];
  await fit(series, { onProgress: ({ stage }) => stages.push(stage) });
  expect(stages).toEqual(['mean', 'volatility', 'correlation']);
});

test('an abort frees the worker, and does not only reject', () => {
  // Unless it is stopped, each of these fits outlasts the process's time limit.
  const codes = inFreshProcess(async ({ fit: run, simulate }) => {
    const large = simulate({ shape: [30, 30], length: 1000 }).series;
    const aborted = require('node:os')
      .cpus()
      .map(() => {
        const controller = new AbortController();
        const onProgress = ({ stage }) => stage === 'volatility' && setTimeout(() => controller.abort(), 500);
        return run(large, {
          method: 'vdcc-ls',
          likelihood: 'full',
          signal: controller.signal,
          onProgress,
        }).catch(({ code }) => code);
      });
    return [...new Set(await Promise.all(aborted)), (await run(large.slice(0, 50))).method];
  });
  expect(codes).toEqual(['ABORTED', 'tdcc-s']);
});

test('a worker that dies fails only its own task', async () => {
  const dying = runOnWorker(() => write('module.exports = () => process.exit(1);', 'dying.js'), null, {
    threads: 1,
  });
  const others = Promise.all(range(5).map(() => fit(series)));
  await expect(dying).rejects.toRefuse('WORKER_FAILED');
  expect((await others).map(({ misfit }) => misfit)).toEqual(range(5).fill(fitSync(series).misfit));
});

test("the addon works in users' own workers, and survives their termination", async () => {
  const script = `
    const { fitSync, simulate } = require(${JSON.stringify(root)});
    const { series } = simulate({ shape: [4, 3, 2], length: 300 });
    for (;;) require('node:worker_threads').parentPort.postMessage(fitSync(series).misfit);`;
  const { misfit } = fitSync(series);
  for (const round of range(6)) {
    const workers = range(2).map(() => new Worker(script, { eval: true }));
    expect(await Promise.all(workers.map(async (worker) => (await once(worker, 'message'))[0]))).toEqual([
      misfit,
      misfit,
    ]);
    await sleep(round);
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
  expect(fitSync(series).misfit).toBe(misfit);
});

test("importing loads neither the command's packages, nor the report's, nor Redis", () => {
  expect(
    inFreshProcess(() =>
      Object.keys(require.cache).filter((file) => /commander|uplot|bullmq|ioredis|saxes/.test(file)),
    ),
  ).toEqual([]);
});

test('an idle pool keeps nothing alive', () => {
  const active = inFreshProcess(async ({ fit: run, simulate }) => {
    await run(simulate({ shape: [2, 2], length: 50 }).series, { onProgress() {} });
    // This timer fires only if something else holds the process open.
    setTimeout(() => process.exit(3), 20_000).unref();
    return 'done';
  });
  expect(active).toBe('done');
});

describeIf(process.platform === 'linux', 'it reads /proc')('resources', () => {
  test('threads stay bounded, however many fits are in flight', () => {
    const { added, cores } = inFreshProcess(async ({ fit: run, simulate }) => {
      const count = () => require('node:fs').readdirSync('/proc/self/task').length;
      const data = simulate({ shape: [4, 4], length: 300 }).series;
      await require('node:fs/promises').stat('.');
      const before = count();
      let most = 0;
      await Promise.all(
        Array.from({ length: 200 }, () => run(data).then(() => (most = Math.max(most, count())))),
      );
      return { added: most - before, cores: require('node:os').availableParallelism() };
    });
    expect(added).toBeLessThanOrEqual(3 * cores);
  });

  test('memory is flat over 2,000 fits and a million updates', () => {
    const growth = inFreshProcess(
      async ({ fit: run, simulate }) => {
        const data = simulate({ shape: [3, 3], length: 600 }).series;
        const rows = Array.from({ length: 600 }, (_, t) => data.values.subarray(9 * t, 9 * t + 9));
        let model;
        const megabytesAfter = async (fits) => {
          for (let i = 0; i < fits; i += 2) [model] = await Promise.all([run(data), run(data)]);
          for (let i = 0; i < 500 * fits; i++) model = model.update(rows[i % 600]);
          globalThis.gc();
          return process.memoryUsage.rss() / 1e6;
        };
        const warm = await megabytesAfter(400);
        return (await megabytesAfter(2000)) - warm;
      },
      // The space for new objects is fixed, so that V8's enlarging it is not counted.
      { flags: ['--expose-gc', '--max-semi-space-size=4'] },
    );
    // Leaking one copy of the sample in each fit would take 86 MB.
    expect(growth).toBeLessThan(60);
  });
});
