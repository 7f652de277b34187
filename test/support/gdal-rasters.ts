// Rasters that GDAL writes and reads, to compare landsift's with.
import { readFileSync } from 'node:fs';
import { range } from '../../src/math/integers.js';
import { cellsOf, wholeWindow } from '../../src/raster/grid.js';
import { SceneReader } from '../../src/raster/readers/scene-reader.js';
import { python } from './tools.js';

/** Python that defines `make`, which writes seeded noise, and `dump`, which saves what GDAL reads for `loadDump`. */
const HELPERS = `
import os, zlib
gdal.PushErrorHandler('CPLQuietErrorHandler')
gdal.SetConfigOption('GDAL_TIFF_INTERNAL_MASK', 'YES')
os.chdir(args['folder'])
def make(path, x=500000, y=5000000, pixel=10, size=(40, 30), bands=1, type='UInt16', crs='EPSG:32633', nodata=None,
         mask=False, alpha=False, turn=0, options=[], values=(1, 250), holes=None, units=None):
    random = np.random.default_rng(zlib.crc32(path.encode()))
    shape = size[::-1]
    file = gdal.GetDriverByName('GTiff').Create(path, *size, bands + alpha, gdal.GetDataTypeByName(type), options)
    c, s = pixel * np.cos(np.radians(turn)), pixel * np.sin(np.radians(turn))
    file.SetGeoTransform([x, c, s, y, s, -c])
    if crs: file.SetProjection(osr.GetUserInputAsWKT(crs))
    patches = lambda: np.kron(random.random((shape[0] // 5 + 1, shape[1] // 5 + 1)), np.ones((5, 5)))[:shape[0], :shape[1]] < 0.2
    if alpha: file.GetRasterBand(bands + 1).SetColorInterpretation(gdal.GCI_AlphaBand)
    for index in range(bands):
        band, pixels = file.GetRasterBand(index + 1), random.uniform(*values, shape)
        if nodata is not None: band.SetNoDataValue(nodata)
        if nodata is not None or holes is not None: pixels[patches()] = nodata if holes is None else holes
        if units: band.SetScale(units[0]); band.SetOffset(units[1])
        band.WriteArray(pixels)
    if alpha: file.GetRasterBand(bands + 1).WriteArray(255 * ~patches())
    if mask:
        file.CreateMaskBand(gdal.GMF_PER_DATASET)
        file.GetRasterBand(1).GetMaskBand().WriteArray(255 * ~patches())
    file.FlushCache()
    return file
def dump(name, planes):
    np.array(planes, dtype='float64').tofile(name + '.f64')
def planes(file):
    return [file.GetRasterBand(index + 1).ReadAsArray() for index in range(file.RasterCount)]
`;

export function withGdal(folder, script, args = {}) {
  return python(`${HELPERS}\n${script}`, { folder, ...args });
}

export function loadDump(path) {
  return new Float64Array(new Uint8Array(readFileSync(`${path}.f64`)).buffer);
}

/** Every band, one after the other, read in windows of this size. `values` has the invalid pixels too; `data` has NaN. */
export async function readAll({ bands, masks, grid }, size = grid) {
  const count = grid.width * grid.height;
  const values = new Float64Array(bands.length * count);
  const data = new Float64Array(bands.length * count);
  const reader = new SceneReader(bands, masks);
  try {
    for (const window of cellsOf(wholeWindow(grid), size)) {
      reader.moveTo(window);
      const planes = await reader.readPlanes(window);
      for (const band of range(bands.length)) {
        const valid = reader.validity(band);
        for (let i = 0; i < planes[band].length; i++) {
          const to =
            band * count + (window.y + Math.floor(i / window.width)) * grid.width + window.x + (i % window.width);
          values[to] = planes[band][i];
          data[to] = valid?.[i] === 0 ? Number.NaN : planes[band][i];
        }
      }
    }
  } finally {
    reader.close();
  }
  return { values, data };
}
