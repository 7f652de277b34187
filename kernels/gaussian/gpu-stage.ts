// Staging on the device, so that 8-bit and 16-bit bands cross the bus at their own size instead of as float32.
import { roundUp } from '../../src/math/integers.js';
import { type DeviceValues, SHADER_WORKGROUP } from '../gpu.js';
import { bytesOf, type Plane } from '../samples.js';
import { type Float32Plan, STAGED_LIMIT } from './plan.js';
import { STEP_PIXELS } from './stage.js';

const HEADER_WORDS = 3;
const BAND_WORDS = 5;

const SOURCE = `
struct Band { firstWord: u32, bits: u32, isSigned: u32, centre: f32, gain: f32 }
struct Layout { pixelCount: u32, axisCount: u32, bandCount: u32, bands: array<Band> }
@group(0) @binding(0) var<storage, read> words: array<u32>;
@group(0) @binding(1) var<storage, read> plan: Layout;
@group(0) @binding(2) var<storage, read_write> staged: array<f32>;

@compute @workgroup_size(${SHADER_WORKGROUP})
fn main(@builtin(global_invocation_id) id: vec3u) {
  let pixel = id.x;
  if (pixel >= plan.pixelCount) { return; }
  let firstLine = (pixel / ${STEP_PIXELS}u) * (plan.axisCount + plan.bandCount) + plan.axisCount;
  for (var i = 0u; i < plan.bandCount; i++) {
    let band = plan.bands[i];
    let bit = pixel * band.bits;
    let atTop = words[band.firstWord + bit / 32u] << (32u - band.bits - bit % 32u);
    let value = select(f32(atTop >> (32u - band.bits)), f32(bitcast<i32>(atTop) >> (32u - band.bits)), band.isSigned == 1u);
    staged[(firstLine + i) * ${STEP_PIXELS}u + pixel % ${STEP_PIXELS}u] =
      clamp((value - band.centre) * band.gain, -${STAGED_LIMIT}.0, ${STAGED_LIMIT}.0);
  }
}`;

/** Wider types gain nothing, and a device need not round or overflow them as the bounds assume. */
export function canStageOnDevice({ space }: Float32Plan, bands: readonly Plane[]): boolean {
  const staysFinite = space.gain.every((gain, band) => gain * (Math.abs(space.centre[band]) + 2 ** 16) < 2 ** 100);
  return staysFinite && bands.every((plane) => plane.BYTES_PER_ELEMENT <= 2);
}

/** What a `Stager` would make of pixels `start` to `end`. */
export function stageOnDevice(
  { space }: Float32Plan,
  bands: readonly Plane[],
  start: number,
  end: number,
): DeviceValues {
  const layout = new Uint32Array(HEADER_WORDS + BAND_WORDS * bands.length);
  const floats = new Float32Array(layout.buffer);
  layout.set([end - start, space.axes.length, bands.length]);
  let firstWord = 0;
  const planes = space.bandOrder.map((band, position) => {
    const [plane, at] = [bands[band], HEADER_WORDS + BAND_WORDS * position];
    const bytes = bytesOf(plane, start, end);
    const isSigned = plane instanceof Int8Array || plane instanceof Int16Array;
    layout.set([firstWord, 8 * plane.BYTES_PER_ELEMENT, Number(isSigned)], at);
    floats.set([space.centre[band], space.gain[band]], at + 3);
    firstWord += Math.ceil(bytes.length / 4);
    return bytes;
  });
  const length = roundUp(end - start, STEP_PIXELS) * (space.axes.length + bands.length);
  return { wgsl: SOURCE, threadCount: end - start, inputs: [planes, [bytesOf(layout)]], length };
}
