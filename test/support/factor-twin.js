// The factor model of docs/model.md, written out plainly with N × N matrices.
const { apply, cholesky, eigenpairs, identity, inverse, matrix, multiply, transpose } = require('./dense');
const { dot, range, sum } = require('./numbers');

const mean = (values) => sum(values) / values.length;
const known = (values) => values.filter((value) => !Number.isNaN(value));
const DECAYS = [10, 60, 360].map((dates) => 0.5 ** (1 / dates));
const mix = (valueOf) => 0.2 * valueOf(0) + 0.3 * valueOf(1) + 0.5 * valueOf(2);
const stepped = (h, y, a, b) => 1 - a - b + a * (Number.isNaN(y) ? h : y) + b * h;
const track = (ys, a, b) => ys.reduce((path, y) => [...path, stepped(path.at(-1), y, a, b)], [1]);
const limitOf = (q, c) => (Number.isNaN(q) ? 5 : 5 * Math.sqrt(Math.max(1, q / c)));
const folded = (v, limit) => (Math.abs(v) <= limit ? v : limit ** 2 / v);
const hasReturn = (row) => known(row).length > 0;

function trimmedMean(row, sizes) {
  const squares = known(row.map((x, i) => (x / sizes[i]) ** 2)).sort((a, b) => b - a);
  const odd = squares.filter((square) => square > 100 * Math.max(1, squares[squares.length >> 1])).length;
  const trimmed = Math.max(Math.ceil(squares.length / 20), Math.min(odd, Math.floor(squares.length / 3)));
  return mean(squares.slice(row.length > 1 ? trimmed : 0));
}

/** Columns of u, with the assets that are not always live filled from the market. */
function withListings(u, live, covers, average) {
  const moment = matrix(u.length, (i, j) => average((t) => u[i][t] * u[j][t]));
  const p = eigenpairs(moment)[0].vector;
  const g = u[0].map(
    (_, t) =>
      sum(p.map((own, i) => own * u[i][t])) / Math.max(0.1, sum(p.map((own, i) => own ** 2 * live[i][t]))),
  );
  return u.map((column, i) => {
    const exposure = Math.max(
      average((t) => g[t] ** 2 * live[i][t]),
      (covers[i] * average((t) => g[t] ** 2)) / 4,
    );
    const prior = (5 * exposure) / sum(live[i]);
    const beta = exposure > 0 ? (average((t) => g[t] * column[t]) + prior * mean(p)) / (exposure + prior) : 0;
    const r = column.map((value, t) => (value - beta * g[t]) * live[i][t]);
    const counted = Math.max(covers[i], 1 / 4);
    return {
      column: r.map((value, t) => beta * g[t] + value / Math.sqrt(counted)),
      lacking: average((t) => r[t] ** 2) * (1 / covers[i] - 1 / counted),
    };
  });
}

/** `given` has rows of returns less their mean, with NaN for a gap, and no asset that the model would leave out. */
function fitTwin(given, most = given[0].length) {
  const rows = given.filter(hasReturn);
  const [n, N, x] = [rows.length, rows[0].length, transpose(rows)];
  const masses = DECAYS.map((decay) => sum(range(n).map((age) => decay ** age)));
  const weights = DECAYS.map((decay, h) => range(n).map((t) => decay ** (n - 1 - t) / masses[h]));
  const w = range(n).map((t) => mix((h) => weights[h][t]));
  const averageBy = (by, valueAt) => sum(by.map((weight, t) => weight * valueAt(t)));
  const average = (valueAt) => averageBy(w, valueAt);
  const live = x.map((column) =>
    range(n).map((t) => Number(hasReturn(column.slice(Math.max(0, t - 5), t + 1)))),
  );
  const covers = live.map((flags) => dot(w, flags));

  const sizes = x.map((column) => mean(known(column).map(Math.abs)));
  const trimmed = rows.map((row) => trimmedMean(row, sizes));
  const usual = mean(known(trimmed));
  const q = trimmed.map((value) => value / usual);
  const [c, lambda] = [track(q, 0.15, 0.84), (N - 1) / (N + 3)];
  const z = x.map((column, i) =>
    column.map((value, t) => (live[i][t] ? (value || 0) / c[t] ** (lambda / 2) : NaN)),
  );
  const meanSquares = z.map((column) => mean(known(column).map((value) => value ** 2)));
  const o = z.map((column, i) =>
    track(
      column.map((value) => value ** 2 / meanSquares[i]),
      0.04,
      0.95,
    ),
  );
  const y = z.map((column, i) => column.map((value, t) => (value || 0) / o[i][t] ** (1 / 2 - lambda / 3)));
  const s = y.map((column, i) => Math.sqrt(average((t) => column[t] ** 2) / covers[i]));
  const v = y.map((column, i) => column.map((value) => value / s[i]));
  const plain = v.map((column) => column.map((value, t) => folded(value, limitOf(q[t], c[t]))));
  const listed = withListings(plain, live, covers, average);
  const u = listed.map(({ column }) => column);

  const pairs = eigenpairs(matrix(N, (i, j) => average((t) => u[i][t] * u[j][t])));
  const kept = pairs.slice(0, most).filter(({ value }) => value > 1e-10 * pairs[0].value);
  const V = transpose(kept.map(({ vector }) => vector));
  const f = transpose(u).map((row) => apply(transpose(V), row));
  const k = Math.max(1, Math.min(10, Math.floor(N / 4), Math.floor(kept.length / 4)));
  const noise = Math.max(0, sum(pairs.slice(k).map(({ value }) => value))) / Math.max(1, N - k);
  const edge = 2 * noise * (1 + Math.sqrt(N * dot(w, w))) ** 2;
  const trust = kept.map(({ value }) => 1 - Math.min(1, edge / value) / (1 + Math.sqrt(n / N) / 2));

  const own = (h, i) =>
    averageBy(
      weights[h],
      (t) => (u[i][t] - dot(V[i], f[t])) ** 2 + (v[i][t] ** 2 - plain[i][t] ** 2) / covers[i],
    ) + listed[i].lacking;
  const whitener = inverse(cholesky(matrix(k, (j, l) => mean(f.map((row) => row[j] * row[l])))));
  const e = f.map((row) => apply(transpose(whitener), row.slice(0, k)));
  return {
    ...{ n, sizes, usual, lambda, meanSquares, s, V, trust, masses },
    lags: range(10).map((lag) =>
      matrix(k, (j, l) => sum(e.slice(lag).map((row, t) => row[j] * e[t][l])) / n),
    ),
    c: c[n],
    o: o.map((path) => path[n]),
    since: x.map((column) => n - 1 - column.findLastIndex((value) => !Number.isNaN(value))),
    M: weights.map((by) => matrix(kept.length, (j, l) => averageBy(by, (t) => f[t][j] * f[t][l]))),
    R: range(3).map((h) =>
      range(N).map((i) => (live[i].includes(0) ? mix((other) => own(other, i)) : own(h, i))),
    ),
  };
}

