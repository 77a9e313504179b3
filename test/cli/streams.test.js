const { closeSync, existsSync, openSync } = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { describeIf } = require('../support/files');
const { startTdcc, tdcc } = require('../support/processes');

// Far more than a pipe holds.
const LARGE = ['simulate', '--shape', '10x10', '--length', '1000'];

test('a slow reader gets all of the output', async () => {
  const running = startTdcc(LARGE);
  running.child.stdout.pause();
  await sleep(1000);
  running.child.stdout.resume();
  expect(await running.ended).toBe(0);
  expect(running.stdout).toBe(tdcc(LARGE).stdout);
});

test.each([[LARGE], [['--help']]])('a reader that leaves early is no error: %j', async (args) => {
  const running = startTdcc(args);
  running.child.stdout.destroy();
  expect(await running.ended).toBe(0);
  expect(running.stderr).not.toMatch(/error/i);
});

test('the results arrive when nobody reads the messages', async () => {
  const running = startTdcc(LARGE);
  running.child.stderr.destroy();
  expect(await running.ended).toBe(0);
  expect(running.stdout.trim().split('\n')).toHaveLength(1001);
});

describeIf(existsSync('/dev/full'), 'there is no /dev/full')('on a full disk', () => {
  test('the command says so, and fails', () => {
    const full = openSync('/dev/full', 'w');
    const { status, stderr } = tdcc(['info'], { stdio: ['ignore', full, 'pipe'] });
    closeSync(full);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: Cannot write the output: ENOSPC/)]);
  });
});
