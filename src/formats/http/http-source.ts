import { shownPath } from '../../base/url.js';
import type { ByteSource, FileVersion, Remote } from '../byte-source.js';
import { HttpClient } from './client.js';
import { LEAST_READ_BYTES, RangeCache } from './range-cache.js';

function sourceOf(remote: Remote, client: HttpClient, head?: Uint8Array): ByteSource {
  const { size } = remote.version;
  const cache = new RangeCache(size, (span) => client.fetch(span), head);
  return {
    path: shownPath(remote.url),
    size,
    remote,
    read: (byteOffset, target) => cache.read(byteOffset, target),
    expect: (spans) => cache.expect(spans),
    close() {
      cache.close();
      client.close();
    },
  };
}

/** One request gives the file's size and version, and for most files the whole header. */
export async function openUrl(url: string, signal?: AbortSignal): Promise<ByteSource> {
  signal?.throwIfAborted();
  const client = new HttpClient(url);
  const cancel = (): void => client.close();
  signal?.addEventListener('abort', cancel);
  const release = (): void => signal?.removeEventListener('abort', cancel);
  try {
    const head = await client.fetch([0, LEAST_READ_BYTES]);
    const source = sourceOf({ url, version: client.version as FileVersion }, client, head);
    return {
      ...source,
      close() {
        release();
        source.close();
      },
    };
  } catch (error) {
    release();
    throw error;
  }
}

/** Opens a file again without a request. Its replies must be of the version that was opened first. */
export function reopenUrl(remote: Remote): ByteSource {
  return sourceOf(remote, new HttpClient(remote.url, remote.version));
}
