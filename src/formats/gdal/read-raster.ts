// Describes a raster of one of the formats that GDAL reads for landsift.

import { dirname } from 'node:path';
import { bytesPerSample, DATA_TYPES, type DataType } from '../../../kernels/samples.js';
import { InputError, warning } from '../../base/errors.js';
import { formatCount } from '../../base/wording.js';
import { transparentValuesOf } from '../band-colors.js';
import type { ByteSource } from '../byte-source.js';
import { checkErdas } from '../containers/erdas.js';
import { checkJpeg, checkPng } from '../containers/pictures.js';
import { checkSrtm } from '../containers/srtm.js';
import { DamageError, unsupported } from '../faults.js';
import type { Grid, Image, RasterFile } from '../raster-file.js';
import { surveyAsciiValues } from './ascii-values.js';
import { blockSize } from './block-size.js';
import { checkEsriHeader } from './esri-header.js';
import { loadGdal } from './gdal.js';
import { checkGrib } from './grib-messages.js';
import { checkGridIndexes } from './grid-index.js';
import { GDAL_TYPES, RasterDataset } from './raster-dataset.js';
import { storageOf } from './raster-files.js';
import { GDAL_FORMATS, type GdalFormatKey } from './raster-formats.js';
import { bandOf, classNamesOf, infoSchema, paletteOf, positionOf, type RasterInfo } from './raster-info.js';
import type { GdalStorage } from './raster-storage.js';
import { arcInfoGridOf, partnerOf } from './recognise.js';

/** GDAL holds a block several times, in a memory of 2 GiB. */
const MAX_BLOCK_BYTES = 2 ** 28;

/** GDAL's drivers miss some damage, or meet it only in the rows that a job happens to read. */
const STRUCTURE_CHECKS: Partial<Record<GdalFormatKey, (source: ByteSource) => Promise<void>>> = {
  erdas: checkErdas,
  srtm: checkSrtm,
  png: checkPng,
  jpeg: checkJpeg,
  grib: checkGrib,
  arcInfo: checkGridIndexes,
};

function describeImage(
  path: string,
  { bands, size: fullSize }: RasterInfo,
  storage: GdalStorage,
  size = fullSize,
): Image {
  const types = [...new Set(storage.isMask ? ['Byte'] : bands.map(({ type }) => type))];
  const known = types.map((type) => DATA_TYPES.find((each) => GDAL_TYPES[each] === type));
  const dataType: DataType = (types.length === 1 && known[0]) || 'float64';
  const bandCount = storage.isMask ? 1 : bands.length;
  const pixelBytes = bandCount * bytesPerSample(dataType);
  const [blockWidth, blockHeight] = blockSize(size, bands[0].block, pixelBytes);
  const blockBytes = blockWidth * blockHeight * pixelBytes;
  let refusal: InputError | undefined;
  if (known.includes(undefined)) refusal = unsupported(path, `samples of type ${types.join(' and ')}`);
  else if (blockBytes > MAX_BLOCK_BYTES) {
    const problem = `${path} has blocks of ${formatCount(blockBytes)} bytes, and the limit for its format is 256 MiB`;
    refusal = new InputError('too-large', `${problem}. Convert it with gdal_translate -co TILED=YES.`);
  }
  return {
    path,
    width: size[0],
    height: size[1],
    blockWidth,
    blockHeight,
    bandCount,
    dataType,
    storedType: types.map((type, index) => known[index] ?? type.toLowerCase()).join(', '),
    storage,
    refusal: refusal && { code: refusal.code, message: refusal.message },
  };
}

function gridOf(info: RasterInfo, dataset: RasterDataset): Grid {
  const [width, height] = info.size;
  const position = positionOf({ ...info, geoTransform: [...(dataset.transform() ?? [])] });
  return { width, height, ...position, spareControlPointCount: position.transform && info.gcps?.gcpList.length };
}

