// Hands a batch's tasks to workers through BullMQ. A run is named by its content and a job by its task, so a
// restarted coordinator finds its own replies and queues nothing twice.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue } from 'bullmq';
import { bytesOf } from '../../base/encoding';
import { TdccError } from '../../base/errors';
import { packageVersion } from '../../base/package-files';
import { type Batch, batchId, decode, encode, type Executor, type Receiver } from '../batch';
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

const PROBE_KEY = 'tensor-dcc:probe';
const POLL_MILLISECONDS = 50;
const REVIEW_MILLISECONDS = 1000;
// This wait leaves time to start a worker by hand, or for one to be restarted.
const WORKER_WAIT_MILLISECONDS = 15_000;
// This wait is longer than a worker takes to reconnect and find its tasks.
const IDLE_MILLISECONDS = 30_000;
const MOST_REPAIRS = 20;
const CLEAN_UP_MILLISECONDS = 5000;
// What a killed coordinator leaves behind is kept this long, for its restart.
const KEEP_SECONDS = 7 * 24 * 3600;
// A piece is far below the 512 MB that one Redis value can hold.
const PIECE_BYTES = 2 ** 24;
const PAGE = 500;

class RemoteRun<Spec> {
  private readonly version = packageVersion();
  private readonly run: string;
  private readonly keys: ReturnType<typeof keysOf>;
  private readonly queue: Queue<TaskMessage>;
  /** The first item of this run's list of replies. It changes if another coordinator makes the list anew. */
  private marker: string | null = null;
  private repliesRead = 0;
  private workerSeenAt = Date.now();
  /** The last time at which a reply came, or any task was being worked on. */
  private activeAt = Date.now();
  /** How many times the run has been found damaged since the last reply. */
  private repairs = 0;
  /** The tasks that have been queued and not yet answered, in order, and those that are still to be queued. */
  readonly awaited = new Set<number>();
  readonly unqueued: number[] = [];
  /** Where each reply stands in the list, and the finished results that are to take the places of partial ones. */
  readonly places = new Map<number, number>();
  readonly replacements = new Map<number, unknown>();

  constructor(
    private readonly connection: Connection,
    private readonly batch: Batch<Spec>,
    /** The tasks that have no result yet. The receiver takes each out as it gets one. */
    private readonly pending: ReadonlySet<number>,
    private readonly receiver: Receiver,
  ) {
    this.run = `${this.version}-${batchId(batch).slice(0, 32)}`;
    this.keys = keysOf(this.run);
    this.queue = new connection.bullmq.Queue<TaskMessage>(QUEUE, {
      connection: connection.redis,
      streams: { events: { maxLen: 1 } },
      // The check prints its advice on versions and eviction, and the library never prints.
      skipVersionCheck: true,
    });
    // Failures come through the commands' own promises.
    this.queue.on('error', () => undefined);
  }

  /** Publishes the run unless it is there already, as it is after a restart. */
  async attach(): Promise<void> {
    const { redis } = this.connection;
    if ((await inTime(redis.exists(this.keys.data, this.keys.replies))) < 2) await this.upload();
    this.marker = await inTime(redis.lindex(this.keys.replies, 0));
    this.repliesRead = 0;
    this.places.clear();
    while (await this.collect(true));
    await this.enqueue([...this.awaited]);
  }

  /** Sends what has come up since the last call. */
  async send(): Promise<void> {
    await this.replaceReplies();
    if (this.unqueued.length > 0)
      await this.enqueue(this.unqueued.splice(0).filter((index) => this.pending.has(index)));
  }

  private async replaceReplies(): Promise<void> {
    for (const [index, result] of this.replacements) {
      const place = this.places.get(index);
      this.replacements.delete(index);
      // If the list has been lost, the next review finds that.
      if (place !== undefined)
        await inTime(
          this.connection.redis.lset(this.keys.replies, place, encode({ index, result, isFinished: true })),
        ).catch(() => undefined);
    }
  }

  private async enqueue(indices: readonly number[]): Promise<void> {
    // Workers are missed only while there is work for them.
    if (this.awaited.size === 0) this.workerSeenAt = Date.now();
    for (const index of indices) this.awaited.add(index);
    for (let first = 0; first < indices.length; first += PAGE) {
      const jobs = indices.slice(first, first + PAGE).map((index) => ({
        name: this.batch.kind.name,
        data: { version: this.version, run: this.run, index },
        opts: {
          jobId: this.jobId(index),
          removeOnComplete: true,
          removeOnFail: { age: KEEP_SECONDS },
          attempts: 3,
        },
      }));
      await inTime(this.queue.addBulk(jobs));
    }
    this.activeAt = Date.now();
  }

  /**
   * Reads new replies, and returns whether there were any. Tasks that were refused before a restart are tried again.
   */
  async collect(old = false): Promise<boolean> {
    const replies = await inTime(
      this.connection.redis.lrange(this.keys.replies, this.repliesRead + 1, this.repliesRead + PAGE),
    );
    for (const text of replies) {
      const [reply, place] = [decode(text) as TaskReply, ++this.repliesRead];
      if ('result' in reply) {
        if (reply.result === null || !this.pending.has(reply.index)) continue;
        [this.activeAt, this.repairs] = [Date.now(), 0];
        this.awaited.delete(reply.index);
        this.places.set(reply.index, place);
        this.receiver.deliver(reply.index, reply.result, reply.isFinished);
      } else if (!old) {
        throw new TdccError('INVALID_TASK', `A worker refused a task: ${reply.refusal}`);
      }
    }
    return replies.length > 0;
  }

