// The build scripts on other systems, whose compilers and package managers are stood in for by shell scripts.
const { execFileSync, spawnSync } = require('node:child_process');
const { existsSync, mkdirSync, readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { describeIf, root, scratch } = require('../support/files');
const { node, onPath } = require('../support/processes');

const { path } = scratch();

/** Runs `script` on a system that has only the `programs`, each the body of a shell script, and gives their calls. */
function onSystem({ programs, platform = 'linux', user = 0 }, script) {
  const folder = path();
  mkdirSync(folder);
  const log = join(folder, 'calls');
  for (const [name, body] of Object.entries(programs)) {
    const text = `#!/bin/sh\n[ "$1" = --version ] && exit\necho "${name} $*" >>'${log}'\n${body}\n`;
    writeFileSync(join(folder, name), text, { mode: 0o755 });
  }
  const system = `Object.defineProperty(process, 'platform', { value: '${platform}' }); process.getuid = () => ${user};`;
  const { status, stdout, stderr } = node(['-e', system + script], { env: { PATH: folder } });
  return {
    status,
    stdout,
    stderr,
    calls: existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n') : [],
  };
}

describe('the probe', () => {
  const linking = (pattern) => ({ 'c++': `case "$*" in ${pattern}) ;; *) exit 1 ;; esac` });
  const probe = (system) =>
    JSON.parse(
      onSystem(
        system,
        `const { ADVICE, probeToolchain } = require('./scripts/openblas');
        const found = probeToolchain();
        console.log(JSON.stringify({ ...found, advice: ADVICE[found.state] }));`,
      ).stdout,
    );

  test.each([
    ['-lopenblasp', 'both link, as on Fedora', '*" -lopenblas "* | *" -lopenblasp "*'],
    ['-lopenblas', 'only that links', '*" -lopenblas "*'],
  ])('chooses %s where %s', (flag, _, pattern) => {
    expect(probe({ programs: linking(pattern) })).toEqual({ state: 'ready', flag });
  });

  test.each([
    [
      'no-openblas',
      'linux',
      linking('none'),
      /libopenblas-dev\n.*dnf install openblas-devel\n.*apk add openblas-dev$/,
    ],
    ['no-compiler', 'linux', {}, /apt-get install g\+\+ .*\n.*dnf install gcc-c\+\+ .*\n.*apk add g\+\+ /],
    ['no-openblas', 'darwin', linking('none'), /brew install openblas$/],
    ['no-compiler', 'darwin', {}, /xcode-select --install$/],
  ])('names the remedy for %s on %s', (state, platform, programs, advice) => {
    expect(probe({ programs, platform })).toEqual({ state, advice: expect.stringMatching(advice) });
  });

  test.each([
    ['true', '-lopenblasp\n'],
    ['false', '-lopenblas\n'],
  ])('gives binding.gyp its flag where the compiler is `%s`', (CXX, flag) => {
    const [, command] = /'libraries': \['<!\((.*)\)'\]/.exec(readFileSync(join(root, 'binding.gyp'), 'utf8'));
    expect(
      execFileSync('sh', ['-c', command], { cwd: root, env: { ...process.env, CXX }, encoding: 'utf8' }),
    ).toBe(flag);
  });
});

describe('system packages', () => {
  const install = (names, system) =>
    onSystem(
      { programs: Object.fromEntries(names.map((name) => [name, ''])), ...system },
      "require('./scripts/system-packages').installSystemPackages(['openblas', 'cmake'])",
    );

  test.each([
    [['apt-get'], {}, ['apt-get update', 'apt-get install -y --no-install-recommends libopenblas-dev cmake']],
    [['dnf', 'sudo'], { user: 1000 }, ['sudo dnf install -y openblas-devel cmake']],
    [['apk', 'sudo'], {}, ['apk add --no-cache openblas-dev cmake']],
    [['brew', 'sudo'], { user: 501, platform: 'darwin' }, ['brew install openblas cmake']],
  ])('are installed through %j, which is said first', (names, system, calls) => {
    expect(install(names, system)).toMatchObject({
      status: 0,
      calls,
      stderr: expect.stringContaining(calls.at(-1)),
    });
  });

  test.each([
    ['sudo', ['apk'], /as root.*: apk add --no-cache openblas-dev cmake/],
    ['a known package manager', ['sudo'], /package manager.*: openblas, cmake/],
  ])('are only named without %s', (_, names, advice) => {
    expect(install(names, { user: 1000 })).toMatchObject({
      status: 1,
      calls: [],
      stderr: expect.stringMatching(advice),
    });
  });
});

describeIf(onPath('cmake'), 'cmake is not installed')('CMake', () => {
  test('prefers openblasp where both are installed', () => {
    const [libraries, build] = [path(), path()];
    mkdirSync(libraries);
    for (const name of ['libopenblas.so', 'libopenblasp.so']) writeFileSync(join(libraries, name), '');
    expect(spawnSync('cmake', ['-S', root, '-B', build, `-DCMAKE_LIBRARY_PATH=${libraries}`]).status).toBe(0);
    expect(readFileSync(join(build, 'CMakeCache.txt'), 'utf8')).toContain(
      `OPENBLAS_LIBRARY:FILEPATH=${join(libraries, 'libopenblasp.so')}\n`,
    );
  });
});
