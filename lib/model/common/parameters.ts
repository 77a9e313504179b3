// The named parameters of a volatility model or a correlation recursion, for code that does not know them.
import * as v from 'valibot';
import { TdccError } from '../../base/errors';

/**
 * How a search ended: at a maximum within the bounds (`converged`), at one on a bound (`boundary`), or short of any
 * (`failed`).
 */
export type Status = 'converged' | 'boundary' | 'failed';
export const STATUSES: readonly Status[] = ['converged', 'boundary', 'failed'];

export interface Parameter {
  /** The parameter's name in `model.garch[i]` or `model.modes[k]`. */
  readonly name: string;
  /** The parameter's symbol in a printed table. */
  readonly symbol: string;
  /** The values that a user may give. */
  readonly range: v.GenericSchema<number>;
  /** The value that `simulate` uses by default, which is the paper's where it has one. */
  readonly typical: number;
  /** Whether the parameter is a variance, and so may be of any size. */
  readonly inSquaredUnit?: boolean;
}

/** Under each parameter's name, its value for each asset, or for each mode. */
export type Values<Name extends string = string> = Readonly<Record<Name, Float64Array>>;

export interface Named {
  readonly parameters: readonly Parameter[];
}

export interface Parametric<Name extends string = string> extends Named {
  /** The formula of the persistence, such as "a + b". */
  readonly persistenceFormula: string;
  /** Each asset's or mode's persistence: the share of a shock that is left one period later. It must be below 1. */
  persistence(values: Values<Name>): Float64Array;
  /** A further sum that must not be negative. */
  readonly floor?: { readonly formula: string; of(values: Values<Name>): Float64Array };
}

export interface Estimate<Name extends string = string> {
  readonly values: Values<Name>;
  /** The status of each asset's or each mode's search. */
  readonly statuses: readonly Status[];
  /** The standard errors, if asked for, as assets (or modes) × parameters. A parameter on a bound has null. */
  readonly standardErrors: readonly (number | null)[] | null;
}

/** An object with a field for each parameter. */
export function byName<T>(
  { parameters }: Named,
  make: (parameter: Parameter, p: number) => T,
): Record<string, T> {
  const record: Record<string, T> = {};
  parameters.forEach((parameter, p) => (record[parameter.name] = make(parameter, p)));
  return record;
}

/** The parameters of asset or mode `i`. */
export function valuesAt(model: Named, values: Values, i: number): Record<string, number> {
  return byName(model, ({ name }) => values[name][i]);
}

/** The values as one array of assets (or modes) × parameters. */
export function interleaved({ parameters }: Named, values: Values): Float64Array {
  const columns = parameters.map(({ name }) => values[name]);
  return Float64Array.from(
    { length: columns.length * columns[0].length },
    (_, at) => columns[at % columns.length][Math.floor(at / columns.length)],
  );
}

export function fromInterleaved(model: Named, rows: Float64Array): Values {
  return byName(model, (_, p) => rows.filter((_value, at) => at % model.parameters.length === p));
}

export function checkPersistence(persistence: number, name: string): void {
  if (persistence >= 1)
    throw new TdccError('INVALID_OPTION', `${name} is ${persistence}. It must be below 1.`);
}

/** Checks the values that a user gave. `whose` gives the words that follow a formula in the message. */
export function checkValues(
  model: Parametric,
  values: Values,
  whose: (i: number) => string = () => '',
): Values {
  const { floor, persistenceFormula } = model;
  model
    .persistence(values)
    .forEach((persistence, i) => checkPersistence(persistence, persistenceFormula + whose(i)));
  floor?.of(values).forEach((value, i) => {
    if (value < 0)
      throw new TdccError(
        'INVALID_OPTION',
        `${floor.formula}${whose(i)} is ${value}. It must be at least 0.`,
      );
  });
  return values;
}

export function checkCount(count: number, wanted: number, name: string): void {
  if (count !== wanted)
    throw new TdccError(
      'SHAPE_MISMATCH',
      `${name} has length ${count}, but this series and method need ${wanted}.`,
    );
}
