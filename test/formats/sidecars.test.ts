import { copyFileSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, expect, test, vi } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { openRaster } from '../../src/formats/open-raster.js';
import { info } from '../../src/index.js';
import { withJp2 } from '../support/jp2.js';
import { describeWith, expectClose, scratchFolder, shared } from '../support/tools.js';

const at = scratchFolder();

/** Python that writes rasters, and leaves in `result` what GDAL finds for each. */
const SCRIPT = String.raw`
from xml.sax.saxutils import escape
result = {}
def wkt(crs): return osr.GetUserInputAsWKT(crs)
def bare(name, text=None, suffix='.tif.aux.xml', placed=False, **metadata):
    file = make(name + '.tif') if placed else gdal.GetDriverByName('GTiff').Create(name + '.tif', 40, 30)
    file.SetMetadata(metadata)
    file = None
    if text: open(name + suffix, 'w').write(text)
    result[name + '.tif'] = None
def pam(name, text, **rest): bare(name, f'<PAMDataset>{text}</PAMDataset>', **rest)

turned = [500000, 5, 8.66, 5000000, 8.66, -5]
def gml(name, crs, transform, edits=[], **options):
    file = gdal.GetDriverByName('MEM').Create('', 40, 30)
    file.SetGeoTransform(transform)
    file.SetProjection(wkt(crs))
    gdal.GetDriverByName('JP2OpenJPEG').CreateCopy(name + '.jp2', file, options=['GeoJP2=NO', *(f'{k}={v}' for k, v in options.items())])
    data = open(name + '.jp2', 'rb').read()
    for old, new in edits:
        assert old.encode() in data and len(new) <= len(old), old
        data = data.replace(old.encode(), new.ljust(len(old)).encode())
    open(name + '.jp2', 'wb').write(data)
    result[name + '.jp2'] = None
degrees = [10, 0.005, 0.00866, 50, 0.00866, -0.005]
for version, options in [(1, {}), (2, dict(GMLJP2V2_DEF='YES'))]:
    gml(f'utm{version}', 'EPSG:32633', turned, **options)
    gml(f'degrees{version}', 'EPSG:4326', degrees, **options)
    gml(f'north-first{version}', 'EPSG:3035', turned, **options)
gml('east-first', 'EPSG:2154', turned)
gml('polar', 'EPSG:32661', turned)
gml('polar-east-first', 'EPSG:3413', turned)
gml('short-name', 'EPSG:4326', degrees, [('"urn:ogc:def:crs:EPSG::4326"', '"EPSG:4326"')])
axes = '<gml:axisName>x</gml:axisName>\n              <gml:axisName>y</gml:axisName>'
gml('named-axes', 'EPSG:4326', degrees, [(axes, '<axisName>Easting</axisName><axisName>Northing</axisName>')])
gdal.SetConfigOption('GDAL_JP2K_ALT_OFFSETVECTOR_ORDER', 'TRUE')
gml('other-order', 'EPSG:4326', [10, 0.01, 0.002, 50, 0.003, -0.02])
gdal.SetConfigOption('GDAL_JP2K_ALT_OFFSETVECTOR_ORDER', None)

terms = '<GeoTransform>10, 0.01, 0, 50, 0, -0.02</GeoTransform>'
pam('code', '<SRS>EPSG:32633</SRS>' + terms)
pam('mapped', f'<SRS dataAxisToSRSAxisMapping="2,1">{escape(wkt("EPSG:4326"))}</SRS>' + terms)
pam('swapped', f'<SRS dataAxisToSRSAxisMapping="1,2">{escape(wkt("EPSG:4326"))}</SRS>' + terms)
points = ''.join(f'<GCP Pixel="{x}" Line="{y}" X="{10 + x / 100}" Y="{50 - y / 100}" Z="7"/>' for x, y in [(0, 0), (40, 0), (3.5, 30)])
pam('points', f'<GCPList Projection="EPSG:4258">{points}</GCPList>')
pam('points-over-grid', f'<GCPList Projection="EPSG:4258">{points}</GCPList>', placed=True)
def doubles(name, values): return f'<{name}>' + ''.join(f'<Double>{value}</Double>' for value in values) + f'</{name}>'
def xform(*parts): return f'<GeodataXform><SpatialReference><WKT>{wkt("EPSG:32633")}</WKT></SpatialReference>{"".join(parts)}</GeodataXform>'
def esri(name, *parts, **rest): pam(name, f'<Metadata domain="xml:ESRI" format="xml">{xform(*parts)}</Metadata>', **rest)
targets = doubles('TargetGCPs', [1, 2, 3, 4, 5, 7])
esri('esri-points', doubles('SourceGCPs', [1, -1, 40, -1, 1, -30]), targets)
esri('esri-inches', doubles('SourceGCPs', [0.125, 0, 0.25, 0.125, 0, 0.25]), targets,
     TIFFTAG_XRESOLUTION='96', TIFFTAG_YRESOLUTION='72', TIFFTAG_RESOLUTIONUNIT='2')
bare('esri-9', xform(doubles('SourceGCPs', [1, 1, 40, 1, 1, 30]), targets), '.tif.aux.xml')

names = 'LINE_OFF SAMP_OFF LAT_OFF LONG_OFF HEIGHT_OFF LINE_SCALE SAMP_SCALE LAT_SCALE LONG_SCALE HEIGHT_SCALE'.split()
lists = [f'{axis}_{part}_COEFF' for axis in ('LINE', 'SAMP') for part in ('NUM', 'DEN')]
random = np.random.default_rng(1)
rpcs = {name: str(10 + place) for place, name in enumerate(names)} | {name: ' '.join(f'{value:+.6E}' for value in random.normal(size=20)) for name in lists}
for name, options in [('tag', []), ('rpb', ['PROFILE=BASELINE', 'RPB=YES']), ('txt', ['PROFILE=BASELINE', 'RPCTXT=YES'])]:
    file = gdal.GetDriverByName('MEM').Create('', 40, 30)
    file.SetMetadata(rpcs, 'RPC')
    gdal.GetDriverByName('GTiff').CreateCopy(name + '.tif', file, options=options)
    if os.path.exists(name + '.tif.aux.xml'): os.remove(name + '.tif.aux.xml')
    result[name + '.tif'] = None
file = gdal.GetDriverByName('ENVI').Create('envi.img', 40, 30)
file.SetMetadata(rpcs | dict(TILE_ROW_OFFSET='0', TILE_COL_OFFSET='0', ENVI_RPC_EMULATION='0'), 'RPC')
file = result['envi.img'] = None
os.remove('envi.img.aux.xml')
pam('rpc-items', '<Metadata domain="RPC">' + ''.join(f'<MDI key="{key}">{value}</MDI>' for key, value in rpcs.items()) + '</Metadata>')
inverse = ''.join(f'<{name}_{term + 1}>{value}</{name}_{term + 1}>' for name in lists for term, value in enumerate(rpcs[name].split()))
validity = ''.join(f'<{name}>{rpcs[name]}</{name}>' for name in names)
bare('IMG_PHR1A_MS_001_R1C1')
open('RPC_PHR1A_MS_001.XML', 'w').write(f'<Dimap_Document><Rational_Function_Model><Global_RFM><Inverse_Model>{inverse}</Inverse_Model><RFM_Validity>{validity}</RFM_Validity></Global_RFM></Rational_Function_Model></Dimap_Document>')
bare('mapinfo', '''!table
Definition Table
  File "mapinfo.tif"
  Type "RASTER"
  (500000,5000000) (0,0) Label "Pt 1",
  (500400,5000000) (40,0) Label "Pt 2",
  (500000,4999700) (0,30) Label "Pt 3"
  CoordSys Earth Projection 8, 104, "m", 15, 0, 0.9996, 500000, 0
  Units "m"
''', '.tab')

for name in result:
    file = gdal.Open(name)
    crs, transform, found = file.GetGCPSpatialRef() or file.GetSpatialRef(), file.GetGeoTransform(can_return_null=True), file.GetMetadata('RPC')
    result[name] = dict(
        transform=transform, epsg=crs and crs.GetAuthorityCode(None),
        controlPoints=[value for point in file.GetGCPs() for value in (point.GCPPixel, point.GCPLine, 0, point.GCPX, point.GCPY, point.GCPZ)],
        rpcs=[float(value) for key in names + lists for value in found[key].split()] if found else [],
        corner=transform and crs and gdal.Info(file, format='json').get('wgs84Extent', {}).get('coordinates', [[0] * 3])[0][2])

esri('esri-affine', '<PolynomialOrder>1</PolynomialOrder>', doubles('CoeffX', [500005, 10, 0]), doubles('CoeffY', [4999995, 0, 10]))
esri('esri-on-grid', doubles('SourceGCPs', [500000, 5000000, 500400, 5000000, 500000, 4999700]), targets, placed=True)
del result['esri-affine.tif'], result['esri-on-grid.tif']
`;

