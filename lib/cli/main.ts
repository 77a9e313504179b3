#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { codeOf, messageOf, TdccError } from '../errors';
import { packageVersion } from '../version';
import { printable } from './output';

const COMMANDS = [
  'demo',
  'fit',
  'forecast',
  'weights',
  'update',
  'backtest',
  'styles',
  'simulate',
  'study',
  'worker',
  'info',
];
const INTERRUPTED = 130;

/** The library names an option as `refitEvery`, and here it is `--refit-every`. */
function inFlagTerms({ code, message }: TdccError): string {
  if (code !== 'INVALID_OPTION') return message;
  return message.replace(
    / for ([a-z]\w*)(\[\d+])?, received/,
    (_, name: string) => ` for --${name.replace(/[A-Z]/g, '-$&').toLowerCase()}, received`,
  );
}

async function main(): Promise<void> {
  const program = new Command('tdcc')
    .description('Forecast the covariance of many assets, and turn it into portfolios.')
    .version(packageVersion())
    .addHelpText('after', '\nExample:\n  tdcc fit returns.csv');
  // Only the command that runs is loaded, which saves a good part of a short run's time.
  const load = createRequire(__filename);
  for (const name of COMMANDS.includes(process.argv[2]) ? [process.argv[2]] : COMMANDS) {
    (load(`./${name}`) as { define(command: Command): void }).define(program.command(name));
  }
  await program.parseAsync();
}

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE')
    process.stderr.write(`error: Cannot write the output: ${messageOf(error)}\n`);
  process.exit(codeOf(error) === 'EPIPE' ? 0 : 1);
});

main().catch((error: unknown) => {
  // Anything else is a fault of ours, and its stack helps to report it.
  if (!(error instanceof TdccError)) throw error;
  process.stderr.write(`error: ${inFlagTerms(error).split('\n').map(printable).join('\n')}\n`);
  process.exitCode = error.code === 'ABORTED' ? INTERRUPTED : 1;
});
