import fc from 'fast-check';
import { expect, test } from 'vitest';
import { trainingSet } from '../../../src/jobs/train/recipe.js';
import { SampleStore } from '../../../src/jobs/train/sample-store.js';
import { range } from '../../../src/math/integers.js';

test('samples keep every bit, whatever narrow types their batches are held in', () => {
  const edges = fc.constantFrom(-0, -1, 255, 256, -129, 65_536, 2 ** 24 + 1, 2 ** 31, 2 ** 32, 0.5, 0.1, 1e39);
  fc.assert(
    fc.property(fc.array(fc.array(fc.oneof(fc.nat(9), edges), { maxLength: 3 }), { maxLength: 4 }), (batches) => {
      const bands = [{ name: 'a', position: 0 }];
      const store = new SampleStore({ bands }, { seed: 1, isGrouped: false });
      for (const values of batches)
        store.keep({ labels: new Int32Array(values.length), values: Float64Array.from(values) });
      const { samples } = store.take([{ label: 0 }], bands);
      expect([...trainingSet(samples, {}).columns[0]]).toEqual(batches.flat());
    }),
    { numRuns: 500 },
  );
});

test('thinning keeps the lowest lots of each class, and the earlier of equal ones', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(2), fc.nat(4))), fc.integer({ min: 1, max: 4 }), (rows, perClass) => {
      const all = range(rows.length);
      const data = {
        columns: [Int32Array.from(all)],
        targets: Uint16Array.from(rows, ([label]) => label),
        classCount: 3,
      };
      const lots = Float64Array.from(rows, ([, lot]) => lot / 5);
      const isWanted = (row) => row % 5 !== 0;
      const byLot = all.filter(isWanted).sort((a, b) => lots[a] - lots[b]);
      const kept = range(3).flatMap((label) => byLot.filter((row) => rows[row][0] === label).slice(0, perClass));
      expect([...trainingSet({ data, lots }, { perClass }, isWanted).columns[0]]).toEqual(kept.sort((a, b) => a - b));
    }),
  );
});
