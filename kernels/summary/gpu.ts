// Each thread sums 256 samples in integer arithmetic, which every device does exactly, and the CPU adds up the threads.
// Samples are uploaded in their own type. Floats are first put on a fixed point set by the thread's largest sample.
import { range } from '../../src/math/integers.js';
import { batchesOf, mostBatchPixels } from '../gpu/batches.js';
import type { Gpu, GpuKernel } from '../gpu/gpu.js';
import { type DataType, dataTypeOf, type Plane, valueRange } from '../samples.js';
import { emptySummary, mergeSummary, type Summary, unbiasedSums } from './reference.js';
import { summarise } from './simd.js';

const THREAD_SAMPLES = 256;
/** For a sample, in multiply-adds. */
const SAMPLE_WORK = 32;

/** A thread's record. Keys order as their samples do. The four sums have a low and a high word each. */
const WORD = {
  count: 0,
  minKey: 1,
  maxKey: 2,
  exponent: 3,
  origin: 4,
  fractions: 5,
  sum: 6,
  lows: 8,
  crosses: 10,
  highs: 12,
};
const RECORD_WORDS = 14;
/** A float's fixed point has 30 whole bits, which are summed and squared, and this many more that are only summed. */
const FRACTION_BITS = 22;

const FLOAT_FUNCTIONS = `
  fn bitsOf(key: u32) -> u32 { return select(~key, key ^ 0x80000000u, key >= 0x80000000u); }
  fn exponentOf(key: u32) -> u32 { return max((bitsOf(key) >> 23u) & 255u, 1u); }
  fn fixedPoint(key: u32, exponent: u32) -> vec2i {
    let bits = bitsOf(key);
    let mantissa = ((bits & 0x7fffffu) | select(0x800000u, 0u, (bits & 0x7f800000u) == 0u)) << 6u;
    let shift = exponent - exponentOf(key);
    let whole = mantissa >> min(shift, 31u);
    let rest = mantissa - (whole << min(shift, 31u));
    var fraction = rest << (${FRACTION_BITS}u - min(shift, ${FRACTION_BITS}u));
    fraction = fraction >> (clamp(shift, ${FRACTION_BITS}u, ${FRACTION_BITS + 31}u) - ${FRACTION_BITS}u);
    return vec2i(vec2u(whole, fraction)) * select(1, -1, bits >= 0x80000000u);
  }`;

/** The planes are each band and then its validity, which is empty if all is valid. The parameter is a band's thread count. */
const SOURCE = `
  ${FLOAT_FUNCTIONS}
  fn isValid(valid: Plane, i: u32) -> bool { return valid.length == 0u || bitsAt(valid, i) != 0u; }
  fn keyAt(plane: Plane, i: u32) -> u32 {
    let bits = bitsAt(plane, i);
    if (plane.isFloat) { return select(bits ^ 0x80000000u, ~bits, bits >= 0x80000000u); }
    return bits + select(0u, 1u << (plane.bits - 1u), plane.isSigned);
  }
  fn add(total: vec2u, term: u32) -> vec2u { return total + vec2u(term, u32(total.x + term < term)); }

  fn work(thread: u32) {
    let stride = upload.parameter;
    let plane = planeAt(2u * (thread / stride));
    let valid = planeAt(2u * (thread / stride) + 1u);
    var count = 0u; var minKey = 0xffffffffu; var maxKey = 0u;
    for (var i = thread % stride; i < plane.length; i += stride) {
      if (!isValid(valid, i)) { continue; }
      let key = keyAt(plane, i);
      count++; minKey = min(minKey, key); maxKey = max(maxKey, key);
    }
    let exponent = max(exponentOf(minKey), exponentOf(maxKey));
    let origin = fixedPoint(minKey, exponent).x;
    var fractions = 0; var sum = vec2u(); var lows = vec2u(); var crosses = vec2u(); var highs = vec2u();
    for (var i = thread % stride; i < plane.length; i += stride) {
      if (!isValid(valid, i)) { continue; }
      var value = keyAt(plane, i);
      if (plane.isFloat) {
        let fixed = fixedPoint(value, exponent);
        fractions += fixed.y;
        value = u32(fixed.x - origin);
      }
      let low = value & 0xffffu; let high = value >> 16u;
      sum = add(sum, value); lows = add(lows, low * low); crosses = add(crosses, low * high); highs = add(highs, high * high);
    }
    var record = array(count, minKey, maxKey, exponent, u32(origin), u32(fractions), sum.x, sum.y, lows.x, lows.y, crosses.x, crosses.y, highs.x, highs.y);
    for (var word = 0u; word < ${RECORD_WORDS}u; word++) { answer.results[thread * ${RECORD_WORDS}u + word] = record[word]; }
  }`;

function sumAt(records: Uint32Array, at: number): number {
  return records[at] + 2 ** 32 * records[at + 1];
}

