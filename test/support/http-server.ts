// A file server on 127.0.0.1 that honours ranges, and misbehaves when it is told to.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { gzipSync } from 'node:zlib';
import { tool } from './tools.js';

const send = (response, { status, headers, body }) =>
  response.writeHead(status, { 'content-length': body.length, ...headers }).end(body);
const withHeaders = (reply, headers) => ({ ...reply, headers: { ...reply.headers, ...headers } });
const half = ({ body }) => body.subarray(0, body.length >> 1);

/** As real servers do, it repeats the query in its error page. */
export const status =
  (code, headers = {}) =>
  ({ response, request }) =>
    send(response, { status: code, headers, body: Buffer.from(`<Error>${request.url}</Error>`) });

/** Each gets the request, its range, the right reply, and a way to make the reply for another range or content. */
export const FAULTS = {
  busy: status(503),
  throttled: status(429, { 'retry-after': '0' }),
  hangUp: ({ response }) => response.destroy(),
  dropMidway({ response, reply }) {
    response.writeHead(reply.status, { ...reply.headers, 'content-length': reply.body.length });
    response.write(half(reply), () => response.destroy());
  },
  shortBody: ({ response, reply }) => send(response, { ...reply, body: half(reply) }),
  longBody: ({ response, reply }) => send(response, { ...reply, body: Buffer.concat([Buffer.of(1), reply.body]) }),
  lessThanAsked: ({ response, replyFor, start, end }) => send(response, replyFor(start, (start + end) >> 1)),
  weakEtag: ({ response, reply }) => send(response, withHeaders(reply, { etag: `W/${reply.headers.etag}` })),
  otherRange: ({ response, replyFor, start, end }) => send(response, replyFor(start + 1, end)),
  ignoreRange: ({ response, bytes }) => send(response, { status: 200, headers: {}, body: bytes }),
  noContentRange: ({ response, reply }) => send(response, { ...reply, headers: {} }),
  gzip: ({ response, reply }) =>
    send(response, { ...withHeaders(reply, { 'content-encoding': 'gzip' }), body: gzipSync(reply.body) }),
  loginPage: status(200, { 'content-type': 'text/html' }),
  changed: ({ response, replyFor, start, end, bytes }) =>
    send(response, replyFor(start, end, Buffer.from(bytes).reverse())),
  stall() {},
  stallMidway: ({ response, reply }) => response.writeHead(reply.status, reply.headers).write(half(reply)),
};

/** A self-signed certificate for 127.0.0.1. */
export function makeCertificate(scratch) {
  const [key, path] = [scratch('*.key'), scratch('*.pem')];
  const options = '-x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=landsift-test';
  tool('openssl', 'req', ...options.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1', '-keyout', key, '-out', path);
  return { path, keyPath: key, key: readFileSync(key), cert: readFileSync(path) };
}

const etags = new WeakMap();
function etagOf(bytes) {
  if (!etags.has(bytes)) etags.set(bytes, `"${createHash('md5').update(bytes).digest('hex')}"`);
  return etags.get(bytes);
}

export async function startServer(certificate?) {
  const files = new Map();
  const server = certificate ? createSecureServer(certificate) : createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const origin = `${certificate ? 'https' : 'http'}://127.0.0.1:${server.address().port}`;
  const state = {
    origin,
    requests: [],
    connectionCount: 0,
    /** Gives the fault for a request, if it is to have one. */
    misbehave: undefined,
    validatorsOf: undefined,
    /** Serves the bytes at `target`, with any query unless it has one, and gives the URL. */
    put(target, bytes) {
      files.set(target, bytes);
      return origin + target;
    },
    reset: () =>
      Object.assign(state, { requests: [], connectionCount: 0, misbehave: undefined, validatorsOf: undefined }),
    close() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
  server.on('connection', () => state.connectionCount++);
  server.on('request', async (request, response) => {
    const { url, method, headers } = request;
    const [, start, end] = /^bytes=(\d+)-(\d+)$/.exec(headers.range).map(Number);
    const seen = { url, method, headers, start, end, index: state.requests.length, time: Date.now() };
    state.requests.push(seen);
    const fault = await state.misbehave?.(seen);
    const bytes = files.get(url) ?? files.get(url.split('?')[0]);
    if (!bytes) return (fault || status(404))({ request, response });
    const replyFor = (first, wantedLast, content = bytes) => {
      const last = Math.min(wantedLast, content.length - 1);
      if (first >= content.length)
        return { status: 416, headers: { 'content-range': `bytes */${content.length}` }, body: Buffer.alloc(0) };
      const validators = state.validatorsOf?.(content) ?? { etag: etagOf(content) };
      const range = { 'content-range': `bytes ${first}-${last}/${content.length}` };
      return { status: 206, headers: { ...validators, ...range }, body: content.subarray(first, last + 1) };
    };
    const reply = replyFor(start, end);
    if (fault) fault({ request, response, reply, replyFor, bytes, start, end });
    else send(response, reply);
  });
  return state;
}
