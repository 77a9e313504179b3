// --strict, for jobs that nobody watches.
import type { Command } from 'commander';
import { TdccError, type Warning, type WarningCode } from '../base/errors';
import { warn } from './output';

export interface StrictFlags {
  strict?: boolean;
}

export function withStrictFlag(command: Command, more = ''): Command {
  return command.option('--strict', `write nothing and exit with 1 if the newest rows look wrong${more}`);
}

/** Refuses doubtful data under --strict, and otherwise warns of it. */
export function heed(doubts: readonly Warning[], { strict }: StrictFlags, subject = 'The newest rows'): void {
  if (strict && doubts.length > 0)
    throw new TdccError(
      'DOUBTFUL_DATA',
      [
        `${subject} are in doubt, so nothing was written. Correct them, or if they are right run this command without --strict.`,
        ...doubts.map(({ message }) => message),
      ].join('\n'),
    );
  warn(doubts);
}

const DOUBTS_OF_A_FUND: readonly WarningCode[] = ['STALE_VALUES', 'STALE_PRICES', 'WINDOWS_FAILED'];

/** Prints the warnings about a fund's inputs. Under --strict it refuses those that are stale, or that leave the rule no portfolio. */
export function heedFund(warnings: readonly Warning[], flags: StrictFlags): void {
  const isDoubt = ({ code }: Warning): boolean => DOUBTS_OF_A_FUND.includes(code);
  warn(warnings.filter((warning) => !isDoubt(warning)));
  heed(warnings.filter(isDoubt), flags, "The fund's inputs");
}
