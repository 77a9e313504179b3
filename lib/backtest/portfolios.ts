// The option `methods`: the portfolios that a backtest compares.
import * as v from 'valibot';
import { quote, TdccError } from '../base/errors';
import { callback, fields, listOfAtLeastOne, text } from '../base/options';
import { sumOfMagnitudes } from '../linalg/vectors';
import type { Method } from '../model/families/family';
import { EQUAL, type MethodName, parseMethod, parseMethodList } from '../model/methods';
import { tidy } from '../portfolio/limits/limit';
import { GIVEN_WEIGHTS, LARGEST_GROSS_FRACTION, type Weights } from '../risk/given-weights';
import type { AssetReader, Dated } from '../series/by-asset';
import { firstRepeated } from '../series/layout';
import type { Shape } from '../series/shape';
import { isTimeline, type Values, valuesOn } from '../series/timeline';
import type { Strategy } from './strategy';

/** Your own weights. No rule or limit applies to them. */
export interface FixedPortfolio {
  /** It goes back to them at each rebalance. */
  weights: Weights;
  /** What the results call it. Default `fixed`. */
  name?: string;
  /** The method that forecasts its risk. By default the first in the list that has a model, if any has. */
  method?: MethodName;
}

/** Your own weights over time. It trades to each row once, when that is first known, whatever `rebalanceEvery` is. */
export interface DatedPortfolio extends Omit<FixedPortfolio, 'weights'> {
  weights: Dated;
}

/** Your own function, which is asked for weights at each rebalance. No rule or limit applies to it. */
export interface StrategyPortfolio {
  strategy: Strategy;
  /** What the results call it. Default `strategy`. */
  name?: string;
  /** The method whose forecasts it is given, and which forecasts its risk. By default none. */
  method?: MethodName;
}

/** What chooses a portfolio's weights. */
export type PolicyKind = 'rule' | 'equal' | 'fixed' | 'dated' | 'strategy';

/**
 * One of the methods, checked.
 * @internal
 */
export interface Contender {
  readonly name: string;
  readonly policy: PolicyKind;
  /** What forecasts its risk. */
  readonly model: Method | null;
  readonly weights?: Values;
  readonly strategy?: Strategy;
}

const methodName = v.string('a name, { name, strategy } or { name, weights }');
const method = v.optional(text);
const ofWeights = fields({ weights: v.unknown(), name: v.optional(text, 'fixed'), method });
const ofStrategy = fields({ strategy: callback<Strategy>(), name: v.optional(text, 'strategy'), method });

/** @internal */
export const methodsOption = listOfAtLeastOne(
  v.lazy((given) =>
    typeof given !== 'object' || given === null ? methodName : 'strategy' in given ? ofStrategy : ofWeights,
  ),
);

/** A dated row may be all cash. */
function checkFractions(weights: Values, name: string): void {
  const rows = isTimeline(weights) ? weights.starts.map((start) => valuesOn(weights, start)) : [weights];
  const leverage = rows.reduce((most, row) => Math.max(most, sumOfMagnitudes(row)), 0);
  if (leverage > 0 && leverage <= LARGEST_GROSS_FRACTION) return;
  throw new TdccError(
    'INVALID_OPTION',
    `The weights of ${quote(name)} come to a gross exposure of ${tidy(leverage)}. Give fractions of the portfolio, and not percent or money${leverage === 0 ? ", under the series' own names" : ''}.`,
  );
}

/** @internal */
export function contendersOf(
  given: v.InferOutput<typeof methodsOption>,
  shape: Shape,
  reader: AssetReader,
): Contender[] {
  const named = parseMethodList(
    given.filter((own) => typeof own === 'string'),
    shape,
    true,
  );
  const waiting = [...named.names];
  const contenders = given.map((own, m): Contender => {
    if (typeof own === 'string') {
      const name = waiting.shift() ?? '';
      return {
        name,
        policy: name === EQUAL ? 'equal' : 'rule',
        model: named.models.find((model) => model.name === name) ?? null,
      };
    }
    const model = own.method === undefined ? null : parseMethod(own.method, shape);
    if ('strategy' in own) return { name: own.name, policy: 'strategy', model, strategy: own.strategy };
    const weights = reader.values(own.weights, `methods[${m}].weights`, GIVEN_WEIGHTS);
    checkFractions(weights, own.name);
    return {
      name: own.name,
      policy: isTimeline(weights) ? 'dated' : 'fixed',
      model: model ?? named.models.at(0) ?? null,
      weights,
    };
  });
  const taken = firstRepeated([
    ...contenders.map(({ name }) => name),
    ...(named.names.includes(EQUAL) ? [] : [EQUAL]),
  ]);
  if (taken === undefined) return contenders;
  throw new TdccError(
    'INVALID_OPTION',
    `The name ${quote(taken)} is taken. Give each strategy and set of weights its own.`,
  );
}
