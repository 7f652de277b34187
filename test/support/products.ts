// Small Sentinel-2 and Landsat products, laid out as their providers do. The images are GeoTIFFs, even as ".jp2".
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { zipSync } from 'fflate';
import { create } from 'tar';
import { writeRaster } from './rasters.js';

/** In the order of the metadata's band_id, with each band's own pixel size. */
const SENTINEL2_SIZES = {
  B01: 60,
  B02: 10,
  B03: 10,
  B04: 10,
  B05: 20,
  B06: 20,
  B07: 20,
  B08: 10,
  B8A: 20,
  B09: 60,
  B10: 60,
  B11: 20,
  B12: 20,
};
export const SENTINEL2_DEFAULTS = ['B02', 'B03', 'B04', 'B05', 'B06', 'B07', 'B08', 'B8A', 'B11', 'B12'];

const element = (name, content, attributes = '') => `<${name}${attributes}>${[content].flat().join('\n')}</${name}>`;

async function writeImage(path, planes, options) {
  mkdirSync(dirname(path), { recursive: true });
  await writeRaster(path, planes, options);
}

/** Every `step`th pixel of every `step`th row. */
function thinned(plane, width, step) {
  return plane.filter((_, i) => (i % width) % step === 0 && Math.floor(i / width) % step === 0);
}

/**
 * Writes NAME.SAFE in `parent`, and gives its path.
 *
 * `bands` has stored values by name (B02 to B12 as Uint16Array, SCL as Uint8Array), all on the 10 m grid, `width` wide.
 * Each is thinned to its own pixel size, so the sides must divide by 2, or by 6 with any file of 60 m. No offset is
 * added to them. Only these bands are listed. At level 2A, `sizes` adds their coarser copies, as in [20, 60].
 * `classi` is level 1C's [opaque, cirrus, snow], likewise on the 10 m grid. Files that match `without` are listed and
 * not written. `offsets` replaces the -1000 of single bands. Other options, such as `origin`, go to `writeRaster`.
 */
export async function writeSentinel2(parent, options) {
  const { level = '2A', baseline = '05.09', date = '20230601', satellite = 'A', tile = '33TWM', ...others } = options;
  const { bands, width, sizes = [], classi, without, offsets = {}, quantification = 10000, ...raster } = others;
  const time = `${date}T100031`;
  const name = `S2${satellite}_MSIL${level}_${time}_N${baseline.replace('.', '')}_R122_T${tile}_${date}T140000.SAFE`;
  const folder = join(parent, name);
  const granule = `GRANULE/L${level}_T${tile}_A000001_${time}`;
  const write = (file, planes, pixel) => {
    const small = planes.map((plane) => thinned(plane, width, pixel / 10));
    return writeImage(join(folder, file), small, { ...raster, width: Math.ceil((10 * width) / pixel), pixel });
  };

  const images = [];
  for (const [band, plane] of Object.entries(bands)) {
    const own = SENTINEL2_SIZES[band] ?? 20;
    const coarser = level === '2A' && band !== 'B08' ? sizes.filter((size) => size > own) : [];
    for (const size of [own, ...coarser]) {
      const stem = `T${tile}_${time}_${band}`;
      const image = `${granule}/IMG_DATA/${level === '2A' ? `R${size}m/${stem}_${size}m` : stem}`;
      images.push(image);
      if (!without?.test(`${image}.jp2`)) await write(`${image}.jp2`, [plane], size);
    }
  }
  if (classi) await write(`${granule}/QI_DATA/MSK_CLASSI_B00.jp2`, classi, 60);

  const [scaleName, offsetName] =
    level === '2A' ? ['BOA_QUANTIFICATION_VALUE', 'BOA_ADD_OFFSET'] : ['QUANTIFICATION_VALUE', 'RADIO_ADD_OFFSET'];
  const offsetList = Object.keys(SENTINEL2_SIZES).map((band, id) =>
    element(offsetName, offsets[band] ?? -1000, ` band_id="${id}"`),
  );
  const info = element('Product_Info', [
    element('PRODUCT_START_TIME', `${date.replace(/(....)(..)/, '$1-$2-')}T10:00:31.024Z`),
    element('PRODUCT_URI', name),
    element('PROCESSING_BASELINE', baseline),
    element('Datatake', element('SPACECRAFT_NAME', `Sentinel-2${satellite}`)),
    element(
      'Granule',
      images.map((image) => element('IMAGE_FILE', image)),
    ),
  ]);
  const characteristics = element('Product_Image_Characteristics', [
    element('Special_Values', [element('SPECIAL_VALUE_TEXT', 'NODATA'), element('SPECIAL_VALUE_INDEX', 0)]),
    element(scaleName, quantification),
    ...(Number(baseline) >= 4 ? offsetList : []),
  ]);
  const body = [element('n1:General_Info', [info, characteristics]), element('Cloud_Coverage_Assessment', 12.5)];
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    join(folder, `MTD_MSIL${level}.xml`),
    element(`n1:Level-${level}_User_Product`, body, ' xmlns:n1="urn:test"'),
  );
  writeFileSync(join(folder, 'manifest.safe'), '<XFDU/>');
  return folder;
}

