// The fields of vector files that a config names.
import { InputError } from '../../../base/errors.js';
import { quoted } from '../../../base/wording.js';
import { suggestion } from '../../../config/entry.js';
import type { FieldValue, Layer } from '../../../vector/features.js';
import { fieldIndexOf } from '../../../vector/fields.js';
import type { FieldName } from '../config/blocks.js';

/** Without a name, the first field. */
export function findField(layer: Layer, field?: FieldName): number {
  const { path, fields } = layer;
  if (fields.length === 0) throw new InputError('no-such-field', `${path} has no fields. Check the file.`);
  if (!field) return 0;
  const index = fieldIndexOf(layer, field.name);
  if (index !== undefined) return index;
  throw new InputError(
    'no-such-field',
    `${field.place}: ${path} has no field ${quoted(field.name)}. ${suggestion(fields, field.name)}`,
  );
}

/** 3, "3" and "3.0" are one value. */
export function isSameValue(value: FieldValue, text: string): boolean {
  const own = String(value ?? '').trim();
  return own === text || (own !== '' && text !== '' && Number(own) === Number(text));
}
