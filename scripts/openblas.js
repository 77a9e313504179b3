const { spawnSync } = require('node:child_process');
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

const HOMEBREW_FOLDERS = ['/opt/homebrew/opt/openblas/lib', '/usr/local/opt/openblas/lib'];
const PROGRAM = 'extern "C" void dpotrf_(); int main() { dpotrf_(); }';

/** 'ready' if a program can be linked with OpenBLAS, or else 'no-compiler' or 'no-openblas'. */
function probeToolchain() {
  const folder = mkdtempSync(join(tmpdir(), 'tensor-dcc-'));
  try {
    const [compiler, ...flags] = (process.env.CXX || 'c++').split(' ');
    const folders = process.platform === 'darwin' ? HOMEBREW_FOLDERS.map((path) => `-L${path}`) : [];
    const args = [...flags, '-x', 'c++', '-', ...folders, '-lopenblas', '-o', join(folder, 'probe')];
    const { error, status } = spawnSync(compiler, args, { input: PROGRAM });
    if (error?.code === 'ENOENT') return 'no-compiler';
    return status === 0 ? 'ready' : 'no-openblas';
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const ADVICE = {
  'no-compiler':
    'A C++17 compiler is needed. On Debian or Ubuntu, run: sudo apt-get install g++ make libopenblas-dev',
  'no-openblas':
    process.platform === 'darwin'
      ? 'OpenBLAS is needed. Run: brew install openblas'
      : 'OpenBLAS is needed. On Debian or Ubuntu, run: sudo apt-get install libopenblas-dev (elsewhere: openblas-devel)',
};

module.exports = { ADVICE, probeToolchain };
