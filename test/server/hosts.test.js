// What differs from one machine or container to the next.
const { execFileSync } = require('node:child_process');
const { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { cpuQuota } = require('../../dist/parallel/cores');
const { describeIf, root, scratch } = require('../support/files');
const { inFreshProcess, node, tdcc, tdccJson } = require('../support/processes');

const { path, write } = scratch();

const folderOf = (build) =>
  (existsSync('/usr/lib') ? readdirSync('/usr/lib') : [])
    .map((name) => `/usr/lib/${name}/openblas-${build}`)
    .find(existsSync);

const BUILDS = [
  ...['pthread', 'openmp', 'serial'].map((build) => ({
    name: `Debian's ${build} build`,
    build,
    folder: folderOf(build),
    lack: `libopenblas0-${build} is not installed`,
  })),
  {
    name: 'a newer openmp build',
    build: 'openmp',
    folder: process.env.TDCC_TEST_OPENBLAS,
    lack: 'TDCC_TEST_OPENBLAS does not name its folder (.ci/run installs 0.3.30 through micromamba)',
  },
];

/** A library that sets the main thread's OpenMP limit as a host program would, and prints it at exit. */
function openMpHost() {
  const source = `#include <cstdio>
    #include <cstdlib>
    extern "C" int omp_get_max_threads();
    extern "C" void omp_set_num_threads(int);
    __attribute__((constructor)) static void start() {
      omp_set_num_threads(3);
      std::atexit([] { std::printf("%d", omp_get_max_threads()); });
    }`;
  const library = path('host.so');
  execFileSync('c++', ['-shared', '-fPIC', '-fopenmp', '-x', 'c++', '-', '-o', library], { input: source });
  return library;
}

describe.each(BUILDS)('OpenBLAS', ({ name, build, folder, lack }) => {
  describeIf(folder, lack)(name, () => {
    const env = { LD_LIBRARY_PATH: folder, TDCC_THREADS: '3' };

    test('is named by tdcc info', () => {
      expect(tdccJson(['info'], { env: { ...process.env, ...env } }).openblasThreading).toBe(build);
    });

    test('gives the same bits on one thread and on several', () => {
      const [one, ...several] = inFreshProcess(
        async ({ backtest, simulate }) => {
          const { series } = simulate({ shape: [10, 12], length: 230 });
          const sums = [];
          for (const threads of [1, 3, 3]) {
            const { results } = await backtest(series, {
              methods: ['tdcc-s+core+blend'],
              window: 200,
              refitEvery: 2,
              threads,
            });
            sums.push(require('node:crypto').createHash('sha256').update(results[0].weights).digest('hex'));
          }
          return sums;
        },
        { env },
      );
      expect(several).toEqual([one, one]);
    });

    test('starts no threads for a call, also where a worker loaded it first', () => {
      const added = inFreshProcess(
        async (_, from) => {
          const work = `{
            const { denseCovariance } = require(${JSON.stringify(from)});
            const count = () => require('node:fs').readdirSync('/proc/self/task').length;
            denseCovariance([1]);
            const before = count();
            denseCovariance(Array.from({ length: 500 ** 2 }, (_, at) => Number(at % 501 === 0)));
            require('node:worker_threads').parentPort.postMessage(count() - before);
          }`;
          const { Worker } = require('node:worker_threads');
          const inWorker = async () =>
            (await require('node:events').once(new Worker(work, { eval: true }), 'message'))[0];
          return [await inWorker(), await inWorker()];
        },
        { args: [root], env: { ...env, OMP_NUM_THREADS: '4' } },
      );
      expect(Math.max(...added)).toBeLessThanOrEqual(0);
    });

    test('OMP_NUM_THREADS changes no bit and adds no thread, on the main thread, helpers and workers', () => {
      const [one, four] = ['1', '4'].map((OMP_NUM_THREADS) =>
        inFreshProcess(
          async ({ backtest, simulate }, from) => {
            const hash = (values) => require('node:crypto').createHash('sha256').update(values).digest('hex');
            const count = () => require('node:fs').readdirSync('/proc/self/task').length;
            const addon = require(`${from}/dist/linalg/native`).native();
            const table = Float64Array.from({ length: 1500 * 700 }, (_, at) => Math.sin(at * at));
            const gram = new Float64Array(700 ** 2);
            const before = count();
            addon.beginJob(3, 3, null);
            addon.gram(table, true, gram);
            addon.endJob();
            const failedAt = addon.cholesky(gram);
            const added = count() - before;

            const { series } = simulate({ shape: [10, 15], length: 210 });
            const { results } = await backtest(series, {
              methods: ['tdcc-s+core+blend'],
              window: 200,
              refitEvery: 2,
              threads: 2,
            });
            return { failedAt, added, factor: hash(gram), weights: hash(results[0].weights) };
          },
          { args: [root], env: { ...env, OMP_NUM_THREADS } },
        ),
      );
      // The two are our own helpers.
      expect(one).toMatchObject({ failedAt: 0, added: 2 });
      expect(four).toEqual(one);
    });

    if (build === 'openmp') {
      test("leaves the host program's OpenMP limit as it was, and does not use it", () => {
        const script = `const { denseCovariance } = require('.');
          const count = () => fs.readdirSync('/proc/self/task').length;
          const before = count();
          denseCovariance(Array.from({ length: 500 ** 2 }, (_, at) => Number(at % 501 === 0)));
          fs.writeSync(1, count() - before + ' added, limit ');`;
        const { stdout } = node(['-e', script], {
          env: { ...process.env, ...env, LD_PRELOAD: openMpHost() },
        });
        expect(stdout).toBe('0 added, limit 3');
      });
    }
  });
});

test.each([
  ['0::/', { 'cpu.max': '150000 100000' }, 1.5],
  ['0::/', { 'cpu.max': 'max 100000' }, Infinity],
  [
    '0::/pods/one',
    { 'pods/cpu.max': '200000 100000', 'pods/one/cpu.max': '400000 100000', 'other/cpu.max': '1 100' },
    2,
  ],
  [
    '5:memory:/x\n4:cpu,cpuacct:/docker/abc',
    { 'cpu,cpuacct/cpu.cfs_quota_us': '50000\n', 'cpu,cpuacct/cpu.cfs_period_us': '100000\n' },
    0.5,
  ],
  ['4:cpu:/', { 'cpu/cpu.cfs_quota_us': '-1', 'cpu/cpu.cfs_period_us': '100000' }, Infinity],
  ['', {}, Infinity],
])('the CPU quota of the control group %j', (membership, files, expected) => {
  const mounts = path();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(mounts, name)), { recursive: true });
    writeFileSync(join(mounts, name), text);
  }
  expect(cpuQuota(write(`${membership}\n`), mounts)).toBe(expected);
});

