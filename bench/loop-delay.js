// Loaded into the service before it starts. It answers each message with the event loop's delay since the last.
const { monitorEventLoopDelay } = require('node:perf_hooks');
const { isMainThread } = require('node:worker_threads');

if (isMainThread) {
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  process.on('message', () => {
    process.send({ p99: delays.percentile(99) / 1e9, longest: delays.max / 1e9 });
    delays.reset();
  });
}
