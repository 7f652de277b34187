import { expect, test } from 'vitest';
import { writeRaster } from '../support/rasters.js';
import { describeWith, gdalinfo, scanned, scratchFolder, succeed, tool } from '../support/tools.js';

const at = scratchFolder();
const PIXELS = Uint8Array.from({ length: 400 }, (_, i) => i);

function envi(entries) {
  const path = at('*.img', PIXELS);
  at(`${path.split(/[\\/]/).at(-1)}.hdr`, `ENVI\nsamples = 20\nlines = 20\nbands = 1\ndata type = 1\n${entries}\n`);
  return path;
}

const mapInfo = (name, words) => `map info = {${name}, 1, 1, 500000, 4000000, 30, 30, ${words}}`;
const projected = (name, method, values, units = 'Meters') =>
  `${mapInfo(name, `North America 1983, units=${units}`)}\nprojection info = {${method}, 6378137.0, 6356752.3, ${values}, North America 1983, ${name}, units=${units}}`;

describeWith(['gdal'], 'info', () => {
  test.each([
    projected('Albers', 9, '23.0, -96.0, 0.0, 0.0, 29.5, 45.5'),
    projected('Lambert', 4, '33.75, -79.0, 609601.22, 0.0, 34.33, 36.17', 'Feet'),
    projected('Transverse Mercator', 3, '10.0, -90.0, 520000.0, -4480000.0, 0.9996'),
    mapInfo('UTM', '33, North, WGS-84, units=Feet'),
    mapInfo('UTM', '33, South, WGS-84, units=Feet'),
  ])('places ENVI data as GDAL does: %s', (entries) => {
    const path = envi(entries);
    const { longitude, latitude } = succeed(['info', path]).corners.upperLeft;
    const [expected] = gdalinfo(path).wgs84Extent.coordinates[0];
    expect([longitude, latitude]).toEqual(expected.map((value) => expect.closeTo(value, 4)));
  });

  test('lists the overviews in an .ovr file', async () => {
    const path = await writeRaster(at('*.tif'), [PIXELS], { width: 20 });
    tool('gdaladdo', '-q', '-ro', path, 2, 4);
    const { overviews, sidecars } = succeed(['info', path]);
    expect([overviews.map(({ width }) => width), sidecars]).toEqual([[10, 5], [`${path}.ovr`]]);
  });

  test('says that only the first page is used, which is no fault to a scan', async () => {
    const [source, path] = [await writeRaster(at('*.tif'), [PIXELS], { width: 20 }), at('*.tif')];
    for (const flags of [[], ['-co', 'APPEND_SUBDATASET=YES']]) tool('gdal_translate', '-q', ...flags, source, path);
    expect(succeed(['info', path]).stderr).toMatch(/only the first is used/);
    expect(scanned(path).reports[0].status).toBe('ok');
  });
});

test("ENVI's European 1950 and its control points are read, and an unknown CRS is named", () => {
  expect(succeed(['info', envi(mapInfo('UTM', '33, North, European 1950'))]).crs.epsg).toBe(23033);
  expect(
    succeed(['info', envi('geo points = {1, 1, 50, 10,\n 21, 1, 50, 11,\n 1, 21, 49, 10}')]).controlPointCount,
  ).toBe(3);
  expect(succeed(['info', envi(mapInfo('UTM', '53, North, Tokyo mean'))])).toMatchObject({
    crs: null,
    stderr: expect.stringContaining('names a CRS (UTM, 53, North, Tokyo mean) that landsift cannot read'),
  });
});
