// Other packages, each run in its own process on a CSV file. One that is not installed gives null.
const { spawnSync } = require('node:child_process');
const { join } = require('node:path');

// The peers are sequential, and idle BLAS threads only slow them.
const options = {
  cwd: join(__dirname, 'peers'),
  encoding: 'utf8',
  env: { ...process.env, OPENBLAS_NUM_THREADS: '1' },
};
const succeeds = (command, args) => spawnSync(command, args, options).status === 0;
const hasRPackage = (name) =>
  succeeds('Rscript', ['-e', `stopifnot(nzchar(system.file(package = "${name}")))`]);

function resultOf(command, args) {
  const { status, stdout, stderr } = spawnSync(command, args, options);
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${stderr}`);
  return JSON.parse(stdout.trim().split('\n').at(-1));
}

function runPeer(name, file, ...more) {
  if (name === 'fGarch' || name === 'rmgarch')
    return hasRPackage(name) ? resultOf('Rscript', [`${name.toLowerCase()}.R`, file, ...more]) : null;
  const python = [process.env.TDCC_PYTHON ?? 'python3', '/usr/bin/python3'].find((command) =>
    succeeds(command, ['-c', `import pandas, ${name}`]),
  );
  return python ? resultOf(python, ['python_peers.py', name, file]) : null;
}

module.exports = { hasRPackage, runPeer };
