// The formats that gdal3.js reads for landsift, against Debian's GDAL.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { usingArchives } from '../../src/formats/archives/unpacked.js';
import { openBlocks, openRaster } from '../../src/formats/open-raster.js';
import { convert } from '../../src/jobs/tools/copy.js';
import { scenesIn } from '../../src/raster/recipe/folders.js';
import { openScene } from '../../src/raster/recipe/open-scene.js';
import { loadDump, readAll, withGdal } from '../support/gdal-rasters.js';
import { startServer } from '../support/http-server.js';
import { countDifferences, describeWith, python, refuse, scratchFolder, succeed } from '../support/tools.js';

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
  ['wide.tif', 'GTiff', { type: 'UInt32', values: [0, 2 ** 23] }, ['NBITS=24']],
  ['runs.tif', 'GTiff', { ...BITS, nodata: 0 }, ['NBITS=1', 'COMPRESS=CCITTRLE']],
];

const MAKE = `
import json, struct, zipfile
def describe(name):
    file = gdal.Open(name)
    bands = [file.GetRasterBand(index + 1) for index in range(file.RasterCount)]
    dump(name + '-data', [np.where(band.GetMaskBand().ReadAsArray(), band.ReadAsArray().astype(float), np.nan) for band in bands])
    json.dump({'transform': file.GetGeoTransform(), 'hasCrs': bool(file.GetProjection())}, open(name + '-facts.json', 'w'))
def arc_info_grid(folder, pixels):
    os.makedirs(folder)
    height, width = pixels.shape
    across, down = -(-width // 256), -(-height // 4)
    header = bytearray(b'GRID1.2'.ljust(308, bytes(1)))
    struct.pack_into('>2i', header, 16, 2, 1)
    struct.pack_into('>2d', header, 256, 30, 30)
    struct.pack_into('>5i', header, 288, across, down, 256, 1, 4)
    padded = np.pad(pixels, ((0, 4 * down - height), (0, 256 * across - width))).astype('>f4')
    blocks = [struct.pack('>H', 2048) + padded[4 * y:4 * y + 4, 256 * x:256 * x + 256].tobytes() for y in range(down) for x in range(across)]
    index = [struct.pack('>2i', 50 + 2049 * block, 2048) for block in range(len(blocks))]
    headed = lambda body: (bytes.fromhex('0000270affff').ljust(24, bytes(1)) + struct.pack('>i', 50 + len(body) // 2)).ljust(100, bytes(1)) + body
    files = {'hdr': header, 'dblbnd': struct.pack('>4d', 5e5, 5e6, 5e5 + 30 * width, 5e6 + 30 * height), 'sta': struct.pack('>4d', 0, 9, 4, 1),
             'prj': b'Projection UTM\\nZone 33\\nDatum WGS84\\nUnits METERS\\nParameters\\n', 'w001001': headed(b''.join(blocks)), 'w001001x': headed(b''.join(index))}
    for name, content in files.items(): open(f'{folder}/{name}.adf', 'wb').write(content)
heights = np.random.default_rng(1).random((30, 700)) * 9
arc_info_grid('grids/dem', np.where(heights < 1, -3.4028234663852886e38, heights))
describe('grids/dem')

classes = gdal.GetDriverByName('HFA').CreateCopy('classes.img', make('/vsimem/classes', size=(300, 200), type='Byte', values=(1, 2)))
table = gdal.RasterAttributeTable()
table.CreateColumn('Class_Names', gdal.GFT_String, gdal.GFU_Name)
for row, name in enumerate(['', 'Water', 'Forest']): table.SetValueAsString(row, 0, name)
colours = gdal.ColorTable()
for row, colour in enumerate([(0, 0, 0), (0, 0, 255), (10, 120, 30)]): colours.SetColorEntry(row, colour)
band = classes.GetRasterBand(1)
band.SetDefaultRAT(table); band.SetColorTable(colours); band.SetDescription('cover')
gdal.SetConfigOption('HFA_USE_RRD', 'YES')
classes.BuildOverviews('NEAREST', [2])
band = classes = None

for name, driver, settings, *options in args['files']:
    gdal.GetDriverByName(driver).CreateCopy(name, make('/vsimem/' + name, **settings), 0, *options)
    describe(name)
with zipfile.ZipFile('N45E007.SRTMGL3.hgt.zip', 'w', zipfile.ZIP_DEFLATED) as file: file.write('N45E007.hgt')
`;

