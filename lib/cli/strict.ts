// --strict, for jobs that nobody watches.
import type { Command } from 'commander';
import { TdccError, type Warning } from '../base/errors';
import { warn } from './output';

export interface StrictFlags {
  strict?: boolean;
}

export function withStrictFlag(command: Command, more = ''): Command {
  return command.option('--strict', `write nothing and exit with 1 if the newest rows look wrong${more}`);
}

/** Refuses doubtful data under --strict, and otherwise warns of it. */
export function heed(doubts: readonly Warning[], { strict }: StrictFlags): void {
  if (strict && doubts.length > 0)
    throw new TdccError(
      'DOUBTFUL_DATA',
      [
        'The newest rows are in doubt, so nothing was written. Correct them, or if they are right run this command without --strict.',
        ...doubts.map(({ message }) => message),
      ].join('\n'),
    );
  warn(doubts);
}
