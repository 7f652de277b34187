import { expect, test } from 'vitest';
import { chooseField } from '../../src/labels/choose-field.js';
import { emptyGeometry } from '../../src/vector/features.js';

function choose(columns: Record<string, (string | number | null)[]>, options = {}) {
  const fields = Object.keys(columns);
  const features = [0, 1, 2].map((row) => ({
    geometry: emptyGeometry(),
    values: fields.map((name) => columns[name][row]),
  }));
  const messages = [];
  const field = chooseField({ path: 'a.shp', fields, features }, options, ({ message }) => messages.push(message));
  expect(messages).toEqual([expect.stringContaining(`"${fields[field]}"`)]);
  return fields[field];
}

const names = ['a', 'a', 'b'];

test('keys, measures and empty fields cannot be meant', () => {
  expect(choose({ OBJECTID: [1, 2, 3], id: [4, 5, 6], ha: [0.5, 1, 2], notes: [null, '', null], cover: names })).toBe(
    'cover',
  );
  expect(choose({ fid: [1, 2, 3], id: [1, 2, 3] })).toBe('id');
  expect(
    choose({ id: [1, 2, 3], site: names, mass: [1.5, 2, 3], w: [1, 1, 2] }, { regression: true, weightField: 'w' }),
  ).toBe('mass');
});

test.each([
  [{ fid: [1, 2, 3], code: [1, 1, 2], cover: names }, /It may be: code, cover\./],
  [{ id: [1, 1, 2], site: names }, /are: id, site\./],
  [{ map_class: names, reference: ['', '', ''] }, /are: map_class, reference\./],
  [{ fid: [1, 2, 3] }, /--field must say/],
])('%j leaves the choice to the user', (columns, message) => {
  expect(() => choose(columns)).toThrow(message);
});
