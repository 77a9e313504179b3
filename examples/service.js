// A risk desk on loopback. Post prices as they come, and ask for a portfolio's risk or its next trade.
//
//   node examples/service.js [prices.csv]        PORT (default 8080)
//   curl localhost:8080/risk -d '{"weights": {"ALDR": 0.6, "BRCH": 0.4}, "horizon": 10}'
//   curl localhost:8080/trade -d '{"holdings": {"ALDR": 0.6, "BRCH": 0.4}, "maxTurnover": 0.2}'
//   curl localhost:8080/prices -d '{"prices": [{"date": "2003-11-04", "ticker": "ALDR", "close": 101.5}]}'
const { createServer } = require('node:http');
const {
  fit,
  portfolioRisk,
  priceSeries,
  readReturns,
  rebalance,
  simulate,
  stressTest,
  TdccError,
} = require('tensor-dcc');

const FUND = { method: 'factor', window: 630, rebalanceEvery: 'month', longOnly: true, costBps: 10 };
// A client may set only these, since other options name files or take threads.
const TRADE_OPTIONS = ['holdings', 'orders', 'maxWeight', 'maxTurnover', 'noBuy', 'noSell'];
const LARGEST_BODY = 1e7;
const SUSPECT_CODES = ['POSSIBLE_SPLIT', 'VALUES_DROPPED', 'DUPLICATE_PRICES'];

class Refusal extends Error {}

const fitWindow = (series) => fit(series.slice(-FUND.window), { method: FUND.method });

class Desk {
  /** A series and a model are immutable, so each request sees whole ones, and new prices or a fit only swap them. */
  #series;
  #model;
  #fittedSeries;
  #isFitting = false;
  #fits = 0;

  constructor(series, model) {
    this.#series = series;
    this.#fittedSeries = series;
    this.#model = model;
  }

  /** Takes a day's prices, corrections and new listings alike. Bad records throw before anything has changed. */
  addPrices({ prices, confirmed }) {
    const next = this.#series.withPrices(prices);
    const known = new Set(this.#series.warnings.map(({ message }) => message));
    const warnings = next.warnings.filter(({ message }) => !known.has(message));
    const suspect = warnings.find(({ code }) => SUSPECT_CODES.includes(code));
    if (suspect && confirmed !== true)
      throw new Refusal(
        `The prices were not added. If they are right, post them with "confirmed": true. ${suspect.message}`,
      );
    this.#series = next;
    if (!this.#isFitting)
      this.#fitNewest().catch((error) =>
        console.error(`The fit failed, and the old model stays: ${error.message}`),
      );
    return { lastDate: next.dates.at(-1), warnings };
  }

  /** The model keeps its last few forecasts, so a request costs only a product with the weights. */
  risk({ weights, shocks, ...options }) {
    return {
      ...portfolioRisk(this.#model, weights, { ...options, compact: true }),
      stressReturn: shocks && stressTest(this.#model, weights, { shocks }).return,
      fits: this.#fits,
    };
  }

  /** `rebalance` fits and solves on a worker thread, from the newest prices. */
  trade(body) {
    const stray = Object.keys(body).find((key) => !TRADE_OPTIONS.includes(key));
    if (stray !== undefined)
      throw new Refusal(`A trade takes ${TRADE_OPTIONS.join(', ')}, and not ${stray}.`);
    return rebalance(this.#series, { ...FUND, window: Math.min(FUND.window, this.#series.length), ...body });
  }

  /** Requests are answered from the old model meanwhile. Prices that come during a fit go into the next. */
  async #fitNewest() {
    this.#isFitting = true;
    try {
      while (this.#fittedSeries !== this.#series) {
        this.#fittedSeries = this.#series;
        this.#model = await fitWindow(this.#series);
        this.#fits++;
      }
    } finally {
      this.#isFitting = false;
    }
  }
}

async function bodyOf(request) {
  let text = '';
  for await (const chunk of request.setEncoding('utf8')) {
    if ((text += chunk).length > LARGEST_BODY) throw new Refusal('The body is too large.');
  }
  return JSON.parse(text) ?? {};
}

async function answer(desk, request) {
  const route = `${request.method} ${request.url}`;
  try {
    if (route === 'POST /prices') return [200, desk.addPrices(await bodyOf(request))];
    if (route === 'POST /risk') return [200, desk.risk(await bodyOf(request))];
    if (route === 'POST /trade') return [200, await desk.trade(await bodyOf(request))];
    return [404, { error: 'Use POST /prices, POST /risk or POST /trade.' }];
  } catch (error) {
    const isClients = [TdccError, SyntaxError, Refusal].some((kind) => error instanceof kind);
    return [isClients ? 400 : 500, { error: error.message }];
  }
}

/** Stands in for a query such as: select date, ticker, close from prices. */
function simulatedRecords() {
  const tickers = ['ALDR', 'BRCH', 'CEDR', 'DOGW'];
  const { dates, values } = simulate({ shape: [tickers.length] }).series;
  return tickers.flatMap((ticker, i) => {
    let close = 100;
    return dates.map((date, t) => ({
      date,
      ticker,
      close: (close *= 1 + values[t * tickers.length + i] / 1000),
    }));
  });
}

async function main([file]) {
  const history = file ? await readReturns(file, { missing: 'keep' }) : priceSeries(simulatedRecords());
  // This lets go of the older prices, and of the warnings about them.
  const series = history.slice(-FUND.window).withPrices([]);
  const desk = new Desk(series, await fitWindow(series));
  const server = createServer(async (request, response) => {
    const [status, body] = await answer(desk, request);
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
  server.listen(Number(process.env.PORT ?? 8080), '127.0.0.1', () => {
    console.log(`Serving ${file ?? 'simulated data'} on http://127.0.0.1:${server.address().port}`);
  });
}

main(process.argv.slice(2)).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
