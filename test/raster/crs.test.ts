// CRSs in every form that files give them, against GDAL.
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { compare, gdalAnswers, gdalCodes, tryProj4 } from '../../bench/crs-sweep.js';
import { rowOfCode } from '../../src/formats/crs/code-table.js';
import { openRaster } from '../../src/formats/open-raster.js';
import { crsFromText } from '../../src/formats/wkt.js';
import { georeference } from '../../src/jobs/tools/georeference.js';
import { rasterize } from '../../src/jobs/tools/rasterize.js';
import { pixelAreas } from '../../src/raster/area.js';
import { parseCrs } from '../../src/raster/parse-crs.js';
import { placeInfo } from '../../src/raster/place-info.js';
import { reprojection } from '../../src/raster/projection.js';
import { writeRaster } from '../support/rasters.js';
import { describeWith, landsift, python, refuse, scratchFolder, succeed } from '../support/tools.js';

const at = scratchFolder();
const WGS84 = { epsg: 4326 };
const inCases = (path) => resolve('../shared/cases/formats', path);

afterEach(() => vi.unstubAllEnvs());

async function centreOf(path) {
  const codes = [];
  const file = await openRaster(path);
  const { corners, crs } = await placeInfo(file, ({ code }) => codes.push(code));
  return { place: [corners.centre.longitude, corners.centre.latitude], crs, codes, notices: file.notices };
}

const GDAL_CENTRES = `
gdal.PushErrorHandler('CPLQuietErrorHandler')
wgs84 = osr.SpatialReference(); wgs84.ImportFromEPSG(4326); wgs84.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
result = []
for path in args:
    file = gdal.Open(path)
    point = gdal.ApplyGeoTransform(file.GetGeoTransform(), file.RasterXSize / 2, file.RasterYSize / 2)
    result.append(osr.CoordinateTransformation(file.GetSpatialRef(), wgs84).TransformPoint(*point)[:2])
`;

/** Within about a decimetre. */
function expectAt(place, wanted, what = '') {
  expect(Math.hypot(place[0] - wanted[0], place[1] - wanted[1]), `${what} at ${place}, not ${wanted}`).toBeLessThan(
    1e-6,
  );
}

async function expectPlacedAsByGdal(paths) {
  const wanted = python(GDAL_CENTRES, paths);
  for (const [index, path] of paths.entries()) expectAt((await centreOf(path)).place, wanted[index], path);
}

describeWith(['gdal'], 'a seeded sample of the EPSG codes', () => {
  const DEPRECATED_SINCE = 8395;
  const all = gdalCodes();
  const codes = fc.sample(fc.constantFrom(...all), { numRuns: 40, unbiased: true });

  test('lies within 5 m of GDAL or is told of, as GeoKeys and in both versions of WKT', async () => {
    const faults = [];
    const answers = gdalAnswers([...codes, DEPRECATED_SINCE], at('')).filter(({ trips }) => trips.length > 0);
    for (const answer of answers) {
      const forms = [(await openRaster(answer.path)).grid.crs, crsFromText(answer.wkt1), crsFromText(answer.wkt2)];
      for (const [form, crs] of forms.entries()) {
        const { metres, told } = compare(crs, answer);
        if (!(metres <= 5 || told)) faults.push({ epsg: answer.epsg, form, metres });
      }
    }
    expect(answers.length).toBeGreaterThan(30);
    expect(faults).toEqual([]);
  });

  test('is given to proj4 only as far as that agrees with GDAL, as are the most used codes', () => {
    const mostUsed = [4326, 32601, 32633, 32660, 32701, 32760, 3857, 3035, 25832, 26917, 5070, 3031, 3413, 6933, 27700];
    const rows = [...mostUsed, ...codes].map(rowOfCode).filter((row) => row && row.agreement !== 'none');
    expect(rows.length).toBeGreaterThan(mostUsed.length);
    expect(tryProj4(rows).map(({ agreement }) => agreement)).toEqual(rows.map(({ agreement }) => agreement));
  });
});

