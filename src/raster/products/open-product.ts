// Finds a download's metadata, and hands it to the reader for its kind.
import { basename, dirname } from 'node:path';
import { InputError } from '../../base/errors.js';
import { shownPath } from '../../base/url.js';
import { isFolder } from '../../formats/output-file.js';
import { metadataOfFolder } from './find.js';
import { readLandsat } from './landsat.js';
import type { Contents } from './layers.js';
import { MTL, SAFE_MANIFEST } from './names.js';
import type { BandFacts, Product, ProductContext } from './product.js';
import { finderInFolder, localFile, type Metadata } from './product-file.js';
import { readSentinel2 } from './sentinel2.js';

export async function openProduct(path: string, context: ProductContext = {}): Promise<Product> {
  context.checkPath?.(path);
  const folder = SAFE_MANIFEST.test(basename(path)) ? dirname(path) : path;
  const metadataPath = isFolder(folder) ? metadataOfFolder(folder) : path;
  if (!metadataPath) throw new InputError('not-a-product', `${path} is no product.`);
  const metadata: Metadata = {
    file: localFile(metadataPath, context),
    find: finderInFolder(dirname(metadataPath), context),
  };
  const contents: Contents = MTL.test(metadataPath)
    ? await readLandsat(metadata)
    : await readSentinel2(metadata, context);
  return { ...contents, path: shownPath(path), files: [metadataPath] };
}

export async function productAround(
  _path: string,
  _context: ProductContext = {},
): Promise<{ product: Product; band: BandFacts } | undefined> {
  return undefined;
}
