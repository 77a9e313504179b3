// Puts this platform's addon where node-gyp-build finds it, so that `npm pack` makes a tarball that needs no compiler.
const { copyFileSync, mkdirSync } = require('node:fs');
const { join } = require('node:path');
const { has, root, run } = require('./run');

const folder = join(root, 'prebuilds', `${process.platform}-${process.arch}`);
// node-gyp-build reads these tags from the file's name.
const libc = process.report.getReport().header.glibcVersionRuntime ? 'glibc' : 'musl';
const file = join(
  folder,
  ['tensor-dcc', 'napi', ...(process.platform === 'linux' ? [libc] : []), 'node'].join('.'),
);

mkdirSync(folder, { recursive: true });
copyFileSync(join(root, 'build', 'Release', 'tensor_dcc.node'), file);
if (process.platform === 'linux' && has('strip')) run(['strip', '--strip-unneeded', file]);
console.error(`Wrote ${file}`);
