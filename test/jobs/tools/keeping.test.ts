import { beforeAll, expect, test } from 'vitest';
import { calc, classify, clip, convert, georeference, info, merge, mosaic, train, warp } from '../../../src/index.js';
import { withGdal } from '../../support/gdal-rasters.js';
import { describeWith, gdalinfo, python, scratchFolder, shared, succeed } from '../../support/tools.js';

const at = scratchFolder();

/** Runs a job, and gives its output with the codes of its warnings. */
async function run(job, options) {
  const [output, warnings] = [at('*.tif'), []];
  const onNotice = ({ level, code }) => level === 'warning' && warnings.push(code);
  await job({ output, threads: 1, onNotice, ...options });
  return { output, warnings };
}

/** Where GDAL finds a place in each file by its RPCs or control points, as column and row. */
const pixelsIn = (paths, method) =>
  python(
    `result = [gdal.Transformer(gdal.Open(path), None, ['METHOD=' + args['method']]).TransformPoint(1, 15.001, 45.152, 0)[1][:2] for path in args['paths']]`,
    { paths, method },
  );

const colorsOf = (path) => gdalinfo(path).bands.map(({ colorInterpretation }) => colorInterpretation);
const paletteOf = (path) => gdalinfo(path).bands[0].colorTable?.entries;
const near = (pairs) => pairs.map((pair) => pair.map((value) => expect.closeTo(value, 6)));
const shapes = (...boxes) => {
  const features = boxes.map(([name, x, y, side]) => ({
    type: 'Feature',
    properties: { class: name },
    geometry: {
      type: 'Polygon',
      coordinates: [
        [
          [x, y],
          [x + side, y],
          [x + side, y + side],
          [x, y + side],
          [x, y],
        ],
      ],
    },
  }));
  return at('*.geojson', JSON.stringify({ type: 'FeatureCollection', features }));
};

