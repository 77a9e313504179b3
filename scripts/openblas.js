const { spawnSync } = require('node:child_process');
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

const HOMEBREW_FOLDERS = ['/opt/homebrew/opt/openblas/lib', '/usr/local/opt/openblas/lib'];
// On Fedora, openblas is the serial build and openblasp the pthread one. Keep in step with CMakeLists.txt.
const LINK_FLAGS = ['-lopenblasp', '-lopenblas'];
const PROGRAM = 'extern "C" void dpotrf_(); int main() { dpotrf_(); }';

/** The `state` is 'ready', with the `flag` that links OpenBLAS, or else 'no-compiler' or 'no-openblas'. */
function probeToolchain() {
  const folder = mkdtempSync(join(tmpdir(), 'tensor-dcc-'));
  try {
    const [compiler, ...flags] = (process.env.CXX || 'c++').split(' ');
    const folders = process.platform === 'darwin' ? HOMEBREW_FOLDERS.map((path) => `-L${path}`) : [];
    for (const flag of LINK_FLAGS) {
      const args = [...flags, '-x', 'c++', '-', ...folders, flag, '-o', join(folder, 'probe')];
      const { error, status } = spawnSync(compiler, args, { input: PROGRAM });
      if (error?.code === 'ENOENT') return { state: 'no-compiler' };
      if (status === 0) return { state: 'ready', flag };
    }
    return { state: 'no-openblas' };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const onLinux = (apt, dnf, apk) =>
  [
    'Run:',
    `  on Debian or Ubuntu: sudo apt-get install ${apt}`,
    `  on Fedora: sudo dnf install ${dnf}`,
    `  on Alpine: apk add ${apk}`,
  ].join('\n');

const ADVICE =
  process.platform === 'darwin'
    ? {
        'no-compiler': 'A C++17 compiler is needed. Run: xcode-select --install',
        'no-openblas': 'OpenBLAS is needed. Run: brew install openblas',
      }
    : {
        'no-compiler': `A C++17 compiler is needed. ${onLinux('g++ make libopenblas-dev', 'gcc-c++ make openblas-devel', 'g++ make openblas-dev')}`,
        'no-openblas': `OpenBLAS is needed. ${onLinux('libopenblas-dev', 'openblas-devel', 'openblas-dev')}`,
      };

// binding.gyp runs this file for the flag. If the probe fails, the real link may still work with the user's LDFLAGS.
if (require.main === module) console.log(probeToolchain().flag ?? LINK_FLAGS.at(-1));

module.exports = { ADVICE, probeToolchain };
