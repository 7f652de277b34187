// A plane holds one band of a block or window: row-major, top row first, in the band's own type.

import { nativeKernel } from './native/native.js';

const ARRAY_TYPES = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};

export type DataType = keyof typeof ARRAY_TYPES;

/** From the narrowest to the widest. */
export const DATA_TYPES = Object.keys(ARRAY_TYPES) as DataType[];

export type Plane =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

type PlaneOf<Type extends DataType> = (typeof ARRAY_TYPES)[Type]['prototype'];

/** Some pixels, as a plane per band. */
export interface Pixels {
  count: number;
  bands: readonly Plane[];
  /** 1 where every band has data, else 0. Absent when all pixels are valid. */
  valid?: Uint8Array;
}

export function newPlane(dataType: DataType, length: number): Plane {
  return new ARRAY_TYPES[dataType](length);
}

/** In memory that threads share, so that a worker gets it without a copy. */
export function sharedPlane<Type extends DataType>(dataType: Type, length: number): PlaneOf<Type> {
  const ArrayType = ARRAY_TYPES[dataType] as new (buffer: ArrayBufferLike) => Plane;
  return new ArrayType(new SharedArrayBuffer(length * bytesPerSample(dataType))) as PlaneOf<Type>;
}

export function sharedCopy<Values extends Plane>(values: Values): Values {
  const copy = sharedPlane(dataTypeOf(values), values.length);
  copy.set(values);
  return copy as Values;
}

export function bytesPerSample(dataType: DataType): number {
  return ARRAY_TYPES[dataType].BYTES_PER_ELEMENT;
}

export function dataTypeOf(plane: Plane): DataType {
  return plane[Symbol.toStringTag].replace('Array', '').toLowerCase() as DataType;
}

export function isFloat(dataType: DataType): boolean {
  return dataType === 'float32' || dataType === 'float64';
}

/** The bytes of samples `start` to `end`, without a copy. */
export function bytesOf(plane: Plane, start = 0, end = plane.length): Uint8Array {
  const size = plane.BYTES_PER_ELEMENT;
  return new Uint8Array(plane.buffer, plane.byteOffset + start * size, (end - start) * size);
}

export function valueRange(dataType: DataType): [least: number, most: number] {
  if (isFloat(dataType))
    return dataType === 'float32'
      ? [-3.4028234663852886e38, 3.4028234663852886e38]
      : [-Number.MAX_VALUE, Number.MAX_VALUE];
  const count = 256 ** bytesPerSample(dataType);
  return dataType.startsWith('u') ? [0, count - 1] : [-count / 2, count / 2 - 1];
}

type NativeCopier = (
  columns: number,
  rows: number,
  sourceWidth: number,
  targetWidth: number,
  ...planes: Plane[]
) => void;
/** Fewer are copied in the time that it takes to call C. */
const LEAST_NATIVE_ROWS = 16;

/** Copies a rectangle between planes, from the start of one to the start of the other. */
export function copyRows(
  source: Plane,
  sourceWidth: number,
  target: Plane,
  targetWidth: number,
  columns: number,
  rows: number,
): void {
  if (columns === sourceWidth && columns === targetWidth) {
    target.set(source.subarray(0, columns * rows));
    return;
  }
  const suitsNative = rows >= LEAST_NATIVE_ROWS && source.constructor === target.constructor;
  const native = suitsNative && nativeKernel<NativeCopier>('copy_rows');
  if (native) {
    native(columns, rows, sourceWidth, targetWidth, source, target);
    return;
  }
  for (let row = 0; row < rows; row++)
    target.set(source.subarray(row * sourceWidth, row * sourceWidth + columns), row * targetWidth);
}

/** The narrowest type that holds these values exactly. */
export function narrowestType(values: Plane): DataType {
  let least = 0;
  let most = 0;
  let areWhole = true;
  let areFloat32 = true;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value < least) least = value;
    if (value > most) most = value;
    if (Math.floor(value) !== value || Object.is(value, -0)) areWhole = false;
    if (Math.fround(value) !== value) areFloat32 = false;
  }
  const holds = (type: DataType): boolean =>
    isFloat(type) ? areFloat32 : areWhole && least >= valueRange(type)[0] && most <= valueRange(type)[1];
  return DATA_TYPES.find(holds) ?? 'float64';
}

/** The narrowest type that holds every value of all these. */
export function commonType(types: readonly DataType[]): DataType {
  const holds = (wide: DataType, narrow: DataType): boolean => {
    const [[least, most], [narrowLeast, narrowMost]] = [valueRange(wide), valueRange(narrow)];
    const losesDigits = wide === 'float32' && narrow.endsWith('int32');
    return least <= narrowLeast && most >= narrowMost && !losesDigits;
  };
  return DATA_TYPES.find((wide) => types.every((narrow) => holds(wide, narrow))) ?? 'float64';
}
