// Not quick: it starts GDAL in WebAssembly.
// GDAL writes the same shapes in each format, and gdal_rasterize says which pixels they label.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { zipOf } from '../../src/formats/zip.js';
import { rasterize } from '../../src/jobs/tools/rasterize.js';
import { sample } from '../../src/jobs/train/sample.js';
import { vectorInfo } from '../../src/vector/info.js';
import { readBand } from '../support/rasters.js';
import {
  countDifferences,
  describeWith,
  python,
  refuse,
  scratchFolder,
  shared,
  succeed,
  tool,
} from '../support/tools.js';
import { readShapes, withNotices } from '../support/vectors.js';

const at = scratchFolder();

const WRITE = `
import random
random.seed(1)
def write(name, driver, epsg, shapes, domain=False, layers=['areas']):
    crs = osr.SpatialReference(); crs.ImportFromEPSG(epsg); crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    file = gdal.GetDriverByName(driver).Create(args['folder'] + name, 0, 0, 0, gdal.GDT_Unknown)
    field = ogr.FieldDefn('cover', ogr.OFTInteger)
    if domain:
        file.AddFieldDomain(ogr.CreateCodedFieldDomain('covers', '', ogr.OFTInteger, ogr.OFSTNone, {1: 'forêt', 2: 'eau'}))
        field.SetDomainName('covers')
    for title in layers:
        layer = file.CreateLayer(title, crs, ogr.wkbMultiPolygon if driver == 'OpenFileGDB' else ogr.wkbUnknown)
        layer.CreateField(field)
        for index, shape in enumerate(shapes):
            feature = ogr.Feature(layer.GetLayerDefn())
            feature['cover'] = 1 + index % 2
            feature.SetGeometry(ogr.CreateGeometryFromWkt(shape))
            layer.CreateFeature(feature)

def grid(name, epsg, transform, side):
    file = gdal.GetDriverByName('GTiff').Create(args['folder'] + name, side, side)
    file.SetGeoTransform(transform); file.SetProjection(f'EPSG:{epsg}')

def curved(index):
    def place(x, y):
        return f'{500000 + 100 * (index % 4) + x + 5 * random.random()} {4999600 + 100 * (index // 4) + y + 5 * random.random()}'
    a, b, c, hole = place(10, 40), place(80, 40), place(50, 5), place(35, 35)
    outer = [
        f'CIRCULARSTRING({a},{b},{a})',
        f'COMPOUNDCURVE(CIRCULARSTRING({a},{place(45, 50 + 2 * index)},{b}),({b},{c},{a}))',
        f'CIRCULARSTRING({a},{c},{b},{place(45, 50 + 2 * index)},{a})',
    ][index % 3]
    return f'MULTISURFACE(CURVEPOLYGON({outer},CIRCULARSTRING({hole},{place(50, 35)},{hole})))'

box = lambda w, s, e, n: f'({w} {s},{w} {n},{e} {n},{e} {s},{w} {s})'
straight = [
    f'MULTIPOLYGON(({box(15.0001, 45.151, 15.002, 45.153)},{box(15.0005, 45.1515, 15.001, 45.152)}))',
    f'MULTIPOLYGON(({box(15.0025, 45.15, 15.004, 45.152)}),({box(15.003, 45.151, 15.0045, 45.153)}))',
]
grid('utm.tif', 32633, [500000, 1, 0, 5000000, 0, -1], 400)
grid('dateline.tif', 4326, [179.9, 0.01, 0, -16.9, 0, -0.01], 20)
curves = [curved(index) for index in range(16)]
for extension, driver in args['drivers'].items():
    if extension in ['gpkg', 'fgb', 'gdb']:
        write('curved.' + extension, driver, 32633, curves, extension == 'gdb')
    write('straight.' + extension, driver, 4326, straight)
write('plain.kml', 'KML', 4326, straight)
write('two.gdb', 'OpenFileGDB', 4326, straight, layers=['north', 'south'])
write('dateline.kml', 'LIBKML', 4326, [f'POLYGON({box(179.95, -17.05, -179.95, -16.95)})'])
write('dateline.fgb', 'FlatGeobuf', 4326, [f'POLYGON({box(179.95, -17.05, 180.05, -16.95)})'])
`;

