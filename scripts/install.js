// npm's install step. It uses a prebuild or compiles through binding.gyp, and never calls a system package manager.
const { spawnSync } = require('node:child_process');
const { join } = require('node:path');
const findBuild = require('node-gyp-build');
const { ADVICE, probeToolchain } = require('./openblas');

const root = join(__dirname, '..');

/** A build that lacks only OpenBLAS counts: loading it says what to install, and it then works as it is. */
function hasBuild() {
  try {
    findBuild(root);
    return true;
  } catch (error) {
    return /openblas/i.test(error.message) && probeToolchain().state !== 'ready';
  }
}

if (process.env.npm_config_build_from_source === 'true' || !hasBuild()) {
  const toolchain = probeToolchain().state;
  if (toolchain !== 'ready') {
    console.error(`tensor-dcc cannot build its native addon. ${ADVICE[toolchain]}`);
    process.exit(1);
  }
  const options = { cwd: root, stdio: 'inherit', env: { JOBS: 'max', ...process.env } };
  const { status } = spawnSync(process.execPath, [require.resolve('node-gyp-build/bin.js')], options);
  if (status !== 0) process.exit(status ?? 1);
}
