// What a coordinator and a worker share: the optional packages, the connection, and the names of keys.
import type { Redis } from 'ioredis';
import { codeOf, messageOf, TdccError } from '../../base/errors';

export const QUEUE = 'tensor-dcc';
/** Workers renew this key, and a coordinator that finds it missing for long gives up. */
export const HEARTBEAT_KEY = 'tensor-dcc:heartbeat';

/**
 * A run's two keys. `data` holds the description and then the values in pieces, and `replies` a marker and then the
 * replies.
 */
export function keysOf(run: string): { data: string; replies: string } {
  return { data: `tensor-dcc:run:${run}:data`, replies: `tensor-dcc:run:${run}:replies` };
}

export interface TaskMessage {
  version: string;
  run: string;
  index: number;
}

/** A coordinator marks a reply `isFinished` when it has put the finished result, or null, in place of a partial one. */
export type TaskReply =
  { index: number; result: unknown; isFinished?: boolean } | { index: number; refusal: string };

const CONNECT_MILLISECONDS = 5000;
const COMMAND_MILLISECONDS = 30_000;

export interface Connection {
  readonly redis: Redis;
  readonly bullmq: typeof import('bullmq');
  /** The server's host and port, and never the user or the password. */
  readonly address: string;
  unavailable(cause: unknown): TdccError;
}

function loadPeers(): [typeof import('bullmq'), typeof Redis] {
  try {
    return [
      require('bullmq') as typeof import('bullmq'),
      (require('ioredis') as typeof import('ioredis')).Redis,
    ];
  } catch (cause) {
    if (!String(codeOf(cause)).endsWith('MODULE_NOT_FOUND')) throw cause;
    throw new TdccError(
      'REDIS_UNAVAILABLE',
      'Running through Redis needs two optional packages. Run: npm install bullmq ioredis',
    );
  }
}

// The client takes a URL's query as options, and these would break the queue or its deadlines.
const FIXED_OPTIONS = [
  'keyPrefix',
  'lazyConnect',
  'maxRetriesPerRequest',
  'enableOfflineQueue',
  'host',
  'port',
  'path',
];

function urlOf(given: string): { url: URL; secrets: string[] } {
  try {
    const url = new URL(given);
    const { protocol, hostname, password, pathname, searchParams } = url;
    const secrets = [password, decodeURIComponent(password), ...searchParams.getAll('password')].filter(
      Boolean,
    );
    if (
      /^rediss?:$/.test(protocol) &&
      hostname !== '' &&
      /^(\/\d*)?$/.test(pathname) &&
      /^\d*$/.test(searchParams.get('db') ?? '')
    )
      return { url, secrets };
  } catch {
    // The URL is refused below, since the parser's own error would repeat it.
  }
  throw new TdccError(
    'INVALID_OPTION',
    'Expected a URL such as redis://localhost:6379 for redis. Percent-encode any special characters in its password.',
  );
}

function parseUrl(given: string): { href: string; address: string; secrets: string[] } {
  const { url, secrets } = urlOf(given);
  // With rediss://, any value of tls could only turn it off.
  const fixed = [...FIXED_OPTIONS, ...(url.protocol === 'rediss:' ? ['tls'] : [])].find((name) =>
    url.searchParams.has(name),
  );
  if (fixed !== undefined) {
    throw new TdccError(
      'INVALID_OPTION',
      `The Redis URL may not set ${fixed}. Leave it out. To keep runs apart, give each a database, as in redis://localhost:6379/2.`,
    );
  }
  // The client encrypts only for a URL that begins with exactly "rediss://", which is how this one is written.
  return { href: url.href, address: `${url.hostname}:${url.port || 6379}`, secrets };
}

const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/\bOOM\b/, 'Redis is full. Free some of its memory, or raise its maxmemory.'],
  [/DB index|SELECT is not allowed/i, 'Give the number of a database that it has in the URL, or none.'],
  [/\bREADONLY\b/, 'It is a replica. Give the URL of its primary.'],
  [/\bMISCONF\b/, 'It takes no writes while it cannot save to its disk. Look in its log.'],
];

/** A transaction that is refused keeps the reason with the commands that were queued. */
function reasonOf(error: unknown): string {
  const first: unknown = (error as { previousErrors?: unknown[] } | null)?.previousErrors?.[0] ?? error;
  return messageOf(first).replace(/ script: .*/, '') || String(codeOf(first));
}

/** Fails soon if Redis cannot be reached. After that, a connection that drops is made again. */
export async function connect(url: string): Promise<Connection> {
  const { href, address, secrets } = parseUrl(url);
  const [bullmq, Client] = loadPeers();
  const redis = new Client(href, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    connectTimeout: CONNECT_MILLISECONDS,
    disconnectTimeout: 0,
  });
  let lastError: unknown;
  redis.on('error', (error) => (lastError = error));
  redis.on('ready', () => (lastError = undefined));

  // The error has no `cause`, since the client's errors carry the arguments of AUTH.
  const unavailable = (cause: unknown): TdccError => {
    // While the connection is down, a command only times out, and the client knows why.
    const reason = secrets.reduce(
      (text, secret) => text.replaceAll(secret, '***'),
      reasonOf(lastError ?? cause),
    );
    const remedy =
      REMEDIES.find(([pattern]) => pattern.test(reason))?.[1] ??
      'Check that it is running, and the URL and its password.';
    return new TdccError(
      'REDIS_UNAVAILABLE',
      `Cannot use Redis at ${address}: ${reason.replace(/\.$/, '')}. ${remedy}`,
    );
  };
  try {
    await inTime(
      // The client carries on in database 0 if its own choice of another is refused.
      redis.connect().then<unknown>(() => (redis.options.db ? redis.select(redis.options.db) : redis.ping())),
      CONNECT_MILLISECONDS,
    );
  } catch (cause) {
    redis.disconnect();
    throw unavailable(cause);
  }
  return { redis, bullmq, address, unavailable };
}

/** The client queues commands for as long as it is disconnected, so each needs its own deadline. */
export async function inTime<T>(command: Promise<T>, milliseconds = COMMAND_MILLISECONDS): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<never>((_, reject) => {
    timer = setTimeout(() => {
      reject(new Error(`no answer in ${milliseconds / 1000} s`));
    }, milliseconds).unref();
  });
  try {
    return await Promise.race([command, deadline]);
  } finally {
    clearTimeout(timer);
  }
}
