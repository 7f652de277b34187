import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { decodeBySystem } from '../../src/formats/jp2/system-decoder.js';
import { decodeInWasm } from '../../src/formats/jp2/wasm-decoder.js';
import { inForm } from '../support/forms.js';
import { withJp2 } from '../support/jp2.js';
import { countDifferences, describeWith, scratchFolder } from '../support/tools.js';

const at = scratchFolder();
const [width, height] = [41, 36];
/** Up to here lie the sizes, which a file's reader has checked before it decodes. */
const SIZES_END = 45;

describeWith(['gdal', 'native'], "the system's OpenJPEG", () => {
  const tileOf = (name) => ({ codestream: readFileSync(at(name)), level: 0, width, height, bytesPerSample: 2 });
  const decode = (tile, planes, threadCount = 1) => inForm('avx2', () => decodeBySystem(tile, planes, threadCount));

  beforeAll(() => {
    withJp2(
      at(''),
      `
jp2('lossless.j2k', [hills(${width}, ${height})], CODEC='J2K')
jp2('lossy.j2k', [hills(${width}, ${height})], CODEC='J2K', REVERSIBLE='NO', QUALITY='10,40')`,
    );
  });

  test.each(['lossless.j2k', 'lossy.j2k'])('takes damaged bytes only as its twin does: %s', async (name) => {
    const outcomes = new Set();
    const change = fc.tuple(fc.oneof(fc.nat(130), fc.nat()), fc.nat(255));
    const property = fc.asyncProperty(fc.array(change, { maxLength: 3 }), fc.nat(2), async (changes, threadCount) => {
      const tile = tileOf(name);
      for (const [place, value] of changes)
        tile.codestream[SIZES_END + (place % (tile.codestream.length - SIZES_END))] = value;
      const [own, twin] = [new Uint16Array(width * height), new Uint16Array(width * height)];
      const isDecoded = await decode(tile, [own], threadCount);
      outcomes.add(isDecoded);
      if (!isDecoded) return;
      expect(await decodeInWasm(tile, [twin])).toBeUndefined();
      expect(countDifferences(own, twin)).toBe(0);
    });
    await fc.assert(property, { numRuns: 200 });
    expect(outcomes.size).toBe(2);
  });

  test('takes no part of a tile, and no tile of another shape', async () => {
    const tile = tileOf('lossless.j2k');
    const plane = new Uint16Array(width * height);
    for (const length of [0, 1, 60, 400, tile.codestream.length - 10])
      expect(await decode({ ...tile, codestream: tile.codestream.subarray(0, length) }, [plane])).toBe(false);
    expect(await decode({ ...tile, width: width - 1 }, [plane])).toBe(false);
    expect(await decode({ ...tile, level: 40 }, [plane])).toBe(false);
    expect(await decode(tile, [plane, plane])).toBe(false);
    await expect(decode(tile, [plane.subarray(1)])).rejects.toThrow(/too short/);
    expect(plane.every((value) => value === 0)).toBe(true);
  });
});
