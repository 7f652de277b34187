// A review as JSON, with nothing lost. Long arrays are stored once each, and readings with few decimals as the steps
// between whole numbers, which are short and compress well.
import { InputError } from '../../base/errors.js';
import type { Review } from './review.js';

export interface PageData {
  review: Review;
  fingerprint: string;
}

interface Packed {
  isStates: boolean;
  /** With it, the items are steps of the values times this. */
  scale?: number;
  /** Null is NaN. */
  items: (number | null)[];
}

const SCALES = [1, 10, 100, 1e3, 1e4, 1e5, 1e6];
const LARGEST_WHOLE = 2 ** 52;
/** A little under the longest string that Node.js and Chromium hold. */
const MAX_CHARACTERS = 500_000_000;

function isWholeAt(scale: number, values: Float64Array | Uint32Array): boolean {
  for (let i = 0; i < values.length; i++) {
    const whole = Math.round(values[i] * scale);
    if ((whole / scale !== values[i] || Math.abs(whole) > LARGEST_WHOLE) && !Number.isNaN(values[i])) return false;
  }
  return true;
}

function packed(values: Float64Array | Uint32Array): Packed {
  const isStates = values instanceof Uint32Array;
  const scale = SCALES.find((each) => isWholeAt(each, values));
  if (scale === undefined) return { isStates, items: Array.from(values) };
  const items: number[] = [];
  for (let i = 0, last = 0; i < values.length; i++) {
    const whole = Math.round(values[i] * scale);
    items.push(whole - last);
    if (!Number.isNaN(whole)) last = whole;
  }
  return { isStates, scale, items };
}

function unpacked({ isStates, scale, items }: Packed): Float64Array | Uint32Array {
  const values = isStates ? new Uint32Array(items.length) : new Float64Array(items.length);
  for (let i = 0, whole = 0; i < items.length; i++) {
    const item = items[i];
    whole += item ?? 0;
    if (item === null) values[i] = Number.NaN;
    else values[i] = scale === undefined ? item : whole / scale;
  }
  return values;
}

export function pack(data: PageData): string {
  const arrays: (Float64Array | Uint32Array)[] = [];
  const outline = JSON.stringify(data, (_, value: unknown) => {
    if (!(value instanceof Float64Array || value instanceof Uint32Array)) return value;
    if (!arrays.includes(value)) arrays.push(value);
    return { packedArray: arrays.indexOf(value) };
  });
  const lines = [outline, ...arrays.map((values) => JSON.stringify(packed(values)))];
  if (lines.reduce((length, line) => length + line.length, 0) <= MAX_CHARACTERS) return lines.join('\n');
  throw new InputError(
    'too-large',
    'The numbers of the review page would take over 500 MB, more than a browser can open. Take a shorter period or fewer variables.',
  );
}

export function unpack(text: string): PageData {
  const [outline, ...lines] = text.split('\n');
  const arrays = lines.map((line) => unpacked(JSON.parse(line)));
  return JSON.parse(outline, (_, value) => (value?.packedArray === undefined ? value : arrays[value.packedArray]));
}
