// --mandate: a JSON file of flags, which describes one fund to `backtest`, `weights` and `risk` alike.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { type Command, InvalidArgumentError, type Option } from 'commander';
import { about, describe, messageOf, quote, TdccError } from '../base/errors';
import { fileError } from '../base/file-error';
import { STANDARD_INPUT } from '../io/bytes/load';
import { splitPath } from '../io/bytes/paths';
import { textOf } from '../io/bytes/text-encoding';
import { firstRepeated } from '../series/layout';
import { mayRepeat } from './arguments';
import { words } from './flags';

export interface MandateFlags {
  mandate?: string;
  /** The options that came from the mandate. One that has no effect is passed over, where a flag would be refused. */
  fromMandate?: ReadonlySet<string>;
}

/** The commands that take a mandate. */
export const FUND_COMMANDS = ['backtest', 'weights', 'risk'];

// A flag overrides its own key, and also the key that says the same thing in another way.
const RIVALS = [
  ['method', 'methods'],
  ['signals', 'expected-returns'],
  ['max-volatility', 'max-tracking-error'],
  ['prices', 'no-prices'],
];
const NOT_IN_A_MANDATE = ['mandate', 'help'];

export function withMandateFlag(command: Command): Command {
  return command.option(
    '--mandate <file>',
    'a JSON object of flags, as in {"long-only": true}, that describes the fund to backtest, weights and risk alike',
  );
}

function refuse(problem: string): never {
  throw new TdccError('INVALID_OPTION', problem);
}

/** The keys of the outermost object, as often as they are written. `JSON.parse` keeps only the last of each. */
function writtenKeys(json: string): string[] {
  const keys: string[] = [];
  let depth = 0;
  for (const [token, text, colon] of json.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[[\]{}]/g)) {
    if (colon && depth === 1) keys.push(JSON.parse(text) as string);
    else if (!text) depth += '[{'.includes(token) ? 1 : -1;
  }
  return keys;
}

function entriesIn(json: string): Map<string, unknown> {
  let parsed: unknown;
  try {
    parsed = JSON.parse(json);
  } catch (error) {
    const at = Number(/position (\d+)/.exec(messageOf(error))?.[1]);
    const line = Number.isNaN(at) ? '' : ` on line ${json.slice(0, at).split('\n').length}`;
    refuse(
      `It is no valid JSON${line} (${messageOf(error)}). Quote every key and text, and leave out comments and last commas.`,
    );
  }
  if (describe(parsed) !== 'an object')
    refuse(`It holds ${describe(parsed)}. Give an object whose keys are flags, as in {"long-only": true}.`);
  const twice = firstRepeated(writtenKeys(json));
  if (twice !== undefined)
    refuse(`It has the key ${quote(twice)} twice. Give it once, with a list if the flag repeats.`);
  return new Map(Object.entries(parsed as object));
}

function checkKnown(key: string, keysOfAll: () => readonly string[]): void {
  const known = keysOfAll().filter((name) => !NOT_IN_A_MANDATE.includes(name));
  if (known.includes(key)) return;
  const letters = (name: string): string => name.toLowerCase().replace(/[^a-z]|s$/g, '');
  const meant = known.find((name) => letters(name) === letters(key));
  refuse(
    `The key ${quote(key)} is no flag of ${FUND_COMMANDS.join(', ')}. ${meant ? `Write it as ${quote(meant)}.` : 'The keys are the long flags without their dashes, which --help lists.'}`,
  );
}

/** A path in a mandate is relative to the mandate. The flag's placeholder says whether its value is a file, or may be. */
function located(text: string, { flags }: Option, folder: string): string {
  if (!flags.includes('file>') || isAbsolute(text) || text === STANDARD_INPUT) return text;
  if (flags.includes('<file>')) return join(folder, text);
  // A limit or a period may follow the path.
  const paths = [text, text.slice(0, text.lastIndexOf(':'))].filter(Boolean);
  const isFile = paths.some((path) =>
    [join(folder, path), path].some((place) => existsSync(splitPath(place).path)),
  );
  return isFile ? join(folder, text) : text;
}

