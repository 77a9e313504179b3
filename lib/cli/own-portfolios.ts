// The flags --methods, --weights and --strategy: the portfolios that `tdcc backtest` compares.
import { access } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { BacktestOptions } from '../backtest/options';
import type { StrategyPortfolio } from '../backtest/portfolios';
import { messageOf, TdccError } from '../base/errors';
import { fileError } from '../base/file-error';
import { splitPath, stemOf } from '../io/bytes/paths';
import { ENSEMBLE } from '../model/families/ensemble/family';
import { FACTOR } from '../model/families/factor/family';
import { EQUAL, paperMethods, parseMethodList } from '../model/methods';
import type { Layout } from '../series/layout';
import { WEIGHTS } from '../series/roles';
import { AssetFiles } from './asset-files';
import type { MandateFlags } from './mandate';

export interface OwnFlags extends MandateFlags {
  method?: string;
  methods?: string[];
  weights?: string[];
  strategy?: string[];
}

type Methods = NonNullable<BacktestOptions['methods']>;
type Exports = Partial<Record<'default' | 'strategy' | 'name' | 'method', unknown>>;

export const isPaper = (name: string): boolean => name.toLowerCase() === 'paper';

async function strategyIn(path: string, fallbackMethod: string | undefined): Promise<StrategyPortfolio> {
  let module: Exports;
  await access(path).catch((error: unknown) => {
    throw fileError(error, 'read', path);
  });
  try {
    module = (await import(pathToFileURL(resolve(path)).href)) as Exports;
  } catch (cause) {
    throw new TdccError(
      'UNREADABLE_FILE',
      `The strategy in ${path} could not be loaded: ${messageOf(cause)}`,
      { cause },
    );
  }
  // A CommonJS module's exports come as the default one.
  const { strategy, name, method, default: main } = { ...(module.default as Exports | undefined), ...module };
  const found = [strategy, main, (main as Exports | undefined)?.default].find(
    (own) => typeof own === 'function',
  );
  if (found === undefined)
    throw new TdccError(
      'INVALID_INPUT',
      `${path} exports no function. Export the strategy as the default, or under the name strategy.`,
    );
  return {
    strategy: found,
    name: name ?? stemOf(path).replace(/\.[cm]?js$/, ''),
    method: method ?? fallbackMethod,
  } as StrategyPortfolio;
}

/**
 * Your own portfolios go by their files' names. Strategies come first and weights last, unless --methods names them.
 * Without --methods, dated weights and strategies are compared with `equal`, and fixed ones follow `ensemble` and `equal`.
 */
export async function methodsFrom(
  flags: OwnFlags,
  shape: Layout['shape'],
  files: AssetFiles,
): Promise<Methods | undefined> {
  if (flags.method !== undefined && flags.methods !== undefined)
    throw new TdccError(
      'INVALID_OPTION',
      '--method stands for a list of one among --methods. Give only one of the two.',
    );
  // A mandate's fund has the method that its trades and its risk will have.
  const method = flags.method ?? (flags.mandate === undefined ? undefined : FACTOR);
  const named = (flags.methods ?? (method === undefined ? undefined : [method]))?.flatMap((name) =>
    isPaper(name) ? paperMethods(shape.length) : [name],
  );
  if (flags.weights === undefined && flags.strategy === undefined) return named;
  // Several tables or columns of one file go by the words that chose them.
  const nameOf = (path: string): string =>
    flags.weights?.some((other) => other !== path && stemOf(other) === stemOf(path))
      ? splitPath(path).choices.join(' ').trim() || stemOf(path)
      : stemOf(path);
  const stems = [...(flags.weights ?? []), ...(flags.strategy ?? [])].map((path) =>
    nameOf(path).replace(/\.[cm]?js$/, ''),
  );
  const isOwn = (name: string): boolean => stems.includes(name) && !isMethodName(name, shape);
  const firstModel = named?.find((name) => name.toLowerCase() !== EQUAL && !isOwn(name));
  const strategies = [];
  for (const path of flags.strategy ?? []) strategies.push(await strategyIn(path, firstModel));
  const given = [];
  for (const path of flags.weights ?? []) {
    const isTaken = (named ?? [ENSEMBLE, EQUAL]).includes(nameOf(path)) && !isOwn(nameOf(path));
    given.push({
      name: isTaken ? basename(path) : nameOf(path),
      weights: await files.values(path, WEIGHTS),
    });
  }
  const own = [...strategies, ...given] as unknown[] as Exclude<Methods[number], string>[];
  if (named === undefined)
    return strategies.length > 0 ||
      given.some(({ weights }) => weights.data.dates !== null && !weights.data.isSnapshot)
      ? [...own, EQUAL]
      : [ENSEMBLE, EQUAL, ...own];
  const placed = named.map((name) => (isOwn(name) ? (own.find((one) => one.name === name) ?? name) : name));
  const rest = own.filter((one) => !placed.includes(one));
  return [
    ...rest.filter((one) => 'strategy' in one),
    ...placed,
    ...rest.filter((one) => !('strategy' in one)),
  ];
}

function isMethodName(name: string, shape: Layout['shape']): boolean {
  try {
    return parseMethodList([name], shape, true).names.length > 0;
  } catch {
    return false;
  }
}