  /** Looks for what would otherwise be a silent wait. It mends what it can, and ends the run for the rest. */
  async review(): Promise<void> {
    const { redis, address } = this.connection;
    // A full Redis refuses this write. Without the probe its workers would seem to be gone, since their heartbeats fail
    // too.
    await inTime(redis.set(PROBE_KEY, 1, 'PX', 1));
    await this.checkWorkers();
    if (await this.isWhole()) return;
    if (++this.repairs > MOST_REPAIRS) {
      throw new TdccError(
        'REDIS_UNAVAILABLE',
        `Redis at ${address} keeps losing this run's data or tasks. Set its maxmemory-policy to noeviction, and run the same command again.`,
      );
    }
    await this.attach();
  }

  private async checkWorkers(): Promise<void> {
    const { redis, address } = this.connection;
    if (await inTime(redis.exists(HEARTBEAT_KEY))) this.workerSeenAt = Date.now();
    if (Date.now() - this.workerSeenAt > WORKER_WAIT_MILLISECONDS) {
      throw new TdccError(
        'NO_WORKER',
        `No worker has listened on Redis at ${address} for ${WORKER_WAIT_MILLISECONDS / 1000} s. Start one with: tdcc worker --redis URL`,
      );
    }
    if ((await inTime(this.queue.getActiveCount())) > 0) this.activeAt = Date.now();
    if (Date.now() - this.activeAt > IDLE_MILLISECONDS) {
      throw new TdccError(
        'NO_WORKER',
        `A worker listens on Redis at ${address}, but none has taken a task for ${IDLE_MILLISECONDS / 1000} s. Restart the workers, see that the queue ${QUEUE} is not paused, and run the same command again.`,
      );
    }
    const failed = (await inTime(this.queue.getFailed(0, PAGE))).find(
      ({ data }) => data.run === this.run && this.pending.has(data.index),
    );
    if (failed)
      throw new TdccError(
        'WORKER_FAILED',
        `Task ${failed.data.index} failed each time that a worker tried it: ${failed.failedReason}`,
      );
  }

  /**
   * Redis may have gone back to a snapshot or evicted a key, and another coordinator of the same run may have cleared
   * up. A lost task or reply shows when its turn comes: it is the first that is pending, and no longer queued.
   */
  private async isWhole(): Promise<boolean> {
    const { redis } = this.connection;
    const renewed = await inTime(
      Promise.all(Object.values(this.keys).map((key) => redis.expire(key, KEEP_SECONDS))),
    );
    if (!renewed.every(Boolean) || this.marker !== (await inTime(redis.lindex(this.keys.replies, 0))))
      return false;
    if ((await inTime(redis.llen(this.keys.replies))) <= this.repliesRead) return false;
    const [first] = this.awaited;
    if ((await inTime(this.queue.getJobState(this.jobId(first)))) !== 'unknown') return true;
    // The task may have finished a moment ago.
    while (await this.collect());
    return !this.pending.has(first);
  }

  async cleanUp(keepReplies: boolean): Promise<void> {
    if (keepReplies) await this.replaceReplies();
    else await this.connection.redis.del(this.keys.data, this.keys.replies);
    await Promise.all([...this.awaited].map((index) => this.queue.remove(this.jobId(index))));
    await this.queue.trimEvents(0);
    await this.queue.close();
  }

  private jobId(index: number): string {
    return `${this.run}-${index}`;
  }

  private async upload(): Promise<void> {
    const { data, replies } = this.keys;
    const bytes = bytesOf(this.batch.values);
    const transaction = this.connection.redis.multi().del(data, replies).rpush(data, encode(this.batch.spec));
    for (let at = 0; at < bytes.length; at += PIECE_BYTES)
      transaction.rpush(data, bytes.subarray(at, at + PIECE_BYTES));
    transaction
      .rpush(replies, `${Date.now()} ${process.pid}`)
      .expire(data, KEEP_SECONDS)
      .expire(replies, KEEP_SECONDS);
    // The deadline allows for a megabyte a second.
    const failure = (await inTime(transaction.exec(), 30_000 + bytes.length / 1000))?.find(
      ([error]) => error !== null,
    )?.[0];
    if (failure) throw failure;
  }
}

export async function onRedis<Spec>(
  batch: Batch<Spec>,
  url: string,
  pending: ReadonlySet<number>,
  receiver: Receiver,
): Promise<Executor> {
  const connection = await connect(url);
  const [run, wanted] = [new RemoteRun(connection, batch, pending, receiver), pending.size];
  const closing = new AbortController();
  const follow = async (): Promise<void> => {
    await run.attach();
    for (let reviewedAt = Date.now(); !closing.signal.aborted;) {
      await run.send();
      if (!(await run.collect())) await sleep(POLL_MILLISECONDS);
      if (run.awaited.size === 0 || Date.now() - reviewedAt < REVIEW_MILLISECONDS) continue;
      await run.review();
      reviewedAt = Date.now();
    }
  };
  const following = follow().catch((error: unknown) =>
    receiver.fail(error instanceof TdccError ? error : connection.unavailable(error)),
  );
  return {
    start: (index) => void run.unqueued.push(index),
    replace: (index, result) => void run.replacements.set(index, result),
    async close(isFinished) {
      closing.abort();
      // Finished tasks stay for a run that is only interrupted, so that repeating the call resumes it.
      const cleaning = following.then(() => run.cleanUp(!isFinished && pending.size < wanted));
      await inTime(cleaning, CLEAN_UP_MILLISECONDS).catch(() => undefined);
      connection.redis.disconnect();
    },
  };
}
