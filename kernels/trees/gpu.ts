// The vote on a GPU: a thread for each pixel. Floats are compared by their bits, which no device rounds or flushes.
import { batchesOf, mostBatchPixels } from '../gpu/batches.js';
import type { Gpu, GpuKernel } from '../gpu/gpu.js';
import type { Pixels, Plane } from '../samples.js';
import { VERDICT_SHIFT } from '../verdict.js';
import { checkpointsOf } from './checkpoints.js';
import { treeWork } from './cost.js';
import { IS_LEAF, NODE, packTrees } from './pack.js';
import type { VotingTrees } from './reference.js';
import type { OnVotes, Vote } from './vote.js';

/**
 * `plan` has the roots, the starting votes, and for each checkpoint its tree count, gains and losses. A dispatch's
 * parameter is 1 if the votes are wanted, which then follow the verdicts.
 */
function shaderSource(treeCount: number, classCount: number): string {
  return `
const TREES = ${treeCount}u;
const CLASSES = ${classCount}u;

// A NaN counts as negative, so it exceeds nothing.
fn ordered(floatBits: u32) -> i32 {
  let size = i32(floatBits & 0x7fffffffu);
  return select(size, -size, floatBits > 0x7f800000u);
}

fn valueOf(pixel: u32, index: u32) -> i32 {
  let plane = planeAt(index);
  let bits = bitsAt(plane, pixel);
  return ordered(select(bitcast<u32>(f32(bitcast<i32>(bits))), bits, plane.isFloat));
}

fn work(pixel: u32) {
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
    var hasWon = upload.parameter == 0u;
    for (var k = 0u; k < CLASSES; k++) { hasWon &= k == leader || votes[k] + plan[checkpoint + 1u + k] < least; }
    if (hasWon) { break; }
    checkpoint += 1u + 2u * CLASSES;
  }
  answer.results[pixel] = leader << ${VERDICT_SHIFT}u;
  for (var k = 0u; k < CLASSES * upload.parameter; k++) {
    answer.results[upload.threadCount + pixel * CLASSES + k] = bitcast<u32>(votes[k]);
  }
}`;
}

/** Narrow integers and float32 cross the bus as they are. A device need not round other types as the CPU does. */
function forDevice(plane: Plane): Plane {
  return plane.BYTES_PER_ELEMENT <= 2 || plane instanceof Float32Array ? plane : new Float32Array(plane);
}

export class GpuVote implements Vote {
  private readonly gpu: Gpu;
  private readonly kernel: GpuKernel;
  private readonly work: number;
  private readonly classCount: number;

  constructor(voting: VotingTrees, gpu: Gpu) {
    const { trees, startingVotes } = voting;
    const { words, roots } = packTrees(trees, 1, (ballot) => ballot);
    const stops = checkpointsOf(voting).flatMap(({ treeCount, gains, losses }) => [treeCount, ...gains, ...losses]);
    const plan = Int32Array.from([...roots, ...startingVotes, ...stops]);
    this.gpu = gpu;
    this.work = treeWork(trees);
    this.classCount = startingVotes.length;
    this.kernel = gpu.compile({
      wgsl: shaderSource(roots.length, this.classCount),
      constants: { nodes: ['u32', words], plan: ['i32', plan] },
    });
  }

  async vote(pixels: Pixels, verdicts: Uint16Array, onVotes?: OnVotes): Promise<void> {
    const { classCount, work } = this;
    const { bands, valid } = pixels;
    const resultWords = onVotes ? 1 + classCount : 1;
    const mostPixels = mostBatchPixels(this.gpu, { work, words: Math.max(bands.length, resultWords) });
    for (const { start, end } of batchesOf(pixels, mostPixels)) {
      const count = end - start;
      const planes = bands.map((plane) => forDevice(plane.subarray(start, end)));
      const dispatch = { threadCount: count, planes, parameter: onVotes ? 1 : 0, resultWords: count * resultWords };
      await this.kernel(dispatch, ({ buffer, byteOffset, length }) => {
        const results = new Int32Array(buffer, byteOffset, length);
        for (let i = 0; i < count; i++) {
          if (valid?.[start + i] === 0) continue;
          verdicts[start + i] = results[i];
          onVotes?.(start + i, results, count + i * classCount);
        }
      });
    }
  }
}