const DRIVERS = {
  shp: 'ESRI Shapefile',
  gpkg: 'GPKG',
  kml: 'LIBKML',
  kmz: 'LIBKML',
  fgb: 'FlatGeobuf',
  gdb: 'OpenFileGDB',
  gml: 'GML',
  mif: 'MapInfo File',
  tab: 'MapInfo File',
};

async function burn(vector, like, options = {}) {
  const output = at('*.tif');
  const { codes } = await withNotices((onNotice) => rasterize({ vector, like, output, onNotice, ...options }));
  const pixels = await readBand(output);
  return { pixels, codes, count: pixels.filter((value) => value === 1 || value === 2).length };
}

function shapefileAs(stem) {
  const entries = ['shp', 'shx', 'dbf', 'prj'].map((end) => [`${stem}.${end}`, readFileSync(at(`straight.${end}`))]);
  return Object.fromEntries(entries);
}

function geodatabaseIn(folder) {
  return Object.fromEntries(
    readdirSync(at('curved.gdb')).map((name) => [folder + name, readFileSync(at(`curved.gdb/${name}`))]),
  );
}

describeWith(['gdal'], 'vector formats', () => {
  beforeAll(() => void python(WRITE, { folder: `${at('.')}/`, drivers: DRIVERS }));

  async function expectAsGdal(name, source = name) {
    const peer = at('*.tif', readFileSync(at('utm.tif')));
    // gdal_rasterize 3.6 passes over curves.
    const linear = source.startsWith('curved') ? at('*.gpkg') : at(source);
    if (linear !== at(source)) tool('ogr2ogr', '-nlt', 'CONVERT_TO_LINEAR', linear, at(source));
    tool('gdal_rasterize', '-q', '-a', 'cover', linear, peer);
    const { pixels, count } = await burn(at(name), at('utm.tif'));
    expect(count).toBeGreaterThan(20_000);
    expect(countDifferences(pixels, await readBand(peer))).toBe(0);
  }

  test.each([...Object.keys(DRIVERS).map((end) => `straight.${end}`), 'curved.gpkg', 'curved.fgb', 'curved.gdb'])(
    '%s labels the pixels that gdal_rasterize does',
    (name) => expectAsGdal(name),
  );

  test("GDAL's plain KML keeps its fields", () => expectAsGdal('plain.kml', 'straight.gpkg'));

  test.each(['dateline.kml', 'dateline.fgb'])('%s crosses 180 degrees', async (name) => {
    expect((await burn(at(name), at('dateline.tif'))).count).toBe(100);
  });

  test('a zip may have subfolders and clutter', async () => {
    at(
      'deep.zip',
      zipOf({
        ...shapefileAs('a/b/areas'),
        '__MACOSX/a/b/._areas.shp': Buffer.from('x'),
        'meta.json': Buffer.from('{}'),
      }),
    );
    await expectAsGdal('deep.zip', 'straight.shp');
    at('folder.zip', zipOf(geodatabaseIn('data/curved.gdb/')));
    await expectAsGdal('folder.zip', 'curved.gdb');
    at('bare.gdb.zip', zipOf(geodatabaseIn('')));
    await expectAsGdal('bare.gdb.zip', 'curved.gdb');
  });

  test('several layers need --layer', async () => {
    const path = at('*.zip', zipOf({ ...shapefileAs('2019/a'), ...shapefileAs('2020/a'), ...shapefileAs('b') }));
    await expect(readShapes(path)).rejects.toThrow('one of: 2019/a.shp, 2020/a.shp, b.');
    expect((await readShapes(path, { layer: '2020/a.shp' })).path).toBe(`${path}/2020/a.shp`);
    expect((await readShapes(path, { layer: 'b.shp' })).path).toBe(`${path}/b.shp`);
    await expect(readShapes(at('two.gdb'))).rejects.toThrow('one of: north, south.');
  });

  test("a geodatabase that lacks a layer's file is not taken to have only the other", async () => {
    const path = at('*.gdb');
    cpSync(at('two.gdb'), path, { recursive: true, filter: (file) => !file.includes('a00000009.') });
    await expect(readShapes(path)).rejects.toThrow('several layers');
    await expect(readShapes(path, { layer: 'north' })).rejects.toThrow('lacks a00000009.gdbtable');
    expect((await readShapes(path, { layer: 'south' })).features).toHaveLength(2);
  });

  test("a coded domain's names are a field of their own", async () => {
    expect((await burn(at('curved.gdb'), at('utm.tif'))).codes).toEqual(['only-field', 'coded-domain']);
    expect((await readShapes(at('curved.gdb'))).columns.cover_resolved.slice(0, 2)).toEqual(['forêt', 'eau']);
  });

  test("--labels-crs replaces a file's own CRS, with a warning", async () => {
    expect(await readShapes(at('curved.gpkg'), { labelsCrs: 32634 })).toMatchObject({
      crs: { epsg: 32634 },
      codes: ['crs-replaced'],
    });
    expect((await readShapes(at('curved.gpkg'), { labelsCrs: 'EPSG:32633' })).codes).toEqual([]);
  });

  test.each([
    ['curved.fgb', 'curved.fgb'],
    ['curved.gpkg', 'curved.gpkg'],
    ['curved.gdb', 'curved.gdb/a00000009.gdbtable'],
    ['curved.gdb', 'curved.gdb/a00000009.gdbtablx'],
    ['two.gdb', 'two.gdb/a00000009.gdbtable'],
    ['straight.kmz', 'straight.kmz'],
    ['straight.gml', 'straight.gml'],
    ['straight.tab', 'straight.map'],
    ['straight.tab', 'straight.dat'],
    ['straight.tab', 'straight.id'],
    ['straight.mif', 'straight.mif'],
    ['straight.mif', 'straight.mid'],
  ])('%s with a cut %s is refused, unless nothing is lost', async (opened, damaged) => {
    const original = readFileSync(at(damaged));
    const whole = await vectorInfo(at(opened));
    const runCount = Number(process.env.LANDSIFT_FUZZ_RUNS ?? 8);
    for (let run = 0; run < runCount; run++) {
      writeFileSync(at(damaged), original.subarray(0, Math.floor((original.length * run) / runCount)));
      const outcome = await vectorInfo(at(opened)).catch((error) => error);
      writeFileSync(at(damaged), original);
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
      else expect(outcome).toEqual(whole);
    }
  });

  test('info describes a zipped Shapefile without gdal3.js, which a FlatGeobuf needs', () => {
    const { layers } = succeed(['info', at('*.zip', zipOf(shapefileAs('areas')))], { LANDSIFT_GDAL: '0' });
    expect(layers).toMatchObject([
      {
        name: 'areas',
        shapes: { polygons: 2, points: 0 },
        extent: [15.0001, 45.15, 15.0045, 45.153],
        fields: [{ name: 'cover', type: 'integer', values: [1, 2].map((value) => ({ value, count: 1 })) }],
        classField: 'cover',
      },
    ]);
    expect(refuse(['info', at('curved.fgb')], { LANDSIFT_GDAL: '0' })).toContain('needs the optional package gdal3.js');
  });

  const readWith = (driver, bytes, codePage?, options = {}) => {
    const files = shapefileAs('coded');
    const table = files['coded.dbf'];
    const start = table.readUInt16LE(8) + 1;
    table[29] = driver;
    table.write('C', 32 + 11);
    table.fill(' ', start, start + 9).set(bytes, start);
    return readShapes(
      at('*.zip', zipOf({ ...files, ...(codePage && { 'coded.cpg': Buffer.from(codePage) }) })),
      options,
    );
  };

  test('every language driver and .cpg that GDAL decodes gives the same text', async () => {
    const script = `
import shutil
gdal.PushErrorHandler('CPLQuietErrorHandler')
stem = args['folder'] + 'probe.'
for end in ['shp', 'shx', 'dbf']: shutil.copy(args['folder'] + 'straight.' + end, stem + end)
table = bytearray(open(stem + 'dbf', 'rb').read())
start = int.from_bytes(table[8:10], 'little') + 1
table[43] = ord('C'); table[start:start + 9] = bytes(args['bytes']).ljust(9)
result = []
for driver, page in [(driver, '') for driver in range(256)] + [(0, page) for page in args['pages']]:
    table[29] = driver
    open(stem + 'dbf', 'wb').write(table)
    if page: open(stem + 'cpg', 'w').write(page)
    file = ogr.Open(stem + 'shp'); layer = file.GetLayer()
    if layer.TestCapability(ogr.OLCStringsAsUTF8): result.append([driver, page, layer.GetNextFeature()['cover']])`;
    const bytes = [0xb0, 0xe1, 0xe4, 0xa4, 0xc4, 0xd6];
    const pages = [
      'CP437',
      'CP852',
      '866',
      '1251',
      '88592',
      '8859-5',
      'ISO-8859-15',
      'KOI8-R',
      'GBK',
      'Big5',
      'EUC-KR',
      'SJIS',
    ];
    const cases = python(script, { folder: `${at('.')}/`, bytes, pages });
    expect(cases.length).toBeGreaterThan(65);
    const found = [];
    for (const [driver, page] of cases)
      found.push([driver, page, (await readWith(driver, bytes, page)).columns.cover[0]]);
    expect(found).toEqual(cases);
  });

  test.each([
    ['Mazovia', 105, [0x92, 0x86, 0x6b, 0x61], undefined, 'łąka', []],
    ['Kamenický', 104, [0xa9, 0x65, 0x6b, 0x61], undefined, 'řeka', []],
    ['Mac Cyrillic', 150, [0xeb, 0xe5, 0xf1], undefined, 'лес', []],
    ['UTF-8 under a default driver', 3, Buffer.from('forêt'), undefined, 'forêt', ['encoding-guessed']],
    ['an unknown .cpg', 201, [0xeb, 0xe5, 0xf1], 'System', 'лес', ['unknown-code-page']],
    ['a wrong .cpg', 0, [0x61, 0xea], 'UTF-8', 'a\ufffd', ['bad-encoding']],
  ])('reads %s', async (_, driver, bytes, page, text, codes) => {
    expect(await readWith(driver, bytes, page)).toMatchObject({ columns: { cover: [text, '2'] }, codes });
  });

  test('--encoding wins', async () => {
    expect((await readWith(87, [0xab, 0xa5, 0xe1], 'UTF-8', { encoding: 'cp866' })).columns.cover[0]).toBe('лес');
  });
});

