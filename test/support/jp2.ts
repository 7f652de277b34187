// JPEG 2000 files that GDAL writes, and ways to tell which of their tiles are decoded.
import { readFileSync, writeFileSync } from 'node:fs';
import { openRaster } from '../../src/formats/open-raster.js';
import { range } from '../../src/math/integers.js';
import { SAME_GRID } from '../../src/raster/alignment.js';
import { readAll, withGdal } from './gdal-rasters.js';

/** Python that defines `jp2`, which writes planes losslessly, and `hills`, which gives a smooth plane with some noise. */
const HELPERS = `
def hills(width, height, low=1000, high=3000, seed=0):
    y, x = np.mgrid[:height, :width]
    shares = 0.5 + 0.4 * np.sin(x / 40 + seed) * np.cos(y / 50) + np.random.default_rng(seed).uniform(-0.02, 0.02, x.shape)
    return np.round(low + shares * (high - low))
def jp2(path, planes, type='UInt16', tile=64, pixel=10, **options):
    file = gdal.GetDriverByName('MEM').Create('', *planes[0].shape[::-1], len(planes), gdal.GetDataTypeByName(type))
    file.SetGeoTransform([500000, pixel, 0, 5000000, 0, -pixel])
    file.SetProjection(osr.GetUserInputAsWKT('EPSG:32633'))
    for index, plane in enumerate(planes): file.GetRasterBand(index + 1).WriteArray(plane)
    options = dict(REVERSIBLE='YES', QUALITY=100, RESOLUTIONS=4, BLOCKXSIZE=tile, BLOCKYSIZE=tile) | options
    gdal.GetDriverByName('JP2OpenJPEG').CreateCopy(path, file, options=[f'{k}={v}' for k, v in options.items()])
`;

export const withJp2 = (folder, script, args = {}) => withGdal(folder, `${HELPERS}\n${script}`, args);

/** Band after band. */
export async function pixelsOf(image, indices = range(image.bandCount)) {
  const bands = indices.map((band) => ({ image, band, alignment: SAME_GRID }));
  return (await readAll({ bands, masks: [], grid: image })).values;
}

/** Makes a tile of a JPEG 2000 file or a compressed TIFF fail to decode. */
export async function damageTile(path, index) {
  const { storage } = (await openRaster(path)).image;
  const start = storage.kind === 'jp2' ? storage.tileParts[index][0][0] + 12 : storage.byteOffsets[index];
  writeFileSync(path, readFileSync(path).fill(0xff, start, start + 8));
}

/** Runs a command by `run(env)`, and gives the level of each tile that it handed to the system's decoder. */
export function decodedLevels(at, run) {
  const log = at('*.log', '');
  const spy = at(
    '*.cjs',
    `const { dlopen } = process;
    process.dlopen = (module, ...rest) => {
      dlopen(module, ...rest);
      for (const kernels of [module.exports.avx2, module.exports.avx512].filter(Boolean)) {
        const decode = kernels.openjpeg_decode;
        kernels.openjpeg_decode = (...given) => {
          require('node:fs').appendFileSync(${JSON.stringify(log)}, String(given[2]));
          return decode(...given);
        };
      }
    };`,
  );
  run({ LANDSIFT_NATIVE: '1', NODE_OPTIONS: `--require ${JSON.stringify(spy)}` });
  return [...readFileSync(log, 'utf8')].map(Number);
}
