// The vote on a GPU: a thread for each pixel. Floats are compared by their bits, which no device rounds or flushes.
import { GPU_BUFFER_BYTES, type Gpu, type GpuShader, SHADER_WORKGROUP } from '../gpu.js';
import { bytesOf, type Pixels, type Plane } from '../samples.js';
import { verdictOf } from '../verdict.js';
import { checkpointsOf } from './checkpoints.js';
import { IS_LEAF, NODE, packTrees } from './pack.js';
import type { VotingTrees } from './reference.js';
import type { OnVotes, Vote } from './vote.js';

/** Each thread keeps its own votes. */
export const MOST_GPU_CLASSES = 256;
/** Times the trees. An operating system resets a device that is busy for seconds. */
const MOST_BATCH_WALKS = 2 ** 26;
const MOST_BATCH_PIXELS = 2 ** 20;
const BAND_KIND = { unsigned: 0, signed: 1, float: 2 };

/** `plan` has the roots, the starting votes, and for each checkpoint its tree count, gains and losses. */
function shaderSource(treeCount: number, classCount: number): string {
  return `
struct Band { firstWord: u32, bits: u32, kind: u32 }
struct Batch { pixelCount: u32, wantsVotes: u32, bands: array<Band> }
@group(0) @binding(0) var<storage, read> nodes: array<u32>;
@group(0) @binding(1) var<storage, read> plan: array<i32>;
@group(0) @binding(2) var<storage, read> batch: Batch;
@group(0) @binding(3) var<storage, read> samples: array<u32>;
@group(0) @binding(4) var<storage, read_write> results: array<i32>;
const TREES = ${treeCount}u;
const CLASSES = ${classCount}u;

// A NaN counts as negative, so it exceeds nothing.
fn ordered(floatBits: u32) -> i32 {
  let size = i32(floatBits & 0x7fffffffu);
  return select(size, -size, floatBits > 0x7f800000u);
}

fn valueOf(pixel: u32, index: u32) -> i32 {
  let band = batch.bands[index];
  let bit = pixel * band.bits;
  let word = samples[band.firstWord + bit / 32u];
  if (band.kind == ${BAND_KIND.float}u) { return ordered(word); }
  let spare = 32u - band.bits;
  let atTop = word << (spare - bit % 32u);
  let value = select(i32(atTop >> spare), bitcast<i32>(atTop) >> spare, band.kind == ${BAND_KIND.signed}u);
  return ordered(bitcast<u32>(f32(value)));
}

@compute @workgroup_size(${SHADER_WORKGROUP})
fn main(@builtin(global_invocation_id) id: vec3u) {
  let pixel = id.x;
  if (pixel >= batch.pixelCount) { return; }
  var votes: array<i32, CLASSES>;
  for (var k = 0u; k < CLASSES; k++) { votes[k] = plan[TREES + k]; }
  var checkpoint = TREES + CLASSES;
  var leader = 0u;
  for (var tree = 0u; tree < TREES; tree++) {
    var node = u32(plan[tree]);
    while ((node & ${IS_LEAF}u) == 0u) {
      let at = node / 4u;
      let goesRight = valueOf(pixel, nodes[at + ${NODE.band}u]) > ordered(nodes[at + ${NODE.threshold}u]);
      node = nodes[at + ${NODE.left}u + u32(goesRight)];
    }
    let content = node / 4u + ${NODE.content}u;
    for (var at = content; at < content + nodes[node / 4u]; at += 2u) { votes[nodes[at]] += bitcast<i32>(nodes[at + 1u]); }
    if (tree + 1u < u32(plan[checkpoint])) { continue; }

    leader = 0u;
    for (var k = 1u; k < CLASSES; k++) { if (votes[k] > votes[leader]) { leader = k; } }
    let least = votes[leader] - plan[checkpoint + 1u + CLASSES + leader];
    var hasWon = batch.wantsVotes == 0u;
    for (var k = 0u; k < CLASSES; k++) { hasWon &= k == leader || votes[k] + plan[checkpoint + 1u + k] < least; }
    if (hasWon) { break; }
    checkpoint += 1u + 2u * CLASSES;
  }
  for (var k = 0u; k < CLASSES * batch.wantsVotes; k++) { results[batch.pixelCount + pixel * CLASSES + k] = votes[k]; }
  // Some drivers cut all loops short after 65,535 turns. Then this one is cut too, and the result stays 0.
  for (var turn = 0u; turn < 3u + batch.wantsVotes; turn++) { results[pixel] = select(0, i32(leader) + 1, turn >= 2u); }
}`;
}

