// Fetches a held image's bytes through its own source, which alone has its headers, credentials and cache.
import { setMaxListeners } from 'node:events';
import { InputError, messageOf } from '../../base/errors.js';
import { formatCount } from '../../base/wording.js';
import type { FetchSpan, Span } from '../../formats/byte-source.js';
import { DamageError } from '../../formats/faults.js';
import type { HeldImage } from './held-image.js';

type Source = HeldImage['source'];

/** The last fetch from each source that has a cache. */
const lastFetches = new WeakMap<Source, Promise<unknown>>();

/** A program's own source may not heed the signal. */
async function untilAborted<T>(work: Promise<T>, signal?: AbortSignal): Promise<T> {
  let onAbort = (): void => {};
  const aborted = new Promise<never>((_, reject) => {
    onAbort = () => reject(signal?.reason);
  });
  signal?.addEventListener('abort', onAbort);
  if (signal?.aborted) onAbort();
  try {
    return await Promise.race([work, aborted]);
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}

/** geotiff's cache can drop the blocks of one fetch when another starts, so those take turns. */
function fetchInTurn(source: Source, [offset, length]: Span, signal?: AbortSignal): Promise<ArrayBufferLike[]> {
  const fetch = (): Promise<ArrayBufferLike[]> => source.fetch([{ offset, length }], signal);
  if (!('blockCache' in source)) return fetch();
  const fetching = (lastFetches.get(source) ?? Promise.resolve()).then(fetch, fetch);
  lastFetches.set(source, fetching);
  return fetching;
}

export function fetcherOf({ source }: HeldImage, path: string, jobSignal?: AbortSignal): FetchSpan {
  // Many fetches wait at once, and Node.js would warn of so many listeners to the caller's signal.
  const signal = jobSignal && AbortSignal.any([jobSignal]);
  if (signal) setMaxListeners(Infinity, signal);
  return async (span) => {
    const [byteOffset, byteLength] = span;
    let bytes: Uint8Array;
    try {
      signal?.throwIfAborted();
      const [data] = await untilAborted(fetchInTurn(source, span, signal), signal);
      if (data.byteLength > byteLength) throw new Error('it gave more bytes than were asked for');
      bytes = new Uint8Array(data);
    } catch (error) {
      signal?.throwIfAborted();
      const cause = messageOf(error).replace(/\.$/, '');
      throw new InputError(
        'source-failed',
        `Cannot read ${path} through its geotiff source: ${cause}. Check that it is still open and can be reached.`,
      );
    }
    if (bytes.length === byteLength) return bytes;
    const problem = `it ends before byte ${formatCount(byteOffset + byteLength)}`;
    throw new DamageError(path, 'truncated', problem, { byteOffset });
  };
}
