import { type GpuShader, SHADER_WORKGROUP } from '../../kernels/gpu.js';
import { messageOf } from '../errors.js';
import { roundUp } from '../math/integers.js';
import { gpuFailure } from './protocol.js';

function upload(device: GPUDevice, bytes: Uint8Array): GPUBuffer {
  const buffer = device.createBuffer({
    size: roundUp(bytes.length, 4),
    usage: GPUBufferUsage.STORAGE,
    mappedAtCreation: true,
  });
  new Uint8Array(buffer.getMappedRange()).set(bytes);
  buffer.unmap();
  return buffer;
}

export function compileShader(device: GPUDevice, code: string): GpuShader {
  const pipeline = device.createComputePipeline({
    layout: 'auto',
    compute: { module: device.createShaderModule({ code }) },
  });
  return async (threadCount, inputs, outputWords) => {
    const buffers: GPUBuffer[] = [];
    try {
      // Without the scopes a refused dispatch would only leave the output at zero.
      device.pushErrorScope('validation');
      device.pushErrorScope('out-of-memory');
      const size = 4 * outputWords;
      const output = device.createBuffer({ size, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC });
      const readback = device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
      buffers.push(...inputs.map((bytes) => upload(device, bytes)), output);
      const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
      buffers.push(readback);

      const encoder = device.createCommandEncoder();
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
      pass.dispatchWorkgroups(Math.ceil(threadCount / SHADER_WORKGROUP));
      pass.end();
      encoder.copyBufferToBuffer(output, 0, readback, 0, size);
      device.queue.submit([encoder.finish()]);

      const outcomes = await Promise.all([
        device.popErrorScope(),
        device.popErrorScope(),
        readback.mapAsync(GPUMapMode.READ),
      ]);
      const fault = outcomes.find(Boolean);
      if (fault) throw new Error(fault.message);
      return new Uint32Array(readback.getMappedRange().slice(0));
    } catch (error) {
      throw gpuFailure(messageOf(error));
    } finally {
      for (const buffer of buffers) buffer.destroy();
    }
  };
}
