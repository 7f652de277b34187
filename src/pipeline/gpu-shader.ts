// WGSL on the device, for what gpu.js cannot express.
import { type GpuShader, SHADER_WORKGROUP } from '../../kernels/gpu.js';
import { messageOf } from '../base/errors.js';
import { stopwatch } from '../base/stopwatch.js';
import { roundUp } from '../math/integers.js';
import { sum } from '../math/matrix.js';
import { gpuFailure } from './protocol.js';

/** Each part starts on a word. */
export function upload(device: GPUDevice, parts: readonly Uint8Array[]): GPUBuffer {
  const size = sum(parts.map(({ length }) => roundUp(length, 4)));
  const buffer = device.createBuffer({ size, usage: GPUBufferUsage.STORAGE, mappedAtCreation: true });
  const mapped = new Uint8Array(buffer.getMappedRange());
  let at = 0;
  for (const part of parts) {
    mapped.set(part, at);
    at += roundUp(part.length, 4);
  }
  buffer.unmap();
  return buffer;
}

export function createPipeline(device: GPUDevice, code: string): GPUComputePipeline {
  return device.createComputePipeline({ layout: 'auto', compute: { module: device.createShaderModule({ code }) } });
}

/**
 * Runs `work` at once, and rejects if the device refused any of it, which would otherwise only leave zeros.
 * Work that `compiles` first submits late, so its readback cannot be timed apart.
 */
export async function checked<T>(device: GPUDevice, work: () => T | Promise<T>, compiles = false): Promise<T> {
  const startTime = performance.now();
  device.pushErrorScope('validation');
  device.pushErrorScope('out-of-memory');
  const working = (async () => work())();
  const faults = [device.popErrorScope(), device.popErrorScope()];
  const submitTime = stopwatch.add('upload', startTime);
  const computing =
    stopwatch.isOn && !compiles && device.queue.onSubmittedWorkDone().then(() => stopwatch.add('compute', submitTime));
  try {
    const [result, computedTime, ...found] = await Promise.all([working, computing, ...faults]);
    const fault = found.find(Boolean);
    if (fault) throw new Error(fault.message);
    stopwatch.add(computedTime ? 'readback' : 'compute', computedTime || submitTime);
    return result;
  } catch (error) {
    throw gpuFailure(messageOf(error));
  }
}

/** Uploads the inputs, and queues the shader. Its bindings are the constants, the inputs, and then `output`. */
export function dispatch(
  device: GPUDevice,
  pipeline: GPUComputePipeline,
  threadCount: number,
  inputs: readonly (readonly Uint8Array[])[],
  output: GPUBuffer,
  constants: readonly GPUBuffer[] = [],
): void {
  const uploads = inputs.map((parts) => upload(device, parts));
  const entries = [...constants, ...uploads, output].map((buffer, binding) => ({ binding, resource: { buffer } }));
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(Math.ceil(threadCount / SHADER_WORKGROUP));
  pass.end();
  device.queue.submit([encoder.finish()]);
  // The device keeps them until the queued work is done.
  for (const buffer of uploads) buffer.destroy();
}

export function compileShader(device: GPUDevice, code: string, constants: readonly GPUBuffer[]): GpuShader {
  const pipeline = createPipeline(device, code);
  return (threadCount, inputs, outputWords) =>
    checked(device, async () => {
      const size = 4 * outputWords;
      const output = device.createBuffer({ size, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC });
      const readback = device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
      try {
        dispatch(
          device,
          pipeline,
          threadCount,
          inputs.map((parts) => [parts].flat()),
          output,
          constants,
        );
        const encoder = device.createCommandEncoder();
        encoder.copyBufferToBuffer(output, 0, readback, 0, size);
        device.queue.submit([encoder.finish()]);
        await readback.mapAsync(GPUMapMode.READ);
        return new Uint32Array(readback.getMappedRange().slice(0));
      } finally {
        output.destroy();
        readback.destroy();
      }
    });
}
