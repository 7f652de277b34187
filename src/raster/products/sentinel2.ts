// Sentinel-2 levels 1C and 2A in the SAFE layout, from MTD_MSIL1C.xml or MTD_MSIL2A.xml.
import { posix } from 'node:path';
import { InputError } from '../../base/errors.js';
import { decodeText } from '../../formats/text.js';
import { descendantsNamed, type XmlElement } from '../../formats/xml-tree.js';
import type { Units } from '../units.js';
import { type Contents, chooseLayers, type ListedBand, type ListedMask, type Listing } from './layers.js';
import { badMetadata, cloudCoverText, knownFacts, parseMetadataXml, parseNumber } from './metadata-values.js';
import type { ProductContext } from './product.js';
import { findListed, type Metadata } from './product-file.js';
import { baselineHasOffset, SCL, SENTINEL2_BANDS, UNIT } from './sensors.js';

/** The names of elements. The pilot products of level 2A, from 2017 and early 2018, have the second ones. */
const LEVELS = {
  '1C': { quantification: ['QUANTIFICATION_VALUE'], offset: 'RADIO_ADD_OFFSET', unit: UNIT.topOfAtmosphere },
  '2A': {
    quantification: ['BOA_QUANTIFICATION_VALUE', 'L2A_BOA_QUANTIFICATION_VALUE'],
    offset: 'BOA_ADD_OFFSET',
    unit: UNIT.surface,
  },
};
type Level = keyof typeof LEVELS;

/** The band, and at level 2A the pixel size. The metadata leaves out the extension. */
const IMAGE_NAME = /_(B\d\d|B8A|SCL)(?:_(\d+)m)?$/;
const IMAGE_EXTENSIONS = ['.jp2', '.tif'];
const CLASSI_FILE = 'MSK_CLASSI_B00.jp2';
/** Its third band is snow, which is ground. */
const CLASSI_BANDS = ['opaque', 'cirrus'];

function textOf(root: XmlElement, ...names: string[]): string | undefined {
  return names.flatMap((name) => descendantsNamed(root, name))[0]?.text.trim();
}

function levelOf(path: string, root: XmlElement): Level {
  const level = /^Level-(1C|2A)_User_Product$/.exec(root.name)?.[1];
  if (level === '1C' || level === '2A') return level;
  throw new InputError(
    'unsupported',
    `${path} does not describe a Sentinel-2 product of level 1C or 2A, and only those are read. Download one of them.`,
  );
}

/** The paths of the images, which all lie in one granule. */
function listedImages(path: string, root: XmlElement): string[] {
  const elements = ['IMAGE_FILE', 'IMAGE_FILE_2A'].flatMap((name) => descendantsNamed(root, name));
  const images = elements.map(({ text }) => text.trim().replace(/\.jp2$/i, ''));
  const tiles = new Set(images.flatMap((image) => /_(T\d\d[A-Z]{3})_/.exec(image)?.[1] ?? []));
  if (tiles.size > 1 || textOf(root, 'IMAGE_ID', 'IMAGE_ID_2A') !== undefined) {
    throw new InputError(
      'unsupported',
      `${path} has Sentinel-2's layout of before December 2016, made for several tiles, which landsift cannot read. ` +
        "Download the reprocessed product, or give one tile's band files.",
    );
  }
  if (images.length === 0) throw badMetadata(path, 'it lists no images');
  return images;
}

function unitsOf(path: string, root: XmlElement, level: Level, bandId: number): Units {
  const names = LEVELS[level];
  const quantification = parseNumber(textOf(root, ...names.quantification));
  if (!quantification || quantification < 0) throw badMetadata(path, `it gives no ${names.quantification[0]}`);
  const offsets = descendantsNamed(root, names.offset);
  const hasOffsets = offsets.length > 0 || baselineHasOffset(textOf(root, 'PROCESSING_BASELINE') ?? '');
  const element = offsets.find(({ attributes }) => parseNumber(attributes.band_id) === bandId);
  const offset = hasOffsets ? parseNumber(element?.text.trim()) : 0;
  if (offset === undefined) throw badMetadata(path, `it gives no ${names.offset} for ${SENTINEL2_BANDS[bandId].name}`);
  return { scale: 1 / quantification, offset: offset / quantification, unit: names.unit };
}

