// A product's files on the web.
import { InputError } from '../../base/errors.js';
import { shownPath } from '../../base/url.js';
import { stopSignal } from '../../formats/http/stop-signal.js';
import { openRaster } from '../../formats/open-raster.js';
import { openSource } from '../../formats/open-source.js';
import type { ProductContext } from './product.js';
import { checkMetadataSize, METADATA_LIMIT_BYTES, type Metadata, type ProductFile } from './product-file.js';

/** In one request for more than it may hold, since a STAC API knows no ranges. */
async function fetchWhole(url: string): Promise<Uint8Array> {
  const { HttpClient } = await import('../../formats/http/client.js');
  const signal = stopSignal();
  signal?.throwIfAborted();
  const client = new HttpClient(url);
  const cancel = (): void => client.close();
  signal?.addEventListener('abort', cancel);
  try {
    return await client.fetch([0, METADATA_LIMIT_BYTES + 1]);
  } finally {
    signal?.removeEventListener('abort', cancel);
  }
}

export function remoteFile(url: string, context: ProductContext): ProductFile {
  const path = shownPath(url);
  return {
    path,
    async read() {
      context.checkPath?.(url);
      const bytes = await fetchWhole(url);
      checkMetadataSize(path, bytes.length);
      return bytes;
    },
    async open() {
      context.checkPath?.(url);
      return openRaster(url);
    },
  };
}

/**
 * Where a relative address leads from `base`, if it is an address at all.
 * A token in the base's query often covers a whole folder, so it goes along, but never to another host.
 */
export function resolvedUrl(base: string, relative: string): string | undefined {
  if (!URL.canParse(relative, base)) return undefined;
  const url = new URL(relative, base);
  url.hash = '';
  // As it was written, since a signature covers its exact bytes.
  const [query = ''] = /\?.*/.exec(base.split('#')[0]) ?? [];
  const takesQuery = url.origin === new URL(base).origin && !url.href.includes('?');
  return takesQuery ? url.href + query : url.href;
}

/** A server gives no list of its files, so each one is asked for. */
export function finderAtUrl(base: string, context: ProductContext): Metadata['find'] {
  return async (parts) => {
    const url = resolvedUrl(base, parts.map(encodeURIComponent).join('/'));
    if (!url) return undefined;
    context.checkPath?.(url);
    try {
      (await openSource(url)).close();
      return remoteFile(url, context);
    } catch (error) {
      if (error instanceof InputError && error.code === 'not-found') return undefined;
      throw error;
    }
  };
}
