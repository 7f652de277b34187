// The formats that gdal3.js reads for landsift, against Debian's GDAL.
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { openRaster } from '../../src/formats/open-raster.js';
import { openScene } from '../../src/raster/recipe/open-scene.js';
import { loadDump, readAll, withGdal } from '../support/gdal-rasters.js';
import { describeWith, scratchFolder } from '../support/tools.js';

const scratch = scratchFolder();

const BITS = { size: [600, 300], type: 'Byte', values: [0, 1] };

/** The file's name, GDAL's driver, the arguments of `make`, and creation options. */
const FILES: [string, string, object, string[]?][] = [
  ['plain.img', 'HFA', { size: [700, 600], bands: 2, nodata: 7, units: [0.5, 3] }],
  ['packed.img', 'HFA', { type: 'Int32', values: [-9000, 9000], turn: 20 }, ['COMPRESSED=YES']],
  ['spilled.img', 'HFA', { type: 'Float32', bands: 3, nodata: -3.4028234663852886e38 }, ['USE_SPILL=YES']],
  ['nibbles.img', 'HFA', { type: 'Byte', values: [0, 15] }, ['NBITS=4']],
  ['lines.bil', 'EHdr', { size: [300, 700], type: 'Int16', bands: 3, nodata: -9999, values: [-500, 500] }],
  ['floats.flt', 'EHdr', { type: 'Float32', nodata: -9999 }],
  ['whole.asc', 'AAIGrid', { size: [50, 600], type: 'Int16', nodata: -1 }],
  ['real.txt', 'AAIGrid', { type: 'Float32', nodata: -9999.9 }],
  [
    'N45E007.hgt',
    'SRTMHGT',
    {
      size: [1201, 1201],
      type: 'Int16',
      nodata: -32768,
      crs: 'EPSG:4326',
      pixel: 1 / 1200,
      x: 7 - 1 / 2400,
      y: 46 + 1 / 2400,
    },
  ],
  ['colour.png', 'PNG', { size: [90, 600], type: 'Byte', bands: 3, alpha: true }, ['WORLDFILE=YES']],
  ['deep.png', 'PNG', { nodata: 9 }, ['WORLDFILE=YES']],
  ['grey.jpg', 'JPEG', { size: [90, 600], type: 'Byte', mask: true }, ['WORLDFILE=YES']],
  ['photo.jpg', 'JPEG', { size: [90, 600], type: 'Byte', bands: 3 }, ['WORLDFILE=YES']],
  ['later.jpg', 'JPEG', { type: 'Byte', bands: 3 }, ['WORLDFILE=YES', 'PROGRESSIVE=ON']],
  ['old.gif', 'GIF', { size: [90, 600], type: 'Byte' }, ['WORLDFILE=YES']],
  ['old.bmp', 'BMP', { type: 'Byte', bands: 3 }, ['WORLDFILE=YES']],
  ['weather.grb2', 'GRIB', { type: 'Float32', bands: 2, crs: 'EPSG:4326', x: 10, y: 50, pixel: 0.25 }],
  [
    'n45.dt0',
    'DTED',
    { size: [121, 121], type: 'Int16', crs: 'EPSG:4326', pixel: 1 / 120, x: 7 - 1 / 240, y: 46 + 1 / 240 },
  ],
  ['quad.dem', 'USGSDEM', { type: 'Int16', crs: 'EPSG:4326', x: 10, y: 50, pixel: 1 / 1200 }],
  ['saga.sdat', 'SAGA', { type: 'Float32', nodata: -99999 }],
  ['idrisi.rst', 'RST', { type: 'Int16' }],
  ['brick.grd', 'RRASTER', { bands: 2, nodata: 3 }],
  ['text.grd', 'GSAG', { type: 'Float32' }],
  ['binary.grd', 'GSBG', { type: 'Float32' }],
  ['seven.grd', 'GS7BG', { type: 'Float64' }],
  ['flow.map', 'PCRaster', { type: 'Float32' }, ['PCRASTER_VALUESCALE=VS_SCALAR']],
  ['lzma.tif', 'GTiff', { size: [300, 400], bands: 2 }, ['COMPRESS=LZMA', 'PREDICTOR=2', 'TILED=YES']],
  ['lzma-floats.tif', 'GTiff', { type: 'Float64' }, ['COMPRESS=LZMA', 'LZMA_PRESET=9']],
  ['fax4.tif', 'GTiff', { ...BITS, mask: true }, ['NBITS=1', 'COMPRESS=CCITTFAX4', 'TILED=YES']],
  ['fax3.tif', 'GTiff', { ...BITS, size: [70, 2500] }, ['NBITS=1', 'COMPRESS=CCITTFAX3', 'BLOCKYSIZE=2500']],
  ['runs.tif', 'GTiff', { ...BITS, nodata: 0 }, ['NBITS=1', 'COMPRESS=CCITTRLE']],
];

const MAKE = `
import json
def describe(name):
    file = gdal.Open(name)
    bands = [file.GetRasterBand(index + 1) for index in range(file.RasterCount)]
    dump(name + '-data', [np.where(band.GetMaskBand().ReadAsArray(), band.ReadAsArray().astype(float), np.nan) for band in bands])
    json.dump({'transform': file.GetGeoTransform(), 'hasCrs': bool(file.GetProjection())}, open(name + '-facts.json', 'w'))
for name, driver, settings, *options in args['files']:
    gdal.GetDriverByName(driver).CreateCopy(name, make('/vsimem/' + name, **settings), 0, *options)
    describe(name)
`;

async function pixelsOf(path: string): Promise<Float64Array> {
  return (await readAll(await openScene({ rasters: [path] }, () => {}), { width: 256, height: 256 })).data;
}

describeWith(['gdal'], 'formats that are read through GDAL', () => {
  beforeAll(() => withGdal(scratch(''), MAKE, { files: FILES }));

  test.each(FILES.map(([name]) => name))("%s has GDAL's pixels, validity and position", async (name) => {
    const { grid, notices } = await openRaster(scratch(name));
    const { transform, hasCrs } = JSON.parse(readFileSync(scratch(`${name}-facts.json`), 'utf8'));
    expect(grid.transform).toEqual(transform.map((value: number) => expect.closeTo(value, 9)));
    expect([grid.crs !== undefined, notices]).toEqual([hasCrs, []]);
    const [ours, theirs] = [await pixelsOf(scratch(name)), loadDump(scratch(`${name}-data`))];
    expect(ours.length).toBe(theirs.length);
    expect(ours.findIndex((value, index) => !Object.is(value, theirs[index]))).toBe(-1);
  });
});