describeWith(['shared'], 'files that GDAL places', () => {
  test.each([
    ['epsg-code-with-feet/feet.tif', -84.319856, 33.785266],
    ['user-defined-keys/lo29.tif', 28.500092, -26.000178],
    ['user-defined-keys/paris.tif', 1.999238, 47.00052],
    ['user-defined-keys/grads.tif', 1.999018, 47.002444],
    ['rotated-pole/pole.tif', 9.842249, 50.076858],
  ])('%s has its centre', async (path, ...wanted) => expectAt((await centreOf(inCases(path))).place, wanted));

  test.each([
    ['datum-shifts/israel.tif', 'israel', 194585.8, 587157.1],
    ['datum-shifts/thai.tif', 'thai', 575107.0, 1443077.6],
    ['datum-shifts/korea.tif', 'korea', 201097.8, 295048.1],
    ['equidistant-cylindrical/plate.tif', 'point', 1113194.9, 5009377.09],
    ['equidistant-cylindrical/eqc.tif', 'point', 1113194.9, 5009377.09],
    ['equidistant-cylindrical/miller.tif', 'point', 1111950.5, 5369767.39],
  ])('%s takes a point to its place', async (path, name, x, y) => {
    const { features } = JSON.parse(readFileSync(resolve(inCases(path), `../${name}.geojson`), 'utf8'));
    const { crs } = (await openRaster(inCases(path))).grid;
    const moved = reprojection(WGS84, crs).project(features[0].geometry.coordinates);
    expect(Math.hypot(moved[0] - x, moved[1] - y)).toBeLessThan(0.1);
  });

  const feet = inCases('epsg-code-with-feet/feet.tif');
  const sampleFeet = ['sample', feet, '--labels', inCases('epsg-code-with-feet/point.geojson'), '--field', 'c', '-o'];

  test('a code with another unit is sampled at the right pixel', () => {
    const output = at('*.csv');
    succeed([...sampleFeet, output]);
    expect(readFileSync(output, 'utf8').trim().split('\n')[1]).toBe('1,37');
  });

  test('without PROJ such a CRS is refused by name where it is needed, and info says what it lacks', () => {
    const env = { LANDSIFT_GDAL: '0' };
    expect(refuse([...sampleFeet, at('*.csv')], env)).toMatch(
      /point.geojson from EPSG:4326 to a variant of EPSG:26967.*gdal3\.js/,
    );
    const { corners, stderr } = succeed(['info', feet], env);
    expect([corners.centre.longitude, stderr]).toEqual([null, expect.stringContaining('gdal3.js')]);
    expect(landsift(['raster', 'convert', feet, '-o', at('*.tif')], env).status).toBe(0);
  });
});

