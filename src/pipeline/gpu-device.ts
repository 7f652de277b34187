// Opens a WebGPU device for gpu.js. This sets globals and loads a graphics driver, so only worker processes do it.
import gpuJs, { GPU, type IKernelRunShortcut } from 'gpu.js';
import { GPU_ARRAY_LIMIT, type Gpu, type GpuKernel } from '../../kernels/gpu.js';
import { messageOf } from '../errors.js';
import { compileShader } from './gpu-shader.js';
import { type AdapterRequest, gpuFailure } from './protocol.js';

/** Dawn stops when its instance is collected. */
const instances: unknown[] = [];

export async function requestAdapter({ api, name }: AdapterRequest): Promise<GPUAdapter | null> {
  const { create, globals } = await import('webgpu');
  Object.assign(globalThis, globals);
  const instance = create([...(api ? [`backend=${api}`] : []), ...(name ? [`adapter=${name}`] : [])]);
  instances.push(instance);
  const featureLevel = api === 'opengles' ? 'compatibility' : 'core';
  return instance.requestAdapter({ powerPreference: 'high-performance', featureLevel });
}

const RESULT_RANGE = 2 ** 16;

/**
 * A device that drops a dispatch reports nothing, and the readback then holds zeros or an earlier call's results.
 * So each result carries the stamp of its call above its own 16 bits.
 */
function unstamp(stamped: Float32Array, stamp: number): Uint16Array {
  const results = new Uint16Array(stamped.length);
  for (let i = 0; i < stamped.length; i++) {
    const result = stamped[i] - stamp;
    if (!(result >= 0 && result < RESULT_RANGE)) throw new Error('the device did not run the kernel');
    results[i] = result;
  }
  return results;
}

function createKernel(gpu: GPU, statements: string, constants: Record<string, Float32Array>): IKernelRunShortcut {
  if (Object.values(constants).some((array) => array.length > GPU_ARRAY_LIMIT)) {
    throw gpuFailure('the model is too large for the GPU kernel');
  }
  const source = `function (values, stamp) { let result = 0; ${statements} return result + stamp; }`;
  const settings = { constants, output: [1], dynamicOutput: true, dynamicArguments: true };
  // The library's types omit that a kernel may be given as source text.
  return gpu.createKernel(source as never, settings);
}

function checkedCalls(kernel: IKernelRunShortcut): GpuKernel {
  let callCount = 0;
  return async (threadCount, values) => {
    const stamp = (1 + (callCount++ % 255)) * RESULT_RANGE;
    try {
      kernel.setOutput([threadCount]);
      return unstamp((await kernel(values, stamp)) as Float32Array, stamp);
    } catch (error) {
      throw gpuFailure(messageOf(error));
    }
  };
}

export interface OpenGpu extends Gpu {
  /** Frees the kernels compiled so far. The device stays open. */
  releaseKernels(): void;
}

/** gpu.js keeps one device for the life of the process, so a process can open only one adapter. */
export async function gpuOn(adapter: GPUAdapter): Promise<OpenGpu> {
  const navigator = { gpu: { requestAdapter: async (): Promise<GPUAdapter> => adapter } };
  Object.defineProperty(globalThis, 'navigator', { value: navigator, configurable: true });
  const gpu = new GPU({ mode: 'webgpu' });
  // The library's types omit its context.
  const { WebGPUContext } = gpuJs as unknown as { WebGPUContext: { acquire(): Promise<{ device: GPUDevice }> } };
  const { device } = await WebGPUContext.acquire().catch((error: unknown) => {
    throw gpuFailure(messageOf(error));
  });
  const kernels: IKernelRunShortcut[] = [];
  return {
    compile(statements, constants) {
      const kernel = createKernel(gpu, statements, constants);
      kernels.push(kernel);
      return checkedCalls(kernel);
    },
    compileShader: (wgsl) => compileShader(device, wgsl),
    releaseKernels() {
      for (const kernel of kernels.splice(0)) kernel.destroy();
    },
  };
}

export async function openGpu(request: AdapterRequest): Promise<OpenGpu> {
  const adapter = await requestAdapter(request).catch(() => null);
  if (!adapter) throw gpuFailure('the adapter is no longer there');
  return gpuOn(adapter);
}