test('the threads follow the quota on a large host, unless TDCC_THREADS says otherwise', () => {
  const host = write(
    `const fs = require('node:fs');
    const { readFileSync } = fs;
    require('node:os').availableParallelism = () => 32;
    fs.readFileSync = (path, ...rest) => (path === '/sys/fs/cgroup/cpu.max' ? '50000 100000' : readFileSync(path, ...rest));`,
    'host.js',
  );
  const withThreads = (TDCC_THREADS) => ({
    env: { ...process.env, NODE_OPTIONS: `--require ${host}`, TDCC_THREADS },
  });
  expect(['', '5'].map((threads) => tdccJson(['info'], withThreads(threads)).threads)).toEqual([1, 5]);
  expect(tdcc(['info'], withThreads('0'))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^error.*TDCC_THREADS/),
  });
});

test('code that has been taken from its package says so, and does not blame the compiler', () => {
  const app = path('app');
  cpSync(join(root, 'dist'), join(app, 'dist'), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(app, 'node_modules'));
  writeFileSync(join(app, 'package.json'), '{ "name": "app" }');
  const { stderr } = node(
    ['-e', "const t = require('./dist'); t.fitSync(t.simulate({ shape: [2] }).series)"],
    { cwd: app },
  );
  expect(stderr).toMatch(/bundled[^]*--external:tensor-dcc[^]*ADDON_UNAVAILABLE/);
  expect(stderr).not.toContain('compiler');
});
