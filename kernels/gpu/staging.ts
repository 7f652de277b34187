// Staging on the device. Bands of 8 or 16 bits and float32 cross the bus as they are, with no pass over them.
import type { Plane } from '../samples.js';
import type { Shader } from './gpu.js';

/** A staged band is (value - centre) * gain, cut to the limit, plus its shift. */
export interface Staging {
  /** Float32 values. */
  centre: readonly number[];
  gain: readonly number[];
  shift?: readonly number[];
  limit: number;
}

/** Floats are cut to this size by their bits, as a device need not know infinity. */
const LARGEST_FLOAT_BITS = 0x7e000000;
const LARGEST_CENTRE = 2 ** 100;
const LARGEST_GAIN = 2 ** 60;

/** Whether nothing overflows on the way, and what a device may flush to zero is too small to count. */
export function canStage({ centre, gain }: Staging): boolean {
  return (
    centre.every((value) => Math.abs(value) < LARGEST_CENTRE) &&
    gain.every((value) => value > 1 / LARGEST_GAIN && value < LARGEST_GAIN)
  );
}

/** WGSL for `stagedAt(band, pixel)`, on the planes that a `Feeder` gives. */
export function stagingShader({ gain, shift, limit }: Staging): Required<Shader> {
  const wgsl = `
fn valueAt(band: u32, pixel: u32) -> f32 {
  let plane = planeAt(band);
  let bits = bitsAt(plane, pixel);
  let finite = (bits & 0x80000000u) | min(bits & 0x7fffffffu, ${LARGEST_FLOAT_BITS}u);
  return select(f32(bitcast<i32>(bits)), bitcast<f32>(finite), plane.isFloat);
}

fn staged(band: u32, value: f32) -> f32 {
  let centre = bitcast<f32>(bitsAt(planeAt(${gain.length}u), band));
  let own = staging[band];
  return clamp(value - centre, -own.x, own.x) * own.y + own.z;
}

fn stagedAt(band: u32, pixel: u32) -> f32 { return staged(band, valueAt(band, pixel)); }`;
  const values = Float32Array.from(gain.flatMap((each, band) => [limit / each, each, shift?.[band] ?? 0, 0]));
  return { wgsl, constants: { staging: ['vec4f', values] } };
}

function subtract(plane: Plane, start: number, centre: number, target: Float32Array): void {
  for (let i = 0; i < target.length; i++) target[i] = plane[start + i] - centre;
}

export class Feeder {
  private readonly centre: readonly number[];
  private readonly centred: Float32Array[] = [];

  constructor({ centre }: Staging) {
    this.centre = centre;
  }

  /**
   * The bands of pixels `start` to `end`, and then what the device must still subtract from each. Types that float32
   * does not hold are centred here, before they are rounded. The next call overwrites those.
   */
  planesOf(bands: readonly Plane[], start: number, end: number): Plane[] {
    const centres = Float32Array.from(this.centre);
    const planes = bands.map((plane, band) => {
      if (plane.BYTES_PER_ELEMENT <= 2 || plane instanceof Float32Array) return plane.subarray(start, end);
      if (!(this.centred[band]?.length >= end - start)) this.centred[band] = new Float32Array(end - start);
      const centred = this.centred[band].subarray(0, end - start);
      subtract(plane, start, centres[band], centred);
      centres[band] = 0;
      return centred;
    });
    return [...planes, centres];
  }
}
