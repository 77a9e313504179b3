#!/usr/bin/env node
import { Command } from 'commander';
import { codeOf, messageOf, TdccError } from '../base/errors';
import { packageVersion } from '../base/package-files';
import { checkArguments } from './arguments';
import { claimOutput, printable, writeOut } from './output';

// Only the command that runs is loaded, with its dependencies.
const COMMANDS: Record<string, () => unknown> = {
  demo: (): unknown => require('./demo'),
  fit: (): unknown => require('./fit'),
  forecast: (): unknown => require('./forecast'),
  weights: (): unknown => require('./weights'),
  risk: (): unknown => require('./risk'),
  update: (): unknown => require('./update'),
  backtest: (): unknown => require('./backtest'),
  styles: (): unknown => require('./styles'),
  simulate: (): unknown => require('./simulate'),
  study: (): unknown => require('./study'),
  worker: (): unknown => require('./worker'),
  info: (): unknown => require('./info'),
};
const INTERRUPTED = 130;

/** The library names an option as `refitEvery`, and here it is `--refit-every`. */
function inFlagTerms({ code, message }: TdccError): string {
  if (code !== 'INVALID_OPTION') return message;
  return message.replace(
    / for ([a-z]\w*)(\[\d+])?, received/,
    (_, name: string) => ` for --${name.replace(/[A-Z]/g, '-$&').toLowerCase()}, received`,
  );
}

function defined(name: string, command: Command): Command {
  (COMMANDS[name]() as { define(command: Command): void }).define(command);
  return command;
}

function applyMandateOf(command: Command): void {
  const { applyMandate, FUND_COMMANDS } = require('./mandate') as typeof import('./mandate');
  let keys: string[] | undefined;
  const keysOf = (name: string): string[] =>
    defined(name, new Command(name)).options.map((option) => option.name());
  applyMandate(command, () => (keys ??= FUND_COMMANDS.flatMap(keysOf)));
}

async function main(): Promise<void> {
  const program = new Command('tdcc')
    .description('Forecast the covariance of many assets, and turn it into portfolios.')
    .configureOutput({ writeOut })
    .version(packageVersion())
    .hook('preAction', (_, command) => {
      if (command.opts().mandate !== undefined) applyMandateOf(command);
      if (command.opts().json) claimOutput('--json');
    })
    .addHelpText('after', '\nExample:\n  tdcc fit returns.csv');
  for (const name of Object.hasOwn(COMMANDS, process.argv[2]) ? [process.argv[2]] : Object.keys(COMMANDS)) {
    checkArguments(defined(name, program.command(name)), process.argv);
  }
  // Node ends quietly where all that is left is a promise that never settles, as a user's strategy may give.
  const unfinished = (): void => {
    process.stderr.write(
      'error: The work stopped unfinished, waiting for something that never came. Check that a strategy settles its promise.\n',
    );
    process.exitCode = 1;
  };
  process.once('beforeExit', unfinished);
  await program.parseAsync().finally(() => process.off('beforeExit', unfinished));
}

process.stdout.on('error', (error) => {
  // A reader such as `head` may close the pipe early.
  if (codeOf(error) === 'EPIPE') process.exit(0);
  process.stderr.write(`error: Cannot write the output: ${messageOf(error)}\n`);
  process.exit(1);
});
// The work goes on where its messages cannot be written.
process.stderr.on('error', () => undefined);

main().catch((error: unknown) => {
  // An error that is no TdccError is a fault of ours, and its stack helps to report it.
  if (!(error instanceof TdccError)) throw error;
  process.stderr.write(`error: ${inFlagTerms(error).split('\n').map(printable).join('\n')}\n`);
  process.exitCode = error.code === 'ABORTED' ? INTERRUPTED : 1;
});
