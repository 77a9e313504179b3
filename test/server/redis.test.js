const { Queue } = require('bullmq');
const { backtest, minVariance, study } = require('../..');
const { version } = require('../../package.json');
const { scratch } = require('../support/files');
const { range } = require('../support/numbers');
const { startTdcc, tdcc, until } = require('../support/processes');
const { describeWithRedis, freePort, ownRedis, PASSWORD } = require('../support/redis');
const { METHODS, simulated, withGaps, withMarket } = require('../support/series');

const { folder, path } = scratch();
const series = simulated([4, 3], 500);
const options = { methods: ['tdcc-s', 'vdcc-nls+blend', 'equal'], window: 300, longOnly: true };

test('an unreachable Redis gives a clear message, without the password', async () => {
  const url = `redis://:${PASSWORD}@127.0.0.1:${await freePort()}`;
  for (const args of [['worker'], ['study', '--shape', '2x2']]) {
    const { status, stderr } = tdcc([...args, '--redis', url]);
    expect({ status, stderr }).toEqual({
      status: 1,
      stderr: expect.stringContaining('Cannot use Redis at 127.0.0.1'),
    });
    expect(stderr).not.toContain(PASSWORD);
  }
});

describeWithRedis('through Redis', () => {
  const own = ownRedis(folder);
  const { startWorker, workers } = own;
  let client, redis;
  beforeAll(() => {
    ({ client, url: redis } = own);
  });

  const leftOver = async () => (await client.keys('*')).filter((key) => key.includes(version));

  test("trading in order gives the local results, from every method's model", async () => {
    await startWorker();
    const inOrder = {
      window: 460,
      refitEvery: 6,
      methods: METHODS,
      maxTurnover: 0.1,
      groups: [{ mode: 0, max: 0.6 }],
    };
    const cube = withMarket(simulated([2, 2, 2], 500));
    const gappy = withGaps(cube, (t, i) => (t + 5 * i) % 37 === 0 || (i === 2 && t > 470));
    const takingGaps = METHODS.filter((method) => !/matrix-garch|core/.test(method));
    for (const [data, more] of [
      [cube, { mean: 'tar' }],
      [gappy, { methods: takingGaps }],
    ])
      expect(await backtest(data, { ...inOrder, ...more, redis })).toEqual(
        await backtest(data, { ...inOrder, ...more }),
      );
    expect(await leftOver()).toEqual([]);
  });

  test('a run that trades in order resumes from Redis alone, and a strategy gets its fits there', async () => {
    const worker = await startWorker();
    const gappy = withGaps(series, (t, i) => i === 2 && t > 320);
    const inOrder = { methods: ['static-ls'], window: 300, refitEvery: 10, maxTurnover: 0.1 };
    const controller = new AbortController();
    const onProgress = ({ done }) => done === 8 && controller.abort();
    await expect(
      backtest(gappy, { ...inOrder, redis, signal: controller.signal, onProgress }),
    ).rejects.toRefuse('ABORTED');
    const [key] = await client.keys('*:replies');
    expect(
      (await client.lrange(key, 1, -1)).filter((reply) => reply.includes('"isFinished":true')).length,
    ).toBeGreaterThanOrEqual(8);
    expect(await backtest(gappy, { ...inOrder, redis })).toEqual(await backtest(gappy, inOrder));

    const own = {
      ...inOrder,
      methods: [
        { method: 'factor', strategy: ({ forecast, holdings }) => minVariance(forecast, { holdings }) },
      ],
    };
    expect(await backtest(gappy, { ...own, redis })).toEqual(await backtest(gappy, own));
    expect(worker.stderr.match(/Joined a backtest/g)).toHaveLength(2);
  });

  test('two workers give the local results, fetch the data once, and leave nothing behind', async () => {
    await Promise.all([startWorker(), startWorker()]);
    expect(await backtest(series, { ...options, redis })).toEqual(await backtest(series, options));
    const design = { shape: [3, 2], lengths: [80], replications: 6 };
    expect(await study({ ...design, redis })).toEqual(await study(design));
    for (const { stderr } of workers) {
      expect(stderr.match(/Joined a backtest/g)).toHaveLength(1);
      expect(stderr).not.toContain(PASSWORD);
    }
    await until(async () => (await leftOver()).length === 0);
    expect(await workers[0].kill('SIGTERM')).toBe(0);
  });

  test('a worker killed in a task loses nothing, and nothing counts twice', async () => {
    const design = {
      shape: [5, 5],
      lengths: [1500],
      replications: 6,
      methods: ['tdcc-s', 'vdcc-s', 'ensemble'],
    };
    const [victim] = await Promise.all([startWorker(), startWorker()]);
    const seen = [];
    const running = study({ ...design, redis, onProgress: ({ done }) => seen.push(done) });
    await until(() => victim.stderr.includes('Joined'));
    await victim.kill();
    expect(await running).toEqual(await study(design));
    expect(seen).toEqual(range(7));
  });

  test('a restarted coordinator takes up where it was killed', async () => {
    const file = path();
    tdcc(['simulate', '--shape', '4x3', '--length', '600', '--out', file]);
    await Promise.all([startWorker(), startWorker()]);
    const args = ['backtest', file, '--methods', 'tdcc-s,vdcc-nls', '--window', '450', '--json'];
    const first = startTdcc([...args, '--redis', redis]);
    await until(async () => (await client.llen((await client.keys('*:replies'))[0] ?? 'none')) > 20);
    expect(await first.kill()).toBe(null);
    const second = startTdcc([...args, '--redis', redis]);
    expect(await second.ended).toBe(0);
    expect(second.stdout).toBe(tdcc(args).stdout);
    await until(async () => (await leftOver()).length === 0);
  });

  test('a worker refuses another version and malformed tasks, and goes on serving', async () => {
    const worker = await startWorker();
    const queue = new Queue('tensor-dcc', { connection: client });
    await client.rpush('tensor-dcc:run:bad:data', '{"shape":"large"}');
    const task = { version, run: 'bad', index: 0 };
    await queue.addBulk(
      [
        ['study', { ...task, version: '0.0.0' }],
        ['other', task],
        ['study', task],
        ['study', 'text'],
      ].map(([name, data]) => ({ name, data })),
    );
    await until(() => worker.stderr.match(/Refused/g)?.length === 4);
    await queue.close();
    expect(worker.stderr).toMatch(/"0\.0\.0"[^]*unknown kind[^]*shape[^]*names no run/);
    expect(
      (await study({ shape: [2, 2], lengths: [50], replications: 1, redis })).results[0].meanLoss,
    ).toBeGreaterThan(0);
  });

  test('a wrong password is refused, and not repeated', async () => {
    const error = await backtest(series, { redis: redis.replace(PASSWORD, 'wrong-5678') }).catch(
      (refusal) => refusal,
    );
    expect(error).toRefuse('REDIS_UNAVAILABLE', 'password');
    expect(require('node:util').inspect(error)).not.toContain('wrong-5678');
  });

  test('with no worker it gives up, says how to start one, and cleans up', async () => {
    // The clock runs ten times as fast, to spare the wait.
    const [start, now] = [Date.now(), Date.now];
    const clock = jest.spyOn(Date, 'now').mockImplementation(() => start + 10 * (now() - start));
    const running = backtest(series, { ...options, redis }).finally(() => clock.mockRestore());
    await expect(running).rejects.toRefuse('NO_WORKER', 'tdcc worker');
    expect(await leftOver()).toEqual([]);
  });
});
