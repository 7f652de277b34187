// Which files are products' lists, and which product a file belongs to. It goes by names, and loads no reader.
import { basename, dirname, join, resolve } from 'node:path';
import { isUrl } from '../../base/url.js';
import { namesIn } from '../../formats/look-around.js';
import {
  isClutter,
  LANDSAT_DIGESTS,
  MTL,
  metadataAmong,
  parseLandsatId,
  SENTINEL2_METADATA,
} from '../../raster/products/names.js';
import { type Finding, finding } from './findings.js';

const SENTINEL_MANIFEST = /^(manifest\.safe|xfdumanifest\.xml)$/i;
const SENTINEL_FOLDER = /\.(SAFE|SEN3)$/;
const SENTINEL_ID = /^S[12][A-Z]_\w+_\d{8}T\d{6}/;
const LANDSAT_BAND = /_B\d\w*\.tif(\.gz)?$/i;
/** From a product's folder down to GRANULE/NAME/IMG_DATA/R10m. */
const DEEPEST_LEVEL = 4;

export function isProductList(path: string): boolean {
  const name = basename(path);
  if (isClutter(name)) return false;
  // Other people's lists of digests have such names too, in formats of their own.
  if (LANDSAT_DIGESTS.test(name)) return parseLandsatId(name) !== undefined;
  return SENTINEL_MANIFEST.test(name) || MTL.test(name);
}

/** Its name alone is not enough without .SAFE, as people keep single bands in such a folder. */
function hasSafeLayout(folderName: string, names: readonly string[]): boolean {
  if (names.includes('GRANULE'))
    return SENTINEL_ID.test(folderName) || names.some((name) => SENTINEL2_METADATA.test(name));
  return SENTINEL_ID.test(folderName) && names.includes('measurement') && names.includes('annotation');
}

/** For a Sentinel product's folder that lacks its manifest, the name of that. Copies and downloads write it late. */
function missingManifest(folderName: string, names: readonly string[]): string | undefined {
  const kind = SENTINEL_FOLDER.exec(folderName)?.[1] ?? (hasSafeLayout(folderName, names) ? 'SAFE' : undefined);
  // A zip is often unpacked into a folder of its own name.
  const isWrapper = names.some((name) => SENTINEL_FOLDER.test(name) || `${name}.${kind}` === folderName);
  if (!kind || isWrapper || names.some((name) => SENTINEL_MANIFEST.test(name))) return undefined;
  return kind === 'SAFE' ? 'manifest.safe' : 'xfdumanifest.xml';
}

function missingMtl(folderName: string, names: readonly string[]): string | undefined {
  if (parseLandsatId(folderName)?.id !== folderName) return undefined;
  const hasBands = names.some((name) => name.startsWith(folderName) && LANDSAT_BAND.test(name));
  return hasBands && !names.some((name) => MTL.test(name.replace(/\.gz$/i, ''))) ? `${folderName}_MTL.txt` : undefined;
}

/** The list that a product's own folder lacks. `names` are all that it holds. */
export function missingList(
  folderName: string,
  names: readonly string[],
): { name: string; found: Finding } | undefined {
  const manifest = missingManifest(folderName, names);
  if (manifest)
    return { name: manifest, found: finding('error', 'missing-file', 'the product lacks this, its list of files') };
  const mtl = missingMtl(folderName, names);
  const problem = 'the scene lacks this, its list of files, so a missing band would go unnoticed';
  return mtl ? { name: mtl, found: finding('warning', 'missing-extra', problem) } : undefined;
}

export interface Product {
  /** What to fetch again. */
  path: string;
  /** A file of it that a scan of the whole product meets. */
  list: string;
}

/** Its folder if that is the scene's alone, as a script may remove what is listed. Otherwise its MTL. */
function landsatProductOf(path: string): Product | undefined {
  const folder = dirname(path);
  const isOf = (mtl: string, name: string): boolean =>
    name === mtl || name.toUpperCase().startsWith(`${mtl.replace(MTL, '')}_`.toUpperCase());
  const names = namesIn(folder).filter((name) => !isClutter(name));
  const own = names.filter((name) => MTL.test(name) && isOf(name, basename(path)));
  const [mtl] = metadataAmong(own);
  if (!mtl) return undefined;
  const isNamedForIt = isOf(mtl, `${basename(resolve(folder))}_`);
  const isAlone = isNamedForIt || names.every((name) => isOf(mtl, name) || /^(gap_mask|README\.GTF)$/i.test(name));
  const list = join(folder, mtl);
  return { path: isAlone ? folder : list, list };
}

function sentinelProductOf(path: string): Product | undefined {
  let folder = dirname(path);
  for (let level = 0; level <= DEEPEST_LEVEL; level++, folder = join(folder, '..')) {
    const names = namesIn(folder);
    const manifest = names.find((name) => SENTINEL_MANIFEST.test(name));
    const list = manifest ?? missingManifest(basename(resolve(folder)), names);
    if (list) return { path: folder, list: join(folder, list) };
  }
  return undefined;
}

export function productOf(path: string): Product | undefined {
  if (isUrl(path)) return undefined;
  // An ArcInfo grid and a File Geodatabase are folders too.
  if (/\.(adf|gdbtabl[ex])$/i.test(path)) return { path: dirname(path), list: dirname(path) };
  const isLandsat = parseLandsatId(basename(path)) !== undefined || MTL.test(basename(path));
  return isLandsat ? landsatProductOf(path) : sentinelProductOf(path);
}

/** The files that checking `path` opens because it lists them. */
export async function listedPaths(path: string): Promise<string[]> {
  if (!isProductList(path) || isUrl(path)) return [];
  return (await import('./check-product.js')).pathsListedIn(path);
}