function nodataOf(root: XmlElement): number {
  const special = descendantsNamed(root, 'Special_Values').find(
    (each) => textOf(each, 'SPECIAL_VALUE_TEXT') === 'NODATA',
  );
  return parseNumber(special && textOf(special, 'SPECIAL_VALUE_INDEX')) ?? 0;
}

async function listingOf(metadata: Metadata, image: string): Promise<Listing> {
  const listing: Listing = {
    fileName: posix.basename(image) + IMAGE_EXTENSIONS[0],
    index: 0,
    resolution: parseNumber(IMAGE_NAME.exec(image)?.[2]),
  };
  for (const extension of IMAGE_EXTENSIONS) listing.file ??= await findListed(metadata, image + extension);
  return listing;
}

/** Level 1C has its clouds as an image since baseline 04.00. The product's metadata does not list it. */
async function classiMasks(metadata: Metadata, image: string): Promise<ListedMask[]> {
  const file = await findListed(metadata, posix.join(posix.dirname(image), '../QI_DATA', CLASSI_FILE));
  if (!file) return [];
  return CLASSI_BANDS.map((kind, index) => {
    return {
      name: `MSK_CLASSI ${kind}`,
      leavesOut: { values: [[1, 255]] },
      noData: {},
      fileName: CLASSI_FILE,
      file,
      index,
    };
  });
}

function whyNoCloudMask(level: Level, baseline: string): string {
  if (level === '2A') return 'Its scene classification (SCL) is absent.';
  if (Number(baseline) >= 4) return `Its cloud mask, ${CLASSI_FILE}, is absent.`;
  return 'Level 1C has no raster of its clouds before baseline 04.00.';
}

export async function readSentinel2(metadata: Metadata, { resolution }: ProductContext): Promise<Contents> {
  const { path } = metadata.file;
  const root = parseMetadataXml(path, decodeText(await metadata.file.read()));
  const level = levelOf(path, root);
  const images = listedImages(path, root);
  const listingsOf = (name: string): Promise<Listing[]> => {
    const own = images.filter((image) => IMAGE_NAME.exec(image)?.[1] === name);
    return Promise.all(own.map((image) => listingOf(metadata, image)));
  };

  const nodata = nodataOf(root);
  const bands: ListedBand[] = [];
  for (const [bandId, band] of SENTINEL2_BANDS.entries()) {
    for (const listing of await listingsOf(band.name)) {
      bands.push({ ...band, ...listing, nodata, units: unitsOf(path, root, level, bandId) });
    }
  }
  const sclMasks = (await listingsOf(SCL.name)).map((listing) => ({ ...SCL, ...listing }));
  const masks = level === '2A' ? sclMasks : await classiMasks(metadata, images[0]);
  const layers = chooseLayers(bands, masks, resolution);

  const baseline = textOf(root, 'PROCESSING_BASELINE') ?? '';
  const name = textOf(root, 'PRODUCT_URI', 'PRODUCT_URI_2A')?.replace(/\.SAFE$/, '') ?? '';
  return {
    name,
    title: `${textOf(root, 'SPACECRAFT_NAME') ?? 'Sentinel-2'} level ${level}`,
    facts: knownFacts({
      date: textOf(root, 'PRODUCT_START_TIME')?.slice(0, 10),
      tile: /_T(\d\d[A-Z]{3})_/.exec(name)?.[1],
      baseline,
      cloudCover: cloudCoverText(parseNumber(textOf(root, 'Cloud_Coverage_Assessment'))),
    }),
    ...layers,
    whyNoCloudMask: layers.cloudMasks.length > 0 ? undefined : whyNoCloudMask(level, baseline),
  };
}
