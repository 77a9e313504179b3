// What given weights would make if some returns were known: after shocks, or in a span of history.
import * as v from 'valibot';
import { counted, listOf, quote, TdccError, type Warning } from '../base/errors';
import { checked, fields, finite, parseOptions } from '../base/options';
import { shortPercent } from '../base/table';
import { subsetOf } from '../covariance/subset';
import { owned } from '../linalg/allocate';
import { cholesky, choleskySolve, firstDependentRow } from '../linalg/factors';
import { multiplyTransposed, stacked, symmetrize, transposeMultiply } from '../linalg/matrices';
import { indicesWhere, sum } from '../linalg/vectors';
import type { Model } from '../model/model';
import type { PortfolioInput } from '../portfolio/portfolio';
import { finderOf } from '../series/names';
import { pickColumns, spreadColumns } from '../series/shape';
import { TensorSeries } from '../series/tensor-series';
import { type Unit, wholeIn } from '../series/unit';
import { GIVEN_WEIGHTS, type Weights } from './given-weights';
import { endedIn, heldReturns } from './replay';
import { holdingWarnings, type RiskBasis, riskBasis } from './risk-input';

/** A return that a stress test takes as given, for one asset or for a portfolio. */
export interface Shock {
  /** What is shocked: an asset's name, a portfolio's weights, or `market` for equal weights in the tradable assets. */
  readonly on: string | Weights;
  /** The size of the shock, in the unit of the returns: a fall of 10% is −0.1 as a decimal, and −10 in percent. */
  readonly by: number;
}

/** The scenario of a stress test. Give either `shocks` or `replay`. */
export interface StressOptions {
  /** Shocks that all happen together. */
  shocks?: readonly Shock[];
  /** Returns from the past, which are matched by name, and compounded as if the portfolio were bought and held. */
  replay?: TensorSeries;
}

/** The result of `stressTest`: what a portfolio and each asset make in one scenario. */
export interface StressTest {
  /** The scenario in words, as in "market −10%". */
  readonly name: string;
  /** The unit of the returns. */
  readonly unit: Unit;
  /** The assets' names, in the order of the arrays. */
  readonly names: readonly string[];
  /** The portfolio's return, in the unit of the returns times that of the weights. */
  readonly return: number;
  /** Each asset's return. A return that the scenario does not give is its expectation, given the others. */
  readonly returns: Float64Array;
  /** Each asset's weight times its return. */
  readonly contributions: Float64Array;
  /** Warnings about holdings whose returns are estimated, stale or impossible. */
  readonly warnings: readonly Warning[];
}

type Scenario = Pick<StressTest, 'name' | 'returns' | 'warnings'>;

const MARKET = 'market';
// Each shock takes a vector of N values, and a row of a dense matrix.
const MOST_SHOCKS = 1000;

const stressOptions = fields({
  shocks: v.optional(
    v.pipe(
      v.array(fields({ on: v.unknown(), by: finite }), 'an array of { on, by }'),
      v.minLength(1, 'at least one { on, by }'),
      v.maxLength(MOST_SHOCKS, `at most ${MOST_SHOCKS} shocks (for more, replay a series of one row)`),
    ),
  ),
  replay: v.optional(
    checked<TensorSeries>(
      'a series with some dates, from readReturns or tensorSeries,',
      (value) => value instanceof TensorSeries && value.length > 0,
    ),
  ),
});

/** The weights of the portfolio that a shock is on. An asset that is itself named `market` goes before the market. */
function targetOf(on: unknown, subject: string, { layout, tradable, reader }: RiskBasis): Float64Array {
  if (typeof on !== 'string') return reader.list(on, subject, GIVEN_WEIGHTS);
  const { names } = layout;
  const asset = finderOf(names)(on);
  if (on === MARKET ? !names.includes(MARKET) : asset === undefined && on.toLowerCase() === MARKET) {
    const count = tradable.filter(Boolean).length;
    return Float64Array.from(tradable, (can) => (can ? 1 / count : 0));
  }
  if (asset !== undefined) return Float64Array.from(names, (_, i) => Number(i === asset));
  throw new TdccError(
    'INVALID_OPTION',
    `${subject} is ${quote(on)}, which is none of the assets (${listOf(names.map(quote), 3)}). Give an asset's name, weights, or "${MARKET}".`,
  );
}

/** @internal */
export function shockWords(on: string, by: number, unit: Unit): string {
  return `${on} ${by < 0 ? '−' : '+'}${shortPercent(Math.abs(by) / wholeIn(unit))}`;
}