function describe(source: ByteSource, key: GdalFormatKey, lent: GdalStorage, dataset: RasterDataset): RasterFile {
  const path = key === 'arcInfo' ? (arcInfoGridOf(source.path)?.folder ?? dirname(source.path)) : source.path;
  const { data: info } = infoSchema.safeParse(dataset.info(['-nofl']));
  if (!info?.bands.length) throw new DamageError(path, 'bad-header', 'its header describes no raster');
  const grid = gridOf(info, dataset);
  const metadata = info.metadata?.[''] ?? {};
  // A PNG's transparent colour is nodata only where every band has it.
  const bands = info.bands.map((band, index) =>
    bandOf(band, metadata.NODATA_VALUES ? undefined : dataset.nodata(index)),
  );
  // GDAL opens some files only for their pixels.
  const isNeeded = (name: string): boolean => dataset.usedNames.has(name) || /\.(adf|ige|gri)$/i.test(name);
  const files = Object.fromEntries(Object.entries(lent.files).filter(([name]) => name === lent.name || isNeeded(name)));
  const storage = { ...lent, files };
  const [first] = info.bands;
  const overviews = key === 'erdas' ? (first.overviews ?? []) : [];
  const hasMask = first.mask?.flags.join() === 'PER_DATASET';
  return {
    path,
    format: GDAL_FORMATS[key].name,
    layout: `blocks of ${first.block.join(' x ')}, read through GDAL`,
    grid,
    image: describeImage(source.path, info, storage),
    bands,
    hasAlpha: false,
    palette: paletteOf(info),
    transparentValues: transparentValuesOf(info.bands[0].colorTable?.entries.map((entry) => entry[3])),
    classNames: classNamesOf(info),
    mask: hasMask ? describeImage(source.path, info, { ...storage, isMask: true }) : undefined,
    overviews: overviews.map(({ size }, overview) =>
      describeImage(source.path, info, { ...storage, options: [`OVERVIEW_LEVEL=${overview}`] }, size),
    ),
    metadata,
    sidecars: Object.entries(files).flatMap(([name, file]) => (name === lent.name ? [] : file.path)),
    notices: [...new Set(dataset.warnings)].map((text) => warning('gdal-warning', `${path}: GDAL warns: ${text}`)),
  };
}

function readWith(source: ByteSource, key: GdalFormatKey, storage: GdalStorage): RasterFile {
  const dataset = new RasterDataset(source.path, storage);
  try {
    return describe(source, key, storage, dataset);
  } finally {
    dataset.close();
  }
}

/** Broken overviews beside a raster are no reason to refuse it. */
function readDespiteOverviews(source: ByteSource, key: GdalFormatKey, storage: GdalStorage): RasterFile {
  try {
    return readWith(source, key, storage);
  } catch (error) {
    const others = Object.entries(storage.files).filter(
      ([name]) => name === storage.name || !/\.(rrd|rde|aux)$/i.test(name),
    );
    if (!(error instanceof DamageError) || others.length === Object.keys(storage.files).length) throw error;
    const file = readWith(source, key, { ...storage, files: Object.fromEntries(others) });
    const problem = `The .rrd or .aux file beside ${file.path} cannot be read, and is ignored. Mend it or remove it.`;
    return { ...file, notices: [warning('bad-sidecar', problem)] };
  }
}

async function readAsciiGrid(source: ByteSource, storage: GdalStorage): Promise<RasterFile> {
  const { count, needsFloat64 } = await surveyAsciiValues(source);
  const file = readWith(source, 'ascii', needsFloat64 ? { ...storage, options: ['DATATYPE=Float64'] } : storage);
  const { width, height } = file.grid;
  if (count === width * height) return file;
  const problem = `its header calls for ${formatCount(width * height)} values, but it has ${formatCount(count)}`;
  throw new DamageError(source.path, count < width * height ? 'truncated' : 'size-mismatch', problem);
}

export async function readThroughGdal(source: ByteSource, key: GdalFormatKey): Promise<RasterFile> {
  const storage = storageOf(source, key);
  loadGdal(`Reading ${source.path}, which is in the ${GDAL_FORMATS[key].name} format,`);
  await STRUCTURE_CHECKS[key]?.(source);
  if (key === 'ascii') return readAsciiGrid(source, storage);
  const file = readDespiteOverviews(source, key, storage);
  const header = key === 'esriRaw' && partnerOf(source.path, '.hdr');
  if (header) file.notices.push(...checkEsriHeader(source, header, file.image));
  return file;
}
