// A Redis server of the test file's own, on loopback, and workers for it.
const { once } = require('node:events');
const { rmSync } = require('node:fs');
const { createServer } = require('node:net');
const { join } = require('node:path');
const { Redis } = require('ioredis');
const { describeIf } = require('./files');
const { onPath, start, startTdcc, until } = require('./processes');

const PASSWORD = 'sesame-1234';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

const describeWithRedis = describeIf(onPath('redis-server'), 'redis-server is not installed');

/** Call it inside `describeWithRedis`. Its `url` and `client` are there once the tests start. */
function ownRedis(folder) {
  let server, port;
  async function startServer() {
    const settings = ['--port', port, '--bind', '127.0.0.1', '--requirepass', PASSWORD, '--save', ''];
    server = start('redis-server', settings, { cwd: folder });
    await until(() => /ready to accept/i.test(server.stdout));
  }
  const own = {
    workers: [],
    async startWorker(options) {
      const worker = startTdcc(['worker', '--redis', own.url, '--threads', '1'], options);
      own.workers.push(worker);
      await until(() => worker.stderr.includes('listening'));
      return worker;
    },
    /** It comes back from its last snapshot. */
    async crash() {
      await server.kill();
      await startServer();
      rmSync(join(folder, 'dump.rdb'), { force: true });
    },
  };

  beforeAll(async () => {
    port = await freePort();
    await startServer();
    own.url = `redis://:${PASSWORD}@127.0.0.1:${port}`;
    own.client = new Redis(own.url).on('error', () => undefined);
  });
  afterEach(async () => {
    await Promise.all(own.workers.splice(0).map((worker) => worker.kill()));
    await own.client.config('SET', 'maxmemory', 0);
    await own.client.config('SET', 'maxmemory-policy', 'noeviction');
    await own.client.flushall();
  });
  afterAll(async () => {
    await own.client.quit();
    await server.kill();
  });
  return own;
}

module.exports = { describeWithRedis, freePort, ownRedis, PASSWORD };
