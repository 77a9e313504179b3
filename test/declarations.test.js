const { spawnSync } = require('node:child_process');
const { root } = require('./support/files');

// The build strips whatever is marked @internal, and does not notice when a public file still names it.
test('the published declarations compile for a user who checks libraries too', () => {
  const flags = '--noEmit --strict --target es2022 --module node16 --types node dist/index.d.ts'.split(' ');
  const { status, stdout } = spawnSync(process.execPath, [require.resolve('typescript/bin/tsc'), ...flags], {
    cwd: root,
    encoding: 'utf8',
  });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});
