// From the text of a VRT to what it says. No other file is looked at.
import { DATA_TYPES, type DataType } from '../../../kernels/samples.js';
import { InputError, messageOf } from '../../base/errors.js';
import { quoted } from '../../base/wording.js';
import { type ColorTable, classNamesIn, colorTableIn, itemsIn, rpcsIn } from '../../formats/pam/elements.js';
import type { Band, Crs, Grid } from '../../formats/raster-file.js';
import { transformOf } from '../../formats/transform.js';
import { crsFromText } from '../../formats/wkt.js';
import { parseXml } from '../../formats/xml-tree.js';
import { damaged, VrtElement } from './elements.js';
import { nodataIn, parseSource, SOURCE_ELEMENTS, type VrtSource } from './parse-sources.js';

export interface VrtBand extends ColorTable {
  /** What the raster says of the band. A hidden nodata value is not among it. */
  facts: Band;
  dataType: DataType;
  /** NBITS, which caps the values. */
  bitCount?: number;
  /** The value of pixels that no source paints. */
  background: number;
  /** Each paints over those before it. */
  sources: VrtSource[];
  mask?: VrtBand;
  classNames: Map<number, string>;
}

export interface Vrt {
  /** In the form that may be shown. */
  path: string;
  grid: Grid;
  metadata: Record<string, string>;
  bands: VrtBand[];
  /** For all the bands that have none of their own. */
  mask?: VrtBand;
}

const DATASET_PARTS = ['SRS', 'GeoTransform', 'GCPList', 'Metadata', 'VRTRasterBand', 'MaskBand', 'OverviewList'];
const BAND_PARTS = [
  ...SOURCE_ELEMENTS,
  ...['Description', 'NoDataValue', 'HideNoDataValue', 'Scale', 'Offset', 'UnitType', 'ColorInterp', 'ColorTable'],
  ...['CategoryNames', 'GDALRasterAttributeTable', 'Metadata', 'MaskBand', 'Histograms', 'Overview'],
];
const FEATURES = {
  Group: 'multidimensional arrays',
  KernelFilteredSource: 'a kernel filter',
  NoDataFromMaskSource: 'nodata taken from a mask',
  ArraySource: 'a multidimensional array',
  PixelFunctionType: 'a pixel function',
};
const SUBCLASSES = new Map([
  ['vrtwarpeddataset', 'is a warped VRT'],
  ['vrtpansharpeneddataset', 'is a pansharpened VRT'],
  ['vrtprocesseddataset', 'is a processed VRT'],
  ['vrtderivedrasterband', 'is derived by a pixel function'],
  ['vrtrawrasterband', 'describes raw bytes'],
]);
const MOST_SIDE = 2 ** 31 - 1;

function checkSubclass(element: VrtElement): void {
  const name = element.attribute('subClass');
  if (!name || /^VRTSourcedRasterBand$/i.test(name)) return;
  throw element.unsupported(`${SUBCLASSES.get(name.toLowerCase()) ?? 'is of an unknown kind'} (${name.slice(0, 40)})`);
}

