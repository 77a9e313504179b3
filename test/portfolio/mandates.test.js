const {
  denseCovariance,
  fitSync,
  maxReturn,
  maxSharpe,
  maxUtility,
  minVariance,
  orders,
  portfolioRisk,
} = require('../..');
const { dot, random, range, sum } = require('../support/numbers');
const { randomForecast, randomMandate, tightProblem } = require('../support/problems');
const { codesOf, simulated, withMarket } = require('../support/series');
const { distance, inPlainTerms, twinSolver, valueOf, violation } = require('../support/solver-twin');

let solve;
beforeAll(async () => {
  solve = await twinSolver();
});

/** By convexity, nothing is better if nothing nearby is better for the objective's tangent, which HiGHS minimises. */
function expectOptimal({ mean, covariance }, options, weights, tau) {
  const limits = inPlainTerms(options, covariance);
  expect(violation(weights, limits)).toBeLessThan(1e-9);
  const risk = covariance.multiply(weights.map((weight, i) => weight - (limits.benchmark?.[i] ?? 0)));
  const scale =
    dot(covariance.multiply(weights), weights) +
    Math.max(...risk.map(Math.abs)) +
    tau * Math.max(...mean.map(Math.abs)) +
    (weights.every((weight) => Math.abs(weight) < 1e-9) ? 1 : 0);
  const tangent = {
    linear: Array.from(risk, (own, i) => (own - tau * mean[i]) / scale),
    cost: Array.from(mean, (_, i) => (tau * (options.costBps?.[i] ?? 0)) / 1e4 / scale),
  };
  const nearby = {
    minWeight: Array.from(weights, (weight, i) => Math.max(limits.minWeight[i], weight - 1)),
    maxWeight: Array.from(weights, (weight, i) => Math.min(limits.maxWeight[i], weight + 1)),
  };
  const theirs = solve(tangent, { ...limits, ...nearby }).weights;
  expect(valueOf(tangent, limits, weights) - valueOf(tangent, limits, theirs)).toBeLessThan(1e-8);
}

describe('beside HiGHS, with every limit together', () => {
  const problems = range(220).map(randomMandate);
  const isFeasible = ({ forecast, options }) =>
    solve({ linear: options.holdings.map(() => 0) }, inPlainTerms(options, forecast.covariance)).status ===
    'Optimal';

  test('minVariance and maxUtility are optimal, or name a conflict', () => {
    expect(problems.filter(isFeasible).length).toBeGreaterThan(90);
    for (const problem of problems) {
      const { forecast, options, riskAversion } = problem;
      const { costBps, ...limits } = options;
      if (!isFeasible(problem)) {
        expect(() => minVariance(forecast, limits)).toRefuse('INFEASIBLE_BOUNDS');
        continue;
      }
      expectOptimal(forecast, limits, minVariance(forecast, limits).weights, 0);
      expectOptimal(
        forecast,
        { ...limits, costBps },
        maxUtility(forecast, { ...options, riskAversion }).weights,
        1 / riskAversion,
      );
    }
  });

  test('maxReturn at the risk of a portfolio of maxUtility earns as much', () => {
    for (const { forecast, options, riskAversion } of problems.filter(isFeasible)) {
      const wanted = maxUtility(forecast, { ...options, riskAversion });
      const [field, option] = options.benchmark
        ? ['trackingError', 'maxTrackingError']
        : ['volatility', 'maxVolatility'];
      if (wanted[field] < 1e-6) continue;
      const found = maxReturn(forecast, { ...options, [option]: wanted[field] * (1 + 1e-9) });
      const net = ({ weights, trades }) =>
        dot(weights, forecast.mean) - dot(trades.map(Math.abs), options.costBps) / 1e4;
      expect(violation(found.weights, inPlainTerms(options, forecast.covariance))).toBeLessThan(1e-9);
      expect(found[field]).toBeLessThan(wanted[field] * (1 + 2e-9));
      expect(net(found)).toBeGreaterThan(net(wanted) - 1e-7 * Math.max(...forecast.mean.map(Math.abs)));
    }
  });

  test('hundreds of groups that only just leave a portfolio are solved', () => {
    for (const seed of range(24)) {
      const { forecast, limits, known } = tightProblem(seed);
      expect(violation(maxSharpe(forecast, limits).weights, limits)).toBeLessThan(1e-9);
      const { weights } = minVariance(forecast, limits);
      expect(violation(weights, limits)).toBeLessThan(1e-9);
      expect(dot(weights, forecast.covariance.multiply(weights))).toBeLessThan(
        (1 + 1e-7) * dot(known, forecast.covariance.multiply(known)),
      );
    }
  });
});

