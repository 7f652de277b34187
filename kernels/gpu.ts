/** What kernels need of gpu.js. The pipeline supplies it, bound to a WebGPU device. */
export interface Gpu {
  /** Compiles gpu.js statements that read the array `values` and set `result` to a 16-bit integer. */
  compile(statements: string, constants: Record<string, Float32Array>): GpuKernel;
}

/** Takes one call at a time; calls to different kernels overlap. It rejects if the device fails. */
export type GpuKernel = (threadCount: number, values: Float32Array) => Promise<Uint16Array>;

/** gpu.js computes indices in float32, which is exact only up to this, so no array may be longer. */
export const GPU_ARRAY_LIMIT = 2 ** 24;