/** A value as it would be typed after the flag: once, or several times for a flag that repeats. */
function textsOf(value: unknown, option: Option): string[] {
  const isPlain = (item: unknown): item is string | number =>
    typeof item === 'string' || typeof item === 'number';
  const items: unknown[] = Array.isArray(value) ? value : [value];
  const takesJson = /limit|moves/.test(option.flags);
  if (
    mayRepeat(option) &&
    items.every((item) => isPlain(item) || (takesJson && describe(item) === 'an object'))
  )
    return items.map((item) => (isPlain(item) ? String(item) : JSON.stringify(item)));
  if (items.length > 0 && items.every(isPlain) && (items.length === 1 || option.parseArg))
    return [items.join()];
  return refuse(`It is ${describe(value)}. Give a number or a text, as it would follow --${option.name()}.`);
}

function valueOf(value: unknown, option: Option, folder: string): unknown {
  if (!option.required) {
    if (typeof value !== 'boolean') refuse(`It is ${describe(value)}. Give true or false.`);
    // Only --prices has an opposite. Any other flag is simply not given.
    if (option.attributeName() === 'prices') return value !== option.negate;
    return value || undefined;
  }
  try {
    return textsOf(value, option)
      .map((text) => located(text, option, folder))
      .reduce<unknown>(
        (earlier, text) => (option.parseArg ? option.parseArg(text, earlier) : text),
        undefined,
      );
  } catch (error) {
    if (error instanceof InvalidArgumentError) refuse(error.message);
    throw error;
  }
}

/** The mandate's keys as this command has them. A trade or a risk is that of the first of a backtest's methods. */
function keysFor(command: Command, entries: Map<string, unknown>): Map<string, unknown> {
  if (entries.has('method') && entries.has('methods'))
    refuse('It has both "method" and "methods". Give only one of the two.');
  const methods = entries.get('methods');
  if (methods === undefined || command.options.some((option) => option.name() === 'methods')) return entries;
  const first: unknown = Array.isArray(methods) ? methods[0] : methods;
  return new Map(entries).set('method', typeof first === 'string' ? words(first)[0] : first);
}

/** Gives the command the flags of its mandate, if it has one. `keysOfAll` lists the flags of all of `FUND_COMMANDS`. */
export function applyMandate(command: Command, keysOfAll: () => readonly string[]): void {
  const { mandate: path } = command.opts<MandateFlags>();
  if (path === undefined) return;
  let json: string;
  try {
    json = textOf(readFileSync(path));
  } catch (error) {
    throw fileError(error, 'read', path);
  }
  const optionOf = (key: string): Option | undefined =>
    NOT_IN_A_MANDATE.includes(key) ? undefined : command.options.find((option) => option.name() === key);
  const isTyped = (key: string): boolean =>
    command.getOptionValueSource(optionOf(key)?.attributeName() ?? '') === 'cli';
  const taken = new Set<string>();
  about(path, () => {
    for (const [key, given] of keysFor(command, entriesIn(json))) {
      const option = optionOf(key);
      if (option === undefined) checkKnown(key, keysOfAll);
      if (option === undefined || (RIVALS.find((keys) => keys.includes(key)) ?? [key]).some(isTyped))
        continue;
      const value = about(quote(key), () => valueOf(given, option, dirname(path)));
      command.setOptionValueWithSource(option.attributeName(), value, 'config');
      taken.add(option.attributeName());
    }
  });
  command.setOptionValue('fromMandate', taken);
}

/** The flags without those of the mandate, where only what the user typed is to be judged. */
export function typedFlags<Flags extends MandateFlags>(flags: Flags): Flags {
  return Object.fromEntries(Object.entries(flags).filter(([key]) => !flags.fromMandate?.has(key))) as Flags;
}
