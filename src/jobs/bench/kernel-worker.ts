// Runs a kernel again and again on pixels in memory.
import { classifyReference, gaussianClass } from '../../../kernels/gaussian/reference.js';
import type { Gpu } from '../../../kernels/gpu/gpu.js';
import { dataTypeOf, isFloat, type Pixels } from '../../../kernels/samples.js';
import { GpuSummariser, summariseBands } from '../../../kernels/summary/gpu.js';
import { meanAndStddev, type Summary, summariseReference } from '../../../kernels/summary/reference.js';
import type { Model } from '../../models/model.js';
import { createPredictor } from '../../models/predictor.js';
import { oncePerJob, serve } from '../../pipeline/serve.js';
import type { Output } from './results.js';

export interface KernelJob {
  pixels: Pixels;
  /** Without one, statistics are computed. */
  model?: Model;
  isReference: boolean;
}

export interface KernelTask {
  /** The kernel runs once, and then on until this has passed. */
  milliseconds: number;
  wantsOutput: boolean;
}

export interface KernelResult {
  pixelCount: number;
  /** By a clock that all workers share. */
  endTime: number;
  output?: Output;
}

type Kernel = () => Promise<Output>;

const predictorFor = oncePerJob((model: Model, gpu) => createPredictor(model, undefined, gpu));

function classification(model: Model, { pixels, isReference }: KernelJob, gpu?: Gpu): Kernel {
  if (isReference) {
    const classes = model.classes.map((signature) => gaussianClass(signature));
    return async () => classifyReference(classes, pixels);
  }
  const predictor = predictorFor(model, gpu);
  const verdicts = new Uint16Array(pixels.count);
  return () => predictor.classify(pixels, verdicts).then(() => verdicts);
}

function statistics({ pixels: { bands, valid }, isReference }: KernelJob, gpu?: Gpu): Kernel {
  const onDevice = gpu && new GpuSummariser(gpu);
  const summaries = async (): Promise<Summary[]> =>
    isReference ? bands.map((plane) => summariseReference(plane, valid)) : summariseBands(onDevice, bands, () => valid);
  return async () =>
    (await summaries()).flatMap((summary, band) => {
      const { mean, stddev } = meanAndStddev(summary, isFloat(dataTypeOf(bands[band])));
      return [summary.count, summary.min, summary.max, mean, stddev];
    });
}

serve((job: KernelJob, gpu) => {
  const kernel = job.model ? classification(job.model, job, gpu) : statistics(job, gpu);
  return {
    async run({ milliseconds, wantsOutput }: KernelTask): Promise<KernelResult> {
      const deadline = performance.now() + milliseconds;
      for (let calls = 1; ; calls++) {
        const output = await kernel();
        if (performance.now() < deadline) continue;
        const endTime = performance.timeOrigin + performance.now();
        return { pixelCount: calls * job.pixels.count, endTime, output: wantsOutput ? Array.from(output) : undefined };
      }
    },
    close() {},
  };
});
