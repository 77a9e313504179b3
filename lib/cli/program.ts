import { setFlagsFromString } from 'node:v8';
import { Command } from 'commander';
import { TdccError } from '../errors';
import { packageVersion } from '../package-files';
import { printable } from './output';
import { writeErr, writeOut } from './streams';

// Only the command that runs is loaded, which saves a good part of a short run's time.
const COMMANDS: Record<string, () => unknown> = {
  demo: (): unknown => require('./demo'),
  fit: (): unknown => require('./fit'),
  forecast: (): unknown => require('./forecast'),
  weights: (): unknown => require('./weights'),
  update: (): unknown => require('./update'),
  backtest: (): unknown => require('./backtest'),
  styles: (): unknown => require('./styles'),
  simulate: (): unknown => require('./simulate'),
  study: (): unknown => require('./study'),
  worker: (): unknown => require('./worker'),
  info: (): unknown => require('./info'),
};
// These start no worker threads, which would start slowly once a flag of V8 has changed.
const SHORT_COMMANDS = ['fit', 'forecast', 'weights', 'update'];
const INTERRUPTED = 130;

/** The library names an option as `refitEvery`, and here it is `--refit-every`. */
function inFlagTerms({ code, message }: TdccError): string {
  if (code !== 'INVALID_OPTION') return message;
  return message.replace(
    / for ([a-z]\w*)(\[\d+])?, received/,
    (_, name: string) => ` for --${name.replace(/[A-Z]/g, '-$&').toLowerCase()}, received`,
  );
}

/** V8's defaults suit a server. These flags are for Node 20's version, and others may not know them. */
function tuneForShortRun(): void {
  if (!process.versions.v8.startsWith('11.3.')) return;
  // Ten times the default. Optimising a brief loop takes the cores from the work, and ends too late to repay it.
  setFlagsFromString('--interrupt-budget=675840');
  // Reusing a small space for new objects costs less than the page faults of a larger one.
  setFlagsFromString('--semi-space-growth-factor=1');
}

async function main(): Promise<void> {
  const program = new Command('tdcc')
    .description('Forecast the covariance of many assets, and turn it into portfolios.')
    .configureOutput({ writeOut, writeErr })
    .version(packageVersion())
    .addHelpText('after', '\nExample:\n  tdcc fit returns.csv');
  for (const name of Object.hasOwn(COMMANDS, process.argv[2]) ? [process.argv[2]] : Object.keys(COMMANDS)) {
    (COMMANDS[name]() as { define(command: Command): void }).define(program.command(name));
  }
  if (SHORT_COMMANDS.includes(process.argv[2])) tuneForShortRun();
  await program.parseAsync();
}

// Nothing is left to do by then, and this spares V8 from freeing its heap.
process.once('beforeExit', () => process.exit());

main().catch((error: unknown) => {
  // Anything else is a fault of ours, and its stack helps to report it.
  if (!(error instanceof TdccError)) throw error;
  writeErr(`error: ${inFlagTerms(error).split('\n').map(printable).join('\n')}\n`);
  process.exitCode = error.code === 'ABORTED' ? INTERRUPTED : 1;
});