function updateTwin(twin, row) {
  if (!hasReturn(row)) return twin;
  const { sizes, usual, lambda, meanSquares, s, V, c, o, M, R } = twin;
  const since = twin.since.map((dates, i) => (Number.isNaN(row[i]) ? dates + 1 : 0));
  const q = trimmedMean(row, sizes) / usual;
  const z = row.map((x, i) => (since[i] <= 5 ? (x || 0) / c ** (lambda / 2) : NaN));
  const v = z.map((value, i) => value / o[i] ** (1 / 2 - lambda / 3) / s[i]);
  const seen = v.map((value) => folded(value, limitOf(q, c)));
  const live = range(row.length).filter((i) => since[i] <= 5);
  const market = sum(live.map((i) => V[i][0] * seen[i])) / Math.max(0.1, sum(live.map((i) => V[i][0] ** 2)));
  const u = seen.map((value, i) => (live.includes(i) ? value : V[i][0] * market));
  const f = apply(transpose(V), u);
  const masses = twin.masses.map((mass, h) => 1 + DECAYS[h] * mass);
  const toward = (from, to, h) => from + (to - from) / masses[h];
  const square = (i) => (u[i] - dot(V[i], f)) ** 2 + v[i] ** 2 - u[i] ** 2;
  return {
    ...twin,
    since,
    masses,
    c: stepped(c, q, 0.15, 0.84),
    o: o.map((own, i) => stepped(own, z[i] ** 2 / meanSquares[i], 0.04, 0.95)),
    M: M.map((moment, h) => matrix(f.length, (j, l) => toward(moment[j][l], f[j] * f[l], h))),
    R: R.map((means, h) => means.map((own, i) => (live.includes(i) ? toward(own, square(i), h) : own))),
  };
}

/** The dense covariance, and the function that gives the reported variance of some weights. */
function forecastTwin(
  { n, lambda, s, V, trust, lags, c, o, M, R },
  { horizon = 1, cumulative = false } = {},
) {
  const steps = cumulative ? range(horizon) : [horizon - 1];
  const ahead = (h) => mean(steps.map((step) => 1 + (h - 1) * 0.99 ** step));
  const S = s.map((scale, i) => scale * ahead(c) ** (lambda / 2) * ahead(o[i]) ** (1 / 2 - lambda / 3));
  const moment = matrix(trust.length, (j, l) => mix((h) => M[h][j][l]));
  const G = cholesky(matrix(trust.length, (j, l) => Math.sqrt(trust[j] * trust[l]) * moment[j][l]));
  const [omega, L] = [identity(trust.length), Math.min(steps.length, 10)];
  for (let lag = 1; lag < L; lag++)
    lags[lag].forEach((row, j) =>
      row.forEach((value, l) => (omega[j][l] += (1 - lag / L) * (value + lags[lag][l][j]))),
    );
  const F = multiply(multiply(G, omega), transpose(G));
  const d = S.map((scale, i) => {
    const noise = sum(trust.map((share, j) => V[i][j] ** 2 * (1 - share) * moment[j][j]));
    return steps.length * scale ** 2 * Math.max(mix((h) => R[h][i]) + noise, 1e-6);
  });
  const covariance = matrix(
    S.length,
    (i, j) => steps.length * S[i] * S[j] * dot(V[i], apply(F, V[j])) + (i === j) * d[i],
  );
  const reported = (w) => {
    const specific = sum(d.map((own, i) => own * w[i] ** 2));
    const breadth = sum(d.map((own, i) => Math.sqrt(own) * Math.abs(w[i]))) ** 2 / specific;
    const eta = Math.min(0.05, 2.7 / Math.sqrt(breadth * Math.min(n, 630)));
    return dot(w, apply(covariance, w)) + eta * (breadth - 1) * specific;
  };
  return { covariance, specific: d, reported };
}

module.exports = { fitTwin, forecastTwin, updateTwin };