describeWith(['gdal'], 'a CRS', () => {
  const rasterWith = (crs) => {
    const grid = { width: 2, height: 2, transform: [500_000, 1, 0, 5_000_000, 0, -1], crs };
    return writeRaster(at('*.tif'), [new Uint8Array(4)], { width: 2, grid });
  };
  const utmKeys = (values) => ({ geoKeys: { minorRevision: 0, values: { 1024: 1, 3072: 32633, ...values } } });
  const mercator = { 3075: 1, 3080: [15], 3082: [500_000], 3092: [0.9996] };

  test('whose keys depart from its code loses the code, and lies where GDAL puts it', async () => {
    const departures = [
      { 3076: 9002 },
      { 3076: 32767, 3077: [0.3] },
      { 2048: 4230 },
      { 2050: 6230 },
      { 2056: 7022 },
      { ...mercator, 3080: [9] },
      { ...mercator, 3082: [0] },
    ];
    const paths = await Promise.all(departures.map((values) => rasterWith(utmKeys(values))));
    await expectPlacedAsByGdal(paths);
    for (const path of paths) expect((await openRaster(path)).grid.crs.epsg).toBeUndefined();
  });

  test('whose keys repeat its code keeps it', async () => {
    const path = await rasterWith(utmKeys({ ...mercator, 2048: 4326, 2050: 6326, 2056: 7030, 3076: 9001 }));
    expect((await openRaster(path)).grid.crs.epsg).toBe(32633);
  });

  test("in ArcGIS's citation is used before the code of its datum", async () => {
    const wkt = python(
      "crs = osr.SpatialReference(); crs.ImportFromEPSG(3857); result = crs.ExportToWkt(['FORMAT=WKT1_ESRI'])",
    );
    const values = { 1024: 32767, 2048: 4326, 3073: `ESRI PE String = ${wkt}` };
    const path = await rasterWith({ geoKeys: { minorRevision: 0, values } });
    await expectPlacedAsByGdal([path]);
    expect((await openRaster(path)).grid.crs.epsg).toBe(3857);
  });

  test('in WKT has a code only if it is that code', () => {
    const script = `
def wkts(code):
    crs = osr.SpatialReference(); crs.ImportFromEPSG(code)
    return [crs.ExportToWkt(['FORMAT=' + form]) for form in ('WKT1_ESRI', 'WKT1', 'WKT2_2019')]
result = [wkts(code) for code in args]`;
    const codes = [32633, 4326, 27700, 2264, 3857, 3035, 7855, 4269];
    const wkts = python(script, codes);
    expect(wkts.map((forms) => forms.map((wkt) => crsFromText(wkt).epsg))).toEqual(
      codes.map((code) => [code, code, code]),
    );
    for (const wkt of wkts[0]) expect(crsFromText(wkt.replace('500000', '400000')).epsg).toBeUndefined();
    expect(crsFromText(wkts[0][0].replace('D_WGS_1984', 'D_Mine')).epsg).toBeUndefined();
  });

  test('in an ENVI header lies where GDAL puts it', async () => {
    const utm = python('result = osr.GetUserInputAsWKT("EPSG:32633")');
    const headers = [
      'map info = {UTM, 1, 1, 1600000, 16000000, 1, 1, 33, North, WGS-84, units=Feet}',
      `map info = {UTM, 1, 1, 500, 5000, 1, 1, 33, North, WGS-84, units=Km}\ncoordinate system string = {${utm}}`,
      'map info = {UTM, 1, 1, 500000, 4000000, 1, 1, 13, North}',
      'map info = {State Plane (NAD 83), 1, 1, 630000, 220000, 1, 1, 3200, units=Meters}',
      'map info = {Geographic Lat/Lon, 1, 1, 54000, 162000, 30, 30, WGS-84, units=Seconds}',
      'map info = {Polar, 1, 1, 100000, 200000, 1, 1, WGS-84, units=Meters}\n' +
        'projection info = {31, 6378137, 6356752.3, -71, 0, 0, 0, WGS-84, Polar, units=Meters}',
    ];
    const paths = headers.map((lines) => {
      const path = at('*.img', '\0\0\0\0');
      writeFileSync(
        `${path}.hdr`,
        `ENVI\nsamples = 2\nlines = 2\nbands = 1\ndata type = 1\ninterleave = bsq\n${lines}\n`,
      );
      return path;
    });
    await expectPlacedAsByGdal(paths);
    expect((await openRaster(paths[2])).notices).toMatchObject([{ code: 'datum-assumed' }]);
  });

  test.each([
    ['EPSG:900913', 1e6, 6e6],
    ['EPSG:102003', 1e6, 1e5, 'ESRI:102003'],
    ['EPSG:5498', -100, 40],
    ['EPSG:32633+5773', 5e5, 5e6],
    ['ESRI:54009', 1e6, 5e6],
    ['EPSG:4807', 2, 50],
    ['+proj=eqearth +lon_0=20 +datum=WGS84', 1e6, 5e6],
    ['+proj=ob_tran +o_proj=longlat +o_lat_p=39.25 +lon_0=18 +R=6371229', -5, 1],
    ['+proj=geos +h=35786023 +lon_0=-75 +sweep=x +ellps=GRS80', 1e6, 3e6],
    ['+proj=tmerc +lon_0=13 +ellps=bessel +towgs84=598,73,418,0.2,0.04,-2.4,6.7', 1e4, 5e6],
    ['Projection UTM\nZone 33\nDatum WGS84\nUnits METERS\nParameters\n', 5e5, 5e6, 'EPSG:32633'],
  ])('given as %j is written so that GDAL reads it', async (crs, x, y, forGdal = crs) => {
    const output = at('*.tif');
    await georeference({ raster: await rasterWith(undefined), corners: [x - 1, y + 1, x + 1, y - 1], crs, output });
    const script = `
crs, wgs84 = osr.SpatialReference(), osr.SpatialReference()
crs.SetFromUserInput(args['crs']); wgs84.ImportFromEPSG(4326)
for each in (crs, wgs84): each.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
written = gdal.Open(args['output']).GetSpatialRef()
result = [osr.CoordinateTransformation(each, wgs84).TransformPoint(*args['point'])[:2] for each in (crs, written)]`;
    const [wanted, written] = python(script, { crs: forGdal, output, point: [x, y] });
    expectAt(written, wanted, 'GDAL');
    expectAt((await centreOf(output)).place, wanted, 'landsift');
  });

  test('round a rotated pole lies where GDAL puts it, also past 360 degrees', async () => {
    const crs = '+proj=ob_tran +o_proj=longlat +o_lat_p=37.5 +lon_0=357.5 +R=6371229';
    const output = at('*.tif');
    await georeference({ raster: await rasterWith(undefined), corners: [360.2, 1, 360.8, 0], crs, output });
    await expectPlacedAsByGdal([output]);
  });

  test('round a rotated pole takes labels where its longitudes pass 180 degrees', async () => {
    const text = '+proj=ob_tran +o_proj=longlat +o_lat_p=60.31 +lon_0=321.38 +R=6371229';
    const like = at('*.tif');
    await georeference({ raster: await rasterWith(undefined), corners: [170, 10, 190, -10], crs: text, output: like });
    const [upperRight] = python(
      `crs = osr.SpatialReference(); crs.SetFromUserInput(args)
base = osr.SpatialReference(); base.SetFromUserInput('+proj=longlat +R=6371229')
result = [osr.CoordinateTransformation(crs, base).TransformPoint(185, 5)[:2]]`,
      text,
    );
    const feature = { type: 'Feature', properties: { c: 1 }, geometry: { type: 'Point', coordinates: upperRight } };
    const output = at('*.tif');
    await rasterize({ vector: at('*.geojson', JSON.stringify(feature)), field: 'c', like, output });
    expect(python('result = gdal.Open(args).ReadAsArray()', output)).toEqual([
      [0, 1],
      [0, 0],
    ]);
  });
});

test('the usual CRSs need no PROJ', async () => {
  vi.stubEnv('LANDSIFT_GDAL', '0');
  for (const epsg of [32633, 3857, 3035, 26917]) expect(reprojection(WGS84, { epsg })).toBeDefined();
  expect(reprojection({ epsg: 4277 }, { epsg: 27700 })).toBeDefined();
  for (const epsg of [27700, 7855]) expect(() => reprojection(WGS84, { epsg })).toThrow(`EPSG:${epsg} needs`);
});

test('without PROJ, areas in a CRS that only it knows are left out with a warning', async () => {
  vi.stubEnv('LANDSIFT_GDAL', '0');
  const codes = [];
  const grid = { width: 1, height: 1, transform: [0, 1, 0, 0, 0, -1], crs: { definition: 'ESRI:54009' } };
  expect(await pixelAreas(grid, ({ code }) => codes.push(code))).toBeUndefined();
  expect(codes).toEqual(['needs-gdal']);
});

test.each(['EPSG:5773', 'EPSG:4978', 'EPSG:99999', 'Lambert', '+proj=nothing'])(
  'a flag of %s is refused',
  async (text) => {
    await expect(parseCrs(text)).rejects.toMatchObject({ code: 'unknown-crs' });
  },
);
