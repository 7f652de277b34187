import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/base/errors.js';
import { nearestPixel } from '../../../src/raster/alignment.js';
import { parseVrt } from '../../../src/raster/vrt/parse-vrt.js';
import { sourcePath } from '../../../src/raster/vrt/source-paths.js';
import { placesOf } from '../../../src/raster/vrt/source-places.js';

const TEXT = `<VRTDataset rasterXSize="40" rasterYSize="30">
  <SRS>EPSG:32633</SRS>
  <GeoTransform> 5.0e+05, 10, 0, 5.0e+06, 0, -10</GeoTransform>
  <VRTRasterBand dataType="UInt16" band="1">
    <NodataValue>7</NodataValue>
    <ComplexSource>
      <SourceFilename relativeToVRT="1">a &amp; b.tif</SourceFilename>
      <SourceBand>2</SourceBand>
      <SrcRect xOff="0" yOff="0" xSize="20" ySize="15"/>
      <DstRect xOff="1.5" yOff="0" xSize="40" ySize="30"/>
      <NODATA>nan</NODATA>
    </ComplexSource>
  </VRTRasterBand>
</VRTDataset>`;

const parse = (text) => parseVrt(text, 'scene.vrt');

test('reads names in any letter case, as GDAL does', () => {
  expect(parse(TEXT)).toMatchObject({
    grid: { width: 40, crs: { epsg: 32633 }, transform: [5e5, 10, 0, 5e6, 0, -10] },
    bands: [{ facts: { nodata: 7 }, sources: [{ name: 'a & b.tif', isRelative: true, band: 1, nodata: Number.NaN }] }],
  });
});

test.each([
  ['<NODATA>', '<LUT>0:1</LUT><NODATA>', /band 1, source 1 has a lookup table \(<LUT>\)/],
  ['<NODATA>', '<Exponent>2</Exponent><NODATA>', /power-law scaling/],
  ['<NODATA>', '<ColorTableComponent>1</ColorTableComponent><NODATA>', /expanded colour table/],
  ['<NODATA>', '<OpenOptions><OOI key="OVERVIEW_LEVEL">0</OOI></OpenOptions><NODATA>', /option "OVERVIEW_LEVEL"/],
  [/ComplexSource/g, 'KernelFilteredSource', /band 1 has a kernel filter/],
  ['band="1"', 'subClass="VRTDerivedRasterBand"', /derived by a pixel function/],
  ['band="1"', 'subClass="VRTRawRasterBand"', /describes raw bytes/],
  ['rasterXSize', 'subClass="VRTPansharpenedDataset" rasterXSize', /pansharpened/],
  ['<SRS>', '<Group name="/"/><SRS>', /multidimensional/],
  ['UInt16', 'CInt16', /data type "CInt16"/],
  ['band="1"', 'band="2"', /is numbered 2/],
  ['xSize="20"', 'xSize="0"', /<SrcRect> of 0 x 15/],
  [/<SrcRect.*/, '', /only one of/],
  ['>7<', '>none<', /"none" for NoDataValue/],
  [', -10', '', /not the six numbers/],
  ['<SRS>EPSG:32633', '<SRS dataAxisToSRSAxisMapping="1,2">GEOGCS["a",AXIS["Lat",NORTH],AXIS["Lon",EAST]]', /swapped/],
  [/VRTDataset/g, 'OGRVRTDataSource', /VRT of vector layers/],
  ['</VRTDataset>', '', /not well-formed/],
])('refuses %s changed to %s', (from, to, message) => {
  expect(() => parse(TEXT.replace(from, to))).toThrow(message);
});

test('never passes over an unknown element', () => {
  const parents = fc.constantFrom('VRTDataset', 'VRTRasterBand', 'ComplexSource');
  fc.assert(
    fc.property(parents, fc.stringMatching(/^X[a-z]{0,8}$/), (parent, name) => {
      expect(() => parse(TEXT.replace(`</${parent}>`, `<${name}/>$&`))).toThrow(`unknown element (<${name}>)`);
    }),
  );
});

test('gives a sound VRT or an input error, however its text is damaged', () => {
  const insertions = fc.oneof(fc.string({ maxLength: 4 }), fc.constantFrom('-', 'e99', 'e999', '.', '0'));
  fc.assert(
    fc.property(fc.nat(TEXT.length), fc.nat(6), insertions, (start, length, insertion) => {
      let vrt;
      try {
        vrt = parse(TEXT.slice(0, start) + insertion + TEXT.slice(start + length));
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect(error.message).toMatch(/^scene\.vrt/);
        return;
      }
      const rectangles = vrt.bands.flatMap(({ sources }) =>
        sources.flatMap((each) => Object.values(each.rectangles ?? {})),
      );
      for (const { width, height } of [vrt.grid, ...rectangles]) expect(width * height).toBeGreaterThan(0);
    }),
    { numRuns: 1000 },
  );
});

test('places a source in parts that do not overlap, and that lie within its file', () => {
  const number = (min, max) => fc.integer({ min: 8 * min, max: 8 * max }).map((eighths) => eighths / 8);
  const rectangle = fc.record({ x: number(-10, 20), y: number(-10, 20), width: number(1, 50), height: number(1, 50) });
  const [file, grid] = [
    { width: 20, height: 15 },
    { width: 40, height: 30 },
  ];
  fc.assert(
    fc.property(rectangle, rectangle, fc.boolean(), (from, to, isOpaque) => {
      const pixels = placesOf({ rectangles: { from, to } }, file, file, grid, isOpaque).flatMap(
        ({ reach, alignment }) =>
          Array.from({ length: reach.width * reach.height }, (_, i) => {
            const [x, y] = [reach.x + (i % reach.width), reach.y + Math.floor(i / reach.width)];
            return {
              index: y * grid.width + x,
              column: nearestPixel(alignment.x, x),
              row: nearestPixel(alignment.y, y),
            };
          }),
      );
      expect(new Set(pixels.map(({ index }) => index)).size).toBe(pixels.length);
      expect(pixels.every(({ column, row }) => column >= 0 && column < 20 && row >= 0 && row < 15)).toBe(true);
    }),
    { numRuns: 500 },
  );
});

test('lets no relative name lead to another host', () => {
  const names = fc.array(fc.constantFrom('..', '/', '\\', '@', '?', '#', ':', '.', ' ', '%', 'other.test'), {
    minLength: 1,
  });
  const urls = fc.constantFrom('https://me:pw@home.test/a/b.vrt?t=x/y', 'https://me:pw@home.test?t=x/y');
  fc.assert(
    fc.property(urls, names, (url, parts) => {
      let path;
      try {
        path = sourcePath(url, { name: parts.join(''), isRelative: true, place: '' });
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        return;
      }
      expect(new URL(path)).toMatchObject({ host: 'home.test', search: '?t=x/y' });
    }),
    { numRuns: 500 },
  );
});
