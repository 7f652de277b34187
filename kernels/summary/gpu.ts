// Each thread sums 256 samples in integer arithmetic, which every device does exactly, and the CPU adds up the threads.
// Samples are uploaded in their own type. Floats are first put on a fixed point set by the thread's largest sample.
import { type Gpu, type GpuShader, SHADER_WORKGROUP } from '../gpu.js';
import { bytesOf, bytesPerSample, type DataType, dataTypeOf, type Plane } from '../samples.js';
import { emptySummary, mergeSummary, type Summary, unbiasedSums } from './reference.js';

const THREAD_SAMPLES = 256;
/** Few enough that the threads' sums add up exactly in float64. */
const BATCH_PIXELS = 2 ** 20;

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

function shaderSource(dataType: DataType): string {
  const bits = 8 * bytesPerSample(dataType);
  const areFloats = dataType === 'float32';
  const signFlip = dataType.startsWith('u') ? '0u' : `${2 ** (bits - 1)}u`;
  return `
  @group(0) @binding(0) var<storage, read> samples: array<u32>;
  @group(0) @binding(1) var<storage, read> valid: array<u32>;
  @group(0) @binding(2) var<storage, read> sizes: array<u32>;
  @group(0) @binding(3) var<storage, read_write> records: array<u32>;

  fn isValid(i: u32) -> bool { return sizes[2] == 0u || ((valid[i / 4u] >> (8u * (i % 4u))) & 255u) != 0u; }
  fn keyAt(i: u32) -> u32 {
    let raw = (samples[i / ${32 / bits}u] >> (${bits}u * (i % ${32 / bits}u))) & ${2 ** bits - 1}u;
    return ${areFloats ? 'select(raw ^ 0x80000000u, ~raw, raw >= 0x80000000u)' : `raw ^ ${signFlip}`};
  }
  fn add(total: vec2u, term: u32) -> vec2u { return total + vec2u(term, u32(total.x + term < term)); }
  ${areFloats ? FLOAT_FUNCTIONS : ''}

  @compute @workgroup_size(${SHADER_WORKGROUP})
  fn main(@builtin(global_invocation_id) id: vec3u) {
    let threadCount = sizes[1];
    if (id.x >= threadCount) { return; }
    var count = 0u; var minKey = 0xffffffffu; var maxKey = 0u;
    for (var i = id.x; i < sizes[0]; i += threadCount) {
      if (isValid(i)) { count++; minKey = min(minKey, keyAt(i)); maxKey = max(maxKey, keyAt(i)); }
    }
    let exponent = ${areFloats ? 'max(exponentOf(minKey), exponentOf(maxKey))' : '0u'};
    let origin = ${areFloats ? 'fixedPoint(minKey, exponent).x' : '0'};
    var fractions = 0; var sum = vec2u(); var lows = vec2u(); var crosses = vec2u(); var highs = vec2u();
    for (var i = id.x; i < sizes[0]; i += threadCount) {
      if (!isValid(i)) { continue; }
      ${areFloats ? 'let fixed = fixedPoint(keyAt(i), exponent); fractions += fixed.y; let value = u32(fixed.x - origin);' : 'let value = keyAt(i);'}
      let low = value & 0xffffu; let high = value >> 16u;
      sum = add(sum, value); lows = add(lows, low * low); crosses = add(crosses, low * high); highs = add(highs, high * high);
    }
    var record = array(count, minKey, maxKey, exponent, u32(origin), u32(fractions), sum.x, sum.y, lows.x, lows.y, crosses.x, crosses.y, highs.x, highs.y);
    for (var word = 0u; word < ${RECORD_WORDS}u; word++) { records[id.x * ${RECORD_WORDS}u + word] = record[word]; }
  }`;
}

function sumsOf(records: Uint32Array, at: number): number[] {
  return [WORD.sum, WORD.lows, WORD.crosses, WORD.highs].map(
    (word) => records[at + word] + 2 ** 32 * records[at + word + 1],
  );
}

function foldIntegers(records: Uint32Array, dataType: DataType): Summary {
  const offset = dataType.startsWith('u') ? 0 : -(2 ** (8 * bytesPerSample(dataType) - 1));
  const total = emptySummary();
  const sums = [0, 0, 0, 0];
  for (let at = 0; at < records.length; at += RECORD_WORDS) {
    if (records[at + WORD.count] === 0) continue;
    total.count += records[at + WORD.count];
    total.min = Math.min(total.min, records[at + WORD.minKey] + offset);
    total.max = Math.max(total.max, records[at + WORD.maxKey] + offset);
    for (const [index, value] of sumsOf(records, at).entries()) sums[index] += value;
  }
  const [sum, lows, crosses, highs] = sums.map(BigInt);
  return { ...total, ...unbiasedSums(total.count, sum, lows + (crosses << 17n) + (highs << 32n), offset) };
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
    const [sum, lows, crosses, highs] = sumsOf(records, at);
    const unit = 2 ** (records[at + WORD.exponent] - 156);
    const fixedSum =
      count * (records[at + WORD.origin] | 0) + sum + (records[at + WORD.fractions] | 0) / 2 ** FRACTION_BITS;
    const spread = Math.max(0, lows + 2 ** 17 * crosses + 2 ** 32 * highs - (sum * sum) / count) * unit * unit;
    const [min, max] = [floatOf(records[at + WORD.minKey]), floatOf(records[at + WORD.maxKey])];
    mergeSummary(total, { count, min, max, sum: 0n, sumOfSquares: 0n, mean: (fixedSum / count) * unit, spread });
  }
  return total;
}

export function hasGpuSummary(dataType: DataType): boolean {
  return dataType !== 'float64';
}

export class GpuSummariser {
  private readonly gpu: Gpu;
  private readonly shaders = new Map<DataType, GpuShader>();

  constructor(gpu: Gpu) {
    this.gpu = gpu;
  }

  /** Uploads before it returns, so the arrays can be reused at once. */
  async summarise(plane: Plane, valid?: Uint8Array): Promise<Summary> {
    const dataType = dataTypeOf(plane);
    const shader = this.shaders.get(dataType) ?? this.gpu.compileShader(shaderSource(dataType));
    this.shaders.set(dataType, shader);
    const batches: Promise<Uint32Array>[] = [];
    for (let start = 0; start < plane.length; start += BATCH_PIXELS) {
      const end = Math.min(start + BATCH_PIXELS, plane.length);
      const threadCount = Math.ceil((end - start) / THREAD_SAMPLES);
      const sizes = Uint32Array.of(end - start, threadCount, valid ? 1 : 0);
      const inputs = [bytesOf(plane, start, end), valid?.subarray(start, end) ?? new Uint8Array(4), bytesOf(sizes)];
      batches.push(shader(threadCount, inputs, threadCount * RECORD_WORDS));
    }
    const fold = dataType === 'float32' ? foldFloats : foldIntegers;
    return (await Promise.all(batches)).map((records) => fold(records, dataType)).reduce(mergeSummary, emptySummary());
  }
}