/** Narrow integers cross the bus as they are, and all else as float32. */
function forDevice(plane: Plane, start: number, end: number): { bytes: Uint8Array; bits: number; kind: number } {
  if (plane.BYTES_PER_ELEMENT > 2) {
    const floats =
      plane instanceof Float32Array ? plane.subarray(start, end) : new Float32Array(plane.subarray(start, end));
    return { bytes: bytesOf(floats), bits: 32, kind: BAND_KIND.float };
  }
  const kind = plane instanceof Int8Array || plane instanceof Int16Array ? BAND_KIND.signed : BAND_KIND.unsigned;
  return { bytes: bytesOf(plane, start, end), bits: 8 * plane.BYTES_PER_ELEMENT, kind };
}

export class GpuVote implements Vote {
  private readonly gpu: Gpu;
  private readonly shader: GpuShader;
  private readonly treeCount: number;
  private readonly classCount: number;

  constructor(voting: VotingTrees, gpu: Gpu) {
    const { trees, startingVotes } = voting;
    const { words, roots } = packTrees(trees, 1, (ballot) => ballot);
    const stops = checkpointsOf(voting).flatMap(({ treeCount, gains, losses }) => [treeCount, ...gains, ...losses]);
    const plan = Int32Array.from([...roots, ...startingVotes, ...stops]);
    this.gpu = gpu;
    this.treeCount = roots.length;
    this.classCount = startingVotes.length;
    this.shader = gpu.compileShader(shaderSource(this.treeCount, this.classCount), [bytesOf(words), bytesOf(plan)]);
  }

  async vote(pixels: Pixels, verdicts: Uint16Array, onVotes?: OnVotes): Promise<void> {
    const { classCount, treeCount } = this;
    const { bands, valid } = pixels;
    const resultWords = onVotes ? 1 + classCount : 1;
    const mostInBuffer = GPU_BUFFER_BYTES / (4 * (1 + Math.max(bands.length, resultWords)));
    const batchPixels = Math.floor(Math.min(MOST_BATCH_PIXELS, MOST_BATCH_WALKS / treeCount, mostInBuffer));
    for (let start = 0; start < pixels.count; start += batchPixels) {
      const end = Math.min(start + batchPixels, pixels.count);
      const count = end - start;
      if (valid && !valid.subarray(start, end).includes(1)) continue;
      const planes = bands.map((plane) => forDevice(plane, start, end));
      const batch = [count, onVotes ? 1 : 0];
      let firstWord = 0;
      for (const { bytes, bits, kind } of planes) {
        batch.push(firstWord, bits, kind);
        firstWord += Math.ceil(bytes.length / 4);
      }
      const inputs = [bytesOf(Uint32Array.from(batch)), planes.map(({ bytes }) => bytes)];
      const results = new Int32Array((await this.shader(count, inputs, count * resultWords)).buffer);
      if (results.subarray(0, count).includes(0)) throw this.gpu.failure('the device did not walk all the trees');
      for (let i = 0; i < count; i++) {
        if (valid?.[start + i] === 0) continue;
        verdicts[start + i] = verdictOf(results[i] - 1);
        onVotes?.(start + i, results, count + i * classCount);
      }
    }
  }
}
