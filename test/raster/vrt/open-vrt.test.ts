import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { convert } from '../../../src/jobs/tools/copy.js';
import { warp } from '../../../src/jobs/tools/warp.js';
import { train } from '../../../src/jobs/train/train.js';
import { RasterCovariates } from '../../../src/jobs/workflow/covariates/raster-covariates.js';
import { range } from '../../../src/math/integers.js';
import { info } from '../../../src/raster/info.js';
import { openDataset } from '../../../src/raster/recipe/inputs.js';
import { openScene } from '../../../src/raster/recipe/open-scene.js';
import { pathsOf } from '../../../src/raster/scene.js';
import { loadDump, readAll, withGdal } from '../../support/gdal-rasters.js';
import { startServer } from '../../support/http-server.js';
import { readScene } from '../../support/rasters.js';
import {
  countDifferences,
  describeWith,
  gdalinfo,
  peakMegabytes,
  scratchFolder,
  succeed,
} from '../../support/tools.js';

const at = scratchFolder();
const gdal = (script, args = {}) => withGdal(at(''), script, args);

/** Runs steps such as "build a.tif b.tif -tr 5 5" and "translate in.vrt -b 1". Each but the last writes in.vrt. */
function vrtOf(...steps) {
  const path = at('*.vrt');
  gdal(
    `
for index, step in enumerate(args['steps']):
    verb, *words = step.split()
    files = [word for word in words if word.endswith(('.tif', '.vrt', '.jp2'))]
    options = [word for word in words if word not in files]
    path = args['path'] if index == len(args['steps']) - 1 else 'in.vrt'
    made = gdal.BuildVRT(path, files, options=options) if verb == 'build' else gdal.Translate(path, files[0], options=['-of', 'VRT'] + options)
    del made
file = gdal.Open(path)
dump('values', planes(file))
dump('masks', [file.GetRasterBand(band + 1).GetMaskBand().ReadAsArray() for band in range(file.RasterCount)])`,
    { steps, path },
  );
  return path;
}

const source = (name, rest = '', relative = 1) =>
  `<SimpleSource><SourceFilename relativeToVRT="${relative}">${name}</SourceFilename>${rest}</SimpleSource>`;
const byHand = (content) =>
  `<VRTDataset rasterXSize="40" rasterYSize="30"><VRTRasterBand dataType="UInt16">${content}</VRTRasterBand></VRTDataset>`;
const codesOf = async (path) => (await readScene(path)).notices.map(({ code }) => code);

