// An open WebGPU device, as kernels see it.
import { framed } from '../../kernels/gpu/frame.js';
import type { Gpu, GpuKernel, Script, Shader } from '../../kernels/gpu/gpu.js';
import { bytesOf, type Plane } from '../../kernels/samples.js';
import { messageOf } from '../base/errors.js';
import { roundUp } from '../math/integers.js';
import { isSoftware, openAdapter } from './gpu-adapter.js';
import { Dispatcher } from './gpu-dispatch.js';
import { Driver, type OnDriverCall, pacePolling } from './gpu-driver.js';
import { translate } from './gpu-script.js';
import { type AdapterRequest, gpuFailure } from './protocol.js';

/** Windows resets a device after two seconds. A weak one that does 20 billion a second is done in under half of one. */
const MOST_WORK = { hardware: 2 ** 33, software: 2 ** 28 };
/** A folder of scenes uses one shader again and again. A queue's worker may meet any number. */
const MOST_KEPT_SHADERS = 8;

function kept<Value>(cache: Map<string, Value>, key: string, make: () => Value): Value {
  const value = cache.get(key) ?? make();
  if (!cache.has(key) && cache.size === MOST_KEPT_SHADERS) cache.clear();
  cache.set(key, value);
  return value;
}

export class OpenGpu implements Gpu {
  readonly mostWork: number;
  private readonly driver: Driver;
  private readonly dispatcher: Dispatcher;
  private readonly pipelines = new Map<string, GPUComputePipeline>();
  private readonly translations = new Map<string, string>();
  private readonly constants: GPUBuffer[] = [];

  constructor(driver: Driver, mostWork: number) {
    this.mostWork = mostWork;
    this.driver = driver;
    this.dispatcher = new Dispatcher(driver);
  }

  translate(script: Script): string {
    return kept(this.translations, script.statements, () => translate(script));
  }

  compile(shader: Shader): GpuKernel {
    const { device } = this.driver;
    const code = framed(shader);
    const createPipeline = (): GPUComputePipeline =>
      device.createComputePipeline({ layout: 'auto', compute: { module: device.createShaderModule({ code }) } });
    const program = this.driver.call(() => ({
      pipeline: kept(this.pipelines, code, createPipeline),
      constants: Object.values(shader.constants ?? {}).map(([, values]) => this.upload(values)),
    }));
    return (dispatch, take) => this.dispatcher.run(program, dispatch, take);
  }

  /** Rejects unless the device has taken the kernels compiled so far. */
  confirm(): Promise<void> {
    return this.driver.wait(this.driver.call(() => this.driver.device.queue.onSubmittedWorkDone()));
  }

  /** Frees the kernels' constants. The device stays open. */
  releaseKernels(): void {
    for (const buffer of this.constants.splice(0)) buffer.destroy();
  }

  private upload(values: Plane): GPUBuffer {
    // A binding must have room for one element.
    const size = roundUp(Math.max(1, values.byteLength), 16);
    const buffer = this.driver.device.createBuffer({ size, usage: GPUBufferUsage.STORAGE, mappedAtCreation: true });
    new Uint8Array(buffer.getMappedRange()).set(bytesOf(values));
    buffer.unmap();
    this.constants.push(buffer);
    return buffer;
  }
}

export async function openGpu(request: AdapterRequest, onCall: OnDriverCall = () => {}): Promise<OpenGpu> {
  onCall(true);
  const adapter = await openAdapter(request);
  const device = await adapter.requestDevice().catch((error: unknown) => {
    throw gpuFailure(`the device could not be opened: ${messageOf(error)}`);
  });
  onCall(false);
  return new OpenGpu(new Driver(device, onCall), MOST_WORK[isSoftware(adapter) ? 'software' : 'hardware']);
}

/** For a worker's process, which opens one device and has other work while it waits. */
export function openGpuForWork(request: AdapterRequest, onCall: OnDriverCall): Promise<OpenGpu> {
  pacePolling();
  return openGpu(request, onCall);
}