/** GDAL notes which axis of the CRS is x. landsift always takes the easting or the longitude. */
function checkAxes(element: VrtElement, wkt: string): void {
  const mapping = element.attribute('dataAxisToSRSAxisMapping')?.replaceAll(' ', '');
  const directions = [...wkt.matchAll(/AXIS\["[^"]*",\s*(east|north|south|west)/gi)].map(([, name]) => name);
  const order = directions.slice(-2).join().toLowerCase();
  const isSwapped =
    (order === 'north,east' && mapping?.startsWith('1,2')) || (order === 'east,north' && mapping?.startsWith('2,1'));
  if (isSwapped || mapping?.includes('-'))
    throw new InputError(
      'unsupported-vrt',
      `${element.path} has swapped or flipped axes (dataAxisToSRSAxisMapping="${mapping}"). ` +
        'If x is the easting or longitude, remove that attribute. Otherwise rewrite it with gdalwarp.',
    );
}

function crsOf(element: VrtElement, text = ''): Crs | undefined {
  checkAxes(element, text);
  return crsFromText(text);
}

function gridOf(root: VrtElement): Grid {
  const [width, height] = ['rasterXSize', 'rasterYSize'].map((name) => root.neededNumber(name));
  if (![width, height].every((side) => Number.isInteger(side) && side >= 1 && side <= MOST_SIDE))
    throw root.damaged(`has a size of ${width} x ${height} pixels`);
  const srs = root.child('SRS');
  const crs = srs && crsOf(srs, srs.xml.text);
  const terms = root.text('GeoTransform')?.split(',');
  if (terms) {
    const transform = transformOf(terms.map((term) => root.parseNumber(term, 'GeoTransform')));
    if (!transform) throw root.damaged('has a <GeoTransform> that is not the six numbers of a grid');
    return { width, height, transform, crs, spareControlPointCount: root.child('GCPList')?.all('GCP').length };
  }
  const list = root.child('GCPList');
  if (!list) return { width, height, crs };
  const controlPoints = list.all('GCP').flatMap((point) => {
    const [column, row, x, y] = ['Pixel', 'Line', 'X', 'Y'].map((name) => point.neededNumber(name));
    return [column, row, 0, x, y, point.number('Z') ?? 0];
  });
  return { width, height, controlPoints, crs: crsOf(list, list.attribute('Projection')) ?? crs };
}

function rpcsOf(root: VrtElement): Grid['rpcs'] {
  try {
    return rpcsIn(root.xml);
  } catch (error) {
    throw root.damaged(`has broken metadata: ${messageOf(error)}`);
  }
}

function dataTypeOf(band: VrtElement, { PIXELTYPE }: Record<string, string>): DataType {
  const name = band.text('dataType') ?? 'Byte';
  if (/^byte$/i.test(name)) return PIXELTYPE === 'SIGNEDBYTE' ? 'int8' : 'uint8';
  // As in a GeoTIFF, these are read in the next type that holds them.
  if (/^u?int64$/i.test(name)) return 'float64';
  const dataType = DATA_TYPES.find((each) => each === name.toLowerCase());
  if (dataType) return dataType;
  throw band.unsupported(`has the data type ${quoted(name.slice(0, 40))}`);
}

function factsOf(band: VrtElement, nodata: number | undefined): Band {
  const metadata = itemsIn(band.xml);
  for (const name of ['Scale', 'Offset']) {
    const value = band.number(name);
    if (value !== undefined) metadata[name.toUpperCase()] = String(value);
  }
  const unit = band.text('UnitType');
  if (unit) metadata.UNITTYPE = unit;
  return {
    description: band.text('Description') || undefined,
    nodata: band.flag('HideNoDataValue') ? undefined : nodata,
    color: band.text('ColorInterp')?.toLowerCase(),
    metadata,
  };
}

function maskOf(parent: VrtElement): VrtBand | undefined {
  const mask = parent.child('MaskBand');
  if (!mask) return undefined;
  mask.allowOnly(['VRTRasterBand']);
  const band = mask.child('VRTRasterBand');
  if (!band) throw parent.damaged('has an empty <MaskBand>');
  return bandOf(band.at('mask'));
}

function bandOf(band: VrtElement): VrtBand {
  checkSubclass(band);
  band.allowOnly(BAND_PARTS, FEATURES);
  const structure = itemsIn(band.xml, 'IMAGE_STRUCTURE');
  const nodata = nodataIn(band, 'NoDataValue');
  const sources = band.all(...SOURCE_ELEMENTS).map((source, index) => parseSource(source.at(`source ${index + 1}`)));
  if (/int64/i.test(band.text('dataType') ?? '') && sources.some(({ scaling }) => scaling))
    throw band.unsupported('scales values into 64-bit integers');
  return {
    facts: factsOf(band, nodata),
    dataType: dataTypeOf(band, structure),
    bitCount: Number(structure.NBITS) || undefined,
    background: nodata ?? 0,
    sources,
    mask: maskOf(band),
    ...colorTableIn(band.xml),
    classNames: new Map(classNamesIn(band.xml).filter(([, name]) => name !== '')),
  };
}

function rootOf(text: string, path: string): VrtElement {
  try {
    return new VrtElement(parseXml(text), path);
  } catch (error) {
    throw damaged(path, '', `is not well-formed XML (${messageOf(error).replace(/\.$/, '')})`);
  }
}

export function parseVrt(text: string, path: string): Vrt {
  const root = rootOf(text, path);
  if (!root.is('VRTDataset')) {
    const found = root.is('OGRVRTDataSource') ? 'a VRT of vector layers' : 'an XML document';
    throw new InputError(
      'not-a-raster',
      `${path} is ${found}, not a VRT of rasters. Check the order of the arguments.`,
    );
  }
  checkSubclass(root);
  root.allowOnly([...DATASET_PARTS, 'Description'], FEATURES);
  const bands = root.all('VRTRasterBand').map((element, index) => {
    const band = element.at(`band ${index + 1}`);
    const number = band.number('band') ?? index + 1;
    if (number !== index + 1) throw band.damaged(`is numbered ${number}`);
    return bandOf(band);
  });
  if (bands.length === 0) throw root.damaged('has no band');
  return {
    path,
    grid: { ...gridOf(root), rpcs: rpcsOf(root) },
    metadata: itemsIn(root.xml),
    bands,
    mask: maskOf(root),
  };
}
