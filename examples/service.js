// A portfolio service on loopback. Post each date's returns, and get the next date's weights.
//
//   node examples/service.js [returns.csv]        PORT (default 8080), REFIT_EVERY (default 21)
//   curl localhost:8080/weights
//   curl localhost:8080/rows -d '{"row": [0.3, -1.2, 0.8, 0.1, -0.4, 0.6]}'
const { createServer } = require('node:http');
const { fit, minVariance, readReturns, simulate, TdccError, tensorSeries } = require('tensor-dcc');

const FIT_OPTIONS = { method: 'factor' };
const WINDOW = 630;
const REFIT_EVERY = Number(process.env.REFIT_EVERY ?? 21);
const LARGEST_BODY = 1e6;
const DOUBTS = ['ODD_ROW', 'IMPOSSIBLE_RETURN'];

class Refusal extends Error {}

class Desk {
  refits = 0;
  #sinceRefit = [];
  #refitting = false;
  #hasPostedDate = false;
  #model;
  #window;

  constructor(window, model) {
    this.#window = window;
    this.#model = model;
  }

  /** A bad row throws here, before anything has changed. */
  add({ row, date, confirmed }) {
    const next = this.#model.update(row, { date });
    const doubt = next.warnings.find(({ code }) => DOUBTS.includes(code));
    if (doubt && confirmed !== true)
      throw new Refusal(
        `The row was not added. If it is right, post it with "confirmed": true. ${doubt.message}`,
      );
    // Without dates a row that is posted twice would count twice.
    if (date === undefined && this.#hasPostedDate)
      throw new Refusal('Earlier rows had a date, so give this one its own.');
    this.#hasPostedDate = date !== undefined;
    this.#model = next;
    this.#sinceRefit.push({ row: row.flat(Infinity), date });
    if (this.#refitting || this.#sinceRefit.length < REFIT_EVERY) return;
    this.#refit().catch((error) =>
      console.error(`The refit failed, and the old model stays: ${error.message}`),
    );
  }

  weights() {
    const { names, lastDate, warnings } = this.#model;
    const { weights, volatility } = minVariance(this.#model.forecast(), { longOnly: true });
    const byName = Object.fromEntries(names.map((name, i) => [name, weights[i]]));
    return { lastDate, refits: this.refits, volatility, weights: byName, warnings };
  }

  async #refit() {
    const { values, shape, modes, names, unit } = this.#window;
    const added = this.#sinceRefit.splice(0);
    const all = [...values, ...added.flatMap(({ row }) => row)];
    this.#window = tensorSeries(all, { shape, modes, names, unit }).slice(-WINDOW);
    this.#refitting = true;
    try {
      // The fit leaves out the last row, so that the model learns its date from the update.
      const fitted = await fit(this.#window.slice(0, -1), FIT_OPTIONS);
      // Rows that came during the fit are caught up with.
      this.#model = [added.at(-1), ...this.#sinceRefit].reduce(
        (model, { row, date }) => model.update(row, { date }),
        fitted,
      );
      this.refits++;
    } finally {
      this.#refitting = false;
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
    if (route === 'POST /rows') desk.add(await bodyOf(request));
    else if (route !== 'GET /weights') return [404, { error: 'Use GET /weights or POST /rows.' }];
    return [200, desk.weights()];
  } catch (error) {
    return [
      [TdccError, SyntaxError, Refusal].some((kind) => error instanceof kind) ? 400 : 500,
      { error: error.message },
    ];
  }
}

async function main([file]) {
  const series = file ? await readReturns(file) : simulate({ shape: [3, 2] }).series;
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
