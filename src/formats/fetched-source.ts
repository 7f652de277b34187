import type { ByteSource, FetchSpan } from './byte-source.js';
import { RangeCache } from './http/range-cache.js';

/** A file whose bytes a function fetches, maybe from far away. `size` is Infinity if it is not known. */
export function fetchedSource(path: string, size: number, fetch: FetchSpan): ByteSource {
  if (size === Infinity) {
    // Reading ahead could pass the end, so only what is needed is asked for.
    const read: ByteSource['read'] = async (byteOffset, target) => target.set(await fetch([byteOffset, target.length]));
    return { path, size, read, close: () => {} };
  }
  const cache = new RangeCache(size, fetch);
  return {
    path,
    size,
    read: (byteOffset, target) => cache.read(byteOffset, target),
    expect: (spans) => cache.expect(spans),
    close: () => cache.close(),
  };
}
