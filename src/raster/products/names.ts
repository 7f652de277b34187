// How providers name their files. Letter case is ignored, since copying and unpacking can change it.
import { basename } from 'node:path';
import { isUrl, shownPath } from '../../base/url.js';

export const ARCHIVE = /\.(zip|tar|tar\.gz|tgz)$/i;
export const MTL = /(?:^|_)MTL\.(txt|xml|json)$/i;
export const LANDSAT_DIGESTS = /_MD5\.txt$/i;
/** The second form is that of products made before December 2016. */
export const SENTINEL2_METADATA = /^(MTD_MSIL\w+|S2[A-Z]_\w{4}_MTD_SAFL\w+)\.xml$/i;
export const SAFE_FOLDER = /\.SAFE$/i;
export const SAFE_MANIFEST = /^manifest\.safe$/i;
export const JSON_FILE = /\.json$/i;

const SENTINEL2_ID = String.raw`S2[A-Z]_(?:MSIL(?:1C|2A)_\d{8}T|\w{4}_PRD_MSIL)`;
const LANDSAT_PRODUCT_ID = String.raw`L[COTEM]0\d_L[12][A-Z]{2}_\d{6}_\d{8}_\d{8}_\d\d_[A-Z\d]{2}`;
/** From before the collections. */
const LANDSAT_SCENE_ID = String.raw`L[COTEM]\d{14}[A-Z]{3}\d\d`;
const LANDSAT_ID = new RegExp(`^(?:${LANDSAT_PRODUCT_ID}|${LANDSAT_SCENE_ID})`, 'i');

/** Matches anywhere in a text. */
export const PRODUCT_ID = new RegExp(`${SENTINEL2_ID}|${LANDSAT_PRODUCT_ID}|${LANDSAT_SCENE_ID}`, 'i');

export interface LandsatId {
  id: string;
  satellite: number;
  isMss: boolean;
  level: number;
  collection?: number;
}

/** What the identifier at the start of a name says. */
export function parseLandsatId(name: string): LandsatId | undefined {
  const [id] = LANDSAT_ID.exec(name) ?? [];
  if (!id) return undefined;
  const isMss = id[1].toUpperCase() === 'M';
  const fields = id.split('_');
  if (fields.length === 1) return { id, satellite: Number(id[2]), isMss, level: 1 };
  return { id, satellite: Number(id[3]), isMss, level: Number(fields[1][1]), collection: Number(fields[5]) };
}

/** The last part of a path or URL. */
export function fileNameOf(path: string): string {
  return basename(shownPath(path));
}

/** Whether it has the form of an item in a STAC API. An identifier may hold dots, so only known extensions count. */
export function isApiItem(path: string): boolean {
  const shown = shownPath(path);
  return isUrl(path) && /\/items\/[^/]+\/?$/.test(shown) && !/\.(g?tiff?|btf|jp2|j2[kc]|jpc|vrt)$/i.test(shown);
}

/** What file managers add to folders and archives. */
export function isClutter(name: string): boolean {
  return /^(\..*|__MACOSX|Thumbs\.db|desktop\.ini)$/is.test(name);
}

const MTL_FORMS = ['txt', 'xml', 'json'];

function formRank(mtl: string): number {
  return MTL_FORMS.indexOf(mtl.slice(mtl.lastIndexOf('.') + 1).toLowerCase());
}

/** Of the names in one folder, the metadata file of each product. The forms of one MTL count once. */
export function metadataAmong(names: readonly string[]): string[] {
  const visible = names.filter((name) => !isClutter(name)).sort();
  const mtls = visible.filter((name) => MTL.test(name)).sort((a, b) => formRank(a) - formRank(b));
  const mtlByScene = new Map<string, string>();
  for (const name of mtls) {
    const scene = name.replace(MTL, '').toUpperCase();
    if (!mtlByScene.has(scene)) mtlByScene.set(scene, name);
  }
  return [...visible.filter((name) => SENTINEL2_METADATA.test(name)), ...mtlByScene.values()];
}
