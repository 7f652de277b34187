// Parses a STAC item, and puts what its versions say of a band, each in their own places, into one form.
import * as z from 'zod/mini';
import { InputError } from '../../base/errors.js';
import { describeIssue } from '../../base/schema-issue.js';
import { counted, quoted } from '../../base/wording.js';
import { JP2_EXTENSION, TIFF_EXTENSION } from '../../formats/open-raster.js';
import { describeContent } from '../../formats/signature.js';
import { decodeText } from '../../formats/text.js';
import { range } from '../../math/integers.js';
import { badMetadata, parseNumber } from './metadata-values.js';

/** One band of one asset. */
export interface ItemLayer {
  key: string;
  href: string;
  isJp2: boolean;
  index: number;
  /** It is its asset's only band, so the asset's key and file name speak of it. */
  isAlone: boolean;
  name?: string;
  commonName?: string;
  nodata?: number;
  scale?: number;
  offset?: number;
  unit?: string;
  resolution?: number;
}

export interface Item {
  id: string;
  collection: string;
  properties: Record<string, unknown>;
  /** Of the assets that are GeoTIFF or JPEG 2000, and not pictures for looking at. */
  layers: ItemLayer[];
}

const optionalText = z.nullish(z.string());
const optionalNumber = z.nullish(z.number());

/** Version 1.0 has these without prefixes, in a band. Version 1.1 has them in a band, or above it for all bands. */
const BAND_FIELDS = {
  name: optionalText,
  common_name: optionalText,
  'eo:common_name': optionalText,
  nodata: z.nullish(z.union([z.number(), z.string()])),
  scale: optionalNumber,
  'raster:scale': optionalNumber,
  offset: optionalNumber,
  'raster:offset': optionalNumber,
  unit: optionalText,
  spatial_resolution: optionalNumber,
  'raster:spatial_resolution': optionalNumber,
  gsd: optionalNumber,
};
const BAND = z.object(BAND_FIELDS);
type Band = z.infer<typeof BAND>;

const ASSET = z.object({
  ...BAND_FIELDS,
  href: z.string(),
  alternate: z.nullish(z.record(z.string(), z.object({ href: optionalText }))),
  bands: z.nullish(z.array(BAND)),
  // Before version 1.0, these were positions in the item's own list.
  'eo:bands': z.nullish(z.array(z.union([z.number(), BAND]))),
  'raster:bands': z.nullish(z.array(BAND)),
  'proj:transform': z.nullish(z.array(z.number())),
});
type Asset = z.infer<typeof ASSET>;

/** Enough to tell whether an asset matters. Faults in the others are no reason to refuse the item. */
const ANY_ASSET = z.looseObject({
  href: z.catch(z.string(), ''),
  type: z.catch(z.string(), ''),
  roles: z.catch(z.array(z.string()), []),
});

const ITEM = z.object({
  id: z.string(),
  collection: z.catch(z.string(), ''),
  properties: z.record(z.string(), z.unknown()),
  assets: z.record(z.string(), z.unknown()),
});

const SHARED = z.object({
  'eo:bands': z.catch(z.array(BAND), []),
  nodata: BAND_FIELDS.nodata,
  unit: optionalText,
  'raster:scale': optionalNumber,
  'raster:offset': optionalNumber,
});
type Shared = z.infer<typeof SHARED>;

const DOCUMENT = z.catch(
  z.object({
    type: z.optional(z.string()),
    assets: z.optional(z.unknown()),
    features: z.optional(z.array(z.unknown())),
  }),
  {},
);

const PICTURE_KEY = /^(thumbnail|overview|visual|preview|rendered_preview|tci|pvi)(?![a-z])/i;
const PICTURE_ROLES = ['thumbnail', 'overview', 'visual'];
const NODATA_WORDS = new Map([
  ['nan', Number.NaN],
  ['inf', Number.POSITIVE_INFINITY],
  ['-inf', Number.NEGATIVE_INFINITY],
]);

function notAnItem(path: string, found: string, remedy: string): InputError {
  return new InputError('not-a-product', `${path} is ${found}, and a STAC item is needed. ${remedy}`);
}

function jsonOf(path: string, bytes: Uint8Array): unknown {
  const text = decodeText(bytes).trim();
  try {
    return JSON.parse(text);
  } catch {
    // The parser's message quotes the text, which may hold signed addresses.
    if (text.startsWith('{')) throw badMetadata(path, 'it is cut short or is not valid JSON');
    throw notAnItem(path, text === '' ? 'empty' : (describeContent(bytes) ?? 'not JSON'), 'Check the path.');
  }
}

/** The item that a document is, or that a search found alone. */
function itemOf(path: string, json: unknown): unknown {
  const { type, assets, features = [] } = DOCUMENT.parse(json);
  if (type === 'Feature' && assets) return json;
  if (type === 'Collection' || type === 'Catalog')
    throw notAnItem(path, `a STAC ${type.toLowerCase()}`, 'Give one of its items.');
  const items = features.filter((feature) => DOCUMENT.parse(feature).assets);
  if (items.length === 1) return items[0];
  if (items.length === 0) throw notAnItem(path, 'another kind of JSON', 'Check the order of the arguments.');
  throw new InputError('several-products', `${path} holds ${counted(items.length, 'STAC item')}. Give one of them.`);
}

