// What a coordinator and a worker share: the optional packages, the connection, and the names of keys.
import type { Redis } from 'ioredis';
import { codeOf, messageOf, TdccError } from '../../base/errors';

export const QUEUE = 'tensor-dcc';
/** Workers renew this key, and a coordinator that finds it missing for long gives up. */
export const HEARTBEAT_KEY = 'tensor-dcc:heartbeat';

/** The first holds the description and then the values in pieces; the second a marker and then the replies. */
export function keysOf(run: string): { data: string; replies: string } {
  return { data: `tensor-dcc:run:${run}:data`, replies: `tensor-dcc:run:${run}:replies` };
}

export interface TaskMessage {
  version: string;
  run: string;
  index: number;
}

export type TaskReply = { index: number; result: unknown } | { index: number; refusal: string };

const CONNECT_MILLISECONDS = 5000;
const COMMAND_MILLISECONDS = 30_000;

export interface Connection {
  readonly redis: Redis;
  readonly bullmq: typeof import('bullmq');
  /** Host and port alone: never the user or the password. */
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

function parseUrl(url: string): { address: string; secrets: string[] } {
  try {
    const { protocol, hostname, port, password, pathname } = new URL(url);
    if (/^rediss?:$/.test(protocol) && hostname !== '' && /^(\/\d*)?$/.test(pathname)) {
      return {
        address: `${hostname}:${port || 6379}`,
        secrets: [password, decodeURIComponent(password)].filter(Boolean),
      };
    }
  } catch {
    // Refused below. The parser's own error would repeat the URL.
  }
  throw new TdccError(
    'INVALID_OPTION',
    'Expected a URL such as redis://localhost:6379 for redis. Percent-encode any special characters in its password.',
  );
}

/** Fails soon if Redis cannot be reached. After that, a connection that drops is made again. */
export async function connect(url: string): Promise<Connection> {
  const { address, secrets } = parseUrl(url);
  const [bullmq, Client] = loadPeers();
  const redis = new Client(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    connectTimeout: CONNECT_MILLISECONDS,
    disconnectTimeout: 0,
  });
  let lastError: unknown;
  redis.on('error', (error) => (lastError = error));
  redis.on('ready', () => (lastError = undefined));

  // No `cause`: the client's errors carry the arguments of AUTH.
  const unavailable = (cause: unknown): TdccError => {
    const error = lastError ?? cause;
    const reason = secrets.reduce(
      (text, secret) => text.replaceAll(secret, '***'),
      messageOf(error) || String(codeOf(error)),
    );
    return new TdccError(
      'REDIS_UNAVAILABLE',
      `Cannot use Redis at ${address}: ${reason.replace(/\.$/, '')}. Check that it is running, and the URL and its password.`,
    );
  };
  try {
    await inTime(
      redis.connect().then(() => redis.ping()),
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
