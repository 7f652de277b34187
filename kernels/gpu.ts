/** What kernels need of a WebGPU device. The pipeline supplies it. */
export interface Gpu {
  /** Compiles gpu.js statements that read the array `values` and set `result` to a 16-bit integer. */
  compile(statements: string, constants: Record<string, Float32Array>): GpuKernel;
  /**
   * Compiles WGSL for what gpu.js cannot express, such as exact integer sums. Its entry point has a workgroup size of
   * SHADER_WORKGROUP. Its bindings are the constants, which stay on the device, then the inputs, and then the output.
   */
  compileShader(wgsl: string, constants?: readonly Uint8Array[]): GpuShader;
  /** The error to throw when the device's answer shows that it has failed. */
  failure(cause: string): Error;
}

export const SHADER_WORKGROUP = 64;
/** The largest binding that every device takes. */
export const GPU_BUFFER_BYTES = 2 ** 27;

/** Copies the inputs before it returns, so calls can overlap. It rejects if the device fails. */
export type GpuShader = (
  threadCount: number,
  /** One may be in parts, which each start on a word. */
  inputs: readonly (Uint8Array | readonly Uint8Array[])[],
  outputWords: number,
) => Promise<Uint32Array>;

/** Values that a WGSL shader works out on the device. Its bindings are the inputs, and then the values. */
export interface DeviceValues {
  wgsl: string;
  threadCount: number;
  /** Each in parts, which start on a word. */
  inputs: readonly (readonly Uint8Array[])[];
  length: number;
}

/** Takes one call at a time; calls to different kernels overlap. It rejects if the device fails. */
export type GpuKernel = (threadCount: number, values: Float32Array | DeviceValues) => Promise<Uint16Array>;

/** gpu.js computes indices in float32, which is exact only up to this, so no array may be longer. */
export const GPU_ARRAY_LIMIT = 2 ** 24;
