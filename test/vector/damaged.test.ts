import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { readVector } from '../../src/vector/read-vector.js';
import { boxes } from '../support/rasters.js';
import { describeWith, scratchFolder, tool } from '../support/tools.js';

const at = scratchFolder();

describeWith(['gdal'], 'a vector file with changed or missing bytes', () => {
  const source = at(
    'areas.geojson',
    boxes([
      ['a', 0, 0, 5, 5],
      ['b', 9, 9, 5, 5],
    ]),
  );
  for (const extension of ['shp', 'gpkg']) tool('ogr2ogr', at(`areas.${extension}`), source);

  test.each([
    ['shp', 'shp'],
    ['shx', 'shp'],
    ['dbf', 'shp'],
    ['gpkg', 'gpkg'],
    ['geojson', 'geojson'],
  ])('in its .%s gives a layer or an InputError', async (damaged, opened) => {
    const original = readFileSync(at(`areas.${damaged}`));
    const place = fc.nat(original.length - 1);
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(place, fc.nat(255)), { maxLength: 4 }),
        fc.option(place, { freq: 2 }),
        async (changes, length) => {
          const bytes = Buffer.from(original.subarray(0, length ?? undefined));
          for (const [offset, value] of changes) bytes[offset] = value;
          writeFileSync(at(`areas.${damaged}`), bytes);
          const outcome = await readVector(at(`areas.${opened}`)).catch((error) => error);
          if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
          else expect(outcome.features.every(({ values }) => values.length === outcome.fields.length)).toBe(true);
        },
      ),
      { numRuns: 200 },
    );
    writeFileSync(at(`areas.${damaged}`), original);
  });

  test.each([40, 100])('a .dbf whose last %i bytes are zeros is damaged', async (count) => {
    const original = readFileSync(at('areas.dbf'));
    writeFileSync(at('areas.dbf'), Buffer.from(original).fill(0, original.length - count));
    await expect(readVector(at('areas.shp'))).rejects.toThrow(/areas.dbf is damaged/);
    writeFileSync(at('areas.dbf'), original);
  });

  test('a GeoPackage with edits still in its log is refused', async () => {
    at('areas.gpkg-wal', 'edits');
    await expect(readVector(at('areas.gpkg'))).rejects.toMatchObject({ code: 'vector-in-use' });
  });
});
