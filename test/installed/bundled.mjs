// One small program, bundled with the package, bundled without it, and traced.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { nodeFileTrace } from '@vercel/nft';
import { build } from 'esbuild';
import webpack from 'webpack';

writeFileSync(
  'program.js',
  `const { backtest, fit, renderReport, simulate, study } = require('tensor-dcc');
  (async () => {
    const { series } = simulate({ shape: [2, 2], length: 60 });
    await study({ shape: [2, 2], lengths: [40], replications: 1 });
    const result = await backtest(series, { methods: ['tdcc-s'], refitEvery: 20, maxTurnover: 0.1 });
    console.log(renderReport({ model: await fit(series), series, backtest: result }).slice(0, 15));
  })().catch((error) => console.log(error.message));`,
);
const run = (file) => {
  const { stdout, stderr } = spawnSync(process.execPath, [file], { encoding: 'utf8' });
  return stdout + stderr;
};

for (const [external, expected] of [
  [[], /^tensor-dcc has been bundled/],
  [['tensor-dcc'], /^<!doctype html>/],
]) {
  await build({
    entryPoints: ['program.js'],
    bundle: true,
    platform: 'node',
    outfile: 'out/esbuild.js',
    external,
    logLevel: 'error',
  });
  assert.match(run('out/esbuild.js'), expected);
  await promisify(webpack)({
    entry: './program.js',
    target: 'node',
    mode: 'none',
    externals: Object.fromEntries(external.map((name) => [name, `commonjs ${name}`])),
    output: { path: resolve('out'), filename: 'webpack.js' },
  });
  assert.match(run('out/webpack.js'), expected);
}

// Far from this folder, so that nothing is found in its node_modules.
const traced = mkdtempSync(join(tmpdir(), 'tdcc-traced-'));
for (const file of (await nodeFileTrace(['program.js'])).fileList) cpSync(file, join(traced, file));
const output = run(join(traced, 'program.js'));
rmSync(traced, { recursive: true });
assert.match(output, /^<!doctype html>/);
