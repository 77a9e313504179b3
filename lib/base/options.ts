// Checks of users' options. A schema's message is the X of "Expected X for Y, received Z".
import * as v from 'valibot';
import { describe, type ErrorCode, expected, quote, TdccError } from './errors';

export function checked<T>(what: string, test: (value: unknown) => boolean): v.GenericSchema<T> {
  return v.custom<T>(test, what);
}

export function numberWhere(what: string, test: (value: number) => boolean): v.GenericSchema<number> {
  return checked(what, (value) => typeof value === 'number' && test(value));
}

export function integer(least: number, most = Number.MAX_SAFE_INTEGER): v.GenericSchema<number> {
  const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  return numberWhere(`a whole number ${range}`, (x) => Number.isInteger(x) && x >= least && x <= most);
}

export function oneOf<const T extends string>(choices: readonly T[]): v.GenericSchema<T> {
  return v.picklist(choices, `one of ${choices.join(', ')}`);
}

export function listOfAtLeastOne<S extends v.GenericSchema>(
  item: S,
): v.GenericSchema<v.InferInput<S>[], v.InferOutput<S>[]> {
  return v.pipe(v.array(item, 'an array'), v.minLength(1, 'an array that is not empty'));
}

/** Whether a value is an array or a typed array, from any realm. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** A check that names the first failing item of a list, which may have thousands. A value that is no list passes. */
export function eachItem<T>(what: string, test: (item: unknown) => boolean): v.RawCheckAction<T> {
  return v.rawCheck(({ dataset: { value }, addIssue }) => {
    if (!isList(value)) return;
    let i = 0;
    while (i < value.length && test(value[i])) i++;
    if (i < value.length) addIssue({ message: what, received: `${describe(value[i])} at index ${i}` });
  });
}

export function numbersWhere(
  what: string,
  test: (value: number) => boolean,
): v.GenericSchema<ArrayLike<number>, Float64Array> {
  return v.pipe(
    checked<ArrayLike<number>>(what, isList),
    eachItem(what, (item) => typeof item === 'number' && test(item)),
    v.transform((list) => new Float64Array(list)),
  );
}

export function callback<T>(): v.GenericSchema<T> {
  return checked('a function', (value) => typeof value === 'function');
}

export const flag = v.boolean('true or false');
export const text = v.string('a string');
export const texts = v.array(text, 'an array of strings');
export const finite = numberWhere('a finite number', Number.isFinite);
export const positive = numberWhere('a number above 0', (x) => x > 0 && x < Infinity);
export const nonNegative = numberWhere('a number of at least 0', (x) => x >= 0 && x < Infinity);
export const seedRange = integer(0, 2 ** 32 - 1);
export const finiteNumbers = numbersWhere('an array of finite numbers', Number.isFinite);

/** The schema of an object in which an unknown key is an error that lists the known keys. */
export function fields<E extends v.ObjectEntries>(entries: E): v.StrictObjectSchema<E, string> {
  return v.strictObject(entries, Object.keys(entries).join(', '));
}

function pathOf(issue: v.BaseIssue<unknown>, root: string): string {
  const steps = (issue.path ?? []).map(({ key }) =>
    typeof key === 'number' ? `[${key}]` : `.${String(key)}`,
  );
  return steps.length === 0 ? root : steps.join('').replace(/^\./, '');
}

function explain(issue: v.BaseIssue<unknown>, root: string, code: ErrorCode): TdccError {
  const name = pathOf(issue, root);
  if (issue.type === 'raw_check')
    return new TdccError(code, `Expected ${issue.message} for ${name}, received ${issue.received}.`);
  if (!issue.type.endsWith('object')) return expected(issue.message, name, issue.input, code);
  if (issue.expected === 'Object') return expected('an object', name, issue.input, code);
  if (issue.expected !== 'never') return new TdccError(code, `${name} is missing from ${root}.`);
  return new TdccError(code, `Unknown option ${quote(name)}. The valid ones are ${issue.message}.`);
}

/** Checks an input against a schema. `root` names the whole input in a message. */
export function parse<S extends v.GenericSchema>(
  schema: S,
  input: unknown,
  root: string,
  code: ErrorCode = 'INVALID_OPTION',
): v.InferOutput<S> {
  const result = v.safeParse(schema, input, { abortEarly: true });
  if (result.success) return result.output;
  throw explain(result.issues[0], root, code);
}

export function parseOptions<S extends v.GenericSchema>(schema: S, options: unknown): v.InferOutput<S> {
  return parse(schema, options === undefined ? {} : options, 'the options');
}
