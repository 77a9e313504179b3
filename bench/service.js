// examples/service.js under load. This process is the client, on loopback, and shares the machine's cores with it.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const { Agent, request } = require('node:http');
const { join } = require('node:path');
const { readReturns } = require('..');
const { uniforms } = require('./gaps');
const { digits, duration, root, table } = require('./measure');

const CONNECTIONS = 8;
const SECONDS = 5;

/** `count` long-only portfolios by name, each with 50 of the assets. */
function clientPortfolios(names, count) {
  const uniform = uniforms(1);
  const holding = () => [names[Math.floor(uniform() * names.length)], 0.02];
  return Array.from({ length: count }, () => Object.fromEntries(Array.from({ length: 50 }, holding)));
}

function poster(url) {
  const agent = new Agent({ keepAlive: true });
  return async (route, body) => {
    const [response] = await once(
      request(`${url}${route}`, { method: 'POST', agent }).end(JSON.stringify(body)),
      'response',
    );
    let text = '';
    for await (const chunk of response) text += chunk;
    if (response.statusCode !== 200) throw new Error(text);
    return JSON.parse(text);
  };
}

/** Each connection asks again as soon as it is answered. `onAnswer` sees every answer. */
async function load(post, portfolios, onAnswer = () => undefined) {
  const [times, end] = [[], performance.now() + 1000 * SECONDS];
  const client = async () => {
    while (performance.now() < end) {
      const started = performance.now();
      const answer = await post('/risk', {
        weights: portfolios[times.length % portfolios.length],
        horizon: 10,
      });
      times.push((performance.now() - started) / 1000);
      await onAnswer(answer);
    }
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, client));
  times.sort((a, b) => a - b);
  return [
    digits(times.length / SECONDS),
    ...[0.5, 0.99].map((share) => duration(times[Math.floor(share * times.length)])),
  ];
}

async function serviceLoad(file) {
  const series = await readReturns(file, { missing: 'keep' });
  const [portfolios, width] = [clientPortfolios(series.names, 1000), series.names.length];
  const env = { ...process.env, PORT: '0', REFIT_EVERY: '1' };
  const service = spawn(process.execPath, [join(root, 'examples', 'service.js'), file], {
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const post = poster(/http:\S+/.exec(await once(service.stdout, 'data'))[0]);
    const row = table(`The service on ${width} assets: ten-day risk, over ${CONNECTIONS} connections`, [
      'while',
      'requests a second',
      'median',
      '99th percentile',
    ]);
    await load(post, portfolios);
    row('the model stays', ...(await load(post, portfolios)));
    // Every row starts a refit, and the next is posted as soon as that is done.
    let posted = 0;
    const figures = await load(post, portfolios, async ({ refits }) => {
      if (refits < posted) return;
      const [t, date] = [
        series.length - 100 + posted,
        new Date(Date.UTC(2100, 0, ++posted)).toISOString().slice(0, 10),
      ];
      await post('/rows', {
        row: [...series.values.subarray(t * width, (t + 1) * width)],
        date,
        confirmed: true,
      });
    });
    row(`it is refitted without a pause, ${posted} times`, ...figures);
  } finally {
    service.kill();
  }
}

module.exports = { clientPortfolios, serviceLoad };
