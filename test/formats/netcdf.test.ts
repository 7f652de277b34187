// NetCDF and HDF5 variables as rasters, against Debian's GDAL.

import { copyFileSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { closing, openByteSource } from '../../src/formats/byte-source.js';
import { decodeAllVariables } from '../../src/formats/netcdf/decode-all.js';
import { datesOf } from '../../src/formats/netcdf/times.js';
import { openRaster } from '../../src/formats/open-raster.js';
import { checkOutputs } from '../../src/formats/output-file.js';
import { splitVariable } from '../../src/formats/variable-path.js';
import { info } from '../../src/raster/info.js';
import { sceneName } from '../../src/raster/products/find.js';
import { scenesIn } from '../../src/raster/recipe/folders.js';
import { openScene } from '../../src/raster/recipe/open-scene.js';
import { overlay } from '../../src/raster/recipe/overlay.js';
import { loadDump, readAll } from '../support/gdal-rasters.js';
import { startServer } from '../support/http-server.js';
import { countDifferences, describeWith, landsift, python, refuse, scratchFolder, succeed } from '../support/tools.js';

const scratch = scratchFolder();
const dataOf = async (...paths: string[]) =>
  (await readAll(await openScene({ rasters: paths }, () => {}), { width: 256, height: 100 })).data;
const decode = (path: string) => closing(openByteSource(path), decodeAllVariables);

test.each([
  ['C:\\data\\a.nc:rain', 'C:\\data\\a.nc', 'rain'],
  ['C:\\data\\a.nc', 'C:\\data\\a.nc', undefined],
  ['NETCDF:"C:\\a b.dat":rain', 'C:\\a b.dat', 'rain'],
  ['HDF5:a.h5://Grid/rain', 'a.h5', 'Grid/rain'],
  ['T12:00.nc', 'T12:00.nc', undefined],
  ['https://example.org:8080/a.nc:rain?key=a:b', 'https://example.org:8080/a.nc?key=a:b', 'rain'],
])('%s is split into its file and variable', (path, file, variable) => {
  expect(splitVariable(path)).toEqual({ file, variable });
});

describeWith(['netcdf'], 'NetCDF and HDF5', () => {
  let expected: { rasters: Record<string, { transform: number[] }>; corners: Record<string, number[]> };
  beforeAll(() => {
    expected = python(readFileSync('test/support/netcdf-files.py', 'utf8'), { folder: scratch('') });
  });

  test('values and places are those of GDAL', async () => {
    for (const [name, { transform }] of Object.entries(expected.rasters)) {
      const { grid } = await openRaster(scratch(name));
      expect(grid.transform, name).toEqual(transform.map((value) => expect.closeTo(value, 5)));
      expect(countDifferences(await dataOf(scratch(name)), loadDump(scratch(name.split(':')[0]))), name).toBe(0);
    }
  });

  test('each grid mapping puts the corner where GDAL does', async () => {
    for (const [name, corner] of Object.entries(expected.corners)) {
      const { longitude, latitude } = (await info(scratch(`${name}.nc`))).corners.upperLeft;
      expect([longitude, latitude], name).toEqual(corner.map((value) => expect.closeTo(value, 5)));
    }
  });

  test('dates are those of cftime', () => {
    const cases = ['standard', 'proleptic_gregorian', 'noleap', 'all_leap', '360_day'].flatMap((calendar) =>
      ['hours since 1-1-1 00:00:0.0', 'hours since 1949-12-01T06:00:00Z'].map((units) => [units, calendar]),
    );
    const dates = python(
      'import cftime\nresult = [cftime.num2date(17067073, *each).isoformat()[:16] for each in args]',
      cases,
    );
    expect(cases.map(([units, calendar]) => datesOf([17067073], units, calendar)[0])).toEqual(dates);
  });

  test('bands have names, units and classes', async () => {
    const { bands } = await info(scratch('CLASSIC.nc:t'));
    expect(bands[3]).toMatchObject({ name: 't_2020-01-01T06:00_level850', scale: 0.01, offset: 280, unit: 'K' });
    expect([...(await openRaster(scratch('cci.nc'))).classNames]).toEqual([
      [10, 'crop'],
      [210, 'water'],
    ]);
    expect((await openRaster(scratch('by-gdal.nc'))).grid.crs.epsg).toBe(32633);
  });

  test.each([
    ['uneven.nc', 'not-placed'],
    ['swath.nc', 'not-placed'],
    ['gaussian.nc', 'uneven-grid'],
  ])('%s is warned of as %s', async (name, code) => {
    const { grid, notices } = await openRaster(scratch(name));
    expect(notices).toContainEqual(expect.objectContaining({ level: 'warning', code }));
    expect(grid.transform === undefined).toBe(code === 'not-placed');
  });

  test('an uneven mask is warned of too', async () => {
    const codes: string[] = [];
    await overlay(await openRaster(scratch('range.nc')), await openRaster(scratch('gaussian.nc')), ({ code }) =>
      codes.push(code),
    );
    expect(codes).toContain('uneven-grid');
  });

  test('several variables are listed, and workers read each', () => {
    const path = scratch('groups.nc');
    expect(refuse(['stats', path])).toContain(`${path}:/a/b/v, ${path}:/a/b/w`);
    expect(succeed(['info', path]).variables.map(({ name }) => name)).toEqual(['a/b/v', 'a/b/w']);
    const { stdout } = landsift(['stats', `${path}:v`, `NETCDF:"${path}":/a/b/w`, '--threads', 2, '--json']);
    const means = stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).bands[0].mean);
    const values = loadDump(path);
    expect(means[1]).toBeCloseTo(values.reduce((total, value) => total + value) / values.length, 6);
    expect(means[0]).not.toBe(means[1]);
  });

  test('a VRT and a URL lead to a variable', async () => {
    expect(countDifferences(await dataOf(scratch('stack.vrt')), loadDump(scratch('CLASSIC.nc')))).toBe(0);
    const server = await startServer();
    try {
      for (const [name, variable] of [
        ['chirps.nc', 'v'],
        ['CLASSIC.nc', 'u'],
      ]) {
        const url = server.put(`/${name}`, readFileSync(scratch(name)));
        expect(countDifferences(await dataOf(`${url}:${variable}`), loadDump(scratch(name)))).toBe(0);
      }
    } finally {
      await server.close();
    }
  });

  test('a folder gives a variable of each file, and the file is never overwritten', () => {
    mkdirSync(scratch('days'));
    copyFileSync(scratch('groups.nc'), scratch('days/12:00.nc'));
    const scenes = scenesIn(scratch('days:/a/b/w'));
    expect(scenes.map(sceneName)).toEqual(['12:00_a_b_w']);
    expect(() => checkOutputs([scratch('days/12:00.nc')], scenes, true)).toThrow(/is an input/);
    expect(readdirSync(scratch('days'))).toEqual(['12:00.nc']);
  });

  test('a missing filter is named, and so is the variable of a broken chunk', async () => {
    await expect(dataOf(scratch('lzf.h5'))).rejects.toThrow(/HDF5 filter LZF/);
    expect((await decode(scratch('lzf.h5'))).refusals).toHaveLength(1);
    const broken = scratch('*.nc', readFileSync(scratch('chirps.nc')).fill(0, 1e6, 1e6 + 100));
    await expect(decode(broken)).rejects.toThrow(/is damaged: .*the variable v/);
    expect(await decode(scratch('chirps.nc'))).toEqual({ variableCount: 4, refusals: [] });
  });

  test('odd units, short records and odd types are read as they are meant', async () => {
    python(
      `import h5py, netCDF4, os
os.chdir(args)
def write(path, units, xs, ys, mapping={}, **attributes):
    with netCDF4.Dataset(path, 'w') as file:
        for name, values, unit in [('x', xs, units[0]), ('y', ys, units[1]), ('time', [0, 1, 2], 'h')]:
            file.createDimension(name, None if name == 'time' else 2)
            file.createVariable(name, 'f8', [name])[:] = values
            file[name].units = unit
        if mapping: file.createVariable('crs', 'i4').setncatts(mapping)
        file.createVariable('v', 'f4', ['time', 'y', 'x'])[0] = [[1, 2], [3, -9999]]
        for name, value in attributes.items(): file['v'].setncattr(name, value)
write('knmi.nc', ['km', 'km'], [370, 400], [-3965, -3995], dict(proj4_params='+proj=stere +lat_0=90 +lon_0=0 +lat_ts=60 +a=6378.14 +b=6356.75 +x_0=0 y_0=0'))
write('feet.nc', ['km', 'km'], [0, 1.2], [1.2, 0], dict(epsg_code='EPSG:2263'))
write('west.nc', ['degrees_west', 'degrees_north'], [101, 100], [31, 30], missing_value='-9999.f')
write('south.nc', 'mm', [-1, 1], [1e6 + 1, 1e6 - 1], dict(grid_mapping_name='polar_stereographic', straight_vertical_longitude_from_pole=0., latitude_of_projection_origin=-90., standard_parallel=71.))
with h5py.File('enum.h5', 'w') as file: file.create_dataset('e', (2,), h5py.enum_dtype(dict(a=0), '>i4'))
with h5py.File('records.h5', 'w') as file:
    at = file.create_dataset('r', data=np.ones(99, 'i4,f4'), compression='gzip').id.get_chunk_info(0).byte_offset
with open('records.h5', 'r+b') as file: file.seek(at); file.write(bytes(8))
result = 0`,
      scratch(''),
    );
    const centreOf = async (name: string) => (await info(scratch(name))).corners.centre;
    expect((await centreOf('knmi.nc')).latitude).toBeCloseTo(52.93, 2);
    expect((await centreOf('feet.nc')).x).toBeCloseTo(1968.5, 3);
    expect((await centreOf('west.nc')).longitude).toBeCloseTo(-100.5, 9);
    expect((await centreOf('south.nc')).latitude).toBeLessThan(-80);
    expect([...(await dataOf(scratch('west.nc')))]).toEqual([1, 2, 3, ...Array(9).fill(Number.NaN)]);
    expect((await decode(scratch('enum.h5'))).refusals).toHaveLength(1);
    await expect(decode(scratch('records.h5'))).rejects.toThrow(/is damaged: .*the variable r/);
  });

  test.each([
    ['lone-record.nc', 400, 300],
    ['64BIT_DATA.nc', 1200, 200],
    ['imerg.h5', 6000, 15],
  ])('damage to %s gives only input errors', async (name, headerBytes, numRuns) => {
    const change = fc.tuple(fc.nat(headerBytes), fc.nat(255));
    const property = fc.asyncProperty(fc.array(change, { minLength: 1, maxLength: 4 }), async (changes) => {
      const bytes = readFileSync(scratch(name));
      for (const [at, value] of changes) bytes[at] = value;
      const path = scratch('damaged.nc', bytes);
      for (const work of [() => decode(path), () => dataOf(name.endsWith('DATA.nc') ? `${path}:u` : path)])
        await work().catch((error) => expect(error).toBeInstanceOf(InputError));
    });
    await fc.assert(property, { numRuns });
  });
});
