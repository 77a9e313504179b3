const { fail, has, run } = require('./run');

/** Each is named as `{ apt, brew }`. It says what it runs first, and elsewhere names what to install. */
function installSystemPackages(missing) {
  if (missing.length === 0) return;

  const asRoot = process.getuid?.() === 0 ? [] : ['sudo'];
  let commands;
  if (has('apt-get') && (asRoot.length === 0 || has('sudo'))) {
    const install = ['apt-get', 'install', '-y', '--no-install-recommends', ...missing.map(({ apt }) => apt)];
    commands = [
      [...asRoot, 'apt-get', 'update'],
      [...asRoot, ...install],
    ];
  } else if (process.platform === 'darwin' && has('brew')) {
    commands = [['brew', 'install', ...missing.map(({ brew }) => brew)]];
  } else {
    fail(
      `Install these with your system's package manager, and run this again: ${missing.map(({ brew }) => brew).join(', ')} (with development files).`,
    );
  }
  console.error(`Some system packages are missing. Installing them with: ${commands.at(-1).join(' ')}`);
  for (const command of commands) run(command);
}

module.exports = { installSystemPackages };