async function pixelsOf(path: string): Promise<Float64Array> {
  return (await readAll(await openScene({ rasters: [path] }, () => {}), { width: 256, height: 256 })).data;
}

describeWith(['gdal'], 'formats that are read through GDAL', () => {
  beforeAll(() => withGdal(scratch(''), MAKE, { files: FILES }));

  test.each([...FILES.map(([name]) => name), 'grids/dem'])(
    "%s has GDAL's pixels, validity and position",
    async (name) => {
      const { grid, notices } = await openRaster(scratch(name));
      const { transform, hasCrs } = JSON.parse(readFileSync(scratch(`${name}-facts.json`), 'utf8'));
      expect(grid.transform).toEqual(transform.map((value: number) => expect.closeTo(value, 9)));
      expect([grid.crs !== undefined, notices.map(({ code }) => code)]).toEqual([
        hasCrs,
        name === 'wide.tif' ? ['byte-order-doubtful'] : [],
      ]);
      const [ours, theirs] = [await pixelsOf(scratch(name)), loadDump(scratch(`${name}-data`))];
      expect(ours.length).toBe(theirs.length);
      expect(ours.findIndex((value, index) => !Object.is(value, theirs[index]))).toBe(-1);
    },
  );

  test.each([
    ['lines.hdr', 'lines.bil'],
    ['grids/dem/w001001.adf', 'grids/dem'],
    ['saga.sgrd', 'saga.sdat'],
    ['N45E007.SRTMGL3.hgt.zip', 'N45E007.hgt'],
  ])('%s stands for %s', async (name, data) => {
    expect(countDifferences(await usingArchives(() => pixelsOf(scratch(name))), await pixelsOf(scratch(data)))).toBe(0);
  });

  test('an .img gives its names, colours, units and overviews', async () => {
    const { classNames, palette, bands, overviews, sidecars } = await openRaster(scratch('classes.img'));
    expect([[...classNames], palette, bands[0].description]).toEqual([
      [
        [1, 'Water'],
        [2, 'Forest'],
      ],
      [
        [0, 0, 0],
        [0, 0, 255],
        [10, 120, 30],
      ],
      'cover',
    ]);
    expect(sidecars).toContain(scratch('classes.rrd'));
    const plane = new Uint8Array(150 * 100);
    await openBlocks(overviews[0]).read(0, 0, [plane]);
    const peer = python(
      'result = gdal.Open(args).ReadAsArray(buf_xsize=150, buf_ysize=100).ravel().tolist()',
      scratch('classes.img'),
    );
    expect(countDifferences(plane, peer)).toBe(0);
    expect((await openRaster(scratch('plain.img'))).bands[1].metadata).toMatchObject({ SCALE: '0.5', OFFSET: '3' });
  });

  test('a PNG gives the same rows in any order', async () => {
    const { image } = await openRaster(scratch('colour.png'));
    const [reader, green] = [openBlocks(image), loadDump(scratch('colour.png-data')).subarray(90 * 600, 2 * 90 * 600)];
    for (const row of [2, 1, 2, 1, 0, 2, 1]) {
      const [plane, start] = [new Uint8Array(90 * image.blockHeight), row * 90 * image.blockHeight];
      await reader.read(0, row, [undefined, plane]);
      const wanted = green.subarray(start, start + plane.length);
      expect(wanted.every((value, index) => Number.isNaN(value) || value === plane[index])).toBe(true);
    }
  });

  const PIXEL_FILES: Record<string, string> = {
    'brick.grd': 'brick.gri',
    'spilled.img': 'spilled.ige',
    'grids/dem': 'grids/dem/w001001.adf',
  };

  test.each([...FILES.map(([name]) => name), 'grids/dem'])('%s is an error when it is cut', async (name) => {
    const path = scratch(PIXEL_FILES[name] ?? name);
    const whole = readFileSync(path);
    try {
      // The end of a spill file is padding.
      for (const share of name === 'spilled.img' ? [0.05, 0.5] : [0.05, 0.45, 0.9]) {
        writeFileSync(path, whole.subarray(0, share * whole.length));
        await expect(
          pixelsOf(scratch(name)).then(({ length }) => length),
          `${share}`,
        ).rejects.toBeInstanceOf(InputError);
      }
    } finally {
      writeFileSync(path, whole);
    }
  });

  test("zeros in an ArcInfo grid's index are not taken for nodata", async () => {
    cpSync(scratch('grids/dem'), scratch('zeroed'), { recursive: true });
    scratch('zeroed/w001001x.adf', readFileSync(scratch('grids/dem/w001001x.adf')).fill(0, 200));
    await expect(openRaster(scratch('zeroed'))).rejects.toMatchObject({ code: 'zero-filled' });
  });

  test('at a URL they are refused, but for a zipped tile', async () => {
    const server = await startServer();
    const urlOf = (name: string): string => server.put(`/${name}`, readFileSync(scratch(name)));
    try {
      await expect(pixelsOf(urlOf('plain.img'))).rejects.toThrow('not read from URLs');
      await expect(pixelsOf(urlOf('fax4.tif'))).rejects.toThrow('not read from URLs');
      const zipped = await usingArchives(() => pixelsOf(urlOf('N45E007.SRTMGL3.hgt.zip')));
      expect(countDifferences(zipped, loadDump(scratch('N45E007.hgt-data')))).toBe(0);
    } finally {
      await server.close();
    }
  });

  test('workers read them, and --each finds them among previews and sidecars', () => {
    const folder = scratch('each');
    mkdirSync(folder);
    for (const name of ['floats.flt', 'floats.hdr', 'floats.prj', 'whole.asc', 'deep.png', 'deep.wld', 'photo.jpg'])
      cpSync(scratch(name), join(folder, name));
    cpSync(scratch('grids/dem'), join(folder, 'dem'), { recursive: true });
    expect(scenesIn(folder).map((path) => basename(path))).toEqual(['deep.png', 'dem', 'floats.flt', 'whole.asc']);

    const values = loadDump(scratch('plain.img-data'))
      .subarray(0, 700 * 600)
      .filter(Number.isFinite);
    const [band] = succeed(['stats', scratch('plain.img'), '--threads', 2]).bands;
    expect([band.count, band.mean]).toEqual([
      values.length,
      expect.closeTo(values.reduce((a, b) => a + b) / values.length, 8),
    ]);
  });

  test.each([
    ['plain.img', 'ERDAS Imagine'],
    ['fax4.tif', 'CCITT Group 4'],
  ])('%s is refused by name without the package', (name, format) => {
    expect(refuse(['stats', scratch(name)], { LANDSIFT_GDAL: '0' })).toMatch(new RegExp(`${format}.*gdal3.js`));
  });
});

