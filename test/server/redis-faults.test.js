// A run through Redis goes on, or ends with an error. It never waits for ever.
const { once } = require('node:events');
const { createServer } = require('node:net');
const { Queue } = require('bullmq');
const { backtest, study } = require('../..');
const { scratch } = require('../support/files');
const { until } = require('../support/processes');
const { describeWithRedis, ownRedis, PASSWORD } = require('../support/redis');
const { simulated } = require('../support/series');

const { folder, write } = scratch();
const series = simulated([4, 3], 500);
const options = { methods: ['tdcc-s', 'vdcc-nls+blend'], window: 350 };
const small = { shape: [2, 2], lengths: [50], replications: 2 };

afterEach(() => jest.restoreAllMocks());

test.each(['REDISS://', 'Rediss://', ' rediss://'])(
  '%j starts with a handshake, and sends no password',
  async (scheme) => {
    const received = [];
    const server = createServer((socket) =>
      socket.once('data', (bytes) => (received.push(bytes), socket.destroy())),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const redis = `${scheme}:${PASSWORD}@127.0.0.1:${server.address().port}`;
    await expect(study({ ...small, redis })).rejects.toRefuse('REDIS_UNAVAILABLE');
    await once(server.close(), 'close');
    // The first byte of every TLS handshake.
    expect(received[0][0]).toBe(0x16);
    expect(Buffer.concat(received).includes(PASSWORD)).toBe(false);
  },
);

describeWithRedis('when things go wrong', () => {
  const own = ownRedis(folder);

  /** A backtest, and a promise of its having done `count` windows. */
  function follow(more) {
    let done = 0;
    const result = backtest(series, {
      ...options,
      redis: own.url,
      onProgress: (progress) => (done = progress.done),
      ...more,
    });
    return { result, reaches: (count) => until(() => done >= count) };
  }

  test.each([
    [(url) => `${url}/99`, 'REDIS_UNAVAILABLE', 'number of a database'],
    [(url) => `${url}?db=99`, 'REDIS_UNAVAILABLE', 'number of a database'],
    [(url) => `${url}?db=two`, 'INVALID_OPTION', 'URL'],
    [(url) => `${url}?keyPrefix=mine`, 'INVALID_OPTION', 'keyPrefix'],
    [(url) => `${url.replace('redis:', 'rediss:')}?tls=`, 'INVALID_OPTION', 'tls'],
  ])('a URL that cannot do what it says is refused, case %#', async (change, code, words) => {
    await expect(study({ ...small, redis: change(own.url) })).rejects.toRefuse(code, words);
    expect(await own.client.dbsize()).toBe(0);
  });

  test('a run goes on after Redis has gone back to a snapshot', async () => {
    await own.startWorker();
    const { result, reaches } = follow();
    await reaches(5);
    await own.client.save();
    await reaches(80);
    await own.crash();
    expect(await result).toEqual(await backtest(series, options));
  });

  test('and after another coordinator of it was stopped', async () => {
    const controller = new AbortController();
    const [stopped, other] = [follow({ signal: controller.signal }), follow()];
    await own.startWorker();
    await Promise.all([stopped.reaches(10), other.reaches(10)]);
    controller.abort();
    await expect(stopped.result).rejects.toRefuse('ABORTED');
    expect(await other.result).toEqual(await backtest(series, options));
  });

  test('a full Redis is called full, at the start and later, and the same call then resumes', async () => {
    await own.startWorker();
    const { result, reaches } = follow();
    await reaches(10);
    await own.client.config('SET', 'maxmemory', 1);
    await expect(result).rejects.toRefuse('REDIS_UNAVAILABLE', 'is full');
    await expect(study({ ...small, redis: own.url })).rejects.toRefuse('REDIS_UNAVAILABLE', 'is full');
    await own.client.config('SET', 'maxmemory', 0);
    expect(await follow().result).toEqual(await backtest(series, options));
  });

  test('a run whose tasks no listening worker takes ends', async () => {
    await own.startWorker();
    const queue = new Queue('tensor-dcc', { connection: own.client });
    await queue.pause();
    const started = Date.now();
    jest.spyOn(Date, 'now').mockImplementation(() => started + 20 * (new Date().getTime() - started));
    await expect(study({ ...small, redis: own.url })).rejects.toRefuse('NO_WORKER', 'none has taken a task');
    await queue.close();
  });

  test('the library prints nothing about eviction', async () => {
    await own.client.config('SET', 'maxmemory-policy', 'allkeys-lru');
    await own.startWorker();
    const printed = ['warn', 'log', 'error'].map((name) => jest.spyOn(console, name));
    expect(await study({ ...small, redis: own.url })).toEqual(await study(small));
    expect(printed.flatMap(({ mock }) => mock.calls)).toEqual([]);
  });

  test('an interrupted worker finishes its task, however long that takes', async () => {
    // Half a minute passes in a fifth of a second.
    const hurry = write(
      'const { setTimeout } = globalThis; globalThis.setTimeout = (work, wait, ...rest) => setTimeout(work, wait === 30000 ? 200 : wait, ...rest);',
      'hurry.js',
    );
    const worker = await own.startWorker({ env: { ...process.env, NODE_OPTIONS: `--require ${hurry}` } });
    const slow = study({
      shape: [10, 12],
      lengths: [1000],
      replications: 1,
      methods: ['vdcc-s'],
      likelihood: 'full',
      redis: own.url,
    });
    await until(() => worker.stderr.includes('Joined'));
    const interrupted = Date.now();
    expect(await worker.kill('SIGINT')).toBe(0);
    expect(Date.now() - interrupted).toBeGreaterThan(300);
    expect((await slow).results[0].losses).toHaveLength(1);
  });
});
