// Finds a download's metadata, and hands it to the reader for its kind. The archive and STAC code load on first need.
import { statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { InputError, withFile } from '../../base/errors.js';
import { isUrl, shownPath } from '../../base/url.js';
import { listed } from '../../base/wording.js';
import { isFolder } from '../../formats/output-file.js';
import { finderAtUrl, remoteFile } from './at-url.js';
import { metadataAround, metadataOfFolder, productsIn, sceneName } from './find.js';
import { readLandsat } from './landsat.js';
import type { Contents } from './layers.js';
import { looseBandFacts } from './loose-band.js';
import { ARCHIVE, fileNameOf, isApiItem, JSON_FILE, MTL, SAFE_MANIFEST, SENTINEL2_METADATA } from './names.js';
import type { BandFacts, Product, ProductContext } from './product.js';
import { finderInFolder, localFile, type Metadata } from './product-file.js';
import { readSentinel2 } from './sentinel2.js';

interface Located extends Metadata {
  /** The archive or metadata file. A URL has its secrets. */
  source: string;
  isUnpacked?: boolean;
}

function notAProduct(path: string, cause: string, remedy: string): InputError {
  return new InputError('not-a-product', `${shownPath(path)} is not a product: ${cause}. ${remedy}`);
}

function metadataPathIn(folder: string): string {
  const path = metadataOfFolder(folder);
  if (path) return path;
  const names = productsIn(folder).products.map((product) => basename(product));
  if (names.length > 1) {
    throw new InputError(
      'several-products',
      `${folder} holds ${names.length} products (${listed(names, 3)}). Give one of them, or use --each.`,
    );
  }
  if (names.length === 1) throw notAProduct(folder, `it holds one, ${names[0]}`, 'Give that.');
  throw notAProduct(
    folder,
    'it has no MTD_MSIL*.xml, *_MTL.txt or STAC item',
    'Fetch the whole product, or give the band files.',
  );
}

function locateLocal(path: string, context: ProductContext): Located {
  withFile('read', path, () => statSync(path));
  const named = SAFE_MANIFEST.test(basename(path)) ? dirname(path) : path;
  if (named !== path) context.checkPath?.(named);
  const source = isFolder(named) ? metadataPathIn(named) : named;
  return { source, file: localFile(source, context), find: finderInFolder(dirname(source), context) };
}

async function locateRemote(url: string, context: ProductContext): Promise<Located> {
  const find = finderAtUrl(url, context);
  if (!SAFE_MANIFEST.test(fileNameOf(url))) return { source: url, file: remoteFile(url, context), find };
  const file = (await find(['MTD_MSIL2A.xml'])) ?? (await find(['MTD_MSIL1C.xml']));
  if (!file) throw notAProduct(url, 'no MTD_MSIL2A.xml or MTD_MSIL1C.xml lies beside it', 'Check the URL.');
  return { source: url, file, find };
}

async function locate(path: string, context: ProductContext): Promise<Located> {
  if (ARCHIVE.test(fileNameOf(path)) && !isFolder(path)) {
    const { metadataInArchive } = await import('./in-archive.js');
    return { source: path, ...(await metadataInArchive(path)) };
  }
  return isUrl(path) ? locateRemote(path, context) : locateLocal(path, context);
}

async function readContents(located: Located, context: ProductContext): Promise<Contents> {
  const { source, file } = located;
  const name = fileNameOf(file.path);
  if (SENTINEL2_METADATA.test(name)) return readSentinel2(located, context);
  if (MTL.test(name)) return readLandsat(located);
  if (JSON_FILE.test(name) || isApiItem(source))
    return (await import('./stac.js')).readStacItem(source, located, context);
  throw notAProduct(source, 'it is no folder, archive, MTD_MSIL*.xml, MTL file or STAC item', 'Check the path.');
}

/** A thermal band alone will do, since it can be asked for. A quality band alone will not. */
function checkHasBands(path: string, { bands, absent }: Contents): void {
  if (bands.some(({ isExtra, role }) => !isExtra || role)) return;
  const [cause, remedy] =
    absent.length > 0
      ? [
          `its metadata lists files that are absent (${listed(
            absent.map(({ file }) => file),
            2,
          )})`,
          'Fetch the whole product, and keep its folders as they are.',
        ]
      : [
          'its metadata lists no GeoTIFF or JPEG 2000 file of a known band or common name',
          'Give the band files instead.',
        ];
  throw new InputError('no-bands', `${path} has no band: ${cause}. ${remedy}`);
}

/** Reads a product's metadata. No image is opened yet. Call it within `usingArchives`. */
export async function openProduct(path: string, context: ProductContext = {}): Promise<Product> {
  context.checkPath?.(path);
  const located = await locate(path, context);
  const contents = await readContents(located, context);
  checkHasBands(shownPath(path), contents);
  return {
    ...contents,
    path: shownPath(path),
    name: contents.name || sceneName(path),
    files: isUrl(located.source) ? [] : [located.source],
    isUnpacked: located.isUnpacked,
  };
}

/**
 * The product of a band file that still lies in its .SAFE folder or beside its MTL, with what that says of the file.
 * Undefined if there is none, if its metadata cannot be read, or if that does not list this very file.
 */
export async function productAround(
  path: string,
  context: ProductContext = {},
): Promise<{ product: Product; band: BandFacts } | undefined> {
  const loose = isUrl(path) ? undefined : looseBandFacts(path);
  const source = loose && metadataAround(path);
  if (!loose || !source) return undefined;
  // A refusal is not bad metadata: without the product, the same file would get other units here than elsewhere.
  context.checkPath?.(source);

  const metadata = locateLocal(source, context);
  let isListed = false;
  const find: Metadata['find'] = async (parts) => {
    const file = await metadata.find(parts);
    if (file && resolve(file.path) === resolve(path)) isListed = true;
    return file;
  };
  try {
    const contents = await readContents({ ...metadata, find }, context);
    if (!isListed) return undefined;
    const { name, role, nodata, units } = contents.bands.find((band) => band.name === loose.name) ?? loose;
    const product = { ...contents, path: source, name: contents.name || sceneName(source), files: [source] };
    return { product, band: { name, role, nodata, units } };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
