const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { root } = require('./files');

const MAIN = join(root, 'dist', 'cli', 'main.js');

function node(args, options = {}) {
  return spawnSync(process.execPath, args, {
    cwd: root,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    timeout: 100_000,
    ...options,
  });
}

const tdcc = (args, options) => node([MAIN, ...args], options);

function parsed({ status, stdout, stderr }) {
  if (status !== 0) throw new Error(`Exit ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

const tdccJson = (args, options) => parsed(tdcc([...args, '--json'], options));

/** Runs `main(library, ...args)` in a process of its own, and gives its result. It can use no outer variable. */
function inFreshProcess(main, { args = [], flags = [], env = {} } = {}) {
  const call = `(${main})(require(${JSON.stringify(root)}), ...${JSON.stringify(args)})`;
  const script = `Promise.resolve(${call}).then((result) => console.log(JSON.stringify(result)))`;
  return parsed(node([...flags, '-e', script], { env: { ...process.env, ...env } }));
}

/** A running process, with what it has printed so far. */
function start(command, args, options = {}) {
  const child = spawn(command, args, { cwd: root, ...options });
  const running = { child, stdout: '', stderr: '', ended: once(child, 'close').then(([code]) => code) };
  for (const stream of ['stdout', 'stderr'])
    child[stream].setEncoding('utf8').on('data', (text) => (running[stream] += text));
  running.kill = (signal = 'SIGKILL') => {
    child.kill(signal);
    return running.ended;
  };
  return running;
}

const startTdcc = (args, options) => start(process.execPath, [MAIN, ...args], options);

async function until(condition) {
  for (const deadline = Date.now() + 60_000; !(await condition()); await sleep(5)) {
    if (Date.now() > deadline) throw new Error(`Waited in vain for ${condition}`);
  }
}

function onPath(...names) {
  return names.map((name) => spawnSync('which', [name], { encoding: 'utf8' }).stdout?.trim()).find(Boolean);
}

module.exports = { inFreshProcess, MAIN, node, onPath, start, startTdcc, tdcc, tdccJson, until };
