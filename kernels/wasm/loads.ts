import type { DataType } from '../samples.js';
import { type Code, i16x8, i32x4, v128 } from './code.js';

export type Load = (address: Code, byteOffset?: number) => Code;

const loadBytes: Load = (...at) => i32x4.extendLowUnsigned(i16x8.extendLowUnsigned(v128.load32Zero(...at)));

/** Four samples of a type narrower than 32 bits, as int32 lanes. */
export const LOAD_WIDENED: Partial<Record<DataType, Load>> = {
  uint8: loadBytes,
  int8: (...at) => i32x4.extendLowSigned(i16x8.extendLowSigned(v128.load32Zero(...at))),
  uint16: v128.load16x4Unsigned,
  int16: v128.load16x4Signed,
};

/** Four bytes of validity as 32-bit lanes, which are all ones where the pixel is valid. */
export const loadValidMask: Load = (...at) => i32x4.ne(loadBytes(...at), v128.zero);
