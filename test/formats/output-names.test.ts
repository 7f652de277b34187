import { expect, test } from 'vitest';
import { checkOutputs } from '../../src/formats/output-file.js';
import type { OutputFormat } from '../../src/formats/output-names.js';
import { convert } from '../../src/index.js';
import { writeRaster } from '../support/rasters.js';
import { scratchFolder } from '../support/tools.js';

const at = scratchFolder();

function outcomeOf(name: string, format: OutputFormat): string {
  let outcome = 'taken';
  try {
    checkOutputs([at(name)], [], false, format, ({ level }) => {
      outcome = level;
    });
  } catch {
    return 'refused';
  }
  return outcome;
}

test.each<[string, OutputFormat, string]>([
  ['map.png', 'GeoTIFF', 'refused'],
  ['table.xlsx', 'CSV', 'refused'],
  ['map.BIL', 'GeoTIFF', 'warning'],
  ['map.asc', 'GeoTIFF', 'warning'],
  ['map.tif.gz', 'GeoTIFF', 'warning'],
  ['table.tsv', 'CSV', 'warning'],
  ['model.pkl', 'JSON', 'warning'],
  ['look.webp', 'PNG', 'warning'],
  ['map.gtiff', 'GeoTIFF', 'taken'],
  ['map.v2', 'GeoTIFF', 'taken'],
  ['table.txt', 'CSV', 'taken'],
])('%s for %s is %s', (name, format, outcome) => {
  expect(outcomeOf(name, format)).toBe(outcome);
});

test('a job tells of it once', async () => {
  const raster = await writeRaster(at('*.tif'), [Uint8Array.of(1, 2)], { width: 2 });
  const codes: string[] = [];
  await convert({ rasters: [raster], output: at('map.vrt'), onNotice: ({ code }) => codes.push(code) });
  expect(codes).toEqual(['output-extension']);
});
