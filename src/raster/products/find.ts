// Tells products from plain rasters without opening them. Every job loads this, so it must load no reader.

import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, parse, relative, resolve } from 'node:path';
import { withFile } from '../../base/errors.js';
import { groupedBy } from '../../base/lists.js';
import { isUrl, shownPath } from '../../base/url.js';
import { arcInfoGridOf, ZIPPED_SRTM } from '../../formats/gdal/recognise.js';
import { namesIn as allNamesIn, headOf } from '../../formats/look-around.js';
import { isFile, isFolder, isWithin } from '../../formats/output-file.js';
import { decodeText } from '../../formats/text.js';
import { splitVariable } from '../../formats/variable-path.js';
import {
  ARCHIVE,
  fileNameOf,
  isApiItem,
  isClutter,
  JSON_FILE,
  MTL,
  metadataAmong,
  PRODUCT_ID,
  parseLandsatId,
  SAFE_FOLDER,
  SAFE_MANIFEST,
  SENTINEL2_METADATA,
} from './names.js';

export { looseBandFacts } from './loose-band.js';

/** How many folders may be wrapped around a product. It also ends a circle of links. */
const MOST_WRAPPERS = 3;
/** Larger JSON files in a folder are not opened to see whether they are STAC items. */
const LARGEST_ITEM_BYTES = 2 ** 22;
/** What follows the identifier in the names of a Landsat scene's own files. */
const LANDSAT_SUFFIX = /^_(B\d+(_VCID_\d)?|BQA|(SR|ST|QA|GM|thumb)_\w+|MTL|ANG|GCP|VER|[SV][AZ]A|stac)\./i;

/** A product that lies directly in a folder. */
interface Found {
  name: string;
  kind: 'folder' | 'metadata' | 'archive' | 'item';
  /** The names of the images and other files beside or below it that are part of it. */
  parts: string[];
}

/** A folder that cannot be listed holds no product that could be read. */
function namesIn(folder: string): string[] {
  return allNamesIn(folder).filter((name) => !isClutter(name));
}

/** A renamed zip or tar gives itself away by the name of its first member. */
function isProductArchive(path: string): boolean {
  return PRODUCT_ID.test(basename(path)) || PRODUCT_ID.test(headOf(path, 2048).toString('latin1'));
}

/** The addresses of a STAC item's assets, or undefined if the file is not an item. */
function assetsOfItem(path: string): string[] | undefined {
  const { size } = statSync(path);
  if (size > LARGEST_ITEM_BYTES) return undefined;
  try {
    const item: { type?: unknown; assets?: Record<string, { href?: unknown }> } = JSON.parse(
      decodeText(headOf(path, size)),
    );
    if (item.type !== 'Feature' || !item.assets) return undefined;
    return Object.values(item.assets).map(({ href }) => String(href));
  } catch {
    return undefined;
  }
}

/** Those of the addresses that are files in or below the folder, as paths from it. */
function filesAmong(hrefs: readonly string[], folder: string): string[] {
  const paths = hrefs.filter((href) => !isUrl(href)).map((href) => resolve(folder, href));
  return paths.filter((path) => isWithin(folder, path) && isFile(path)).map((path) => relative(folder, path));
}

function landsatFilesOf(scene: string, names: readonly string[]): string[] {
  const start = scene.toUpperCase();
  return names.filter((name) => name.toUpperCase().startsWith(start) && LANDSAT_SUFFIX.test(name.slice(start.length)));
}

/** The products among a folder's files. One product may be there in several forms. */
function foundFiles(folder: string, names: readonly string[]): Found[] {
  const metadata = metadataAmong(names);
  return names.flatMap((name): Found[] => {
    const path = join(folder, name);
    if (!hasProductName(name) || !isFile(path)) return [];
    if (metadata.includes(name)) return [{ name, kind: 'metadata', parts: landsatFilesOf(stemOf(name), names) }];
    if (ARCHIVE.test(name)) return isProductArchive(path) ? [{ name, kind: 'archive', parts: [] }] : [];
    const assets = JSON_FILE.test(name) && !MTL.test(name) ? assetsOfItem(path) : undefined;
    if (!assets) return [];
    return [{ name, kind: 'item', parts: filesAmong(assets, folder) }];
  });
}

function hasImages({ parts }: Found): boolean {
  return parts.some((name) => /\.(tiff?|jp2)$/i.test(name));
}

/** Lower is better: what needs no unpacking comes first, and metadata without its images last. */
function rankOf(found: Found): number {
  if (found.kind === 'folder') return 0;
  if (found.kind === 'archive') return /gz$/i.test(found.name) ? 3 : 2;
  if (found.kind === 'metadata') return hasImages(found) ? 1 : 5;
  return 4;
}

/** The forms of each product, the best first. */
function formsOf(folder: string, found: readonly Found[]): Found[][] {
  const groups = groupedBy(found, ({ name }) => sceneName(join(folder, name)));
  return [...groups.values()].map((forms) => forms.sort((a, b) => rankOf(a) - rankOf(b)));
}

function holdsOtherThan(scene: string, folder: string): boolean {
  const names = namesIn(folder);
  return names.some((name) => SAFE_FOLDER.test(name)) || metadataAmong(names).some((name) => stemOf(name) !== scene);
}

