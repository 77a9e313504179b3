const { fail, has, run } = require('./run');

// Only OpenBLAS has a different name in each.
const LINUX_MANAGERS = [
  {
    command: 'apt-get',
    refresh: ['update'],
    install: ['install', '-y', '--no-install-recommends'],
    openblas: 'libopenblas-dev',
  },
  { command: 'dnf', install: ['install', '-y'], openblas: 'openblas-devel' },
  { command: 'apk', install: ['add', '--no-cache'], openblas: 'openblas-dev' },
];
const HOMEBREW = { command: 'brew', install: ['install'], openblas: 'openblas' };

/** Each is 'openblas', 'cmake' or 'make'. It says what it runs first, and where it cannot, names what to install. */
function installSystemPackages(missing) {
  if (missing.length === 0) return;

  const manager = (process.platform === 'darwin' ? [HOMEBREW] : LINUX_MANAGERS).find(({ command }) =>
    has(command),
  );
  if (!manager) {
    fail(
      `Install these with your system's package manager, and run this again: ${missing.join(', ')} (with development files).`,
    );
  }
  const names = missing.map((name) => (name === 'openblas' ? manager.openblas : name));
  const install = [manager.command, ...manager.install, ...names];
  const asRoot = manager === HOMEBREW || process.getuid() === 0 ? [] : ['sudo'];
  if (asRoot.length > 0 && !has('sudo')) {
    fail(
      `Some system packages are missing, and there is no sudo. Install them as root, and run this again: ${install.join(' ')}`,
    );
  }
  console.error(
    `Some system packages are missing. Installing them with: ${[...asRoot, ...install].join(' ')}`,
  );
  if (manager.refresh) run([...asRoot, manager.command, ...manager.refresh]);
  run([...asRoot, ...install]);
}

module.exports = { installSystemPackages };