describeWith(['gdal'], 'a VRT', () => {
  beforeAll(() => {
    gdal(`
tiles = ['TILED=YES', 'BLOCKXSIZE=16', 'BLOCKYSIZE=16']
for kind, settings in dict(plain=dict(bands=3), holed=dict(bands=2, nodata=0, options=tiles), masked=dict(bands=2, mask=True),
        rgba=dict(bands=3, type='Byte', alpha=True, options=['PHOTOMETRIC=RGB']), nan=dict(type='Float32', holes=np.nan),
        float=dict(type='Float32', nodata=np.nan, values=(-300, 300)), one={}).items():
    make(kind + '1.tif', **settings)
    make(kind + '2.tif', 500250, 4999900, **settings)
    make(kind + '3.tif', 500123, 4999766, 23, **settings)
make('signed.tif', type='Int16', values=(-300, 300), nodata=-1)
make('bits.tif', options=['NBITS=12'])
make('cog.tif', size=(203, 161), options=tiles).BuildOverviews('AVERAGE', [2, 4])
gdal.Translate('lossless.jp2', 'plain1.tif', creationOptions=['REVERSIBLE=YES', 'QUALITY=100'])
make('scaled1.tif', units=(0.5, -10))
make('scaled2.tif', units=(0.5, 0))
`);
  });

  const KINDS = ['plain', 'holed', 'masked', 'rgba', 'nan', 'float'];
  test.each(
    [
      ...KINDS.map((kind) => [`build ${kind}1.tif ${kind}2.tif`]),
      ...KINDS.map((kind) => [`build ${kind}1.tif ${kind}3.tif ${kind}2.tif`]),
      ...KINDS.map((kind) => [`build ${kind}2.tif ${kind}1.tif -addalpha`]),
      ...KINDS.map((kind) => [`build ${kind}1.tif ${kind}2.tif -te 500033 4999633 500603 5000043`]),
      ...['highest', 'lowest'].map((which) => [`build plain3.tif plain1.tif -resolution ${which}`]),
      ...['3 3', '20 20', '7 31'].map((size) => [`build holed1.tif holed2.tif holed3.tif -tr ${size}`]),
      ['build one1.tif signed.tif float2.tif one3.tif -separate'],
      ['build plain1.tif plain2.tif -srcnodata 7 -vrtnodata 9'],
      ['build holed1.tif holed2.tif -vrtnodata 300 -hidenodata'],
      ['build holed1.tif holed2.tif -srcnodata None'],
      ['build plain1.tif plain2.tif -b 3 -b 1 -r cubic'],
      ['build cog.tif -tr 20 20'],
      ['build cog.tif one3.tif -tr 47 47'],
      ['translate cog.tif -srcwin 11 7 150 120 -outsize 50 41'],
      ['translate lossless.jp2 -b 2 -b 2 -b 1'],
      ['translate bits.tif'],
      ['translate masked1.tif -srcwin -3 4 30 40'],
      ['translate plain1.tif -srcwin 2.5 3.25 20 20'],
      ['translate holed1.tif -a_nodata 17'],
      ...['250% 250%', '50% 50%', '33 47'].map((size) => [`translate holed1.tif -outsize ${size}`]),
      ['translate rgba1.tif -b 1 -b mask -mask 4'],
      ['translate holed1.tif -b 2 -b mask,2 -mask mask,1'],
      ['translate plain1.tif -b mask'],
      ['translate float1.tif -ot Int16 -a_nodata 0 -scale 0 1 0 1'],
      ['translate signed.tif -ot Byte'],
      ['translate plain1.tif -scale 20 200 0 255 -ot Byte'],
      ['translate scaled1.tif -unscale -ot Float32'],
      ['build holed1.tif holed2.tif', 'build holed3.tif in.vrt -tr 10 10'],
      ['build masked1.tif masked2.tif', 'build in.vrt masked1.tif'],
      ['build plain1.tif plain2.tif', 'build plain3.tif in.vrt -tr 10 10'],
      ['build rgba1.tif rgba2.tif', 'translate in.vrt -srcwin 5 5 50 30 -outsize 200% 200%'],
    ].map((steps) => [steps.join(', then '), steps]),
  )('has the values of GDAL: %s', async (_, steps) => {
    const scene = await openScene({ rasters: [vrtOf(...steps)] });
    const { values, data } = await readAll(scene, { width: 37, height: 23 });
    const [wanted, masks] = [loadDump(at('values')), loadDump(at('masks'))];
    expect(
      countDifferences(
        data,
        wanted.map((value, i) => (Number.isNaN(data[i]) ? Number.NaN : value)),
      ),
    ).toBe(0);
    // What GDAL masks is invalid. Whatever else is invalid was not painted, or lies under an alpha band.
    expect(data.filter((value, i) => masks[i] === 0 && !Number.isNaN(value)).length).toBe(0);
    const isUnpainted = (i) => [0, 300, Number.NaN].includes(wanted[i]);
    expect(values.filter((_value, i) => Number.isNaN(data[i]) && masks[i] > 0 && !isUnpainted(i)).length).toBe(0);
  });

  test('is invalid where no source lies, and reads a file once for all its bands', async () => {
    const { scene, valid } = await readScene(vrtOf('build plain1.tif plain2.tif'));
    expect(valid.filter(Boolean).length).toBe(2 * 40 * 30 - 15 * 20);
    expect(scene.bands[0].image.tiles.map(({ targets }) => targets)).toEqual([
      [0, 1, 2],
      [0, 1, 2],
    ]);
  });

  test('stays invalid in a copy where its nodata value is hidden', async () => {
    const { output } = await convert({ rasters: [vrtOf('build holed1.tif -hidenodata')], output: at('*.tif') });
    expect((await readScene(output)).valid).toEqual((await readScene(at('holed1.tif'))).valid);
  });

  test('serves as a covariate of a workflow', async () => {
    const { bands, paths } = await RasterCovariates.open(
      { sets: [{ rasters: [vrtOf('build plain1.tif plain2.tif')] }] },
      () => {},
    );
    expect(bands).toHaveLength(3);
    expect(paths).toContain(at('plain2.tif'));
  });

  test('keeps the order of painting when its bands differ in it', async () => {
    const band = (...names) =>
      `<VRTRasterBand dataType="UInt16">${names.map((name) => source(name)).join('')}</VRTRasterBand>`;
    const path = at(
      '*.xml',
      `<VRTDataset rasterXSize="40" rasterYSize="30">${band('one1.tif', 'one2.tif')}${band('one2.tif', 'one1.tif')}</VRTDataset>`,
    );
    gdal(`dump('values', planes(gdal.Open(args['path'])))`, { path });
    expect(countDifferences((await readAll(await openScene({ rasters: [path] }))).data, loadDump(at('values')))).toBe(
      0,
    );
  });

  test('honours the mask of one band', async () => {
    const mask = `<MaskBand><VRTRasterBand dataType="Byte">${source('masked1.tif', '<SourceBand>mask,1</SourceBand>')}</VRTRasterBand></MaskBand>`;
    const path = at(
      '*.vrt',
      byHand(`${source('one1.tif')}</VRTRasterBand><VRTRasterBand dataType="UInt16">${source('one2.tif')}${mask}`),
    );
    gdal(
      `file = gdal.Open(args['path']); dump('masks', [file.GetRasterBand(band).GetMaskBand().ReadAsArray() for band in (1, 2)])`,
      { path },
    );
    const { data } = await readAll(await openScene({ rasters: [path] }));
    expect(data.map((value) => (Number.isNaN(value) ? 0 : 255))).toEqual(loadDump(at('masks')));
  });

  test('gives its CRS, names, units, colours and classes to info and to copies', async () => {
    gdal(`
file = make('classes.tif', type='Byte', values=(1, 2), nodata=0); band = file.GetRasterBand(1)
colors = gdal.ColorTable(); colors.SetColorEntry(2, (0, 90, 0))
band.SetColorTable(colors); band.SetCategoryNames(['', 'water', 'forest']); band.SetDescription('cover'); band.SetUnitType('K')
band.SetMetadataItem('SENSOR', 'TM'); file.SetMetadataItem('DATE', '2020')
del file`);
    const path = vrtOf('translate classes.tif -a_srs EPSG:32634 -a_scale 2 -a_offset 3');
    expect(await info(path)).toMatchObject({
      format: 'VRT',
      crs: { epsg: 32634 },
      metadata: { DATE: '2020' },
      sidecars: [at('classes.tif'), at('classes.tif.aux.xml')],
      bands: [{ name: 'cover', nodata: 0, scale: 2, offset: 3, unit: 'K', metadata: { SENSOR: 'TM' } }],
    });
    for (const vrt of [path, vrtOf('build classes.tif')]) {
      const [band] = gdalinfo((await convert({ rasters: [vrt], output: at('*.tif') })).output).bands;
      expect([band.categories.slice(1), band.colorTable.entries[2]]).toEqual([
        ['water', 'forest'],
        [0, 90, 0, 255],
      ]);
    }
    expect(await openDataset(vrtOf('build rgba1.tif'))).toMatchObject({ isRgb: true, hasAlpha: true });
  });

  test('never mixes or drops units in silence', async () => {
    const dropped = await readScene(at('*.vrt', byHand(source('scaled1.tif'))));
    expect([dropped.scene.bands[0].units, dropped.notices[0].code]).toEqual([
      { scale: 0.5, offset: -10 },
      'units-of-sources',
    ]);
    for (const other of ['scaled2.tif', 'one1.tif'])
      expect(await codesOf(at('*.vrt', byHand(source('scaled1.tif') + source(other))))).toEqual(['units-mixed']);
    expect(await codesOf(vrtOf('translate scaled1.tif -a_scale 3'))).toEqual(['units-mixed']);
    for (const step of [
      'build scaled1.tif scaled2.tif -separate',
      'translate scaled1.tif -unscale -ot Float32',
      'translate one1.tif -a_scale 3',
    ])
      expect(await codesOf(vrtOf(step))).toEqual([]);
  });

  test('tells of a source that has changed, or whose mask is lost', async () => {
    expect(await codesOf(at('*.vrt', byHand(source('one1.tif', '<SourceProperties RasterXSize="41"/>'))))).toEqual([
      'source-changed',
    ]);
    expect(await codesOf(at('*.vrt', byHand(source('masked1.tif'))))).toEqual(['mask-unused']);
  });

  test('serves as a mask, as labels and as a grid, and none of its files is overwritten', async () => {
    gdal(`make('labels.tif', type='Byte', values=(1, 2), nodata=0)`);
    const labels = vrtOf('build labels.tif');
    const [direct, through] = await Promise.all(
      [at('labels.tif'), labels].map((mask) => readScene(at('plain1.tif'), { mask })),
    );
    expect(through.valid).toEqual(direct.valid);
    const trained = await train({ scenes: [{ rasters: [at('plain1.tif')], labels }], output: at('*.json') });
    expect(trained.model.classes.map(({ code }) => code)).toEqual([1, 2]);
    const outer = vrtOf('build plain1.tif plain2.tif', 'translate in.vrt -b 1');
    expect(await warp({ rasters: [at('one3.tif')], like: outer, output: at('*.tif') })).toMatchObject({
      width: 65,
      height: 40,
    });
    const paths = pathsOf(await openScene({ rasters: [outer] }));
    expect(new Set(paths)).toEqual(new Set([outer, ...['in.vrt', 'plain1.tif', 'plain2.tif'].map((name) => at(name))]));
    await expect(convert({ rasters: [outer], output: at('plain2.tif'), overwrite: true })).rejects.toThrow(
      /is an input/,
    );
  });

  test('checks each path before it is read', async () => {
    const path = at('*.vrt', byHand(source('one1.tif') + source('secret.vrt')));
    const checked = [];
    const checkPath = (each) => {
      checked.push(each);
      if (each.endsWith('secret.vrt')) throw new Error('outside');
    };
    await expect(openDataset(path, { checkPath })).rejects.toThrow('outside');
    expect(checked).toEqual([path, at('one1.tif'), at('secret.vrt')]);
  });

  test('finds its sources through a link to it', async () => {
    mkdirSync(at('links'));
    symlinkSync(at('*.vrt', byHand(source('one1.tif'))), at('links/scene.vrt'));
    expect((await openDataset(at('links/scene.vrt'))).bands).toHaveLength(1);
  });

  test('refuses missing sources, circles, depth and resampling', async () => {
    const open = (content) => openDataset(at('*.vrt', byHand(content)));
    await expect(open(source('gone.tif'))).rejects.toThrow(/has a source that is missing: .*gone\.tif/);
    await expect(open(source('one1.tif', '<SourceBand>2</SourceBand>'))).rejects.toThrow(
      /band 1, source 1 is band 2 of .* 1 band/,
    );
    at('ping.vrt', byHand(source('pong.vrt')));
    at('pong.vrt', byHand(source('ping.vrt')));
    await expect(open(source('ping.vrt'))).rejects.toThrow(/ping.vrt is among its own sources/);
    for (const level of range(16))
      at(`level${level}.vrt`, byHand(source(level ? `level${level - 1}.vrt` : 'one1.tif')));
    expect((await readScene(at('level15.vrt'))).bands).toEqual((await readScene(at('one1.tif'))).bands);
    await expect(open(source('level15.vrt'))).rejects.toThrow(/within 16 other VRTs/);
    await expect(openDataset(vrtOf('translate one1.tif -outsize 50% 50% -r average'))).rejects.toThrow(
      /resampled by "average"/,
    );
    gdal(`gdal.Warp('warped.vrt', 'one1.tif', format='VRT', dstSRS='EPSG:4326')`);
    await expect(openDataset(at('warped.vrt'))).rejects.toThrow(/is a warped VRT .* gdal_translate/);
    for (const [name, message] of [
      ['/vsizip/a.zip/b.tif', /GDAL's \/vsizip/],
      ['GPKG:a.gpkg:tiles', /subdataset \(GPKG:\)/],
      ['s3://bucket/a.tif', /s3:\/\//],
    ])
      await expect(open(source(name, '', 0))).rejects.toThrow(message);
  });

  describe('at a URL', () => {
    let home;
    let other;
    beforeAll(async () => {
      [home, other] = [await startServer(), await startServer()];
    });
    afterAll(() => Promise.all([home.close(), other.close()]));

    test('gives its password and query only to the sources beside it', async () => {
      home.put('/tiles/one%201.tif', readFileSync(at('one1.tif')));
      const far = other.put('/one2.tif', readFileSync(at('one2.tif')));
      const text = byHand(
        `${source('../tiles/one 1.tif')}</VRTRasterBand><VRTRasterBand dataType="UInt16">${source(`/vsicurl/${far}`, '', 0)}`,
      );
      const url = `${home.put('/vrts/scene.vrt', Buffer.from(text)).replace('//', '//user:secret@')}?token=secret`;
      const { bands } = await readScene(url);
      expect(bands).toEqual([(await readScene(at('one1.tif'))).bands[0], (await readScene(at('one2.tif'))).bands[0]]);
      expect(home.requests.every((each) => each.url.endsWith('?token=secret') && each.headers.authorization)).toBe(
        true,
      );
      expect(other.requests.every((each) => each.url === '/one2.tif' && !each.headers.authorization)).toBe(true);
      expect(JSON.stringify(await info(url))).not.toMatch(/secret/);
    });

    test('may name no local file', async () => {
      const host = other.origin.slice('http:'.length);
      for (const [name, relative] of [
        [at('one1.tif'), 0],
        [at('one1.tif'), 1],
        ['one1.tif', 0],
        [`${host}/one2.tif`, 1],
        ['C:\\one1.tif', 1],
      ]) {
        const url = home.put('/local.vrt', Buffer.from(byHand(source(name, '', relative))));
        await expect(openDataset(url)).rejects.toThrow(/which a VRT at a URL may not do/);
      }
    });
  });

  test('of 1,000 tiles is classified in under 350 MB', () => {
    gdal(`
os.mkdir('many')
names = ['many/%d.tif' % index for index in range(1000)]
for index, name in enumerate(names): make(name, 500000 + 1000 * (index % 40), 5000000 - 1000 * (index // 40), size=(100, 100), bands=6, nodata=0)
gdal.BuildVRT('many.vrt', names)
make('many-labels.tif', size=(200, 200), type='Byte', values=(1, 3), nodata=0)`);
    const { output } = succeed(['train', at('many.vrt'), '--labels', at('many-labels.tif'), '-o', at('many.json')]);
    const { megabytes } = peakMegabytes([
      'classify',
      at('many.vrt'),
      '--model',
      output,
      '--threads',
      2,
      '-o',
      at('many.tif'),
    ]);
    expect(gdalinfo(at('many.tif')).size).toEqual([4000, 2500]);
    expect(megabytes).toBeLessThan(350);
  });
});
