import fc from 'fast-check';
import { expect, test } from 'vitest';
import { clip } from '../../src/jobs/tools/copy.js';
import { rasterize } from '../../src/jobs/tools/rasterize.js';
import { parseWktGeometry } from '../../src/vector/wkt-geometry.js';
import { readBand, writeRaster } from '../support/rasters.js';
import { scratchFolder } from '../support/tools.js';
import { readShapes, withNotices } from '../support/vectors.js';

const at = scratchFolder();
const read = (text, options = {}) => readShapes(at('*.csv', text), options);

test.each([
  ['lat,lon,c\n45.125,15.25,a'],
  ['Survey 2024\n\nc,decimalLongitude,decimalLatitude\na,15.25,45.125'],
  ['c;Latitude (°N);Longitude (°E)\na;45,125;15,250'],
  ['c;GPS_LAT;GPS_LONG\na;45.125;15.250'],
  ['c,lat,lng\na,"45,125","15,25"'],
  ['c\tlat\tlong\na\t45°07\'30"N\t15°15′E'],
  ['c,lat,lon\na,45 07 30 N,15 15 E'],
  ['c,lat,lon\na,45:07:30,15:15:00'],
  ['c,lat_s,lon_s\na,45.125,15.25'],
  ['c,Lat (S negative),Lon (W negative)\na,45.125,15.25'],
  ['WKT,c\nPOINT Z (15.25 45.125 3),a'],
  ['c,.geo\na,"{""type"":""Point"",""coordinates"":[15.25,45.125]}"'],
  ['c,x,y,lon,lat\na,500000,5000000,15.25,45.125'],
])('finds the degrees in %j', async (text) => {
  const { points, crs, columns } = await read(text);
  expect({ points, crs, labels: columns.c }).toEqual({ points: [[15.25, 45.125]], crs: { epsg: 4326 }, labels: ['a'] });
});

test('south and west are negative', async () => {
  expect((await read("lon,lat\nW 0°30',12.5S\n-0°30',1")).points).toEqual([
    [-0.5, -12.5],
    [-0.5, 1],
  ]);
});

test.each([
  ['Latitude (ºS),Longitude (°W)\n10.5,12.5'],
  ['Lat_S,Long_W\n-10.5,-12.5'],
  ['latitude south,longitude west\n10.5,12.5'],
  ['Lat,N/S,Long,E/W\n10.5,S,-12.5,W'],
  ['lat,hemisphere,lon,hemisphere\n10.5,South,12.5,West'],
  ['GPSLatitudeRef,GPSLatitude,GPSLongitudeRef,GPSLongitude\nS,10.5,W,12.5'],
  ['GPS_LAT,GPS_EW,GPS_LONG\n-10.5,2,12.5'],
])('applies the hemispheres of %j, and says so', async (text) => {
  const { points, codes } = await read(text);
  expect(points).toEqual([[-12.5, -10.5]]);
  expect(codes).toContain('hemisphere');
});

test.each([
  ['lat,lon,aspect\n1,2,W', {}, ['hemisphere-unused']],
  ['x,y,zone\n5e5,5e6,33T\n5e5,5e6,33N', { labelsCrs: 25833 }, []],
  ['x,y,zone\n5e5,5e6,1\n5e5,5e6,2', { labelsCrs: 32633 }, ['utm-zones']],
])('%j with %j gives the notices %j', async (text, options, codes) => {
  expect((await read(text, options)).codes).toEqual(codes);
});

test('takes WKT apart, and throws only a RangeError for damaged text', () => {
  const text =
    'GEOMETRYCOLLECTION(MultiPoint(1 2,(3 4)),POINT EMPTY,MULTIPOLYGON ZM(((0 0 1 1,9 0 1 1,9 9 1 1),(5 1,6 1,6 2))),LINESTRING(0 0,1 1))';
  const { points, polygons, hasLines } = parseWktGeometry(text);
  expect([points.join(' '), polygons[0].map((ring) => ring.join(' ')), hasLines]).toEqual([
    '1,2 3,4',
    ['0,0 9,0 9,9', '5,1 6,1 6,2'],
    true,
  ]);
  fc.assert(
    fc.property(fc.nat(text.length), fc.nat(9), fc.constantFrom('', '(', ')', ',', ' EMPTY '), (at, length, part) => {
      try {
        parseWktGeometry(text.slice(0, at) + part + text.slice(at + length));
      } catch (error) {
        expect(error).toBeInstanceOf(RangeError);
      }
    }),
  );
});

