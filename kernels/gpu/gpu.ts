// What kernels need of a WebGPU device. The pipeline supplies it, and checks every dispatch.
import type { Plane } from '../samples.js';

export interface Gpu {
  /** The multiply-adds that one dispatch may take. An operating system resets a device that is busy for seconds. */
  mostWork: number;
  /** The constants stay on the device until the job ends. */
  compile(shader: Shader): GpuKernel;
  /** Has gpu.js turn a JavaScript function without parameters into the WGSL function `fn_NAME`. */
  translate(script: Script): string;
}

/**
 * WGSL that defines `fn work(thread: u32)`. It reads the dispatch through `upload.parameter` and `planeAt`, and writes
 * `answer.results`. `kernels/gpu/frame.ts` defines those.
 */
export interface Shader {
  wgsl: string;
  /** Arrays that the WGSL reads, by name. */
  constants?: Record<string, [elementType: string, values: Plane]>;
}

export interface Script {
  name: string;
  statements: string;
  /** The types of the parameters of each function that it calls. `NAME` is the WGSL function `fn_NAME`, which gives an f32. */
  calls: Record<string, ('Integer' | 'Number')[]>;
}

export interface Dispatch {
  threadCount: number;
  /** Of at most 32 bits a sample. */
  planes: readonly Plane[];
  parameter?: number;
  resultWords: number;
}

/**
 * Copies the planes before it returns, so calls can overlap. The results last only while `take` runs. It rejects
 * unless every thread has run to its end.
 */
export type GpuKernel = (dispatch: Dispatch, take: (results: Uint32Array) => void) => Promise<void>;

/** WGSL lets a device round in either direction. */
export const GPU_ROUNDOFF = 2 ** -23;
/** The largest binding that every device takes. */
export const GPU_BUFFER_BYTES = 2 ** 27;
/** Of the 8 kB that WGSL grants a thread. */
export const MOST_THREAD_WORDS = 2000;
