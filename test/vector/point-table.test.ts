import { expect, test } from 'vitest';
import { rasterize } from '../../src/jobs/tools/rasterize.js';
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

test('the CRS of x and y is never guessed', async () => {
  await expect(burn('x,y,c\n500015,4999995,7')).rejects.toThrow(/--labels-crs.*EPSG:32633/);
});

test('degrees that would fit the other way round are called swapped', async () => {
  await expect(burn('lon,lat,c\n45.1533,15.0002,7')).rejects.toThrow(/"lon" and "lat" swapped/);
});
