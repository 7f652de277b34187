// How a reader gets at the files that a product's metadata names, wherever the product lies.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, withFile } from '../../base/errors.js';
import { shownPath } from '../../base/url.js';
import { quoted } from '../../base/wording.js';
import { closing, openByteSource } from '../../formats/byte-source.js';
import { readRange } from '../../formats/faults.js';
import { openRaster } from '../../formats/open-raster.js';
import { isFile, isFolder } from '../../formats/output-file.js';
import type { RasterFile } from '../../formats/raster-file.js';
import type { ProductContext } from './product.js';

export interface ProductFile {
  /** In the form that may be shown. */
  path: string;
  /** All of a metadata file. */
  read(): Promise<Uint8Array>;
  open(): Promise<RasterFile>;
}

/** A product's metadata file, and the way to the files that it names. */
export interface Metadata {
  file: ProductFile;
  /** Takes the parts of a path from the metadata's folder. Undefined if no such file is there. */
  find(parts: readonly string[]): Promise<ProductFile | undefined>;
}

/** Real metadata files have under 1 MB. */
export const METADATA_LIMIT_BYTES = 2 ** 24;

export function checkMetadataSize(path: string, byteCount: number): void {
  if (byteCount <= METADATA_LIMIT_BYTES) return;
  throw new InputError(
    'too-large',
    `${path} is too large to be a product's metadata or a STAC item, whose limit is 16 MiB. Check the path.`,
  );
}

export function leadsOutside(metadataPath: string, name: string): InputError {
  return new InputError(
    'outside-product',
    `${metadataPath} names ${quoted(shownPath(name))}, which lies outside the product's folder. ` +
      "Put the product's files in or below that folder, and name them from there.",
  );
}

/** The file that the metadata calls `name`. No name leads out of the product. */
export function findListed({ file, find }: Metadata, name: string): Promise<ProductFile | undefined> {
  const parts = name.split(/[/\\]/);
  if (parts[0] === '' || parts[0].includes(':') || parts.includes('..')) throw leadsOutside(file.path, name);
  return find(parts.filter((part) => part !== '' && part !== '.'));
}

/** The one of `names` that is spelt so, or else one that differs only in letter case. */
export function spellingAmong(names: readonly string[], name: string): string | undefined {
  const upperCase = name.toUpperCase();
  return names.includes(name) ? name : names.find((other) => other.toUpperCase() === upperCase);
}

export function localFile(path: string, context: ProductContext): ProductFile {
  return {
    path,
    async read() {
      context.checkPath?.(path);
      return closing(openByteSource(path), (source) => {
        checkMetadataSize(path, source.size);
        return readRange(source, 0, source.size, 'its text');
      });
    },
    async open() {
      context.checkPath?.(path);
      return openRaster(path);
    },
  };
}

export function finderInFolder(folder: string, context: ProductContext): Metadata['find'] {
  return async (parts) => {
    let path = folder;
    for (const part of parts) {
      const names = isFolder(path) ? withFile('read', path, () => readdirSync(path)) : [];
      const name = spellingAmong(names, part);
      if (name === undefined) return undefined;
      path = join(path, name);
    }
    return isFile(path) ? localFile(path, context) : undefined;
  };
}
