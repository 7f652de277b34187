// Every dispatch of every kernel goes through here: one upload, one submit and one readback, which is checked.
import {
  answerByteLength,
  flawIn,
  RECEIPT_WORDS,
  uploadByteLength,
  WORKGROUP_THREADS,
  writeUpload,
} from '../../kernels/gpu/frame.js';
import type { Dispatch } from '../../kernels/gpu/gpu.js';
import { stopwatch } from '../base/stopwatch.js';
import { roundUp } from '../math/integers.js';
import type { Driver } from './gpu-driver.js';

export interface Program {
  pipeline: GPUComputePipeline;
  constants: GPUBuffer[];
}

/** The buffers of one call. Between calls, `staging` is mapped. */
interface Slot {
  staging: GPUBuffer;
  upload: GPUBuffer;
  answer: GPUBuffer;
  readback: GPUBuffer;
}

/** So that batches of slightly different sizes can share a slot. */
const SIZE_STEP = 2 ** 16;

/** Odd, so that no stamp comes twice, and large, so that a stamp is unlike a stale sample or verdict. */
const STAMP_STEP = 0x9e3779b1;

function destroy(slot: Slot): void {
  for (const buffer of Object.values(slot)) buffer.destroy();
}

export class Dispatcher {
  private readonly driver: Driver;
  private readonly idleSlots: Slot[] = [];
  private callCount = 0;

  constructor(driver: Driver) {
    this.driver = driver;
  }

  async run(program: Program, dispatch: Dispatch, take: (results: Uint32Array) => void): Promise<void> {
    const { driver } = this;
    const startTime = performance.now();
    const stamp = Math.imul(++this.callCount, STAMP_STEP) >>> 0;
    const answerBytes = answerByteLength(dispatch);
    const { slot, mapping } = driver.call(() => this.submit(program, dispatch, stamp, answerBytes));
    const submitTime = stopwatch.add('upload', startTime);
    await driver.wait(mapping);
    const answerTime = stopwatch.add('compute', submitTime);

    const answer = new Uint32Array(slot.readback.getMappedRange(0, answerBytes));
    driver.check(flawIn(answer, dispatch, stamp));
    take(answer.subarray(RECEIPT_WORDS, -1));
    slot.readback.unmap();
    this.idleSlots.push(slot);
    stopwatch.add('readback', answerTime);
  }

  private submit(
    { pipeline, constants }: Program,
    dispatch: Dispatch,
    stamp: number,
    answerBytes: number,
  ): { slot: Slot; mapping: Promise<unknown> } {
    const { device } = this.driver;
    const uploadBytes = uploadByteLength(dispatch);
    const slot = this.slotFor(uploadBytes, answerBytes);
    const { staging, upload, answer, readback } = slot;
    // The samples travel between their stamps, in one copy.
    writeUpload(staging.getMappedRange(0, uploadBytes), dispatch, stamp);
    staging.unmap();

    const entries = [upload, answer, ...constants].map((buffer, binding) => ({ binding, resource: { buffer } }));
    const encoder = device.createCommandEncoder();
    encoder.copyBufferToBuffer(staging, 0, upload, 0, uploadBytes);
    encoder.clearBuffer(answer, 0, 4 * RECEIPT_WORDS);
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(Math.ceil(dispatch.threadCount / WORKGROUP_THREADS));
    pass.end();
    encoder.copyBufferToBuffer(answer, 0, readback, 0, answerBytes);
    device.queue.submit([encoder.finish()]);
    const mappings = [readback.mapAsync(GPUMapMode.READ, 0, answerBytes), staging.mapAsync(GPUMapMode.WRITE)];
    return { slot, mapping: Promise.all(mappings) };
  }

  private slotFor(uploadBytes: number, answerBytes: number): Slot {
    const idle = this.idleSlots.pop();
    if (idle && idle.upload.size >= uploadBytes && idle.answer.size >= answerBytes) return idle;
    const uploadSize = roundUp(Math.max(uploadBytes, idle?.upload.size ?? 0), SIZE_STEP);
    const answerSize = roundUp(Math.max(answerBytes, idle?.answer.size ?? 0), SIZE_STEP);
    if (idle) destroy(idle);
    const { device } = this.driver;
    const { STORAGE, COPY_SRC, COPY_DST, MAP_READ, MAP_WRITE } = GPUBufferUsage;
    return {
      staging: device.createBuffer({ size: uploadSize, usage: MAP_WRITE | COPY_SRC, mappedAtCreation: true }),
      upload: device.createBuffer({ size: uploadSize, usage: STORAGE | COPY_DST }),
      answer: device.createBuffer({ size: answerSize, usage: STORAGE | COPY_SRC | COPY_DST }),
      readback: device.createBuffer({ size: answerSize, usage: MAP_READ | COPY_DST }),
    };
  }
}
