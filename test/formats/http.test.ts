import { readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { afterAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { hideSecrets, isUrl, shownPath } from '../../src/base/url.js';
import { DamageError } from '../../src/formats/faults.js';
import { planRanges } from '../../src/formats/http/plan-ranges.js';
import { RangeCache } from '../../src/formats/http/range-cache.js';
import { openRaster } from '../../src/formats/open-raster.js';
import { openImageSource, openSource } from '../../src/formats/open-source.js';
import { range } from '../../src/math/integers.js';
import { Random } from '../../src/math/random.js';
import { FAULTS, startServer, status } from '../support/http-server.js';
import { readScene, stripedScene, writeRaster } from '../support/rasters.js';
import { countDifferences, describeWith, scratchFolder, tool } from '../support/tools.js';

const scratch = scratchFolder();
const [server, other] = [await startServer(), await startServer()];
afterAll(() => Promise.all([server.close(), other.close()]));
beforeEach(() => {
  server.reset();
  other.reset();
  vi.stubEnv('LANDSIFT_HTTP_BACKOFF', '0');
  vi.stubEnv('LANDSIFT_HTTP_RETRIES', '2');
  vi.stubEnv('LANDSIFT_HTTP_TIMEOUT', '30');
});

const random = new Random(1);
const BYTES = Buffer.from(Uint8Array.from({ length: 300_000 }, () => 128 + 60 * random.normal()));
const URL_OF_BYTES = `${server.put('/bytes', BYTES)}?sig=SECRET`;

async function readSpans(url, spans = [[200_000, 1000]], isAnnounced = true) {
  const source = await openSource(url);
  try {
    if (isAnnounced) source.expect(spans);
    for (const [byteOffset, byteLength] of spans) {
      const target = Buffer.alloc(byteLength);
      await source.read(byteOffset, target);
      expect(target.equals(BYTES.subarray(byteOffset, byteOffset + byteLength))).toBe(true);
    }
  } finally {
    source.close();
  }
}

function expectClear(error) {
  expect(error).toBeInstanceOf(InputError);
  expect(error).not.toBeInstanceOf(DamageError);
  expect(error.stack).not.toContain('SECRET');
  return error.code;
}
const codeOf = (reading) => reading.then(() => 'read', expectClear);

describe('the form that may be shown', () => {
  test.each([
    ['https://u:p@host:8/a/b.tif?x=1@2#f', 'https://host:8/a/b.tif'],
    ['HTTP://[::1]:80?x', 'HTTP://[::1]:80'],
    ['https://u:p/a?s#s@host/a@2x.tif', 'https://host/a@2x.tif'],
    ['https://host/my scene.tif?x=1', 'https://host/my scene.tif'],
    ['s3://key:secret@bucket/a.tif', 's3://bucket/a.tif'],
  ])('%s is %s', (url, shown) => {
    expect([isUrl(url), shownPath(url)]).toEqual([true, shown]);
    expect(hideSecrets(`Read ${url}, then '${url}'.`)).toBe(`Read ${shown}, then '${shown}'.`);
  });

  test.each(['what?.tif', 'C://maps/#1.tif', 'http.tif', '/a@b/c.tif'])('%s is a path, and stays', (path) => {
    expect([isUrl(path), shownPath(path), hideSecrets(path)]).toEqual([false, path, path]);
  });
});

describe('merging ranges', () => {
  test('ranges cover every span, are bounded, and cross only small gaps', () => {
    const limits = { rangeBytes: 50, batchBytes: 200, gapBytes: 2, manyRanges: 6, wideGapBytes: 10 };
    const bytesOf = (spans) => new Set(spans.flatMap(([start, length]) => range(length).map((i) => start + i)));
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(600), fc.nat(70)), { maxLength: 40, size: 'max' }), (spans) => {
        const ranges = planRanges(spans, limits);
        const [wanted, fetched] = [bytesOf(spans), bytesOf(ranges)];
        expect([...wanted].filter((at) => !fetched.has(at))).toEqual([]);
        for (const [start, length] of ranges) {
          expect(length).toBeLessThanOrEqual(limits.rangeBytes);
          const pattern = range(length).map((i) => (wanted.has(start + i) ? 'x' : '.'));
          expect(pattern.join('')).toMatch(/^x(\.{0,10}x)*$/);
        }
      }),
    );
  });

  test('neighbours merge in any order', () => {
    const strips = range(200).map((row) => [1000 + 108 * row, 100]);
    const shuffled = fc.shuffledSubarray(strips, { minLength: strips.length });
    fc.assert(fc.property(shuffled, (spans) => void expect(planRanges(spans)).toEqual([[1000, 108 * 200 - 8]])));
  });

  test('six requests run at once, and fetching stays a bounded way ahead of the reader', async () => {
    const [size, step] = [2 ** 26, 2 ** 16];
    const seen = { inFlight: 0, mostInFlight: 0, fetchedBytes: 0 };
    const cache = new RangeCache(size, async ([, byteLength]) => {
      seen.mostInFlight = Math.max(seen.mostInFlight, ++seen.inFlight);
      seen.fetchedBytes += byteLength;
      await setImmediate();
      seen.inFlight--;
      return new Uint8Array(byteLength);
    });
    cache.expect([[0, size]]);
    for (let at = 0; at < size; at += step) {
      await cache.read(at, new Uint8Array(step));
      await setImmediate();
      expect(seen.fetchedBytes - at).toBeLessThanOrEqual(9 * 2 ** 20);
    }
    expect(seen).toEqual({ inFlight: 0, mostInFlight: 6, fetchedBytes: size });
    // What was read long ago has been let go.
    await cache.read(0, new Uint8Array(1));
    expect(seen.fetchedBytes).toBeGreaterThan(size);
  });
});

