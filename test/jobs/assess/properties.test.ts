import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/base/errors.js';
import { allocate } from '../../../src/jobs/assess/allocate.js';
import { formatOrfeoCsv, readMatrix } from '../../../src/jobs/assess/matrix-file.js';
import { Grouping } from '../../../src/jobs/train/groups.js';
import { sum } from '../../../src/math/matrix.js';
import { scratchFolder } from '../../support/tools.js';

const at = scratchFolder();

test('an allocation has the size asked for, within every bound', () => {
  const stratum = fc.record({
    area: fc.double({ min: 1e-4, max: 1e7, noNaN: true }),
    least: fc.nat(50),
    room: fc.nat(500),
  });
  fc.assert(
    fc.property(fc.array(stratum, { minLength: 1, maxLength: 8 }), fc.nat(), (strata, pick) => {
      const [least, most] = [strata.map((each) => each.least), strata.map((each) => each.least + each.room)];
      const size = sum(least) + (pick % (sum(most) - sum(least) + 1));
      const counts = allocate(
        size,
        strata.map(({ area }) => area),
        least,
        most,
      );
      expect(sum(counts)).toBe(size);
      expect(counts.every((count, i) => count >= least[i] && count <= most[i])).toBe(true);
    }),
  );
});

const confusions = fc
  .uniqueArray(fc.integer({ min: -9, max: 70_000 }), { minLength: 1, maxLength: 6 })
  .chain((codes) => {
    const size = { minLength: codes.length, maxLength: codes.length };
    const classes = codes.map((code) => ({ code, name: String(code) }));
    return fc.array(fc.array(fc.nat(), size), size).map((matrix) => ({ classes, matrix }));
  });

test('a confusion CSV reads back as written, and with a character changed is read or refused', () => {
  fc.assert(
    fc.property(confusions, fc.nat(), fc.constantFrom('', ',', '"', '\n', 'x', '\0'), (confusion, place, character) => {
      const { classes, matrix } = confusion;
      const text = formatOrfeoCsv(confusion);
      expect(readMatrix(at('sound.csv', text), {})).toEqual({ rows: classes, columns: classes, counts: matrix });
      const cut = place % text.length;
      try {
        readMatrix(at('changed.csv', text.slice(0, cut) + character + text.slice(cut + 1)), {});
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
  );
});

test('the patches of a label raster are those of a flood fill, however it is cut into batches', () => {
  const width = 9;
  fc.assert(
    fc.property(fc.array(fc.nat(2), { minLength: 72, maxLength: 72 }), fc.nat(width), (image, cut) => {
      const placeOf = (i) => [i % width, Math.floor(i / width)];
      const patches = image.map(() => -1);
      const flood = (i, patch) => {
        patches[i] = patch;
        for (const j of image.keys()) {
          const touches = placeOf(j).every((value, axis) => Math.abs(value - placeOf(i)[axis]) <= 1);
          if (patches[j] < 0 && image[j] === image[i] && touches) flood(j, patch);
        }
      };
      for (const i of image.keys()) if (patches[i] < 0) flood(i, i);

      const sides = [true, false].map((isLeft) =>
        [...image.keys()].filter((i) => image[i] > 0 && i % width < cut === isLeft),
      );
      const batches = sides.map((side) => ({
        labels: Int32Array.from(side, (i) => image[i]),
        values: new Float64Array(),
        pixels: { scene: 0, places: Int32Array.from(side.flatMap(placeOf)) },
      }));
      const firstSeen = (values) => values.map((value) => values.indexOf(value));
      const grouping = new Grouping();
      for (const batch of batches) grouping.add(batch);
      expect(firstSeen([...grouping.groups(sides.flat().map((i) => image[i]))])).toEqual(
        firstSeen(sides.flat().map((i) => patches[i])),
      );
    }),
  );
});
