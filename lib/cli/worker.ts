import type { Command } from 'commander';
import { backtestWindows } from '../backtest/windows';
import { parse } from '../base/options';
import { native } from '../linalg/native';
import { serveRedis } from '../parallel/redis/worker';
import { runFields } from '../parallel/run-options';
import { studyReplications } from '../study/study';
import { example, number } from './flags';
import { tell } from './output';
import { untilInterrupted } from './progress';

async function run(flags: { redis: string; threads?: number }): Promise<void> {
  const threads = parse(runFields.threads, flags.threads, 'threads');
  // A machine that cannot load the addon must not take tasks.
  native();
  await untilInterrupted((signal) =>
    serveRedis([backtestWindows, studyReplications], { url: flags.redis, threads, signal, log: tell }),
  );
}

export function define(command: Command): void {
  command
    .description('serve backtest and study tasks from Redis, until interrupted')
    .requiredOption('--redis <url>', 'the Redis server to take tasks from, such as redis://localhost:6379')
    .option('--threads <n>', 'the number of tasks to run at a time (default: one for each core)', number)
    .action(run);
  example(command, 'tdcc worker --redis redis://localhost:6379');
}