test('a projected --labels-crs takes x and y, under whatever names', async () => {
  for (const text of ['x,y,lon,lat\n500000,5000000,15,45', 'lon;lat\n500000,0;5000000,0', 'POINT_X,POINT_Y\n5e5,5e6']) {
    const { points, crs } = await read(text, { labelsCrs: 'EPSG:32633' });
    expect({ points, epsg: crs.epsg }).toEqual({ points: [[5e5, 5e6]], epsg: 32633 });
  }
  expect((await read('H,R\n5e6,5e5', { coordinateColumns: ['R', 'H'] })).points).toEqual([[5e5, 5e6]]);
});

test("other columns' numbers follow the decimal mark of the degrees", async () => {
  const { columns } = await read('lon;lat;mass;c\n15,125;45,125;1,234;None\n15,125;45,125;NA;NA');
  expect([columns.mass, columns.c]).toEqual([
    [1.234, null],
    ['None', null],
  ]);
});

test.each([
  ['lon,lat\n35.5,139.5', {}, /swapped/],
  ['lon,lat\n500000,5000000', {}, /row 2 .*--labels-crs/],
  ['lon,lat\n15,45', { labelsCrs: 32633 }, /has degrees/],
  ['x,y\n500000,5000000', { labelsCrs: 4326 }, /no longitude and latitude/],
  ['lon,lat\n15,45\n15,45E', {}, /"lat" has no latitude in row 3/],
  ['lon;lat\n150.006.997;451.529.821', {}, /has no longitude/],
  ['gps_lon,gps_lat,th_lon,th_lat\n1,2,3,4', {}, /several pairs.*--coordinate-columns/],
  ['lon,lat\n1,2', { coordinateColumns: ['lat', 'lon'] }, /longitude first/],
  ['lat,lon_w\n1,2\n1,-2', {}, /positive in row 2 and negative in row 3/],
  ['lat,NS,lon\n-1,N,2', {}, /"NS" contradicts "lat"/],
  ['lat,lon,EW\n1,2,O', {}, /neither E nor W/],
  ['x,y,zone\n5e5,5e6,33T\n5e5,5e6,32T', { labelsCrs: 32633 }, /33T, 32T.*EPSG:32633/],
  ['x,y,UTM zone\n5e5,8e6,33S', { labelsCrs: 32633 }, /33S/],
  ['WKT,c\n"POLYGON ((0 0,1 1",a', {}, /row 2.*cut short/],
  ['class,b1,b2\na,1,2', {}, /train --table/],
  ['x,y\n1,2', { labelsCrs: 'nonsense' }, /--labels-crs/],
])('refuses %j with %j', async (text, options, message) => {
  await expect(read(text, options)).rejects.toThrow(message);
});

async function burn(text, options = {}) {
  const [like, output] = [at('*.tif'), at('*.tif')];
  await writeRaster(like, [new Uint8Array(16)], { width: 4 });
  const vector = at('*.csv', text);
  const { notices } = await withNotices((onNotice) => rasterize({ vector, like, output, onNotice, ...options }));
  return { pixels: await readBand(output), messages: notices.map(({ message }) => message).join('\n') };
}

test('blank coordinates are told of by their rows', async () => {
  const { pixels, messages } = await burn('x,y,c\n500015,4999995,7\n,4999985,7\nNA,NA,7', { labelsCrs: 32633 });
  expect([pixels[1], pixels.filter((value) => value === 7).length]).toEqual([7, 1]);
  expect(messages).toContain('left out 2 rows with a blank coordinate (number 3, 4)');
});

test('labelling tells of default names, and clipping of empty shapes', async () => {
  const text = 'WKT,c\n"POLYGON ((500000 5e6,500020 5e6,500020 4999980))",Polygone sans titre\nPOLYGON EMPTY,a';
  expect((await burn(text, { labelsCrs: 32633 })).messages).toContain('default name in 1 feature');
  await expect(burn(text)).rejects.toThrow(/does not tell the CRS of "WKT"/);
  const options = { rasters: [at('*.tif')], polygons: at('*.csv', text), labelsCrs: 32633, output: at('*.tif') };
  await writeRaster(options.rasters[0], [new Uint8Array(16)], { width: 4 });
  const { notices } = await withNotices((onNotice) => clip({ ...options, onNotice }));
  expect(notices[0].message).toContain('left out 1 row with no polygon (number 3)');
});

test('the CRS of x and y is never guessed', async () => {
  await expect(burn('x,y,c\n500015,4999995,7')).rejects.toThrow(/--labels-crs.*EPSG:32633/);
});

test('degrees that would fit the other way round are called swapped', async () => {
  await expect(burn('lon,lat,c\n45.1533,15.0002,7')).rejects.toThrow(/"lon" and "lat" swapped/);
});