describe('requests', () => {
  test('are GETs of the exact path and query, on one connection', async () => {
    const target = `/a/../b%2fc//d.tif?z=%2B+'"{}&a=%7e&&`;
    await readSpans(`${other.put(target, BYTES)}#fragment`);
    const seen = other.requests.map(({ method, url, headers }) => [method, url, headers['accept-encoding']]);
    expect(seen).toEqual(range(2).map(() => ['GET', target, 'identity']));
    expect(other.connectionCount).toBe(1);
  });

  test('follow redirects, and give the password only to its own origin', async () => {
    const locations = { '/start': 'next?a=1', '/next?a=1': other.put('/end', BYTES) };
    server.misbehave = ({ url }) => status(302, { location: locations[url] });
    await readSpans(`${server.origin.replace('//', '//me:p%40ss@')}/start`);
    const passwordsAt = ({ requests }) => [...new Set(requests.map(({ headers }) => headers.authorization))];
    expect(passwordsAt(server)).toEqual([`Basic ${btoa('me:p@ss')}`]);
    expect(passwordsAt(other)).toEqual([undefined]);
  });

  test('wait as long as Retry-After asks', async () => {
    server.misbehave = ({ index }) => index === 0 && status(429, { 'retry-after': '1' });
    await readSpans(URL_OF_BYTES);
    // Timers and the clock each round to a millisecond. A slow machine can only make the wait longer.
    expect(server.requests[1].time - server.requests[0].time).toBeGreaterThanOrEqual(998);
  });

  const PASSING = ['busy', 'throttled', 'hangUp', 'dropMidway', 'shortBody', 'longBody', 'stall', 'stallMidway'];
  test.each(PASSING)('outlast "%s", but not for ever', async (name) => {
    if (name.startsWith('stall')) vi.stubEnv('LANDSIFT_HTTP_TIMEOUT', '0.2');
    server.misbehave = ({ index }) => index === 1 && FAULTS[name];
    await readSpans(URL_OF_BYTES);
    server.reset().misbehave = () => FAULTS[name];
    await expect(readSpans(URL_OF_BYTES)).rejects.toMatchObject({
      code: 'network-failed',
      message: expect.stringContaining('(3 attempts)'),
    });
  });

  test.each([
    ['ignores ranges', FAULTS.ignoreRange, 'no-ranges'],
    ['sends another range', FAULTS.otherRange, 'bad-reply'],
    ['names no range', FAULTS.noContentRange, 'bad-reply'],
    ['compresses', FAULTS.gzip, 'bad-reply'],
    ['sends a page', FAULTS.loginPage, 'bad-reply'],
    ['forbids', status(403), 'no-permission'],
    ['has no such file', status(404), 'not-found'],
    ['redirects to a file', status(302, { location: 'file:///a.tif?SECRET' }), 'bad-reply'],
    ['asks for a day', status(503, { 'retry-after': new Date(Date.now() + 864e5).toUTCString() }), 'network-failed'],
  ])('give up at once on a server that %s', async (_, fault, code) => {
    server.misbehave = () => fault;
    expect([await codeOf(readSpans(URL_OF_BYTES)), server.requests.length]).toEqual([code, 1]);
  });

  test('give up on a loop of redirects', async () => {
    server.misbehave = ({ url }) => status(307, { location: url });
    expect([await codeOf(readSpans(URL_OF_BYTES)), server.requests.length]).toEqual(['bad-reply', 6]);
  });

  test('take a small file whole, and know an empty one', async () => {
    expect(await codeOf(openRaster(server.put('/empty.tif', Buffer.alloc(0))))).toBe('empty-file');
    server.misbehave = () => FAULTS.ignoreRange;
    await readSpans(server.put('/small', BYTES.subarray(0, 5000)), [[10, 4990]]);
  });

  test.each([
    ['a weak ETag', (bytes) => ({ etag: `W/"${bytes === BYTES}"` }), BYTES.length],
    [
      'Last-Modified',
      (bytes) => ({ 'last-modified': new Date(bytes === BYTES ? 0 : 1e9).toUTCString() }),
      BYTES.length,
    ],
    ['its size', () => ({}), 250_000],
    ['the end of its ranges', () => ({}), 100],
  ])('see by %s that a file has changed since its header was read', async (_, validatorsOf, length) => {
    server.validatorsOf = validatorsOf;
    const first = await openSource(server.put('/changing', BYTES));
    first.close();
    server.put('/changing', Buffer.alloc(length));
    const source = openImageSource(structuredClone({ path: first.path, remote: first.remote }));
    expect(await codeOf(source.read(200_000, new Uint8Array(10)))).toBe('file-changed');
  });

  test('give the same bytes or a clear error, whatever the server does', async () => {
    vi.stubEnv('LANDSIFT_HTTP_RETRIES', '4');
    const names = Object.keys(FAULTS).filter((name) => !name.startsWith('stall'));
    const faults = fc.array(fc.option(fc.constantFrom(...names), { freq: 2 }), { maxLength: 12 });
    const spans = fc.array(fc.tuple(fc.nat(200_000), fc.nat(100_000)), { minLength: 1, maxLength: 8 });
    const outcomes = new Set();
    let runCount = 0;
    const property = fc.asyncProperty(faults, spans, fc.boolean(), async (plan, wanted, isAnnounced) => {
      const url = `/bytes?sig=SECRET${runCount++}`;
      // A file that is another one from the first sound reply on has not changed.
      const isPinned = (index) => plan.slice(0, index).includes(null);
      const queue = plan.map((name, index) => (name === 'changed' && !isPinned(index) ? null : name));
      server.misbehave = (request) => request.url === url && FAULTS[queue.shift()];
      outcomes.add(await codeOf(readSpans(server.origin + url, wanted, isAnnounced)));
    });
    await fc.assert(property, { numRuns: 200 });
    expect([...outcomes]).toEqual(expect.arrayContaining(['read', 'bad-reply', 'no-ranges', 'file-changed']));
  });
});

