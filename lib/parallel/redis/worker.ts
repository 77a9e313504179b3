// Serves tasks from Redis on this machine's threads. A task names a known kind of batch, and is never code.
import type { Job } from 'bullmq';
import { setTimeout as sleep } from 'node:timers/promises';
import * as v from 'valibot';
import { bytesOf } from '../../base/encoding';
import { quote, TdccError } from '../../base/errors';
import { checked, fields, integer, parse, text } from '../../base/options';
import { packageVersion } from '../../base/package-files';
import { type Batch, batchId, type BatchKind, decode, encode } from '../batch';
import { coreCount } from '../cores';
import { whenAborted } from '../run-options';
import { runOnWorker } from '../workers';
import {
  connect,
  type Connection,
  HEARTBEAT_KEY,
  inTime,
  keysOf,
  QUEUE,
  type TaskMessage,
  type TaskReply,
} from './connection';

const HEARTBEAT_MILLISECONDS = 1000;
// Tasks run on other threads, so the main thread renews its locks on time, and a dead worker's locks can lapse soon.
const LOCK_MILLISECONDS = 5000;
const KEPT_RUNS = 4;

const runName = checked<string>(
  'the name of a run',
  (value) => typeof value === 'string' && /^[\w.+-]{1,100}$/.test(value),
);
const envelope = v.object({ run: runName, index: integer(0) });
const taskMessage = fields({ version: text, ...envelope.entries });

export interface WorkerOptions {
  url: string;
  threads: number;
  /** The signal that ends the worker, once its current tasks are done. */
  signal: AbortSignal;
  log: (line: string) => void;
}

function parseSpec(kind: BatchKind<unknown>, json: string): unknown {
  try {
    return parse(kind.schema, decode(json, true), 'the task', 'INVALID_TASK');
  } catch (error) {
    throw error instanceof TdccError
      ? error
      : new TdccError('INVALID_TASK', 'Its description is not valid JSON.');
  }
}

class TaskServer {
  private readonly version = packageVersion();
  /** Each run's data, which is fetched once. It is null where the run has ended. */
  private readonly runs = new Map<string, Promise<Batch<unknown> | null>>();

  constructor(
    private readonly connection: Connection,
    private readonly kinds: readonly BatchKind<unknown>[],
    private readonly log: (line: string) => void,
  ) {}

  async serve({ name, data }: Job<unknown>): Promise<void> {
    const addressed = v.safeParse(envelope, data);
    if (!addressed.success) {
      this.log('Refused a task that names no run.');
      return;
    }
    const { run, index } = addressed.output;
    let reply: TaskReply;
    try {
      const batch = await this.batchFor(name, parse(taskMessage, data, 'the task', 'INVALID_TASK'));
      if (batch === null) return;
      const { kind, spec, values } = batch;
      if (index >= kind.taskCount(spec, values))
        throw new TdccError('INVALID_TASK', `The run has no task ${index}.`);
      reply = {
        index,
        result: await runOnWorker(kind.workerFile, kind.taskAt(spec, values, index), { threads: 1 }),
      };
    } catch (error) {
      // Any error but a refusal may be this machine's fault, and BullMQ tries the task again.
      if (!(error instanceof TdccError) || error.code === 'WORKER_FAILED') throw error;
      this.log(`Refused a task: ${error.message}`);
      reply = { index, refusal: error.message };
    }
    // The reply goes only onto a list that exists, so that a late one leaves nothing behind.
    await this.connection.redis.rpushx(keysOf(run).replies, encode(reply));
  }

  private async batchFor(name: string, { version, run }: TaskMessage): Promise<Batch<unknown> | null> {
    if (version !== this.version) {
      throw new TdccError(
        'INVALID_TASK',
        `It is from tensor-dcc version ${quote(version)}, and the worker is version ${this.version}. Run one version everywhere.`,
      );
    }
    const kind = this.kinds.find((known) => known.name === name);
    if (kind === undefined) throw new TdccError('INVALID_TASK', `It is of the unknown kind ${quote(name)}.`);
    const key = `${name} ${run}`;
    const loading = this.runs.get(key) ?? this.download(kind, run);
    this.runs.set(key, loading);
    for (const oldest of [...this.runs.keys()].slice(0, -KEPT_RUNS)) this.runs.delete(oldest);
    let batch: Batch<unknown> | null = null;
    try {
      return (batch = await loading);
    } finally {
      if (batch === null) this.runs.delete(key);
    }
  }

  private async download(kind: BatchKind<unknown>, run: string): Promise<Batch<unknown> | null> {
    const items = await this.connection.redis.lrangeBuffer(keysOf(run).data, 0, -1);
    if (items.length === 0) return null;
    const [description, ...pieces] = items;
    const byteCount = pieces.reduce((count, piece) => count + piece.length, 0);
    const values = new Float64Array(new SharedArrayBuffer(8 * Math.ceil(byteCount / 8)));
    pieces.reduce((at, piece) => at + piece.copy(bytesOf(values), at), 0);
    const batch = { kind, spec: parseSpec(kind, description.toString()), values };
    if (!run.endsWith(batchId(batch).slice(0, 32)))
      throw new TdccError('INVALID_TASK', 'Its data does not match the checksum in its name.');
    this.log(`Joined a ${kind.name} of ${kind.taskCount(batch.spec, values)} tasks.`);
    return batch;
  }
}

export async function serveRedis(
  kinds: readonly BatchKind<unknown>[],
  { url, threads, signal, log }: WorkerOptions,
): Promise<void> {
  const connection = await connect(url);
  const { redis, bullmq, address } = connection;
  const server = new TaskServer(connection, kinds, log);
  const concurrency = Math.min(threads, coreCount());
  const worker = new bullmq.Worker<unknown>(QUEUE, (job) => server.serve(job), {
    connection: redis,
    concurrency,
    lockDuration: LOCK_MILLISECONDS,
    stalledInterval: LOCK_MILLISECONDS / 2,
    maxStalledCount: 5,
    skipVersionCheck: true,
  });
  let lastProblem = '';
  worker.on('error', (error) => {
    const { message } = connection.unavailable(error);
    if (message !== lastProblem) log(`${message} Still trying.`);
    lastProblem = message;
  });

  const beat = (): void => {
    if (redis.status === 'ready')
      redis.set(HEARTBEAT_KEY, 1, 'PX', 3 * HEARTBEAT_MILLISECONDS).catch(() => undefined);
  };
  beat();
  const heartbeat = setInterval(beat, HEARTBEAT_MILLISECONDS);
  log(`Worker listening on Redis at ${address}, ${concurrency} at a time.`);

  await new Promise((resolve) => whenAborted(signal, resolve));
  log('Finishing the current tasks. Interrupt again to stop at once.');
  // The worker waits however long its tasks take, unless their results can no longer be delivered.
  const closing = worker.close(redis.status !== 'ready').then(
    () => true,
    () => true,
  );
  while (!(await Promise.race([closing, sleep(HEARTBEAT_MILLISECONDS, false, { ref: false })])))
    if (!(await inTime(redis.ping()).catch(() => false))) break;
  clearInterval(heartbeat);
  redis.disconnect();
}