describe('on a factor model', () => {
  const model = fitSync(withMarket(simulated([4, 5], 300)), { method: 'factor', factors: 3 });
  const forecast = {
    ...model.forecast(),
    mean: random(1)
      .normals(20)
      .map((score) => score / 50),
  };
  const benchmark = range(20).map((i) => 1 + (i % 4));
  const mandate = {
    benchmark,
    longOnly: true,
    maxActiveWeight: 0.04,
    groups: [{ mode: 0, min: -0.02, max: 0.02, active: true }],
  };

  test('the limit is on the reported risk, which portfolioRisk confirms', () => {
    const { weights, trackingError, rawTrackingError, volatility, warnings } = maxReturn(forecast, {
      ...mandate,
      maxTrackingError: 0.1,
    });
    expect(trackingError).toBeNear(0.1, 1e-9);
    expect(rawTrackingError).toBeLessThan(0.099);
    const risk = portfolioRisk(model, weights, { benchmark });
    expect([risk.trackingError, risk.rawTrackingError, risk.volatility]).toBeNear(
      [trackingError, rawTrackingError, volatility],
      1e-10,
    );
    expect(warnings).toEqual([]);
    expect(
      codesOf(
        maxReturn(
          { ...forecast, covariance: denseCovariance(forecast.covariance.toDense()) },
          { maxVolatility: 9 },
        ),
      ),
    ).toContain('RISK_UNDERSTATED');
  });

  test('a limit that is never reached gives the end of the frontier', () => {
    const { weights } = maxReturn(forecast, { longOnly: true, maxVolatility: 99 });
    expect(weights[forecast.mean.indexOf(Math.max(...forecast.mean))]).toBe(1);
  });

  test('a book with no net exposure is found from holdings, with costs', () => {
    const book = { netExposure: 0, exposures: [{ values: 'beta', min: 0, max: 0 }], maxVolatility: 0.3 };
    const holdings = maxReturn({ ...forecast, mean: forecast.mean.toReversed() }, book).weights;
    const { weights, volatility } = maxReturn(forecast, { ...book, holdings, costBps: 1 });
    expect([volatility, sum(weights)]).toBeNear([0.3, 0], 1e-9);
  });

  test('few holdings are found wherever the least risky few meet the limit on risk', () => {
    const few = { benchmark, longOnly: true, maxHoldings: 8, minPosition: 0.1 };
    const limit = 1.001 * minVariance(forecast, few).trackingError;
    const { weights, trackingError } = maxReturn(forecast, { ...few, maxTrackingError: limit });
    expect(trackingError).toBeLessThan(limit * (1 + 1e-9));
    expect(weights.filter((weight) => weight >= 0.1).length).toBe(weights.filter(Boolean).length);
  });

  test('each limit that binds costs what loosening it gains', () => {
    const limits = (more = {}) => ({
      longOnly: true,
      maxWeight: 0.12 + (more.maxWeight ?? 0),
      holdings: range(20).fill(0.05),
      maxTurnover: 0.67 + (more.maxTurnover ?? 0),
      exposures: [{ name: 'size', values: range(20).map((i) => 100 * i), min: 1150 - (more.size ?? 0) }],
    });
    const utility = (more) => {
      const portfolio = maxUtility(forecast, { ...limits(more), riskAversion: 1 });
      return { ...portfolio, aim: portfolio.expectedReturn - portfolio.rawVolatility ** 2 / 200 };
    };
    const leastRisk = (more) => {
      const portfolio = minVariance(forecast, limits(more));
      return { ...portfolio, aim: -portfolio.rawVolatility };
    };
    for (const rule of [utility, leastRisk]) {
      const { binding, aim } = rule();
      expect(binding.length).toBeGreaterThan(2);
      for (const [name, step] of Object.entries({ maxWeight: 1e-7, maxTurnover: 1e-7, size: 1e-4 })) {
        const cost = binding.find(({ limit }) => limit.startsWith(name))?.cost ?? 0;
        expect((rule({ [name]: step }).aim - aim) / step).toBeNear(cost, 1e-3);
      }
    }
  });

  test('values by name stand for lists, and an absent one is warned of', () => {
    const byName = (values) => Object.fromEntries(forecast.names.map((name, i) => [name, values[i]]));
    const { weights } = maxUtility(forecast, { ...mandate, riskAversion: 3 });
    expect(
      maxUtility(
        { ...forecast, mean: byName(forecast.mean) },
        { ...mandate, benchmark: byName(benchmark), riskAversion: 3 },
      ).weights,
    ).toEqual(weights);
    expect(minVariance(forecast, { exposures: [{ values: { a1_b1: 1 }, max: 0 }] }).warnings).toEqual([
      { code: 'VALUES_ABSENT', message: expect.stringContaining('"a1_b2"') },
    ]);
  });

  test.each([
    [minVariance, { benchmark: { Nobody: 1 } }, 'INVALID_OPTION', 'Nobody'],
    [minVariance, { benchmark: { a1_b1: 1, a1_b2: -1 } }, 'INVALID_OPTION', 'sum to 0'],
    [minVariance, { maxActiveWeight: 0.1 }, 'INVALID_OPTION', 'benchmark'],
    [
      minVariance,
      { netExposure: 0, longOnly: true, groups: [{ mode: 0, min: 0.1 }] },
      'INFEASIBLE_BOUNDS',
      'sum to 0',
    ],
    [minVariance, { maxHoldings: 3, maxWeight: 0.2 }, 'INFEASIBLE_BOUNDS', 'could not find'],
    [minVariance, { maxWeight: [{ date: '2000-01-03', values: {} }] }, 'INVALID_OPTION', 'only a backtest'],
    [maxSharpe, { netExposure: 0 }, 'INVALID_OPTION', 'no meaning'],
    [maxReturn, {}, 'INVALID_OPTION', 'one limit'],
    [maxReturn, { maxVolatility: 0.01 }, 'INFEASIBLE_BOUNDS', /least volatility .* is \d/],
  ])('%p refuses %j', (rule, options, code, words) => {
    expect(() => rule(forecast, options)).toRefuse(code, words);
  });

  test('a rule that has no use for the benchmark, or for any position, says so', () => {
    expect(codesOf(maxSharpe(forecast, { benchmark, longOnly: true }))).toContain('OPTION_UNUSED');
    expect(codesOf(minVariance(forecast, { netExposure: 0 }))).toEqual(['EMPTY_PORTFOLIO']);
  });
});

