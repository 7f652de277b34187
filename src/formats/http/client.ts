// Range requests for one URL, with redirects, time-outs and retries. It only uses GET: a signature may cover no other.
import { setMaxListeners } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../base/errors.js';
import { shownPath } from '../../base/url.js';
import { VERSION } from '../../base/version.js';
import { counted } from '../../base/wording.js';
import type { FileVersion, Span } from '../byte-source.js';
import { type Address, addressOf, redirected } from './address.js';
import { badReply, cannotRead, failureOf, Setback } from './failures.js';
import { type Part, readPart } from './reply.js';

const MOST_REDIRECTS = 5;
const REDIRECT_STATUSES = [301, 302, 303, 307, 308];
const LONGEST_BACKOFF_SECONDS = 30;
const LONGEST_ASKED_WAIT_SECONDS = 300;

/** All files of a thread share the connections. */
const AGENTS = { http: new http.Agent({ keepAlive: true }), https: new https.Agent({ keepAlive: true }) };

function setting(name: string, usual: number, least: number, most: number): number {
  const text = process.env[name]?.trim();
  const value = text ? Number(text) : usual;
  if (value >= least && value <= most) return value;
  throw new InputError('bad-option', `${name} is "${text}". Set it to a number from ${least} to ${most}.`);
}

export class HttpClient {
  /** Every reply must agree with it. The first one sets it, if it was not given. */
  version?: FileVersion;
  private readonly path: string;
  private readonly address: Address;
  private readonly timeoutSeconds = setting('LANDSIFT_HTTP_TIMEOUT', 30, 0.01, 3600);
  private readonly retryCount = setting('LANDSIFT_HTTP_RETRIES', 5, 0, 100);
  private readonly firstBackoffSeconds = setting('LANDSIFT_HTTP_BACKOFF', 0.5, 0, LONGEST_BACKOFF_SECONDS);
  private readonly closing = new AbortController();

  constructor(url: string, version?: FileVersion) {
    this.path = shownPath(url);
    this.address = addressOf(url);
    this.version = version;
    setMaxListeners(0, this.closing.signal);
  }

  /** The bytes of the span that lie in the file. */
  async fetch([byteOffset, byteLength]: Span): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    for (let at = byteOffset, end = byteOffset + byteLength; at < end; ) {
      const { bytes, version } = await this.persist([at, end - at]);
      this.version ??= version;
      parts.push(bytes);
      at += bytes.length;
      end = Math.min(end, version.size);
    }
    return parts.length === 1 ? parts[0] : Buffer.concat(parts);
  }

  /** Ends the requests and the waits that are under way. */
  close(): void {
    this.closing.abort();
  }

  private async persist(span: Span): Promise<Part> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.attempt(span);
      } catch (error) {
        this.closing.signal.throwIfAborted();
        const failure = failureOf(this.path, error);
        if (!(failure instanceof Setback)) throw failure;
        await sleep(1000 * this.waitAfter(failure, attempt), undefined, { signal: this.closing.signal });
      }
    }
  }

  /** The seconds until the next attempt. Throws if there is to be none. */
  private waitAfter({ message, waitSeconds }: Setback, attempt: number): number {
    if (waitSeconds > LONGEST_ASKED_WAIT_SECONDS) {
      const cause = `${message}, and asked for a wait of ${Math.ceil(waitSeconds)} seconds`;
      throw cannotRead(this.path, 'network-failed', `${cause}. Run again after that`);
    }
    if (attempt > this.retryCount) {
      const cause = `${message} (${counted(attempt, 'attempt')})`;
      throw cannotRead(this.path, 'network-failed', `${cause}. Check the network and the server, and run again`);
    }
    const backoff = Math.min(this.firstBackoffSeconds * 2 ** (attempt - 1), LONGEST_BACKOFF_SECONDS);
    // Workers that failed together should not all come back together.
    return Math.max(waitSeconds, backoff * (0.5 + Math.random() / 2));
  }

  /** Each one starts from the given URL, because the one that it redirects to may soon expire. */
  private async attempt(span: Span): Promise<Part> {
    let address: Address | undefined = this.address;
    for (let redirectCount = 0; redirectCount <= MOST_REDIRECTS; redirectCount++) {
      const reply = await this.send(address, span);
      if (!REDIRECT_STATUSES.includes(reply.statusCode ?? 0))
        return readPart(this.path, reply, span, this.version).finally(() => reply.destroy());
      // A short body is drained, so that its connection can be used again.
      if (Number(reply.headers['content-length']) < 2 ** 12) reply.resume();
      else reply.destroy();
      address = reply.headers.location ? redirected(address, reply.headers.location) : undefined;
      if (!address) throw badReply(this.path, 'the server redirects from https to http, or to no web address');
    }
    throw badReply(this.path, `the server redirects more than ${MOST_REDIRECTS} times`);
  }

  private send(
    { origin, target, authorization }: Address,
    [byteOffset, byteLength]: Span,
  ): Promise<http.IncomingMessage> {
    const { signal } = this.closing;
    signal.throwIfAborted();
    const headers = {
      range: `bytes=${byteOffset}-${byteOffset + byteLength - 1}`,
      'accept-encoding': 'identity',
      'user-agent': `landsift/${VERSION}`,
      ...(authorization && { authorization }),
    };
    const [get, agent] = origin.protocol === 'https:' ? [https.get, AGENTS.https] : [http.get, AGENTS.http];
    return new Promise((resolve, reject) => {
      let reply: http.IncomingMessage | undefined;
      const request = get(origin, { path: target, headers, agent, timeout: 1000 * this.timeoutSeconds });
      // Given the signal itself, Node.js would also end the connection once it serves another file.
      const cancel = (): void => void request.destroy();
      signal.addEventListener('abort', cancel);
      request.on('close', () => signal.removeEventListener('abort', cancel));
      request.on('error', reject);
      request.on('timeout', () => {
        (reply ?? request).destroy(new Setback(`the server sent nothing for ${this.timeoutSeconds} s`));
      });
      request.on('response', (message) => {
        reply = message;
        // Whoever reads the body gets its errors, and nobody reads that of a redirect.
        resolve(message.on('error', () => {}));
      });
    });
  }
}
