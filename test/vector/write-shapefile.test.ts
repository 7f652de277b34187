import { existsSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openRaster } from '../../src/formats/open-raster.js';
import { writingOutputs } from '../../src/formats/output-file.js';
import { emptyGeometry } from '../../src/vector/features.js';
import { readVector } from '../../src/vector/read-vector.js';
import { shapefilePaths, writeShapefile } from '../../src/vector/write-shapefile.js';
import { describeWith, python, scratchFolder, shared } from '../support/tools.js';

const at = scratchFolder();
const points = (...places) => ({ ...emptyGeometry(), points: places });
const polygons = (...parts) => ({ ...emptyGeometry(), polygons: parts });
/** Open, and anticlockwise. */
const square = (from, to) => [
  [from, from],
  [to, from],
  [to, to],
  [from, to],
];
const shapes = (...geometries) => ({ features: geometries.map((geometry) => ({ geometry, values: [] })) });
const records = (...rows) => rows.map((values) => ({ geometry: points([1, 2]), values }));

async function write(parts) {
  const layer = { path: at('*.shp'), crs: { epsg: 4326 }, fields: [], features: records([]), ...parts };
  const codes = [];
  await writingOutputs((create) => writeShapefile(create, layer, ({ code }) => codes.push(code)));
  return { path: layer.path, codes };
}

const READ = `
def read(path):
    source = ogr.Open(path); layer = source.GetLayer()
    return dict(fields=[[f.name, f.GetTypeName()] for f in layer.schema], extent=layer.GetExtent(),
        crs=layer.GetSpatialRef().ExportToWkt(), values=[list(f.items().values()) for f in layer],
        shapes=[f.geometry() and f.geometry().ExportToWkt() for f in layer])
result = [read(path) for path in args]`;

test('our reader gets back any values and points', async () => {
  const real = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
  const text = fc.string({ unit: 'grapheme', maxLength: 8 }).map((each) => each.trim() || null);
  const values = fc.tuple(fc.option(fc.maxSafeInteger()), fc.option(real), text);
  const geometry = fc.array(fc.tuple(real, real), { maxLength: 3 }).map((places) => points(...places));
  await fc.assert(
    fc.asyncProperty(fc.array(fc.record({ geometry, values })), async (features) => {
      const { path, codes } = await write({
        fields: ['whole', 'real', 'tëxt'],
        features,
        crs: { wkt: 'LOCAL_CS["a"]' },
      });
      expect(codes).toEqual([]);
      expect(await readVector(path)).toMatchObject({ fields: ['whole', 'real', 'tëxt'], features });
    }),
  );
});

test('cuts names and text between characters, and keeps the names that fit', async () => {
  const fields = ['potassium_ppm', 'POTASSIUM_', 'potassium_log', 'aééééé', ''];
  const { path, codes } = await write({ fields, features: records([Infinity, 1, 2, `a${'é'.repeat(200)}`, 3]) });
  expect(codes).toEqual(['field-renamed', 'infinite-values', 'text-cut']);
  expect(await readVector(path)).toMatchObject({
    fields: ['potassiu_1', 'POTASSIUM_', 'potassiu_2', 'aéééé', '_1'],
    features: [{ values: [null, 1, 2, `a${'é'.repeat(126)}`, 3] }],
  });
});

test('removes the .prj and index of an overwritten file, but only on success', async () => {
  const { path } = await write({});
  const stale = [shapefilePaths(path)[3], at(path.replace(/.*\/(.*)shp$/, '$1qix'), 'old')];
  const failing = writingOutputs(async (create) => {
    await writeShapefile(create, { path, fields: [], features: [] }, () => {});
    throw new Error('later');
  });
  await expect(failing).rejects.toThrow('later');
  expect(stale.map(existsSync)).toEqual([true, true]);
  expect((await write({ path, crs: { wkt: 'not a CRS' } })).codes).toEqual(['no-crs']);
  expect(stale.map(existsSync)).toEqual([false, false]);
});

test('does not call projected GeoJSON coordinates WGS 84', async () => {
  expect((await write({ ...shapes(points([500_000, 7e6])), isCrsAssumed: true })).codes).toEqual(['no-crs']);
});

test('refuses what a Shapefile cannot hold', async () => {
  await expect(write(shapes(points([1, 2]), polygons([square(0, 1)])))).rejects.toThrow('both points and polygons');
  const fields = Array.from({ length: 300 }, (_, index) => `f${index}`);
  await expect(write({ fields, features: records(fields.map(() => 'x'.repeat(254))) })).rejects.toThrow('fewer fields');
});