test('maxHoldings and minPosition are met, near the best of every choice of assets', () => {
  const gaps = range(25).map((seed) => {
    const forecast = randomForecast([9], seed, 0.5);
    const options = { longOnly: true, maxWeight: 0.5, benchmark: range(9).map((i) => 1 + i) };
    const { weights, trackingError } = minVariance(forecast, {
      ...options,
      maxHoldings: 4,
      minPosition: 0.15,
    });
    expect(weights.filter(Boolean).length).toBeLessThanOrEqual(4);
    expect(weights.every((weight) => weight === 0 || (weight >= 0.15 && weight <= 0.5))).toBe(true);
    const choices = range(512)
      .map((bits) => range(9).map((i) => (bits >> i) & 1))
      .filter((held) => sum(held) >= 2 && sum(held) <= 4);
    const within = (held) => ({
      ...options,
      minWeight: held.map((own) => 0.15 * own),
      maxWeight: held.map((own) => 0.5 * own),
    });
    return (
      trackingError / Math.min(...choices.map((held) => minVariance(forecast, within(held)).trackingError)) -
      1
    );
  });
  expect(Math.max(...gaps.map(Math.abs))).toBeLessThan(1e-8);
});

test('minPosition holds for short positions too, at the best of every choice of sides', () => {
  const bounds = [
    [-Infinity, -0.2],
    [0, 0],
    [0.2, Infinity],
  ];
  const choices = range(81)
    .map((code) => range(4).map((i) => bounds[Math.floor(code / 3 ** i) % 3]))
    .filter((choice) => choice.some(([least]) => least > 0));
  const shorts = range(10).map((seed) => {
    const { normal } = random(seed);
    const forecast = {
      mean: [0, 0, 0, 0],
      covariance: denseCovariance(range(16).map((at) => (at % 5 === 0 ? 1 : 0.3))),
    };
    const benchmark = [1.3, -0.15 + 0.02 * normal(), 0.1 * normal(), 0.1 * normal()];
    const { weights, trackingError } = minVariance(forecast, { benchmark, minPosition: 0.2 });
    const each = choices.map(
      (choice) =>
        minVariance(forecast, {
          benchmark,
          minWeight: choice.map(([least]) => least),
          maxWeight: choice.map(([, most]) => most),
        }).trackingError,
    );
    expect(weights.every((weight) => weight === 0 || Math.abs(weight) >= 0.2)).toBe(true);
    expect(trackingError).toBeCloseTo(Math.min(...each), 9);
    return weights.includes(-0.2);
  });
  expect(shorts).toContain(true);
});

