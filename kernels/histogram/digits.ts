// Exact ranks in bounded memory. A sample's bits, arranged to sort as the samples do, are a key of 16-bit digits.
// Counting first digits finds the first digit of the sample at any rank; counting the second digits of the samples
// that share it finds its second; and so on. A type of up to 16 bits has one digit, so one count does it all.
import { bytesPerSample, type DataType, dataTypeOf, isFloat, newPlane, type Plane } from '../samples.js';

export const DIGIT_VALUES = 2 ** 16;
const SIGN = 0x8000;
const ALL = 0xffff;

export function digitCount(dataType: DataType): number {
  return Math.ceil(bytesPerSample(dataType) / 2);
}

/** What turns a sample's word at `level`, counted from its highest, into a digit, and back. */
function flipAt(dataType: DataType, level: number, isNegative: boolean): number {
  if (isFloat(dataType) && isNegative) return ALL;
  return level === 0 && !dataType.startsWith('u') ? SIGN : 0;
}

/** Adds to `counts` the next digit of each valid sample whose key starts with `prefix`. */
export function countDigits(
  plane: Plane,
  valid: Uint8Array | undefined,
  prefix: readonly number[],
  counts: Uint32Array,
): void {
  const dataType = dataTypeOf(plane);
  const length = digitCount(dataType);
  if (length === 1) {
    const offset = flipAt(dataType, 0, false);
    for (let i = 0; i < plane.length; i++) counts[plane[i] + offset] += valid ? valid[i] : 1;
    return;
  }

  const words = new Uint16Array(plane.buffer, plane.byteOffset, plane.length * length);
  const level = prefix.length;
  const wanted = prefix.map((digit, at) => digit ^ flipAt(dataType, at, prefix[0] < SIGN));
  const [positiveFlip, negativeFlip] = [flipAt(dataType, level, false), flipAt(dataType, level, true)];
  for (let i = 0, top = length - 1; i < plane.length; i++, top += length) {
    let matched = 0;
    while (matched < level && words[top - matched] === wanted[matched]) matched++;
    if (matched < level || valid?.[i] === 0) continue;
    counts[words[top - level] ^ (words[top] >= SIGN ? negativeFlip : positiveFlip)]++;
  }
}

/** The sample that has this whole key. */
export function valueOfKey(dataType: DataType, digits: readonly number[]): number {
  if (digits.length === 1) return digits[0] - flipAt(dataType, 0, false);
  const sample = newPlane(dataType, 1);
  const words = digits.map((digit, level) => digit ^ flipAt(dataType, level, digits[0] < SIGN));
  new Uint16Array(sample.buffer).set(words.reverse());
  return sample[0];
}