describeWith(['gdal'], 'an output', () => {
  const window = { x: 7, y: 3, width: 20, height: 20 };

  beforeAll(() => {
    withGdal(
      at(''),
      `
def terms(*first): return ' '.join(map(str, [*first, *[0] * 20][:20]))
def rpcs(lean): return dict(LINE_OFF='15', SAMP_OFF='20', LAT_OFF='45.152', LONG_OFF='15.002', HEIGHT_OFF='0', LINE_SCALE='15', SAMP_SCALE='20',
    LAT_SCALE='0.002', LONG_SCALE='0.003', HEIGHT_SCALE='100', LINE_NUM_COEFF=terms(0.1, lean, -1), SAMP_NUM_COEFF=terms(0, 1, lean), LINE_DEN_COEFF=terms(1), SAMP_DEN_COEFF=terms(1))
def unplaced(path):
    file = gdal.GetDriverByName('GTiff').Create(path, 40, 30, 2, gdal.GDT_UInt16)
    file.WriteArray(np.random.default_rng(1).integers(1, 250, (2, 30, 40)))
    return file
unplaced('plain.tif')
unplaced('rpc.tif').SetMetadata(rpcs(0.1), 'RPC')
unplaced('other-view.tif').SetMetadata(rpcs(0.2), 'RPC')
unplaced('points.tif').SetGCPs([gdal.GCP(15 + x / 1e4, 45.153 - y / 1e4, 0, x, y) for x, y in [(0, 0), (40, 0), (0, 30)]], osr.GetUserInputAsWKT('EPSG:4326'))
make('both.tif').SetMetadata(rpcs(0.1), 'RPC')
gdal.Translate('rpc.vrt', 'rpc.tif')
make('grid.tif')
make('no-crs.tif', crs=None)
make('rgba.tif', bands=3, type='Byte', alpha=True, options=['PHOTOMETRIC=RGB'])
for name, x, blue in [('palette', 500000, 9), ('east', 500400, 9), ('other-palette', 500400, 200)]:
    table = gdal.ColorTable()
    for value in range(256): table.SetColorEntry(value, (value, 0, blue))
    file = make(name + '.tif', x=x, type='Byte')
    file.GetRasterBand(1).SetColorTable(table)
table.SetColorEntry(5, (0, 0, 0, 0))
file = make('transparent.tif', type='Byte')
vrt = gdal.Translate('transparent.vrt', file)
vrt.GetRasterBand(1).SetColorTable(table)
vrt = None
make('inverted.tif', type='Byte', options=['PHOTOMETRIC=MINISWHITE'])
file = None`,
    );
  });

  test.each([
    ['rpc.tif', 'RPC'],
    ['rpc.vrt', 'RPC'],
    ['both.tif', 'RPC'],
    ['points.tif', 'GCP_POLYNOMIAL'],
  ])('of a crop of %s is placed on the same pixels', async (name, method) => {
    const { output, warnings } = await run(clip, { rasters: [at(name)], window, cog: name === 'rpc.tif' });
    const [[column, row], found] = pixelsIn([at(name), output], method);
    expect([[found], warnings]).toEqual([near([[column - 7, row - 3]]), []]);
  });

  test('scales its RPCs with its pixels, and keeps them when it gets corners', async () => {
    const rasters = [at('both.tif')];
    const runs = [
      await run(convert, { rasters, resolution: 20 }),
      await run(warp, { rasters, resolution: 20 }),
      await run(georeference, { raster: at('rpc.tif'), corners: [0, 9, 9, 0], crs: 32633 }),
    ];
    const [full, ...found] = pixelsIn([...rasters, ...runs.map(({ output }) => output)], 'RPC');
    const half = full.map((value) => value / 2);
    expect([found, runs.flatMap(({ warnings }) => warnings)]).toEqual([near([half, half, full]), []]);
  });

  test('of classify keeps the RPCs, also in a layer and through shards', async () => {
    const rasters = [at('rpc.tif')];
    const labels = shapes(['a', 1, 1, 9], ['b', 20, 10, 9]);
    const { model } = await train({ scenes: [{ rasters, labels }], field: 'class', threads: 1 });
    const confidence = at('confidence.tif');
    const map = await run(classify, { rasters, model, window, confidence });
    const part = await classify({ rasters, model, window, output: at('part.tif'), shard: '1/1', threads: 1 });
    const merged = await run(merge, { parts: [part.output] });
    const [[column, row], ...found] = pixelsIn([...rasters, map.output, confidence, merged.output], 'RPC');
    expect(found).toEqual(near(Array(3).fill([column - 7, row - 3])));
  });

  test('of a stack takes the position of the raster that has one', async () => {
    const { output, warnings } = await run(convert, { rasters: [at('plain.tif'), at('points.tif')] });
    expect([gdalinfo(output).gcps.gcpList.length, warnings]).toEqual([3, ['no-georeference']]);
  });

  test.each([
    ['warp', ['both.tif'], { crs: 4326 }, ['position-dropped']],
    ['convert', ['rpc.tif', 'other-view.tif'], {}, ['position-unchecked', 'position-dropped']],
    ['convert', ['grid.tif', 'points.tif'], {}, ['position-unchecked', 'position-dropped']],
    ['convert', ['no-crs.tif', 'grid.tif'], {}, ['position-dropped']],
    ['georeference', ['points.tif'], { corners: [0, 9, 9, 0], crs: 32633 }, ['position-dropped']],
    ['convert', ['palette.tif'], { type: 'float32' }, ['colors-dropped']],
    ['convert', ['grid.tif', 'palette.tif'], {}, ['colors-dropped']],
    ['convert', ['grid.tif', 'rgba.tif'], {}, ['colors-dropped']],
    ['convert', ['transparent.vrt'], {}, ['colors-dropped']],
    ['convert', ['transparent.vrt'], { nodata: 5 }, []],
    ['convert', ['inverted.tif'], {}, ['colors-dropped']],
    ['mosaic', ['palette.tif', 'other-palette.tif'], {}, ['colors-dropped']],
    ['mosaic', ['palette.tif', 'east.tif'], {}, []],
    ['calc', ['palette.tif'], { addBands: ['twice=2*palette'] }, []],
  ])('of %s on %j with %j warns of %j', async (job, names, options, codes) => {
    const inputs = job === 'georeference' ? { raster: at(names[0]) } : { rasters: names.map((name) => at(name)) };
    expect((await run({ calc, convert, georeference, mosaic, warp }[job], { ...inputs, ...options })).warnings).toEqual(
      codes,
    );
  });

  test('keeps the colour of each band that is picked', async () => {
    const { output } = await run(convert, { rasters: [at('rgba.tif')], bands: [3, 2, 1, 4] });
    expect(colorsOf(output)).toEqual(['Blue', 'Green', 'Red', 'Alpha']);
    const back = await run(convert, { rasters: [output], bands: ['red', 'green', 'blue'] });
    expect(colorsOf(back.output)).toEqual(['Red', 'Green', 'Blue']);
  });

  test('is refused labels in map coordinates on a raster that only RPCs place', async () => {
    const labels = shapes(['a', 15.001, 45.151, 0.001]);
    await expect(train({ scenes: [{ rasters: [at('rpc.tif')], labels }], field: 'class' })).rejects.toThrow(
      /only by RPCs.*gdalwarp -rpc/,
    );
  });

  test('counts RPCs as a position', async () => {
    expect((await info(at('rpc.tif'))).hasRpcs).toBe(true);
    expect(succeed(['scan', at('rpc.tif')]).findings).toEqual([]);
  });
});

describeWith(['gdal', 'shared'], 'a converted file', () => {
  const converted = async (name) => {
    const input = shared('../cases/formats', name);
    const { output, warnings } = await run(convert, { rasters: [input] });
    expect(warnings).toEqual([]);
    return [input, output];
  };

  test.each(['aux-xml-unread/esriaux.tif', 'crs-dropped-on-write/pamepsg.tif'])('has the CRS of %s', async (name) => {
    expect(gdalinfo((await converted(name))[1]).coordinateSystem.wkt).toMatch(/^PROJCRS\["WGS 84 \/ UTM zone 33N"/);
  });

  test('has its control points', async () => {
    const [before, after] = (await converted('aux-xml-unread/pamgcp.tif')).map((path) => gdalinfo(path).gcps);
    expect(after.gcpList).toMatchObject(before.gcpList.map(({ id: _id, ...point }) => point));
    expect(after.coordinateSystem.wkt).toMatch(/ID\["EPSG",4326\]\]$/);
  });

  test('has its RPCs', async () => {
    const [before, after] = (await converted('convert-drops-tags/rpc.tif')).map((path) => gdalinfo(path).metadata.RPC);
    expect([after, Object.keys(after).length]).toEqual([before, 16]);
  });

  test("has its bands' colours", async () => {
    expect(colorsOf((await converted('convert-drops-tags/bgr.tif'))[1])).toEqual(['Blue', 'Green', 'Red', 'Undefined']);
  });

  test.each(['aux-xml-unread/pampal.tif', 'convert-drops-tags/pal.jp2'])('has the palette of %s', async (name) => {
    const [before, after] = (await converted(name)).map(paletteOf);
    expect(after.slice(0, before.length)).toEqual(before);
  });
});
