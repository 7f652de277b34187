// The vector files that a config names, and their fields.
import { InputError, type Notice, type Notify } from '../../../base/errors.js';
import { quoted } from '../../../base/wording.js';
import { suggestion } from '../../../config/entry.js';
import type { FieldValue, Layer } from '../../../vector/features.js';
import { fieldIndexOf } from '../../../vector/fields.js';
import { readVector } from '../../../vector/read-vector.js';
import type { FieldName, ShapeSource } from '../config/blocks.js';

function withKeys(message: string): string {
  return message.replaceAll('--layer', '"layer:"').replaceAll('--labels-crs', '"crs:"');
}

/** Its messages name the config's keys in place of flags. */
export async function readShapes({ path, layer, labelsCrs }: ShapeSource, notify: Notify): Promise<Layer> {
  const onNotice = (notice: Notice): void => notify({ ...notice, message: withKeys(notice.message) });
  try {
    return await readVector(path, { layer, labelsCrs, onNotice });
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.code, withKeys(error.message)) : error;
  }
}

/** The first field, after a table's coordinates. */
function firstField({ fields, coordinateFields = [] }: Layer): number {
  return fields.findIndex((name) => !coordinateFields.includes(name));
}

/** Without a name, the first field. */
export function findField(layer: Layer, field?: FieldName): number {
  const { path, fields } = layer;
  if (firstField(layer) < 0) throw new InputError('no-such-field', `${path} has no fields. Check the file.`);
  if (!field) return firstField(layer);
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
