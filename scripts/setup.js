// Brings a clone up to date: system packages, npm packages, the addon and the TypeScript. It needs only Node.
const { chmodSync, existsSync, statSync } = require('node:fs');
const { availableParallelism } = require('node:os');
const { join } = require('node:path');
const { ADVICE, probeToolchain } = require('./openblas');
const { fail, has, root, run } = require('./run');
const { installSystemPackages } = require('./system-packages');

function installToolchain() {
  const toolchain = probeToolchain().state;
  if (toolchain === 'no-compiler') fail(ADVICE[toolchain]);
  const missing = [
    toolchain === 'no-openblas' && 'openblas',
    !has('cmake') && 'cmake',
    !has('make') && !has('ninja') && 'make',
  ].filter(Boolean);
  installSystemPackages(missing);
}

function installNpmPackages() {
  const installed = join(root, 'node_modules', '.package-lock.json');
  const current =
    existsSync(join(root, 'node_modules', 'typescript')) &&
    existsSync(installed) &&
    statSync(installed).mtimeMs + 1000 >= statSync(join(root, 'package-lock.json')).mtimeMs;
  if (current) return;
  console.error('Installing npm packages.');
  // No scripts: our own would build the addon a second time.
  run(['npm', 'ci', '--ignore-scripts', '--include=dev']);
}

function build() {
  const tool = (name) => join(root, 'node_modules', '.bin', name);
  if (!existsSync(join(root, 'build', 'CMakeCache.txt')))
    console.error('Building the addon, which takes about a minute.');
  run([tool('cmake-js'), 'compile', '--parallel', String(availableParallelism())], { quiet: true });
  run([tool('tsc'), '--build', '.', 'lib/report/browser'], { quiet: true });
  // npx sets this only the first time that it links the command.
  chmodSync(join(root, 'dist', 'cli', 'main.js'), 0o755);
}

installToolchain();
installNpmPackages();
build();
