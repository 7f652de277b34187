// Opens a WebGPU device for gpu.js. This sets globals and loads a graphics driver, so only worker processes do it.
import gpuJs, { GPU, type IKernelRunShortcut } from 'gpu.js';
import { type DeviceValues, GPU_ARRAY_LIMIT, type Gpu, type GpuKernel } from '../../kernels/gpu.js';
import { messageOf } from '../base/errors.js';
import { checked, compileShader, createPipeline, dispatch, upload } from './gpu-shader.js';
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

/** The library's types omit its context, and the class that passes a device's buffer to a kernel. */
interface Internals {
  WebGPUContext: { acquire(): Promise<Context> };
  WebGPUBufferResult: new (settings: { buffer: GPUBuffer; output: number[]; context: Context }) => object;
}

interface Context {
  device: GPUDevice;
}

const { WebGPUContext, WebGPUBufferResult } = gpuJs as unknown as Internals;

class Kernel {
  private readonly context: Context;
  private readonly create: () => IKernelRunShortcut;
  /** gpu.js fixes the kind of a kernel's arguments at its first call. By whether they are on the device. */
  private readonly forms = new Map<boolean, IKernelRunShortcut>();
  private readonly pipelines = new Map<string, GPUComputePipeline>();
  private buffer?: GPUBuffer;
  private callCount = 0;

  constructor(context: Context, create: () => IKernelRunShortcut) {
    this.context = context;
    this.create = create;
  }

  readonly run: GpuKernel = (threadCount, values) => {
    const isOnDevice = !(values instanceof Float32Array);
    const call = async (): Promise<Uint16Array> => {
      const kernel = this.forms.get(isOnDevice) ?? this.create();
      this.forms.set(isOnDevice, kernel);
      const stamp = (1 + (this.callCount++ % 255)) * RESULT_RANGE;
      kernel.setOutput([threadCount]);
      const stamped = await kernel(isOnDevice ? (this.fill(values) as never) : values, stamp);
      return unstamp(stamped as Float32Array, stamp);
    };
    return checked(this.context.device, call, !this.forms.has(isOnDevice));
  };

  release(): void {
    for (const kernel of this.forms.values()) kernel.destroy();
    this.buffer?.destroy();
  }

  private fill({ wgsl, threadCount, inputs, length }: DeviceValues): object {
    const { context } = this;
    const pipeline = this.pipelines.get(wgsl) ?? createPipeline(context.device, wgsl);
    this.pipelines.set(wgsl, pipeline);
    if (!this.buffer || this.buffer.size < 4 * length) {
      this.buffer?.destroy();
      this.buffer = context.device.createBuffer({ size: 4 * length, usage: GPUBufferUsage.STORAGE });
    }
    dispatch(context.device, pipeline, threadCount, inputs, this.buffer);
    return new WebGPUBufferResult({ buffer: this.buffer, output: [length], context });
  }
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
  const context = await WebGPUContext.acquire().catch((error: unknown) => {
    throw gpuFailure(messageOf(error));
  });
  const kernels: Kernel[] = [];
  const buffers: GPUBuffer[] = [];
  return {
    compile(statements, constants) {
      const kernel = new Kernel(context, () => createKernel(gpu, statements, constants));
      kernels.push(kernel);
      return kernel.run;
    },
    compileShader(wgsl, constants = []) {
      const uploads = constants.map((bytes) => upload(context.device, [bytes]));
      buffers.push(...uploads);
      return compileShader(context.device, wgsl, uploads);
    },
    failure: gpuFailure,
    releaseKernels() {
      for (const kernel of kernels.splice(0)) kernel.release();
      for (const buffer of buffers.splice(0)) buffer.destroy();
    },
  };
}

export async function openGpu(request: AdapterRequest): Promise<OpenGpu> {
  const adapter = await requestAdapter(request).catch(() => null);
  if (!adapter) throw gpuFailure('the adapter is no longer there');
  return gpuOn(adapter);
}