const asciiGrid = (values: string): string =>
  scratch('*.asc', `ncols 2\r\nnrows 2\r\nxllcorner 0\r\nyllcorner 0\r\ncellsize 1\r\n${values}`);

test.each([
  ['1 2\n3 3000000000', [1, 2, 3, 3e9]],
  ['1 nan\n3 4\n\x1a', [1, Number.NaN, 3, 4]],
  ['1,5 2 3\n4', [1.5, 2, 3, 4]],
])('an ASCII grid of %j is read', async (text, values) => {
  expect([...(await pixelsOf(asciiGrid(text)))]).toEqual(values);
});

test("a GRASS grid's null line gives its nodata value", async () => {
  const path = scratch('*.asc', 'north: 10\nsouth: 0\neast: 10\nwest: 0\nrows: 2\ncols: 2\nnull: -9\n1 2\n-9 4\n');
  expect((await openRaster(path)).bands[0].nodata).toBe(-9);
});

describeWith(['gdal'], 'nodata and a CRS that are kept in odd places', () => {
  test('are those that GDAL finds, and reach a copy', async () => {
    const script = `
def copy(name, driver, source, *options): gdal.GetDriverByName(driver).CreateCopy(name, source, options=list(options))
source = make('odd.tif', type='Byte', nodata=3)
copy('odd.gif', 'GIF', source)
copy('odd.grd', 'GS7BG', source)
copy('bulletin.grb2', 'GRIB', make('degrees.tif', x=10, y=50, pixel=0.1, crs='EPSG:4326', type='Float32'))
open('bulletin.bin', 'wb').write(b'****0000060089****\\nYGAZ98 KWBN 292156\\r\\r\\n' + open('bulletin.grb2', 'rb').read())
for code in (2056, 5514, 23700): copy(f'{code}.img', 'HFA', make(f'{code}.tif', x=2e5, y=1e5, crs=f'EPSG:{code}'))
gdal.GetDriverByName('GTiff').Create('bare.tif', 40, 30).FlushCache()
aux = gdal.GetDriverByName('HFA').Create('bare.aux', 40, 30, options=['AUX=YES', 'DEPENDENT_FILE=bare.tif'])
aux.SetGeoTransform(source.GetGeoTransform()); aux.SetSpatialRef(source.GetSpatialRef()); aux.GetRasterBand(1).SetNoDataValue(5)
aux = None
minus = make('minus.tif', type='Byte'); minus.GetRasterBand(1).SetNoDataValue(-1); minus = None`;
    withGdal(scratch(''), script);
    const names = ['odd.gif', 'odd.grd', 'bulletin.bin', '2056.img', '5514.img', '23700.img', 'bare.tif'];
    for (const name of [...names, 'minus.tif'])
      await convert({ rasters: [scratch(name)], output: scratch(`${name}.copy.tif`) });
    const facts = (paths) =>
      python(
        `files = [gdal.Open(path) for path in args]
result = [[file.GetRasterBand(1).GetNoDataValue(), np.round(gdal.Info(file, format='json')['wgs84Extent']['coordinates'], 4)] for file in files]`,
        paths.map((name) => scratch(name)),
      );
    expect(facts(names.map((name) => `${name}.copy.tif`))).toEqual(facts(names));
    expect(facts(['minus.tif.copy.tif'])[0][0]).toBeNull();
  });
});

