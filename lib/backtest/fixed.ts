// A user's own weights among a backtest's methods.
import * as v from 'valibot';
import { quote, TdccError } from '../base/errors';
import { fields, listOfAtLeastOne, text } from '../base/options';
import { subsetOf } from '../covariance/subset';
import { indicesWhere, sumOfMagnitudes } from '../linalg/vectors';
import type { Method } from '../model/families/family';
import { EQUAL, parseMethod, parseMethodList } from '../model/methods';
import type { Tradability } from '../portfolio/apply-rule';
import { type Moments, type Solution, solutionOf } from '../portfolio/rules';
import { tidy } from '../portfolio/weight-bounds';
import { LARGEST_GROSS_FRACTION, type Weights, weightsFrom } from '../risk/given-weights';
import { firstRepeated, type Layout } from '../series/layout';
import { pickColumns, spreadColumns } from '../series/shape';

/** It goes back to its weights on each date that trades. No rule or limit applies to it. */
export interface FixedPortfolio {
  weights: Weights;
  /** What the results call it. Default `fixed`. */
  name?: string;
  /** The method that forecasts its risk. By default the first in the list that has a model, if any has. */
  method?: string;
}

/** One of the methods, checked. */
export interface Entrant {
  readonly name: string;
  /** What forecasts its risk. Null for `equal`, and for fixed weights with no method. */
  readonly model: Method | null;
  /** Only for fixed weights. */
  readonly target?: Float64Array;
}

const fixedPortfolio = fields({
  weights: v.unknown(),
  name: v.optional(text, 'fixed'),
  method: v.optional(text),
});

/** @internal */
export const methodsOption = listOfAtLeastOne(
  v.lazy((given) => (typeof given === 'object' && given !== null ? fixedPortfolio : text)),
);

/** @internal */
export function entrantsOf(given: v.InferOutput<typeof methodsOption>, { shape, names }: Layout): Entrant[] {
  const named = parseMethodList(
    given.filter((method) => typeof method === 'string'),
    shape,
    true,
  );
  const waiting = [...named.names];
  const entrants = given.map((method, m): Entrant => {
    if (typeof method === 'string') {
      const name = waiting.shift() ?? '';
      return { name, model: named.models.find((model) => model.name === name) ?? null };
    }
    const target = weightsFrom(method.weights, names, `methods[${m}].weights`);
    const leverage = sumOfMagnitudes(target);
    if (leverage === 0 || leverage > LARGEST_GROSS_FRACTION) {
      throw new TdccError(
        'INVALID_OPTION',
        `The weights of ${quote(method.name)} come to ${tidy(leverage)} without their signs. Give fractions of the portfolio, and not percent or money.`,
      );
    }
    const model = method.method === undefined ? named.models.at(0) : parseMethod(method.method, shape);
    return { name: method.name, model: model ?? null, target };
  });
  const taken = firstRepeated([
    ...entrants.map(({ name }) => name),
    ...(named.names.includes(EQUAL) ? [] : [EQUAL]),
  ]);
  if (taken === undefined) return entrants;
  throw new TdccError(
    'INVALID_OPTION',
    `The name ${quote(taken)} is taken. Give each set of fixed weights its own.`,
  );
}

/**
 * The part of `target` that can be traded, and its forecast variance.
 * @internal
 */
export function heldPart(
  target: Float64Array,
  { covariance, tradable }: Moments & Required<Tradability>,
): Solution {
  const kept = indicesWhere(target.length, (i) => tradable[i]);
  const weights = pickColumns(target, kept, target.length);
  if (weights.every((weight) => weight === 0))
    throw new TdccError('NOTHING_TRADABLE', 'None of the entries that it holds can be traded.');
  return {
    ...solutionOf(subsetOf(covariance, kept), weights),
    weights: spreadColumns(weights, kept, target.length),
  };
}