describeWith(['shared'], 'labels as people bring them', () => {
  const file = (...parts) => shared('../cases/formats', ...parts);
  async function classesOf(folder, raster, labels) {
    const scenes = [{ rasters: [file(folder, raster)], labels: file(folder, labels) }];
    const { classes } = await sample({ scenes, output: at('*.csv'), threads: 1 });
    return Object.fromEntries(classes.map(({ name, pixelCount }) => [name, pixelCount]));
  }

  test.each([
    ['points.csv', 10],
    ['labels.kml', 200],
    ['labels.zip', 200],
  ])('%s gives %i pixels a class', async (labels, count) => {
    expect(await classesOf('labels-csv-kml-zip', 'scene.tif', labels)).toEqual({
      crop: count,
      forest: count,
      water: count,
    });
  });

  test.each(Object.entries({ ld1257: 'miškas ežeras', ld866: 'лес', ld936: '森林', cp850: 'forêt' }))(
    '%s.shp names its class %s',
    async (name, label) => {
      expect((await readShapes(file('dbf-code-pages', `${name}.shp`))).columns.c).toEqual([label]);
    },
  );

  test.each(['comp.geojson', 'esri.geojson', 'eq.gpkg', 'oldprj.shp'])('the CRS of %s is understood', async (name) => {
    const { count, codes } = await burn(file('vector-refusals', name), file('vector-refusals', 'r.tif'));
    expect(count).toBe(16);
    expect(codes).not.toContain('no-crs');
  });
});
