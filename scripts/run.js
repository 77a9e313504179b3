const { spawnSync } = require('node:child_process');
const { join } = require('node:path');

const root = join(__dirname, '..');

function fail(message) {
  console.error(message);
  process.exit(1);
}

function has(command) {
  return spawnSync(command, ['--version']).error === undefined;
}

/** Ends this process if the command fails. With `quiet`, its output is shown only then. */
function run([command, ...args], { quiet = false } = {}) {
  const { status, stdout, stderr } = spawnSync(command, args, {
    cwd: root,
    stdio: quiet ? 'pipe' : ['inherit', 2, 2],
    encoding: 'utf8',
  });
  if (status !== 0) fail(`${stdout ?? ''}${stderr ?? ''}Failed: ${command} ${args.join(' ')}`);
}

module.exports = { fail, has, root, run };