describe('orders', () => {
  test.each([1, -1])('never take a position of sign %d past 0, though the nearest lot would', (sign) => {
    // Of 18 shares 1 is wanted. Two lots come nearer to that than one, but would change the side.
    const { shares } = orders([sign * 0.001], { prices: [1], worth: 1000, shares: [sign * 18], lot: 10 });
    expect([...shares]).toEqual([sign * 8]);
  });

  test('are whole lots, within the cash, and near the weights', () => {
    for (const seed of range(200)) {
      const { uniform } = random(seed);
      const [n, lot, minTrade, worth] = [1 + (seed % 12), [1, 10, 100][seed % 3], seed % 2 ? 500 : 0, 1e6];
      const prices = range(n).map(() => 10 ** uniform(0, 2.5));
      const raw = range(n).map((i) => (i === 0 ? 2 : uniform(seed % 5 ? 0 : -0.15, 1)));
      const weights = raw.map((weight) => weight / sum(raw));
      const held = prices.map((price) => lot * Math.floor(uniform(0, worth / n / price / lot)));
      const {
        shares,
        trades,
        cash,
        weights: reached,
      } = orders(weights, { prices, worth, shares: held, lot, minTrade, costBps: 10 });
      expect(
        trades.every(
          (trade, i) =>
            trade % lot === 0 &&
            shares[i] === held[i] + trade &&
            (trade === 0 || Math.abs(trade) * prices[i] >= minTrade),
        ),
      ).toBe(true);
      expect(cash).toBeCloseTo(worth - dot(shares, prices) - 0.001 * dot(trades.map(Math.abs), prices), 6);
      expect(distance(reached, weights)).toBeLessThan(
        (2 * (lot * sum(prices) + n * minTrade)) / worth + 0.003,
      );
    }
  });

  test('go by name, close odd lots, and refuse what has no price', () => {
    const found = orders(
      { A: 0.5, B: 0.5 },
      { prices: { A: 30, B: 70, C: 10 }, worth: 1000, shares: { C: 15 }, lot: { A: 10 } },
    );
    expect({ ...found, trades: [...found.trades] }).toMatchObject({
      names: ['A', 'B', 'C'],
      trades: [10, 7, -15],
      cash: 210,
    });
    expect(() => orders({ A: 1 }, { prices: { A: 3 }, worth: 9, shares: { C: 1 } })).toRefuse(
      'MISSING_VALUES',
      '"C"',
    );
    expect(() => orders([0.7, 0.6], { prices: [1, 1], worth: 9 })).toRefuse('INVALID_INPUT', 'more cash');
  });
});
