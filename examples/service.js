// A risk desk on loopback. Post each date's returns, and ask for the next date's weights or a portfolio's risk.
//
//   node examples/service.js [prices.csv]        PORT (default 8080), REFIT_EVERY (default 21)
//   curl localhost:8080/weights
//   curl localhost:8080/risk -d '{"weights": {"a1_b1": 0.6, "a2_b2": 0.4}, "horizon": 10}'
//   curl localhost:8080/rows -d '{"row": [0.3, -1.2, null, 0.1, -0.4, 0.6], "date": "2030-01-02"}'
const { createServer } = require('node:http');
const {
  fit,
  minVariance,
  portfolioRisk,
  readReturns,
  simulate,
  stressTest,
  TdccError,
  tensorSeries,
} = require('tensor-dcc');

const FIT_OPTIONS = { method: 'factor' };
const WINDOW = 630;
const REFIT_EVERY = Number(process.env.REFIT_EVERY ?? 21);
const LARGEST_BODY = 1e6;
const DOUBTS = ['ODD_ROW', 'IMPOSSIBLE_RETURN', 'POSSIBLE_SPLIT', 'DATE_SPACING'];

class Refusal extends Error {}

/** A copy of a series with more rows. It takes missing returns, whether or not it has any yet. */
function extended({ values, shape, modes, names, unit }, rows = []) {
  const all = new Float64Array(values.length + rows.length * names.length);
  all.set(values);
  rows.forEach((row, t) => all.set(row, values.length + t * names.length));
  return tensorSeries(all, { shape, modes, names, unit, missing: 'keep' }).slice(-WINDOW);
}

/** The values other than 0, by name. */
function byName(names, values) {
  const found = [];
  values.forEach((value, i) => value !== 0 && found.push([names[i], value]));
  return Object.fromEntries(found);
}

class Desk {
  #refits = 0;
  #sinceRefit = [];
  #isRefitting = false;
  #needsDate = false;
  #window;
  /** A model is immutable, so each request sees one whole model, and an update or a refit only swaps it. */
  #model;
  #portfolios = new WeakMap();

  constructor(window, model) {
    this.#needsDate = window.source !== undefined && window.dates !== undefined;
    this.#window = window;
    this.#model = model;
  }

  /** A null in the row is a missing return. A bad row throws here, before anything has changed. */
  add({ row, date, confirmed }) {
    const next = this.#model.update(row, { date });
    const doubt = next.warnings.find(({ code }) => DOUBTS.includes(code));
    if (doubt && confirmed !== true)
      throw new Refusal(
        `The row was not added. If it is right, post it with "confirmed": true. ${doubt.message}`,
      );
    // Without dates a row that is posted twice would count twice.
    if (date === undefined && this.#needsDate)
      throw new Refusal('Earlier rows had a date, so give this one its own.');
    this.#needsDate ||= date !== undefined;
    this.#model = next;
    this.#sinceRefit.push({ row: row.flat(Infinity).map((value) => value ?? NaN), date });
    if (!this.#isRefitting && this.#sinceRefit.length >= REFIT_EVERY)
      this.#refit().catch((error) =>
        console.error(`The refit failed, and the old model stays: ${error.message}`),
      );
    return { lastDate: next.lastDate, refits: this.#refits, warnings: next.warnings };
  }

  /** The solve holds up other requests, so it is made only when it is asked for, and once for each model. */
  weights() {
    const model = this.#model;
    if (!this.#portfolios.has(model))
      this.#portfolios.set(model, minVariance(model.forecast(), { longOnly: true }));
    const [{ weights, volatility }, { names, lastDate, warnings }] = [this.#portfolios.get(model), model];
    const all = Object.fromEntries(names.map((name, i) => [name, weights[i]]));
    return { lastDate, refits: this.#refits, volatility, weights: all, warnings };
  }

  /** The model keeps its last few forecasts, so a request costs only a product with the weights. */
  risk({ weights, shocks, ...options }) {
    const risk = portfolioRisk(this.#model, weights, options);
    const { lastDate, unit, horizon, volatility, trackingError, tails, names, contributions, warnings } =
      risk;
    return {
      ...{ lastDate, refits: this.#refits, unit, horizon, volatility, trackingError, tails, warnings },
      contributions: byName(names, contributions),
      stressReturn: shocks && stressTest(this.#model, weights, { shocks }).return,
    };
  }

  /** `fit` works on a worker thread, so requests go on being answered from the old model. */
  async #refit() {
    const added = this.#sinceRefit.splice(0);
    this.#window = extended(
      this.#window,
      added.map(({ row }) => row),
    );
    this.#isRefitting = true;
    try {
      // The fit leaves out the last row, so that the model learns its date from the update.
      const fitted = await fit(this.#window.slice(0, -1), FIT_OPTIONS);
      // Rows that came during the fit are caught up with.
      this.#model = [added.at(-1), ...this.#sinceRefit].reduce(
        (model, { row, date }) => model.update(row, { date }),
        fitted,
      );
      this.#refits++;
    } finally {
      this.#isRefitting = false;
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
    if (route === 'GET /weights') return [200, desk.weights()];
    if (route === 'POST /risk') return [200, desk.risk(await bodyOf(request))];
    if (route === 'POST /rows') return [200, desk.add(await bodyOf(request))];
    return [404, { error: 'Use GET /weights, POST /risk or POST /rows.' }];
  } catch (error) {
    const isClients = [TdccError, SyntaxError, Refusal].some((kind) => error instanceof kind);
    return [isClients ? 400 : 500, { error: error.message }];
  }
}

async function main([file]) {
  const series = file
    ? await readReturns(file, { missing: 'keep' })
    : extended(simulate({ shape: [3, 2] }).series);
  const window = series.slice(-WINDOW);
  const desk = new Desk(window, await fit(window, FIT_OPTIONS));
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