test.each([
  ['1 2\n3', /calls for 4 values, but it has 3/],
  ['1 2 3\n4 5 6', /calls for 4 values, but it has 6/],
  ['1 2\n- 4', /value 3 is "-"/],
  ['1 NA\n3 4', /value 2 is "NA"/],
  ['1 2\n3 4\0\0\0', /value 4 .* no number/],
])('an ASCII grid of %j is refused', async (text, message) => {
  await expect(pixelsOf(asciiGrid(text))).rejects.toThrow(message);
});

test('an ASCII grid with changed bytes gives pixels or an InputError', async () => {
  const original = readFileSync(asciiGrid('10 20.5\n-30 4e1\n'));
  const edits = fc.array(fc.tuple(fc.nat(original.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(edits, async (changes) => {
    const bytes = Buffer.from(original);
    for (const [offset, value] of changes) bytes[offset] = value;
    await pixelsOf(scratch('*.asc', bytes)).catch((error: unknown) => expect(error).toBeInstanceOf(InputError));
  });
  await fc.assert(property, { numRuns: Number(process.env.LANDSIFT_FUZZ_RUNS ?? 100) });
});

test('what an ESRI header leaves in doubt is told of or refused', async () => {
  const open = (lines: string, byteCount: number): ReturnType<typeof openRaster> => {
    const header = scratch('*.hdr', `NROWS 2\nNCOLS 3\nNBITS 16\n${lines}\n`);
    writeFileSync(header.replace(/hdr$/, 'bil'), Buffer.alloc(byteCount, 1));
    return openRaster(header);
  };
  expect((await open('', 24)).notices.map(({ code }) => code)).toEqual(['size-mismatch', 'byte-order-doubtful']);
  await expect(open('BYTEORDER I\nTOTALROWBYTES 8', 16)).rejects.toThrow('padding between its rows');
});

describeWith(['shared'], 'cut downloads', () => {
  test.each(['cut.png', 'cut.jpg', 'cut.img'])('%s is damaged', async (name) => {
    await expect(pixelsOf(`../shared/cases/formats/scan-cut-png-img/${name}`)).rejects.toMatchObject({
      code: 'truncated',
    });
  });
});
