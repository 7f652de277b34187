// The frame around every shader: how a dispatch's planes reach it, and how its answer proves that it ran. A device that
// drops work reports nothing, and the readback then holds zeros or an earlier call's results. So the upload carries a
// stamp at each end, and the shader copies them to the ends of its answer. Each thread counts itself there once it has
// finished.
import { roundUp } from '../../src/math/integers.js';
import { bytesOf, dataTypeOf, isFloat, type Plane } from '../samples.js';
import type { Dispatch, Shader } from './gpu.js';

export const WORKGROUP_THREADS = 64;
/** The stamp and the counters. Several of those spread the traffic. */
export const RECEIPT_WORDS = 64;
const HEADER_WORDS = 6;
const PLANE_WORDS = 4;
const KIND = { unsigned: 0, signed: 1, float: 2 };

const PRELUDE = `
struct Upload { stamp: u32, threadCount: u32, parameter: u32, three: u32, lastWord: u32, resultWords: u32, words: array<u32> }
struct Answer { stamp: u32, finished: array<atomic<u32>, ${RECEIPT_WORDS - 1}>, results: array<u32> }
@group(0) @binding(0) var<storage, read> upload: Upload;
@group(0) @binding(1) var<storage, read_write> answer: Answer;

struct Plane { firstWord: u32, length: u32, bits: u32, isSigned: bool, isFloat: bool }

fn planeAt(index: u32) -> Plane {
  let at = index * ${PLANE_WORDS}u;
  let kind = upload.words[at + 3u];
  return Plane(upload.words[at], upload.words[at + 1u], upload.words[at + 2u], kind == ${KIND.signed}u, kind == ${KIND.float}u);
}

// A sample's bits, with any sign extended to the whole word.
fn bitsAt(plane: Plane, index: u32) -> u32 {
  let bit = index * plane.bits;
  let spare = 32u - plane.bits;
  let atTop = upload.words[plane.firstWord + bit / 32u] << (spare - bit % 32u);
  return select(atTop >> spare, bitcast<u32>(bitcast<i32>(atTop) >> spare), plane.isSigned);
}`;

/** The bindings are the upload, the answer, and then the constants in order. */
export function framed({ wgsl, constants = {} }: Shader): string {
  const entries = Object.entries(constants);
  const bindings = entries.map(
    ([name, [type]], index) => `@group(0) @binding(${2 + index}) var<storage, read> ${name}: array<${type}>;`,
  );
  return `${PRELUDE}
${bindings.join('\n')}
${wgsl}

@compute @workgroup_size(${WORKGROUP_THREADS})
fn main(@builtin(global_invocation_id) id: vec3u) {
  // An array that is never named would get no binding.
  ${entries.map(([name]) => `_ = &${name};`).join(' ')}
  if (id.x >= upload.threadCount) { return; }
  work(id.x);
  if (id.x == 0u) {
    answer.stamp = upload.stamp;
    answer.results[upload.resultWords] = upload.words[upload.lastWord];
  }
  // Some drivers cut all of a thread's loops short after 65,535 turns. Then this one is cut too.
  for (var turn = 0u; turn < upload.three; turn++) {
    if (turn == 2u) { atomicAdd(&answer.finished[id.x / ${WORKGROUP_THREADS}u % ${RECEIPT_WORDS - 1}u], 1u); }
  }
}`;
}

function kindOf(plane: Plane): number {
  const dataType = dataTypeOf(plane);
  if (isFloat(dataType)) return KIND.float;
  return dataType.startsWith('u') ? KIND.unsigned : KIND.signed;
}

export function uploadByteLength({ planes }: Dispatch): number {
  let byteLength = 4 * (HEADER_WORDS + 1);
  for (const plane of planes) byteLength += 4 * PLANE_WORDS + roundUp(plane.byteLength, 4);
  return byteLength;
}

export function answerByteLength({ resultWords }: Dispatch): number {
  return 4 * (RECEIPT_WORDS + resultWords + 1);
}

export function writeUpload(
  target: ArrayBuffer,
  { threadCount, parameter = 0, planes, resultWords }: Dispatch,
  stamp: number,
): void {
  const table = new Uint32Array(target, 4 * HEADER_WORDS);
  const bytes = bytesOf(table);
  let firstWord = PLANE_WORDS * planes.length;
  for (let index = 0; index < planes.length; index++) {
    const plane = planes[index];
    table.set([firstWord, plane.length, 8 * plane.BYTES_PER_ELEMENT, kindOf(plane)], PLANE_WORDS * index);
    bytes.set(bytesOf(plane), 4 * firstWord);
    firstWord += Math.ceil(plane.byteLength / 4);
  }
  table[firstWord] = stamp;
  new Uint32Array(target).set([stamp, threadCount, parameter, 3, firstWord, resultWords]);
}

/** What is wrong with an answer, if anything. */
export function flawIn(answer: Uint32Array, { threadCount }: Dispatch, stamp: number): string | undefined {
  if (answer[0] !== stamp) return 'the device did not run a kernel that it was given';
  let finished = 0;
  for (let at = 1; at < RECEIPT_WORDS; at++) finished += answer[at];
  if (finished === threadCount)
    return answer.at(-1) === stamp ? undefined : 'the device copied only a part of a buffer';
  return `the device finished ${finished} of a kernel's ${threadCount} threads, so it drops work or cuts long loops short`;
}