/** A batch has few enough pixels that the threads' sums add up exactly in float64. */
function foldIntegers(records: Uint32Array, dataType: DataType): Summary {
  const offset = valueRange(dataType)[0];
  const total = emptySummary();
  let [sum, lows, crosses, highs] = [0, 0, 0, 0];
  for (let at = 0; at < records.length; at += RECORD_WORDS) {
    if (records[at + WORD.count] === 0) continue;
    total.count += records[at + WORD.count];
    total.min = Math.min(total.min, records[at + WORD.minKey] + offset);
    total.max = Math.max(total.max, records[at + WORD.maxKey] + offset);
    sum += sumAt(records, at + WORD.sum);
    lows += sumAt(records, at + WORD.lows);
    crosses += sumAt(records, at + WORD.crosses);
    highs += sumAt(records, at + WORD.highs);
  }
  const squares = BigInt(lows) + (BigInt(crosses) << 17n) + (BigInt(highs) << 32n);
  return { ...total, ...unbiasedSums(total.count, BigInt(sum), squares, offset) };
}

function foldFloats(records: Uint32Array): Summary {
  const word = new Uint32Array(1);
  const float = new Float32Array(word.buffer);
  const floatOf = (key: number): number => {
    word[0] = key >= 2 ** 31 ? key ^ (2 ** 31) : ~key;
    return float[0];
  };
  const total = emptySummary();
  for (let at = 0; at < records.length; at += RECORD_WORDS) {
    const count = records[at + WORD.count];
    if (count === 0) continue;
    const sum = sumAt(records, at + WORD.sum);
    const squares =
      sumAt(records, at + WORD.lows) +
      2 ** 17 * sumAt(records, at + WORD.crosses) +
      2 ** 32 * sumAt(records, at + WORD.highs);
    const unit = 2 ** (records[at + WORD.exponent] - 156);
    const fixedSum =
      count * (records[at + WORD.origin] | 0) + sum + (records[at + WORD.fractions] | 0) / 2 ** FRACTION_BITS;
    const spread = Math.max(0, squares - (sum * sum) / count) * unit * unit;
    const min = floatOf(records[at + WORD.minKey]);
    const max = floatOf(records[at + WORD.maxKey]);
    mergeSummary(total, { count, min, max, sum: 0n, sumOfSquares: 0n, mean: (fixedSum / count) * unit, spread });
  }
  return total;
}

export function hasGpuSummary(dataType: DataType): boolean {
  return dataType !== 'float64';
}

const ALL_VALID = new Uint8Array(0);

/** Takes one call at a time. */
export class GpuSummariser {
  private readonly gpu: Gpu;
  private readonly kernel: GpuKernel;
  private readonly validities: Uint8Array[] = [];

  constructor(gpu: Gpu) {
    this.gpu = gpu;
    this.kernel = gpu.compile({ wgsl: SOURCE });
  }

  /** All bands go in one dispatch. What `validityOf` gives need only last until it is called again. */
  async summarise(bands: readonly Plane[], validityOf: (band: number) => Uint8Array | undefined): Promise<Summary[]> {
    const summaries = bands.map(emptySummary);
    const validities = bands.map((_, band) => this.keep(band, validityOf(band)));
    const mostPixels = mostBatchPixels(this.gpu, { work: SAMPLE_WORK * bands.length, words: 1.25 * bands.length });
    for (const { start, end } of batchesOf({ count: bands[0]?.length ?? 0, bands }, mostPixels)) {
      const planes = bands.flatMap((plane, band) => [
        plane.subarray(start, end),
        validities[band].subarray(start, end),
      ]);
      const bandThreads = Math.ceil((end - start) / THREAD_SAMPLES);
      const bandWords = bandThreads * RECORD_WORDS;
      const sizes = { threadCount: bands.length * bandThreads, resultWords: bands.length * bandWords };
      await this.kernel({ ...sizes, planes, parameter: bandThreads }, (results) => {
        for (const [band, plane] of bands.entries()) {
          const records = results.subarray(band * bandWords, (band + 1) * bandWords);
          const dataType = dataTypeOf(plane);
          mergeSummary(summaries[band], dataType === 'float32' ? foldFloats(records) : foldIntegers(records, dataType));
        }
      });
    }
    return summaries;
  }

  private keep(band: number, valid?: Uint8Array): Uint8Array {
    if (!valid) return ALL_VALID;
    if (!(this.validities[band]?.length >= valid.length)) this.validities[band] = new Uint8Array(valid.length);
    this.validities[band].set(valid);
    return this.validities[band];
  }
}

/** Each band on the device if it has a form there, and otherwise on the CPU. */
export async function summariseBands(
  summariser: GpuSummariser | undefined,
  bands: readonly Plane[],
  validityOf: (band: number) => Uint8Array | undefined,
): Promise<Summary[]> {
  const onDevice = summariser ? range(bands.length).filter((band) => hasGpuSummary(dataTypeOf(bands[band]))) : [];
  const planes = onDevice.map((band) => bands[band]);
  const found = (await summariser?.summarise(planes, (index) => validityOf(onDevice[index]))) ?? [];
  return bands.map((plane, band) => found[onDevice.indexOf(band)] ?? summarise(plane, validityOf(band)));
}
