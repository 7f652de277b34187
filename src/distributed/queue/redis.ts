// The way to a queue's Redis server. Its password is never shown.
import { isIP } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { Redis, type RedisOptions } from 'ioredis';
import { InputError, messageOf, type Notify, note, warning } from '../../base/errors.js';

const CONNECT_MILLISECONDS = 10_000;
const MOST_RETRY_MILLISECONDS = 3000;
const FAREWELL_MILLISECONDS = 3000;

export interface Server {
  /** Without its user and password. */
  address: string;
  options: RedisOptions;
}

export function serverOf(text: string): Server {
  const refusal = new InputError(
    'bad-option',
    '--queue takes redis://HOST:PORT or, for TLS, rediss://HOST:PORT, with any USER:PASSWORD@ before and /DATABASE after. ' +
      'Percent-encode a password, or put it in REDISCLI_AUTH.',
  );
  if (!URL.canParse(text)) throw refusal;
  const { protocol, hostname, port, username, password, pathname, search, hash } = new URL(text);
  if (!/^rediss?:$/.test(protocol) || hostname === '' || !/^\/?\d*$/.test(pathname) || search || hash) throw refusal;
  const decode = (part: string): string | undefined => {
    try {
      return decodeURIComponent(part) || undefined;
    } catch {
      throw refusal;
    }
  };
  const host = hostname.replace(/^\[|\]$/g, '');
  const options: RedisOptions = {
    host,
    port: Number(port || 6379),
    db: Number(pathname.slice(1)),
    // Its default of two seconds would keep the process from ending.
    disconnectTimeout: 100,
    username: decode(username),
    password: decode(password) ?? (process.env.REDISCLI_AUTH || undefined),
    tls: protocol === 'rediss:' ? { servername: isIP(host) ? undefined : host } : undefined,
  };
  return { address: `${protocol}//${hostname}:${options.port}${pathname}`, options };
}

function remedyFor(cause: string): string {
  if (/NOAUTH|WRONGPASS|password/i.test(cause)) return 'Check the password, in the URL or in REDISCLI_AUTH';
  if (/certificate/i.test(cause)) return 'Name the certificate of its authority in NODE_EXTRA_CA_CERTS';
  return 'Check that it runs there, and whether it wants redis:// or rediss://';
}

/** One try, so that a wrong address or password is told at once. */
async function checkServer({ address, options }: Server): Promise<void> {
  const limits = {
    connectTimeout: CONNECT_MILLISECONDS,
    commandTimeout: CONNECT_MILLISECONDS,
    enableReadyCheck: false,
  };
  const client = new Redis({ ...options, ...limits, lazyConnect: true, retryStrategy: () => null });
  let cause: unknown;
  client.on('error', (error) => {
    cause ??= error;
  });
  try {
    await client.connect();
    await client.select(options.db ?? 0);
  } catch (error) {
    const problem = messageOf(cause ?? error) || String((cause as NodeJS.ErrnoException).code);
    throw new InputError(
      'no-queue',
      `Cannot use the Redis server at ${address}: ${problem.split('\n')[0].replace(/\.$/, '')}. ${remedyFor(problem)}.`,
    );
  } finally {
    client.disconnect();
  }
}

/** Once it has been reached, a server that goes away is waited for. */
export async function connect(server: Server, notify: Notify): Promise<Redis> {
  await checkServer(server);
  const retryStrategy = (attempt: number): number => Math.min(200 * attempt, MOST_RETRY_MILLISECONDS);
  const client = new Redis({ ...server.options, maxRetriesPerRequest: null, retryStrategy });
  let isLost = false;
  // Its errors are those of lost connections, which are told once.
  client.on('error', () => {});
  client.on('reconnecting', () => {
    if (!isLost)
      notify(warning('queue-lost', `The Redis server at ${server.address} has gone. Waiting for it to return.`));
    isLost = true;
  });
  client.on('ready', () => {
    if (isLost) notify(note('queue-back', `The Redis server at ${server.address} is back.`));
    isLost = false;
  });
  return client;
}

/** Waits for a farewell to the server, but not for long: one that has gone would never answer. */
export async function briefly(farewell: Promise<unknown>): Promise<void> {
  const timer = new AbortController();
  const expiry = setTimeout(FAREWELL_MILLISECONDS, undefined, { signal: timer.signal });
  await Promise.race([farewell, expiry]).catch(() => {});
  timer.abort();
}