describeWith(['gdal'], 'GDAL reads', () => {
  test('the types and every digit of the values', async () => {
    const rows = [
      [-7, 2 ** 53 - 1, 0.1 + 0.2, Number.MAX_VALUE, 'Łódź 東京'],
      [null, null, null, null, null],
      [12, -1, -123456.5, Number.MIN_VALUE, '007'],
      [0, 0, 3, -1e-300 / 3, '=1+1'],
    ];
    const { path } = await write({ fields: ['a', 'b', 'c', 'd', 'é'], features: records(...rows) });
    const [{ fields, values }] = python(READ, [path]);
    expect(fields.join(' ')).toBe('a,Integer b,Integer64 c,Real d,Real é,String');
    expect(values).toEqual(rows);
  });

  test('multipoints, null shapes, and holes however the rings were given', async () => {
    const touching = [
      [0, 5],
      [2, 4],
      [2, 6],
    ];
    const layers = [
      shapes(points([1, 2], [3, 4]), emptyGeometry(), points([5, 6]), points([Number.NaN, 1])),
      shapes(polygons([square(4, 6), square(3, 7), touching, square(0, 10)], [square(20, 21).reverse()]), points()),
    ];
    const written = await Promise.all(layers.map(write));
    expect(written.map(({ codes }) => codes)).toEqual([['shapes-dropped'], []]);
    const [multi, areas] = python(
      READ,
      written.map(({ path }) => path),
    );
    expect(multi.shapes).toEqual(['MULTIPOINT (1 2,3 4)', null, 'MULTIPOINT (5 6)', null]);
    expect(multi.extent).toEqual([1, 5, 2, 6]);
    expect(areas.shapes).toEqual([
      'MULTIPOLYGON (((4 4,4 6,6 6,6 4,4 4)),((0 0,0 10,10 10,10 0,0 0),(3 3,7 3,7 7,3 7,3 3),(0 5,2 4,2 6,0 5)),' +
        '((20 21,21 21,21 20,20 20,20 21)))',
      null,
    ]);
  });

  test('the CRS of an EPSG code, also beside a newer WKT', async () => {
    const codes = [4326, 4283, 3577, 28351, 32633, 3857, 27700, 2263, 7855];
    const crss = [...codes.map((epsg) => ({ epsg })), { epsg: 3035, wkt: 'PROJCRS["LAEA Europe"]' }];
    const paths = await Promise.all(crss.map(async (crs) => (await write({ crs })).path));
    const found = python(READ, paths).map(({ crs }) => Number(/"(\d+)"\]\]$/.exec(crs)?.[1]));
    expect(found).toEqual([...codes, 3035]);
  });

  test.each([
    '+proj=aea +lat_1=-20 +lat_2=-30 +lon_0=121 +x_0=1000 +ellps=GRS80 +units=m',
    '+proj=tmerc +lon_0=12 +k=0.9 +x_0=3000 +ellps=intl +units=ft',
    '+proj=longlat +ellps=intl',
  ])('the CRS of user-defined GeoKeys: %s', async (proj) => {
    const raster = at('*.tif');
    python(`gdal.GetDriverByName('GTiff').Create(args[0], 1, 1).SetProjection(osr.GetUserInputAsWKT(args[1]))`, [
      raster,
      proj,
    ]);
    const { path } = await write({ crs: { geoKeys: (await openRaster(raster)).grid.crs.geoKeys } });
    const script = `
source = ogr.Open(args[0]); wanted = osr.SpatialReference(); wanted.ImportFromProj4(args[1])
wanted.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
result = osr.CoordinateTransformation(source.GetLayer().GetSpatialRef(), wanted).TransformPoint(100, 50)`;
    const [x, y] = python(script, [path, proj]);
    expect(Math.hypot(x - 100, y - 50)).toBeLessThan(1e-6);
  });
});

describeWith(['gdal', 'shared'], 'the Sir Samuel sites', () => {
  test('are the same to GDAL after a copy', async () => {
    const original = shared('sirsam/targets/geochem_sites.shp');
    const { path } = await write({ ...(await readVector(original)), path: at('*.shp') });
    const [before, after] = python(READ, [original, path]);
    // A layer has no type for dates, so they stay the text that the table holds.
    const isDate = (field) => before.fields[field][1] === 'Date';
    const values = before.values.map((row) =>
      row.map((value, field) => (isDate(field) ? value.replaceAll('/', '') : value)),
    );
    expect(after).toEqual({ ...before, values, fields: before.fields.map(([name]) => [name, expect.any(String)]) });
    expect(readFileSync(shapefilePaths(path)[1]).subarray(100)).toEqual(
      readFileSync(shapefilePaths(original)[1]).subarray(100),
    );
  });
});
