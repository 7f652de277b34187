import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { writingOutputs } from '../../src/formats/output-file.js';
import { encodeBands } from '../../src/formats/tiff/encode-tiles.js';
import { TiffWriter } from '../../src/formats/tiff/writer.js';
import { describeWith, python, scratchFolder } from '../support/tools.js';

const at = scratchFolder();

describeWith(['gdal'], 'the GeoTIFF writer', () => {
  test.each([
    [30_000, 42],
    [33_000, 43],
  ])('writes %i pixels square of float32 as TIFF version %i', async (side, version) => {
    const path = at('*.tif');
    const tiles = { tileWidth: 256, tileHeight: 256 };
    await writingOutputs(async (create) => {
      const description = {
        ...tiles,
        grid: { width: side, height: side },
        dataType: 'float32',
        bandNames: ['a <b> & c'],
        metadata: {},
      };
      const writer = new TiffWriter(create(path), description);
      writer.add(
        (await encodeBands([Float32Array.of(1.5, 2.5)], { x: 29_952, y: 512, width: 2, height: 1 }, tiles))[0],
      );
      writer.finish();
    });
    expect(readFileSync(path)[2]).toBe(version);
    const script =
      'file = gdal.Open(args); result = [file.ReadAsArray(29952, 512, 2, 1), file.GetRasterBand(1).GetDescription()]';
    expect(python(script, path)).toEqual([[[1.5, 2.5]], 'a <b> & c']);
  });
});
