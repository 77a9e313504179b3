// The option `methods`: the portfolios that a backtest compares.
import * as v from 'valibot';
import { quote, TdccError } from '../base/errors';
import { callback, fields, text } from '../base/options';
import { sumOfMagnitudes } from '../linalg/vectors';
import type { Method } from '../model/families/family';
import { EQUAL, type MethodName, parseMethod, parseMethodList } from '../model/methods';
import { tidy } from '../portfolio/limits/limit';
import { GIVEN_WEIGHTS, LARGEST_GROSS_FRACTION, type Weights } from '../risk/given-weights';
import type { AssetReader, Dated } from '../series/by-asset';
import { firstRepeated } from '../series/layout';
import type { Shape } from '../series/shape';
import { isTimeline, type Values, valuesOn } from '../series/timeline';
import { POLICY_KINDS, type PolicyKind } from './policies';
import type { Strategy } from './strategy';

/** Your own fixed weights, as one of a backtest's `methods`. No rule or limit applies to them. */
export interface FixedPortfolio {
  /** The weights, as fractions of the portfolio. The portfolio goes back to them at each rebalance. */
  weights: Weights;
  /** The portfolio's name in the results. Default `fixed`. */
  name?: string;
  /** The method that forecasts the portfolio's risk. By default the first of `methods` that has a model, if any has. */
  method?: MethodName;
}

/** Your own weights over time, as one of a backtest's `methods`. No rule or limit applies to them. */
export interface DatedPortfolio extends Omit<FixedPortfolio, 'weights'> {
  /**
   * Dated rows of weights, as fractions of the portfolio. The portfolio trades to each row once, when the row is
   * first known, whatever `rebalanceEvery` is.
   */
  weights: Dated;
}

/** Your own function, as one of a backtest's `methods`. No rule or limit applies to its weights. */
export interface StrategyPortfolio {
  /** The function that is asked for weights at each rebalance. */
  strategy: Strategy;
  /** The portfolio's name in the results. Default `strategy`. */
  name?: string;
  /** The method whose forecasts the strategy is given, and which forecasts its risk. By default none. */
  method?: MethodName;
}

/**
 * One item of the option `methods`, checked.
 * @internal
 */
export interface Contender {
  readonly name: string;
  readonly policy: PolicyKind;
  /** The method that forecasts the portfolio's risk. */
  readonly model: Method | null;
  readonly weights?: Values;
  readonly strategy?: Strategy;
}

const methodName = v.string('a name, { name, strategy } or { name, weights }');
const method = v.optional(text);
const ofWeights = fields({ weights: v.unknown(), name: v.optional(text, 'fixed'), method });
const ofStrategy = fields({ strategy: callback<Strategy>(), name: v.optional(text, 'strategy'), method });

/** @internal */
export const methodOption = v.lazy((given) =>
  typeof given !== 'object' || given === null ? methodName : 'strategy' in given ? ofStrategy : ofWeights,
);

/** @internal */
export type GivenMethod = v.InferOutput<typeof methodOption>;

/** @internal */
export function followsRule({ policy }: { readonly policy: PolicyKind }): boolean {
  return POLICY_KINDS[policy].followsRule ?? false;
}

/** Refuses weights that hold nothing, or that look like percent or money. A single dated row may be all cash. */
function checkFractions(weights: Values, name: string): void {
  const rows = isTimeline(weights) ? weights.starts.map((start) => valuesOn(weights, start)) : [weights];
  const leverage = rows.reduce((most, row) => Math.max(most, sumOfMagnitudes(row)), 0);
  if (leverage > 0 && leverage <= LARGEST_GROSS_FRACTION) return;
  throw new TdccError(
    'INVALID_OPTION',
    `The weights of ${quote(name)} come to a gross exposure of ${tidy(leverage)}. Give fractions of the portfolio, and not percent or money${leverage === 0 ? ", under the series' own names" : ''}.`,
  );
}

/**
 * The first portfolio that follows the rule, or else the very first, goes by `fundName` if that is given.
 * @internal
 */
export function contendersOf(
  given: readonly GivenMethod[],
  fundName: string | undefined,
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
  const lead = Math.max(0, contenders.findIndex(followsRule));
  if (fundName !== undefined) contenders[lead] = { ...contenders[lead], name: fundName };
  const taken = firstRepeated([
    ...contenders.map(({ name }) => name),
    ...(named.names.includes(EQUAL) ? [] : [EQUAL]),
  ]);
  if (taken === undefined) return contenders;
  throw new TdccError('INVALID_OPTION', `The name ${quote(taken)} is taken. Give each portfolio its own.`);
}
