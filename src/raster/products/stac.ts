// A STAC item as a product.
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../../base/errors.js';
import { groupedBy } from '../../base/lists.js';
import { isUrl, shownPath } from '../../base/url.js';
import { quoted } from '../../base/wording.js';
import { isWithin } from '../../formats/output-file.js';
import { remoteFile, resolvedUrl } from './at-url.js';
import { type Contents, chooseLayers, type ListedBand, type ListedMask, type Listing } from './layers.js';
import { cloudCoverText, knownFacts, parseNumber } from './metadata-values.js';
import { fileNameOf } from './names.js';
import type { ProductContext } from './product.js';
import { findListed, leadsOutside, type Metadata, type ProductFile } from './product-file.js';
import { bandsByCommonName, bandsOfSensor, type ItemBand, namesOf } from './stac-bands.js';
import { type ItemLayer, parseItem, propertyText } from './stac-item.js';
import { type ItemSensor, sensorOf } from './stac-sensors.js';

const WEB = /^https?:\/\//i;
const FILE_URL = /^file:/i;

function withoutQuery(href: string): string {
  return shownPath(href).split('?')[0];
}

/** One that cannot be read, such as s3://, is refused by name if it comes to be opened. */
function absoluteUrlOf(href: string): string | undefined {
  return isUrl(href) && !FILE_URL.test(href) ? href.replaceAll(' ', '%20') : undefined;
}

function urlInRemoteItem(itemUrl: string, href: string): string {
  const url = absoluteUrlOf(href) ?? resolvedUrl(itemUrl, href);
  if (url !== undefined && isUrl(url) && !FILE_URL.test(url)) return url;
  throw new InputError(
    'outside-product',
    `${shownPath(itemUrl)} names ${quoted(withoutQuery(href))}, and an item on the web may name only files on the web. ` +
      'If you trust it, download it into the folder of its files.',
  );
}

function localPathOf(itemPath: string, href: string): string {
  try {
    return FILE_URL.test(href) ? fileURLToPath(href) : href;
  } catch {
    throw leadsOutside(itemPath, withoutQuery(href));
  }
}

function unescaped(href: string): string {
  try {
    return decodeURIComponent(href);
  } catch {
    return href;
  }
}

async function fileInLocalItem(metadata: Metadata, href: string): Promise<ProductFile | undefined> {
  const folder = resolve(dirname(metadata.file.path));
  const find = async (path: string): Promise<ProductFile | undefined> => {
    const target = resolve(folder, path);
    if (target === folder || !isWithin(folder, target)) throw leadsOutside(metadata.file.path, withoutQuery(href));
    return findListed(metadata, relative(folder, target));
  };
  const path = localPathOf(metadata.file.path, href);
  // An href should be escaped as a URL is, but many tools write the plain path.
  return (await find(path)) ?? (isAbsolute(path) ? undefined : find(unescaped(withoutQuery(path))));
}

function thoseOrAll<Item>(items: Item[], isBetter: (item: Item) => boolean): Item[] {
  return items.some(isBetter) ? items.filter(isBetter) : items;
}

/**
 * Where a band has several assets: its own, not composites, which may be stretched for display; those that can be read;
 * and GeoTIFF, which is quicker to read, before JPEG 2000.
 */
function preferred<Named extends { name: string; layer: ItemLayer }>(all: readonly Named[]): Named[] {
  return [...groupedBy(all, ({ name }) => name).values()].flatMap((twins) => {
    const own = thoseOrAll(twins, ({ layer }) => layer.isAlone);
    const readable = thoseOrAll(own, ({ layer }) => !absoluteUrlOf(layer.href) || WEB.test(layer.href));
    return readable.sort((a, b) => Number(a.layer.isJp2) - Number(b.layer.isJp2));
  });
}

function whyNoCloudMask(sensor: ItemSensor | undefined, isListed: boolean): string {
  if (!sensor) return "Only Sentinel-2's and Landsat's cloud masks are known.";
  return isListed ? `Its ${sensor.mask.name} file is absent.` : `It has no ${sensor.mask.name} asset.`;
}

/** `given` is the item's path, or its URL with any secrets. */
export async function readStacItem(given: string, metadata: Metadata, context: ProductContext): Promise<Contents> {
  const item = parseItem(metadata.file.path, await metadata.file.read());
  const sensor = sensorOf(item);
  const ofSensor = sensor ? bandsOfSensor(item.layers, sensor) : [];
  const bands: ItemBand[] = preferred(ofSensor.length > 0 ? ofSensor : bandsByCommonName(item.layers));
  const meaning = sensor?.mask;
  const masks = preferred(
    item.layers.flatMap((layer) => (meaning && namesOf(layer).includes(meaning.name) ? [{ ...meaning, layer }] : [])),
  );

  const listingOf = async ({ href, index, resolution }: ItemLayer): Promise<Listing> => {
    const url = isUrl(given) ? urlInRemoteItem(given, href) : absoluteUrlOf(href);
    const file = url === undefined ? await fileInLocalItem(metadata, href) : remoteFile(url, context);
    return { fileName: fileNameOf(withoutQuery(href)), file, index, resolution };
  };
  const listedBands: ListedBand[] = [];
  for (const band of bands) listedBands.push({ ...band, ...(await listingOf(band.layer)) });
  const listedMasks: ListedMask[] = [];
  for (const mask of masks) listedMasks.push({ ...mask, ...(await listingOf(mask.layer)) });
  const layers = chooseLayers(listedBands, listedMasks, context.resolution);

  const usual = ofSensor.length > 0 ? bands.find(({ isExtra }) => !isExtra) : undefined;
  return {
    name: item.id,
    title: sensor?.title ?? `${propertyText(item, 'platform', 'constellation')} STAC item`.trim(),
    facts: knownFacts({
      date: propertyText(item, 'datetime', 'start_datetime').slice(0, 10),
      collection: item.collection,
      baseline: sensor?.baseline,
      cloudCover: cloudCoverText(parseNumber(propertyText(item, 'eo:cloud_cover'))),
    }),
    ...layers,
    whyNoCloudMask: layers.cloudMasks.length > 0 ? undefined : whyNoCloudMask(sensor, masks.length > 0),
    doubt: usual && sensor?.doubtOf?.(usual.layer),
  };
}