/** An MTL of `groups`, which has values by key for each group, in the form "txt", "xml" or "json". */
export function mtlText(groups, form = 'txt', root = 'LANDSAT_METADATA_FILE') {
  if (form === 'json') return JSON.stringify({ [root]: groups });
  const isXml = form === 'xml';
  const group = (name, lines) =>
    isXml ? element(name, lines) : [`GROUP = ${name}`, ...lines, `END_GROUP = ${name}`].join('\n');
  const line = ([key, value]) =>
    isXml ? element(key, value) : `  ${key} = ${typeof value === 'string' ? `"${value}"` : value}`;
  const inner = Object.entries(groups).map(([name, values]) => group(name, Object.entries(values).map(line)));
  return group(root, inner) + (isXml ? '' : '\nEND\n');
}

/**
 * Writes a Collection 2 scene to a folder of its name in `parent`, and gives that folder. With `isLoose`, the files go
 * into `parent` itself, and the path of the MTL is given.
 *
 * `bands` has Uint16Arrays of stored values by name (B1 to B11, QA_PIXEL), of 30 m and `width` wide. Only these are
 * listed. Files that match `without` are listed and not written. Other options go to `writeRaster`.
 */
export async function writeLandsat(parent, options) {
  const { satellite = 8, level = 2, date = '20230601', forms = ['txt'], ...others } = options;
  const { isLoose, bands, without, sunElevation, ...raster } = others;
  const [letter, sensor] = satellite >= 8 ? ['C', 'OLI_TIRS'] : satellite === 7 ? ['E', 'ETM'] : ['T', 'TM'];
  const idOf = (code) => `L${letter}0${satellite}_${code}_190028_${date}_${date}_02_T1`;
  const code = level === 2 ? 'L2SP' : 'L1TP';
  const id = idOf(code);
  const folder = isLoose ? parent : join(parent, id);
  mkdirSync(folder, { recursive: true });

  const contents = { LANDSAT_PRODUCT_ID: id, PROCESSING_LEVEL: code, COLLECTION_NUMBER: '02' };
  const record = { LANDSAT_PRODUCT_ID: idOf('L1TP'), PROCESSING_LEVEL: 'L1TP' };
  const [surface, rescaling] = [{}, {}];
  for (const [band, plane] of Object.entries(bands)) {
    const number = band.slice(1);
    const isThermal = satellite >= 8 ? Number(number) >= 10 : number.startsWith('6');
    let [key, suffix] = [`BAND_${number}`, band];
    if (band === 'QA_PIXEL') key = 'QUALITY_L1_PIXEL';
    else {
      record[`FILE_NAME_${key}`] = `${idOf('L1TP')}_${band}.TIF`;
      Object.assign(rescaling, { [`RADIANCE_MULT_${key}`]: 0.01, [`RADIANCE_ADD_${key}`]: -50 });
      if (!isThermal) Object.assign(rescaling, { [`REFLECTANCE_MULT_${key}`]: 2e-5, [`REFLECTANCE_ADD_${key}`]: -0.1 });
      if (level === 2 && isThermal) {
        [key, suffix] = [`BAND_ST_${band}`, `ST_${band}`];
        Object.assign(surface, { [`TEMPERATURE_MULT_${key}`]: 0.00341802, [`TEMPERATURE_ADD_${key}`]: 149 });
      } else if (level === 2) {
        suffix = `SR_${band}`;
        Object.assign(surface, { [`REFLECTANCE_MULT_${key}`]: 2.75e-5, [`REFLECTANCE_ADD_${key}`]: -0.2 });
      }
    }
    const file = `${id}_${suffix}.TIF`;
    contents[`FILE_NAME_${key}`] = file;
    if (!without?.test(file)) await writeImage(join(folder, file), [plane], { pixel: 30, ...raster });
  }

  const groups = {
    PRODUCT_CONTENTS: contents,
    IMAGE_ATTRIBUTES: {
      SPACECRAFT_ID: `LANDSAT_${satellite}`,
      SENSOR_ID: sensor,
      WRS_PATH: 190,
      WRS_ROW: 28,
      DATE_ACQUIRED: date.replace(/(....)(..)/, '$1-$2-'),
      CLOUD_COVER: 12.5,
      ...(sunElevation && { SUN_ELEVATION: sunElevation }),
    },
    ...(level === 2 && { LEVEL2_SURFACE_REFLECTANCE_PARAMETERS: surface }),
    LEVEL1_PROCESSING_RECORD: record,
    LEVEL1_RADIOMETRIC_RESCALING: rescaling,
  };
  for (const form of forms) writeFileSync(join(folder, `${id}_MTL.${form}`), mtlText(groups, form));
  return isLoose ? join(folder, `${id}_MTL.${forms[0]}`) : folder;
}

/** Zips a folder with its own name on top, as Sentinel-2 comes. Level 0 stores the files. */
export function zipFolder(folder, path, level = 0) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
  const members = names.map((name) => [
    `${basename(folder)}/${name.replaceAll('\\', '/')}`,
    readFileSync(join(folder, name)),
  ]);
  writeFileSync(path, zipSync(Object.fromEntries(members), { level }));
  return path;
}

/** Packs a folder's files with no folder on top, as Landsat comes. A name that ends in "gz" is compressed. */
export function tarFolder(folder, path) {
  create({ file: path, cwd: folder, sync: true, gzip: path.endsWith('gz') }, readdirSync(folder));
  return path;
}