function parsed<Schema extends z.ZodMiniType>(
  path: string,
  part: string,
  schema: Schema,
  value: unknown,
): z.infer<Schema> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw new InputError(
    'bad-metadata',
    `${path} is not a valid STAC item: in ${part}, ${describeIssue(result.error)}. Mend it, or fetch it again.`,
  );
}

/** Undefined for an asset that holds no measurements, or holds them in another format. */
function formatOf(key: string, value: unknown): 'tiff' | 'jp2' | undefined {
  const asset = ANY_ASSET.safeParse(value).data;
  if (!asset || PICTURE_KEY.test(key)) return undefined;
  if (asset.roles.some((role) => PICTURE_ROLES.includes(role)) && !asset.roles.includes('data')) return undefined;
  const [file] = asset.href.split(/[?#]/, 1);
  if (TIFF_EXTENSION.test(file)) return 'tiff';
  if (JP2_EXTENSION.test(file) || /jp2|jpeg2000/i.test(asset.type)) return 'jp2';
  return /tiff/i.test(asset.type) ? 'tiff' : undefined;
}

/** An address on the web stands in for one in a bucket, such as s3://. */
function hrefOf({ href, alternate }: Asset): string {
  if (!/^(?!https?:|file:)[a-z\d+]+:\/\//i.test(href)) return href;
  const others = Object.values(alternate ?? {}).map((other) => other.href ?? '');
  return others.find((other) => /^https?:\/\//i.test(other)) ?? href;
}

/** The first of `keys` in the first of `sources` that has any. */
function fieldOf<Key extends keyof Band>(sources: readonly Band[], ...keys: Key[]): NonNullable<Band[Key]> | undefined {
  const values = sources.flatMap((source) => keys.map((key) => source[key]));
  return values.find((value) => value !== undefined && value !== null) ?? undefined;
}

function nodataOf(value: number | string | undefined): number | undefined {
  return typeof value === 'string' ? (NODATA_WORDS.get(value.toLowerCase()) ?? parseNumber(value)) : value;
}

function layersOf(key: string, asset: Asset, isJp2: boolean, shared: Shared): ItemLayer[] {
  const eoBands = (asset['eo:bands'] ?? []).map((band) =>
    typeof band === 'number' ? (shared['eo:bands'][band] ?? {}) : band,
  );
  const lists = [asset.bands ?? [], asset['raster:bands'] ?? [], eoBands];
  const bandCount = Math.max(1, ...lists.map((list) => list.length));
  // A gsd is often the sensor's own, where the file has been resampled.
  const pixelSize = Math.abs(asset['proj:transform']?.[0] ?? 0) || parseNumber(/[_-](\d+)m(?![a-z])/i.exec(key)?.[1]);
  return range(bandCount).map((index) => {
    const own = lists.map((list) => list[index] ?? {});
    const sources = [...own, asset, shared];
    return {
      key,
      href: hrefOf(asset),
      isJp2,
      index,
      isAlone: bandCount === 1,
      name: fieldOf(own, 'name'),
      commonName: fieldOf(sources, 'eo:common_name', 'common_name')?.toLowerCase(),
      nodata: nodataOf(fieldOf(sources, 'nodata')),
      scale: fieldOf(sources, 'raster:scale', 'scale'),
      offset: fieldOf(sources, 'raster:offset', 'offset'),
      unit: fieldOf(sources, 'unit'),
      resolution: pixelSize ?? fieldOf(sources, 'raster:spatial_resolution', 'spatial_resolution', 'gsd'),
    };
  });
}

export function parseItem(path: string, bytes: Uint8Array): Item {
  const { id, collection, properties, assets } = parsed(path, 'the item', ITEM, itemOf(path, jsonOf(path, bytes)));
  const shared = parsed(path, 'its properties', SHARED, properties);
  const layers = Object.entries(assets).flatMap(([key, value]) => {
    const format = formatOf(key, value);
    if (!format) return [];
    return layersOf(key, parsed(path, `its asset ${quoted(key)}`, ASSET, value), format === 'jp2', shared);
  });
  const unscaled = layers.find(({ scale }) => scale === 0);
  if (unscaled) throw badMetadata(path, `its asset ${quoted(unscaled.key)} has a scale of 0`);
  return { id, collection, properties, layers };
}

/** The first of these properties that is a text or a number, or else an empty text. */
export function propertyText({ properties }: Item, ...keys: string[]): string {
  const values = keys.map((key) => properties[key]);
  return String(values.find((value) => typeof value === 'string' || typeof value === 'number') ?? '');
}

/** An asset's key without the pixel size or format that tells it from its twins, as in "red_20m" and "red-jp2". */
export function bareKey({ key }: ItemLayer): string {
  return key.replace(/([_-]\d+m)?([_.-](jp2|tiff?|cog))?$/i, '');
}