/** The metadata file or STAC item of the one product that a folder is. Undefined if it is none, or several. */
export function metadataOfFolder(folder: string, wrappersLeft = MOST_WRAPPERS): string | undefined {
  const names = namesIn(folder);
  const sentinel2 = names.find((name) => SENTINEL2_METADATA.test(name));
  if (sentinel2) return join(folder, sentinel2);
  if (names.length === 1 && isFolder(join(folder, names[0]))) {
    return wrappersLeft > 0 ? metadataOfFolder(join(folder, names[0]), wrappersLeft - 1) : undefined;
  }

  const products = formsOf(folder, foundFiles(folder, names));
  if (products.length !== 1) return undefined;
  const [[best]] = products;
  const isUnpackedHere = best.kind === 'metadata' || (best.kind === 'item' && hasImages(best));
  if (!isUnpackedHere) return undefined;
  const subfolders = names.map((name) => join(folder, name)).filter(isFolder);
  const holdsAnother = subfolders.some((subfolder) => holdsOtherThan(stemOf(best.name), subfolder));
  return holdsAnother ? undefined : join(folder, best.name);
}

/** The metadata file of the product that a band file lies in, going by names and places. */
export function metadataAround(bandPath: string): string | undefined {
  const scene = parseLandsatId(basename(bandPath))?.id.toUpperCase();
  let folder = dirname(bandPath);
  if (scene) {
    const mtl = metadataAmong(namesIn(folder)).find((name) => stemOf(name).toUpperCase() === scene);
    return mtl && join(folder, mtl);
  }
  // The images are in GRANULE/NAME/IMG_DATA, and at level 2A in a folder below that.
  if (/^R\d+m$/i.test(basename(resolve(folder)))) folder = join(folder, '..');
  if (!/^IMG_DATA$/i.test(basename(resolve(folder)))) return undefined;
  const root = join(folder, '..', '..', '..');
  const name = namesIn(root).find((each) => SENTINEL2_METADATA.test(each));
  return name && join(root, name);
}

/** A .SAFE folder counts even without its metadata, so that the user is told what it lacks. */
function isProductFolder(folder: string): boolean {
  return SAFE_FOLDER.test(resolve(folder)) || metadataOfFolder(folder) !== undefined;
}

function hasProductName(name: string): boolean {
  if (ZIPPED_SRTM.test(name)) return false;
  return [ARCHIVE, MTL, SENTINEL2_METADATA, SAFE_MANIFEST, JSON_FILE].some((pattern) => pattern.test(name));
}

/** Whether `path` is for `openProduct`. It is not, if it is a plain raster or a folder that holds several scenes. */
export function mayBeProduct(path: string): boolean {
  if (!isUrl(path) && isFolder(path)) return isProductFolder(path);
  return hasProductName(fileNameOf(path)) || isApiItem(path);
}

/**
 * The products directly in a folder, each once, in the order of their names.
 * `ownFiles` has the paths of the folder's files that belong to any of them, joined to `folder` as the products' are.
 */
export function productsIn(folder: string): { products: string[]; ownFiles: Set<string> } {
  const pathOf = (name: string): string => join(folder, name);
  const names = withFile('read', folder, () => readdirSync(folder)).filter((name) => !isClutter(name));
  const folders = names
    .filter((name) => isFolder(pathOf(name)) && isProductFolder(pathOf(name)))
    .map((name): Found => ({ name, kind: 'folder', parts: [] }));
  const files = foundFiles(folder, names);
  const products = formsOf(folder, [...folders, ...files]).map(([best]) => pathOf(best.name));
  const ownFiles = files.flatMap(({ name, parts }) => [name, ...parts]).map(pathOf);
  return { products: products.sort(), ownFiles: new Set(ownFiles) };
}

function stemOf(name: string): string {
  const ending = [ARCHIVE, MTL, /(_S[RT])?_stac\.json$/i, JSON_FILE].find((pattern) => pattern.test(name));
  return name.replace(ending ?? '', '').replace(SAFE_FOLDER, '');
}

function folderName(folder: string): string {
  return fileNameOf(isUrl(folder) ? folder : resolve(folder)).replace(SAFE_FOLDER, '');
}

/** The stem for the names of a scene's outputs. */
export function sceneName(path: string): string {
  const { file, variable } = splitVariable(path);
  if (variable) return `${parse(shownPath(file)).name}_${variable.replace(/[/:*?"<>|]/g, '_')}`;
  if (file !== path) return sceneName(file);
  const shown = shownPath(path);
  if (!isUrl(path) && isFolder(path)) {
    // A wrapper's name, such as "downloads", says less than that of the product in it.
    const metadata = metadataOfFolder(path);
    const inner = metadata ? folderName(dirname(metadata)) : '';
    return PRODUCT_ID.test(inner) ? inner : folderName(path);
  }
  const name = basename(shown);
  const grid = arcInfoGridOf(path);
  if (grid) return basename(grid.folder);
  if (SENTINEL2_METADATA.test(name) || SAFE_MANIFEST.test(name)) return folderName(dirname(shown));
  if (hasProductName(name) || SAFE_FOLDER.test(name)) return stemOf(name) || folderName(dirname(shown));
  return isApiItem(path) ? name : parse(shown.replace(/(?<=\.hgt)\.zip$/i, '')).name;
}