describeWith(['gdal'], 'a position in GML or in a sidecar', () => {
  let expected: Record<string, { transform; epsg; controlPoints; rpcs; corner }>;
  beforeAll(() => {
    expected = withJp2(at(''), SCRIPT);
  });

  test('is that which GDAL finds', async () => {
    for (const [name, { transform, epsg, controlPoints, rpcs }] of Object.entries(expected)) {
      const { grid, notices } = await openRaster(at(name));
      expect([name, Boolean(transform) || controlPoints.length + rpcs.length > 0]).toEqual([name, true]);
      if (name === 'swapped.tif') continue;
      const found = [name, grid.transform ?? [], grid.controlPoints ?? [], grid.rpcs?.slice(2) ?? [], notices];
      const near = (transform ?? []).map((term) => expect.closeTo(term, 8));
      expect(found).toEqual([name, near, controlPoints, rpcs, []]);
      if (epsg) expect([name, grid.crs?.epsg]).toEqual([name, Number(epsg)]);
    }
  });

  test.each(['swapped.tif', 'mapinfo.tif'])("puts the far corner of %s at GDAL's", async (name) => {
    const { longitude, latitude } = (await info(at(name))).corners.lowerRight;
    expectClose([longitude, latitude], expected[name].corner, 1e-7);
  });

  test('is told of where its axes are swapped, or can only be guessed', async () => {
    expect((await openRaster(at('swapped.tif'))).notices).toMatchObject([{ code: 'axes-swapped' }]);
    vi.stubEnv('LANDSIFT_GDAL', '0');
    const codes = async (name) => (await openRaster(at(name))).notices.map(({ code }) => code);
    const found = [
      await codes('utm1.jp2'),
      await codes('degrees2.jp2'),
      await codes('north-first1.jp2'),
      await codes('mapinfo.tif'),
    ];
    vi.unstubAllEnvs();
    expect(found).toEqual([[], [], ['axes-guessed'], ['bad-sidecar']]);
  });

  test("follows ArcGIS's polynomial, and its points on a raster's own grid", async () => {
    expect((await openRaster(at('esri-affine.tif'))).grid.transform).toEqual([500000, 10, 0, 5000000, 0, -10]);
    const { transform, controlPoints } = (await openRaster(at('esri-on-grid.tif'))).grid;
    expect(transform).toBeUndefined();
    expect(controlPoints.map((value) => value + 0)).toEqual([0, 0, 0, 1, 2, 0, 40, 0, 0, 3, 4, 0, 0, 30, 0, 5, 7, 0]);
  });

  test.each([
    ['EPSG:32633', { epsg: 32633 }, []],
    ['+proj=utm +zone=33 +datum=WGS84', expect.anything(), []],
    [
      'Projection    UTM\nZone          33\nDatum         WGS84\nUnits         METERS\nParameters\n',
      expect.anything(),
      [],
    ],
    ['my project', undefined, ['bad-sidecar']],
  ])('takes the CRS of a .prj that holds %j', async (text, crs, codes) => {
    copyFileSync(at('rpc-items.tif'), at('world.tif'));
    at('world.tfw', '10\n0\n0\n-10\n500005\n4999995\n');
    at('world.prj', text);
    const { grid, notices } = await openRaster(at('world.tif'));
    expect([grid.crs, notices.map(({ code }) => code)]).toEqual([crs, codes]);
  });

  test.each([
    ['points.tif', 'points.tif.aux.xml'],
    ['esri-points.tif', 'esri-points.tif.aux.xml'],
    ['rpb.tif', 'rpb.RPB'],
    ['txt.tif', 'txt_RPC.TXT'],
    ['utm2.jp2', 'utm2.jp2'],
  ])('of %s is finite or told of, with changed bytes', async (opened, damaged) => {
    const original = readFileSync(at(damaged));
    const change = fc.tuple(fc.nat(original.length - 1), fc.constantFrom(...Buffer.from('09-e. ,"<x\0')));
    const property = fc.asyncProperty(fc.array(change, { maxLength: 3 }), async (changes) => {
      const bytes = Buffer.from(original);
      for (const [place, value] of changes) bytes[place] = value;
      at(damaged, bytes);
      const file = await openRaster(at(opened)).catch((error) => void expect(error).toBeInstanceOf(InputError));
      const { transform = [], controlPoints = [], rpcs = [] } = file?.grid ?? {};
      expect([...transform, ...controlPoints, ...rpcs].every(Number.isFinite)).toBe(true);
    });
    await fc.assert(property, { numRuns: Number(process.env.LANDSIFT_FUZZ_RUNS ?? 100) });
    at(damaged, original);
  });
});

describeWith(['shared'], 'a JPEG 2000 file that only GML places', () => {
  test.each([
    ['gmlrot.jp2', [15.005561, 45.154531]],
    ['gmlcust.jp2', [17.34062, 44.95622]],
  ])("has GDAL's centre: %s", async (name, centre) => {
    const { longitude, latitude } = (await info(shared('../cases/formats/gmljp2-rotated', name))).corners.centre;
    expect([longitude, latitude]).toEqual(centre.map((value) => expect.closeTo(value, 5)));
  });
});