describeWith(['gdal'], 'layouts', async () => {
  const original = await writeRaster(scratch('original.tif'), stripedScene(600, 500).bands, { width: 600 });
  const translated = (options) => {
    const path = scratch('*.tif');
    tool('gdal_translate', '-q', ...options.split(' '), original, path);
    return [path, server.put('/layout.tif', readFileSync(path))];
  };

  test.each([
    ['-of COG -co BLOCKSIZE=128', undefined],
    ['-of COG -co BLOCKSIZE=256 -mask 1', undefined],
    ['-co BLOCKYSIZE=1', undefined],
    ['-co BLOCKYSIZE=1 -co INTERLEAVE=BAND -co COMPRESS=LZW', [3, 1]],
    ['-co BLOCKYSIZE=500 -co BIGTIFF=YES', undefined],
    ['-co TILED=YES -co SPARSE_OK=YES -co COMPRESS=ZSTD -srcwin -300 0 900 500', undefined],
    ['-of JP2OpenJPEG -b 1 -co BLOCKXSIZE=256 -co BLOCKYSIZE=256 -co CODEC=JP2', undefined],
  ])('%s reads as the local file does, in few requests', async (options, bands) => {
    const [path, url] = translated(options);
    const [local, remote] = [await readScene(path, { bands }), await readScene(url, { bands })];
    for (const [band, plane] of local.bands.entries()) expect(countDifferences(remote.bands[band], plane)).toBe(0);
    expect(countDifferences(remote.valid, local.valid)).toBe(0);
    expect(server.requests.length).toBeLessThanOrEqual(25);
  });

  test('the header of a COG takes one request', async () => {
    const { overviews } = await openRaster(translated('-of COG -co BLOCKSIZE=128')[1]);
    expect([overviews.length, server.requests.length]).toEqual([3, 1]);
  });

  test('a huge strip is streamed, and a failure in it is not damage', async () => {
    const [path, url] = translated('-outsize 2000 1500 -co BLOCKYSIZE=1500 -co COMPRESS=DEFLATE -co ZLEVEL=1');
    expect(countDifferences((await readScene(url)).bands[2], (await readScene(path)).bands[2])).toBe(0);
    expect(server.requests.length).toBeLessThanOrEqual(10);
    server.reset().misbehave = ({ index }) => index > 1 && FAULTS.dropMidway;
    expect(await codeOf(readScene(url))).toBe('network-failed');
  });
});
