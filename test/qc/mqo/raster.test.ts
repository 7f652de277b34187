import { expect, test } from 'vitest';
import { range } from '../../../src/math/integers.js';
import { expectNear } from '../../support/near.js';
import { writeRaster } from '../../support/rasters.js';
import { describeWith, python, scratchFolder } from '../../support/tools.js';
import { evaluated, lines, refusal } from './support.js';

const scratch = scratchFolder();
const GRID = { width: 2, pixel: 1, origin: [10, 46], epsg: 4326, tile: 16, nodata: -1 };
/** In each band the first pixel has the band's count, and the second is nodata. */
const raster = (count, rest = {}) =>
  writeRaster(
    scratch('*.tif'),
    range(count).map((band) => Float32Array.of(band, -1)),
    { ...GRID, ...rest },
  );
const table = (rows) => ({ data: scratch('*.csv', lines('site,lon,lat,date,obs', rows)), pollutant: 'PM10' });
const DAILY = table(
  [1, 2, 3].flatMap((day) => ['a,10.5', 'b,11.5', 'c,12.5'].map((site) => `${site},45.5,2024-01-0${day},${day}`)),
);

test('band times come from flags or from descriptions', async () => {
  const { bySite, notices } = await evaluated({
    ...DAILY,
    model: await raster(5),
    modelStart: '2023-12-31',
    modelStep: 'day',
  });
  expect(bySite).toMatchObject([{ site: 'a', n: 3, rmse: 0 }]);
  expect(notices['outside-raster']).toMatch(/misses 1 station: c/);
  expect(notices['no-pairs']).toMatch(/b, c/);
  const model = await raster(2, { bandNames: ['2024-01-01', '20240103'] });
  expect((await evaluated({ ...DAILY, model })).bySite).toMatchObject([{ n: 2, mean_obs: 2, mean_mod: 0.5 }]);
  expect(await refusal({ ...DAILY, model: await raster(2) })).toMatch(/--model-start/);
});

test('an hourly model must be averaged to meet daily observations', async () => {
  const options = { ...DAILY, model: await raster(48), modelStart: '2024-01-01', modelStep: 'hour' };
  expect(await refusal(options)).toMatch(/observations are daily and the modelled values hourly. Pass --daily/);
  expect((await evaluated({ ...options, daily: 'mean' })).bySite).toMatchObject([
    { n: 2, mean_obs: 1.5, mean_mod: 23.5 },
  ]);
});

test('one band is a long-term mean', async () => {
  const options = { ...DAILY, model: await raster(4), bands: [4] };
  expect(await evaluated(options)).toMatchObject({ term: 'long', bySite: [{ obs: 2, mod: 3 }] });
  expect(await refusal({ ...options, term: 'short' })).toMatch(/one for each time step/);
  expect(await refusal({ ...options, ...table(['a,45.5,10.5,2024,1']) })).toMatch(/must be longitude and latitude/);
  expect(await refusal({ ...options, data: 'fixtures/mqo/short.csv' })).toMatch(/no longitudes and latitudes/);
});

describeWith(['gdal'], 'against GDAL', () => {
  test("a packed, tiled raster in another CRS, at the attributes' and startup.ini's stations", async () => {
    const model = scratch('*.tif');
    const expected = python(
      `
laea, degrees = osr.SpatialReference(), osr.SpatialReference()
for crs, code in ((laea, 3035), (degrees, 4326)):
    crs.ImportFromEPSG(code); crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
values = np.random.default_rng(1).integers(0, 5000, (300, 300))
raster = gdal.GetDriverByName('GTiff').Create(args['model'], 300, 300, 1, gdal.GDT_Int16, ['TILED=YES', 'BLOCKXSIZE=64', 'BLOCKYSIZE=64'])
raster.SetSpatialRef(laea); raster.SetGeoTransform([4315000, 200, 0, 2485000, 0, -200])
band = raster.GetRasterBand(1); band.WriteArray(values); band.SetScale(0.01); band.SetOffset(2); raster = band = None
places = np.loadtxt('fixtures/mqo/attributes.csv', delimiter=';', skiprows=1, usecols=(4, 5))
points = osr.CoordinateTransformation(degrees, laea).TransformPoints(places)
result = [values[int((2485000 - y) // 200), int((x - 4315000) // 200)] * 0.01 + 2 for x, y, _ in points]`,
      { model },
    );
    const modelled = async (options) => (await evaluated({ ...options, model })).bySite.map(({ mod }) => mod);
    expectNear(
      await modelled({ data: 'fixtures/mqo/short.csv', attributes: 'fixtures/mqo/attributes.csv', pollutant: 'PM10' }),
      expected,
      1e-12,
    );
    expectNear(
      await modelled({ data: 'fixtures/mqo/delta/startup.ini', obs: 'fixtures/mqo/delta/monitoring', pollutant: 'O3' }),
      expected.slice(0, 3),
      1e-12,
    );
  });
});
