// What a variable's attributes say of its values: their sign, the missing ones, their units and their names.

import { type DataType, isFloat, valueRange } from '../../../kernels/samples.js';
import { type Notify, warning } from '../../base/errors.js';
import { quoted } from '../../base/wording.js';
import type { Band } from '../raster-file.js';
import { type NetCdfFile, numberOf, numbersOf, textOf, type Variable } from './netcdf-file.js';
import { byteSizeOf, DEFAULT_FILLS, type NumberType, planeTypeOf } from './numbers.js';
import type { Missing } from './storage.js';
import { wordsOf } from './variables.js';

const NUMERIC_ATTRIBUTES = [
  '_FillValue',
  'missing_value',
  'scale_factor',
  'add_offset',
  'valid_range',
  'valid_min',
  'valid_max',
];

export interface Meaning {
  /** With the sign that is meant. */
  type: NumberType;
  missing?: Missing;
  metadata: Band['metadata'];
  classNames: Map<number, string>;
}

/** Classic NetCDF has no unsigned types, so attributes stand in for them. */
function meantType(file: NetCdfFile, variable: Variable, stored: NumberType): NumberType {
  const unsigned = textOf(variable, '_Unsigned').toLowerCase();
  if (unsigned === 'false' && stored === 'uint8') return 'int8';
  if (!/^int(8|16|32)$/.test(stored) || unsigned === 'false') return stored;
  const most = numbersOf(variable, 'valid_range')[1] ?? numberOf(variable, 'valid_max') ?? 0;
  const isWideByte = stored === 'int8' && (most === 255 || (file.attributes.has('GDAL') && most === 0));
  return unsigned === 'true' || isWideByte ? (`u${stored}` as DataType) : stored;
}

/** The valid range in stored values. */
function validRange(
  path: string,
  variable: Variable,
  type: NumberType,
  read: (name: string) => number[],
  notify: Notify,
): [number, number] {
  const pair = read('valid_range');
  const [least = -Infinity, most = Infinity] = pair.length === 2 ? pair : [read('valid_min')[0], read('valid_max')[0]];
  const [scale, offset] = [numberOf(variable, 'scale_factor') ?? 1, numberOf(variable, 'add_offset') ?? 0];
  const isGivenAsFloats = ['valid_range', 'valid_min', 'valid_max'].some((name) => variable.floatAttributes.has(name));
  // Such a range may be of the stored values or of the scaled ones, and the wrong guess would mask good data.
  const isDoubtful = isGivenAsFloats && !type.startsWith('float') && (scale !== 1 || offset !== 0);
  if (least <= most && !isDoubtful) return [least, most];
  const why = isDoubtful ? 'is in floats, and the values are packed integers' : 'holds no value';
  notify(warning('bad-valid-range', `${path}: its valid range, ${least} to ${most}, ${why}. It is not applied.`));
  return [-Infinity, Infinity];
}

export function meaningOf(
  path: string,
  file: NetCdfFile,
  variable: Variable,
  stored: NumberType,
  notify: Notify,
): Meaning {
  const type = meantType(file, variable, stored);
  const plane = planeTypeOf(type);
  const [lowest, highest] = valueRange(plane);
  const wrap = type === stored ? 0 : 256 ** byteSizeOf(type);
  const asMeant = (value: number): number => {
    if (plane === 'float32') return Math.fround(value);
    if (value < lowest && value >= -wrap / 2) return value + wrap;
    return value > highest && value < wrap ? value - wrap : value;
  };
  const read = (name: string): number[] => numbersOf(variable, name).map(asMeant);
  const canOccur = (value: number): boolean =>
    isFloat(plane) || (Number.isInteger(value) && value >= lowest && value <= highest);

  for (const name of NUMERIC_ATTRIBUTES.filter((each) => textOf(variable, each) && read(each).length === 0)) {
    const problem = `${path}: its ${name}, ${quoted(textOf(variable, name))}, is no number`;
    notify(warning('bad-attribute', `${problem}, and is not applied. Mend it with ncatted.`));
  }
  const fills = read('_FillValue');
  const unwritten = fills.length === 0 && file.format === 'NetCDF' ? (DEFAULT_FILLS[stored] ?? []) : [];
  const marks = [...fills, ...read('missing_value'), ...[unwritten].flat().map(asMeant)].filter(canOccur);
  const [least, most] = validRange(path, variable, type, read, notify);
  const outside = isFloat(plane) ? Number.NaN : most < highest ? highest : lowest;
  const [nodata, ...others] = marks.length === 0 && (least > lowest || most < highest) ? [outside] : new Set(marks);

  const [scale, offset] = [numberOf(variable, 'scale_factor'), numberOf(variable, 'add_offset')];
  const unit = textOf(variable, 'units');
  const [codes, names] = [read('flag_values'), wordsOf(variable, 'flag_meanings')];
  const hasClasses = codes.length === names.length && !variable.attributes.has('flag_masks') && (scale ?? 1) === 1;
  return {
    type,
    missing: nodata === undefined ? undefined : { nodata, others, least, most },
    metadata: {
      ...(scale !== undefined && { SCALE: String(scale) }),
      ...(offset !== undefined && { OFFSET: String(offset) }),
      ...(unit && { UNITTYPE: unit }),
    },
    classNames: new Map(hasClasses ? codes.map((code, index) => [code, names[index]]) : []),
  };
}
