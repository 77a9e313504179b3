// examples/service.js under load. This process is the client, on loopback, and shares the machine's cores with it.
const { fork } = require('node:child_process');
const { once } = require('node:events');
const { mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { Agent, request } = require('node:http');
const { join } = require('node:path');
const { readReturns } = require('..');
const { uniforms } = require('./gaps');
const { digits, duration, root, table } = require('./measure');

const CONNECTIONS = 8;
const SECONDS = 10;
const STOCKS = 2000;
const TARGET_DELAY = 0.02;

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

/** Each connection asks again as soon as it is answered. */
async function load(post, portfolios) {
  const [times, end] = [[], performance.now() + 1000 * SECONDS];
  const client = async () => {
    while (performance.now() < end) {
      const started = performance.now();
      await post('/risk', {
        weights: portfolios[times.length % portfolios.length],
        horizon: 10,
      });
      times.push((performance.now() - started) / 1000);
    }
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, client));
  times.sort((a, b) => a - b);
  return [
    digits(times.length / SECONDS),
    ...[0.5, 0.99].map((share) => duration(times[Math.floor(share * times.length)])),
  ];
}

/** The last three years of the first stocks, as rows of prices that start from 100. */
async function pricesIn(file) {
  const series = (await readReturns(file, { missing: 'keep' })).slice(-750);
  const names = series.names.slice(0, STOCKS);
  const levels = names.map(() => 100);
  const rows = series.dates.map((date, t) => ({
    date,
    closes: names.map((_, i) => {
      const change = series.values[t * series.names.length + i];
      return Number.isNaN(change) ? null : Number((levels[i] *= 1 + change).toPrecision(7));
    }),
  }));
  return { names, rows };
}

async function serviceLoad(file) {
  const { names, rows } = await pricesIn(file);
  const later = rows.splice(-100);
  const folder = mkdtempSync(join(tmpdir(), 'tdcc-bench-'));
  const path = join(folder, 'prices.csv');
  writeFileSync(path, [['date', ...names], ...rows.map(({ date, closes }) => [date, ...closes])].join('\n'));
  const service = fork(join(root, 'examples', 'service.js'), [path], {
    env: { ...process.env, PORT: '0' },
    execArgv: ['--require', join(__dirname, 'loop-delay.js')],
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
  });
  const delays = async () => {
    service.send('delays');
    const [{ p99, longest }] = await once(service, 'message');
    return [`${duration(p99)}${p99 > TARGET_DELAY ? ' (missed)' : ''}`, duration(longest)];
  };
  try {
    const post = poster(/http:\S+/.exec(await once(service.stdout, 'data'))[0]);
    const portfolios = clientPortfolios(names, 1000);
    const row = table(
      `The service on ${names.length} assets: ten-day risk, over ${CONNECTIONS} connections`,
      [
        'while',
        'requests a second',
        'median',
        '99th percentile',
        `loop's delay at the 99th (target ${duration(TARGET_DELAY)})`,
        'longest',
      ],
    );
    await load(post, portfolios);
    await delays();
    row('the model stays', ...(await load(post, portfolios)), ...(await delays()));

    // Each day has a correction and a listing too. It starts a fit, and the next comes once a trade has been answered.
    let days = 0;
    let isLoaded = true;
    const trading = (async () => {
      for (; isLoaded && days < later.length; days++) {
        const { date, closes } = later[days];
        const prices = [
          ...names.map((ticker, i) => ({ date, ticker, close: closes[i] })),
          { date: rows.at(-3).date, ticker: names[0], close: rows.at(-3).closes[0] * (1 + days / 1e4) },
          { date, ticker: `NEW${days}`, close: 10 },
        ];
        await post('/prices', { prices, confirmed: true });
        await post('/trade', { maxWeight: 0.02 });
      }
    })();
    const figures = await load(post, portfolios);
    isLoaded = false;
    await trading;
    row(`${days} days of prices are added, fitted and traded`, ...figures, ...(await delays()));
  } finally {
    service.kill();
    rmSync(folder, { recursive: true });
  }
}

module.exports = { clientPortfolios, serviceLoad };
