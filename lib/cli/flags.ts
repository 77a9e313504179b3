// Flags that several commands share. Each is a library option in kebab case, and the library checks its value.
import { type Command, InvalidArgumentError } from 'commander';
import type { BacktestOptions } from '../backtest/options';
import { quote, TdccError } from '../base/errors';
import type { StyleMode } from '../series/style-sort';

export function number(text: string): number {
  if (text.trim() === '' || Number.isNaN(Number(text)))
    throw new InvalidArgumentError(`${quote(text)} is not a number.`);
  return Number(text);
}

/** Reads a fraction, which is written as 0.2 or as 20%. */
export function fraction(text: string): number {
  return text.trim().endsWith('%') ? number(text.trim().slice(0, -1)) / 100 : number(text);
}

export function words(text: string): string[] {
  return text.split(',').map((word) => word.trim());
}

export function numbers(text: string): number[] {
  return words(text).map(number);
}

export function oneOrSeveral(text: string): number | number[] {
  return text.includes(',') ? words(text).map(fraction) : fraction(text);
}

export function addMode(text: string, earlier: StyleMode[] = []): StyleMode[] {
  const match = /^(?:([^=]+)=)?(.+?)(?::(\d+)|@([^@]+))?$/.exec(text) as (string | undefined)[] | null;
  const [, name, column, levels, breakpoints] = match ?? [];
  if (column === undefined)
    throw new InvalidArgumentError('Write it as in Sector, Size=MarketCap:3 or Size=MarketCap@2,10.');
  return [
    ...earlier,
    {
      column,
      name,
      levels: levels === undefined ? undefined : Number(levels),
      breakpoints: breakpoints === undefined ? undefined : numbers(breakpoints),
    },
  ];
}

export function shape(text: string): number[] {
  if (!/^\d+([x×,]\d+)*$/i.test(text)) throw new InvalidArgumentError('Write it as in 2x4x4.');
  return text.split(/\D/).map(Number);
}

/** The flags among `keys` that were given. */
export function pick<T extends object, const K extends keyof T>(flags: T, keys: readonly K[]): Pick<T, K> {
  return Object.fromEntries(
    keys.filter((key) => flags[key] !== undefined).map((key) => [key, flags[key]]),
  ) as Pick<T, K>;
}

export function kebab(option: string): string {
  return option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

/** `needs` has, for some flags, the flag without which it does nothing. */
export function checkNeeded<T extends object>(
  flags: T,
  needs: Partial<Record<keyof T, keyof T & string>>,
): void {
  for (const [key, needed] of Object.entries(needs) as [keyof T & string, keyof T & string][]) {
    if (flags[key] !== undefined && flags[needed] === undefined)
      throw new TdccError(
        'INVALID_OPTION',
        `--${kebab(key)} has no effect without --${kebab(needed)}. Add that, or leave it out.`,
      );
  }
}

export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export function example(command: Command, ...lines: string[]): Command {
  return command.addHelpText('after', `\nExample:\n${lines.map((line) => `  ${line}`).join('\n')}`);
}

export const ESTIMATION_KEYS = ['mean', 'variances', 'likelihood', 'factors'] as const;

export function withEstimationFlags(command: Command, variances = 'separable'): Command {
  return command
    .option(
      '--mean <kind>',
      "the model of the mean return: constant (default), zero, or tar for the paper's tensor autoregression",
    )
    .option(
      '--variances <form>',
      `separable for a product of one variance from each mode, or entrywise for each asset's own (default ${variances})`,
    )
    .option(
      '--likelihood <kind>',
      'for assets that form no tensor: full, composite (from pairs of assets), or auto (default: full up to 50 assets)',
    )
    .option(
      '--factors <n>',
      'for the method factor: the number of factors (default: one for each asset up to 128, else 64)',
      number,
    )
    .option('--threads <n>', 'the most threads to use (default: all cores)', number);
}

export const MODEL_KEYS = ['method', 'threads', ...ESTIMATION_KEYS] as const;

export function withModelFlags(command: Command): Command {
  return withEstimationFlags(
    command
      .optionsGroup('Model:')
      .option(
        '--method <name>',
        'how to forecast: factor (recommended), ensemble, tdcc-s (default), vdcc-s+gjr+adcc+t, …',
      ),
  );
}

export const WINDOW_KEYS = ['window', 'expanding', 'refitEvery'] as const;

export type WindowFlags = Pick<BacktestOptions, (typeof WINDOW_KEYS)[number]>;

export function withWindowFlags(command: Command, usualWindow: string): Command {
  return command
    .option('--window <n>', `the number of periods in each fit (default 630, or ${usualWindow})`, number)
    .option('--expanding', 'fit on all earlier periods; --window is then the length of the first fit')
    .option(
      '--refit-every <n>',
      'fit again every n periods, and in between update the model with fixed parameters (default 1)',
      number,
    );
}

export const BATCH_KEYS = ['threads', 'checkpoint', 'redis'] as const;

export function withBatchFlags(command: Command): Command {
  return command
    .optionsGroup('Long runs:')
    .option(
      '--checkpoint <file>',
      'keep finished work in this file, so that the same command resumes after an interruption',
    )
    .option('--redis <url>', 'share the work among the `tdcc worker` processes that use this Redis server');
}