/** With a row of A for each shock's weights, and b for their sizes, the returns are ΣA'(AΣA')⁻¹b. */
function shocked(shocks: readonly { on: unknown; by: number }[], basis: RiskBasis): Scenario {
  const [{ covariance }, { unit }] = [basis, basis.provenance];
  const targets = shocks.map(({ on }, k) => targetOf(on, `shocks[${k}].on`, basis));
  const words = shocks.map(({ on, by }, k) => {
    if (typeof on === 'string' && by < -wholeIn(unit))
      throw new TdccError(
        'INVALID_OPTION',
        `The shock ${shockWords(on, by, unit)} is a loss of more than everything. It is in the unit of the returns (${unit}), so write a fall of 10% as ${-wholeIn(unit) / 10}.`,
      );
    return shockWords(
      typeof on === 'string' ? on : counted(targets[k].filter(Boolean).length, 'asset'),
      by,
      unit,
    );
  });
  const rows = stacked(targets);
  const products = covariance.apply(rows);
  const among = symmetrize(multiplyTransposed(rows, products, covariance.size));
  const dependent = firstDependentRow(among);
  if (dependent >= 0)
    throw new TdccError(
      'INVALID_OPTION',
      `shocks[${dependent}] (${words[dependent]}) is on ${targets[dependent].some(Boolean) ? 'a return that the shocks before it already fix' : 'weights that hold nothing'}. Leave it out.`,
    );
  const sizes = Float64Array.from(shocks, ({ by }) => by);
  const returns = transposeMultiply(products, choleskySolve(cholesky(among), sizes), shocks.length);
  // Rounding must not show in the return of an asset that was named.
  shocks.forEach(({ on, by }, k) => {
    const asset = typeof on === 'string' ? targets[k].indexOf(1) : -1;
    if (asset >= 0) returns[asset] = by;
  });
  return { name: words.join(', '), returns, warnings: [] };
}

function replayed(series: TensorSeries, basis: RiskBasis, weights: Float64Array): Scenario {
  const { covariance, layout, provenance } = basis;
  const { size } = covariance;
  const { dates, length } = series;
  const name = `replay of ${dates ? [...new Set([dates[0], dates[length - 1]])].join(' to ') : counted(length, 'period')}`;
  const own = heldReturns(series, layout.names, provenance.unit);
  const known = indicesWhere(size, (i) => !Number.isNaN(own[i]));
  const ended = endedIn(
    series,
    layout.names.filter((_, i) => weights[i] !== 0 && !Number.isNaN(own[i])),
  );
  const ofEnded = `In the ${name}, the returns of these holdings stop early, and they keep their last price: ${listOf(ended.map(quote))}.`;
  const warnings: Warning[] = ended.length > 0 ? [{ code: 'NOT_TRADABLE', message: ofEnded }] : [];
  if (known.length === size) return { name, returns: own, warnings };
  const solved = subsetOf(covariance, known).applyInverse(pickColumns(own, known, size));
  const expectations = covariance.apply(spreadColumns(solved, known, size));
  const lacking = layout.names.filter((_, i) => weights[i] !== 0 && Number.isNaN(own[i]));
  const message = `The ${name} lacks ${counted(lacking.length, 'holding')}, whose returns are estimated from the other assets': ${listOf(lacking.map(quote))}.`;
  return {
    name,
    returns: own.map((value, i) => (Number.isNaN(value) ? expectations[i] : value)),
    warnings: lacking.length > 0 ? [{ code: 'VALUES_ABSENT', message }, ...warnings] : warnings,
  };
}

/**
 * The return of `weights` in one scenario. An asset that the scenario says nothing of moves by its expectation given
 * the others, under the next period's covariance and a mean of 0.
 */
export function stressTest(
  model: Model | PortfolioInput,
  weights: Weights,
  scenario: StressOptions,
): StressTest {
  const basis = riskBasis(model);
  const { shocks, replay } = parseOptions(stressOptions, scenario);
  const given = basis.reader.list(weights, 'weights', GIVEN_WEIGHTS);
  const found =
    shocks && !replay ? shocked(shocks, basis) : replay && !shocks && replayed(replay, basis, given);
  if (!found)
    throw new TdccError(
      'INVALID_OPTION',
      'A stress test takes either shocks or replay. Give one of the two.',
    );
  const [{ names }, { unit }] = [basis.layout, basis.provenance];
  const returns = owned(found.returns);
  // Adding 0 leaves no −0 where nothing is held.
  const contributions = returns.map((value, i) => given[i] * value + 0);
  if (!Number.isFinite(sum(contributions)))
    throw new TdccError(
      'NOT_FINITE',
      `The returns under ${found.name} are too large to compute with. Check its unit.`,
    );
  const ruined = names.filter((_, i) => given[i] !== 0 && returns[i] < -wholeIn(unit));
  const message = `Under ${found.name}, these holdings are expected to lose more than 100%, since an expectation grows in a straight line: ${listOf(ruined.map(quote))}. Their loss is overstated.`;
  return {
    name: found.name,
    unit,
    names,
    return: sum(contributions),
    returns,
    contributions,
    warnings: [
      ...found.warnings,
      ...(ruined.length > 0 ? [{ code: 'IMPOSSIBLE_RETURN' as const, message }] : []),
      ...(shocks ? holdingWarnings(basis, given) : []),
    ],
  };
}
