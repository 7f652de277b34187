// The float32 search on a GPU: a thread for each pixel, on the same plan and staged values as the SIMD form.
import { range } from '../../src/math/integers.js';
import { GPU_ARRAY_LIMIT, type Gpu, type GpuKernel } from '../gpu.js';
import { bytesOf, type Pixels } from '../samples.js';
import { IN_DOUBT, markNodata, REJECTED } from '../verdict.js';
import { layOutScratch } from '../wasm/scratch.js';
import { canStageOnDevice, stageOnDevice } from './gpu-stage.js';
import { type Arithmetic, type Float32Plan, HUGE, SCORE_LIMIT, SLOT } from './plan.js';
import { rowOffset } from './rows.js';
import { STEP_PIXELS, Stager } from './stage.js';

/** WGSL lets a device round in either direction, and reorder a sum. */
export const GPU_ARITHMETIC: Arithmetic = { roundoff: 2 ** -23, addsInOrder: false };

/** Within the 65,535 workgroups of one dispatch. */
const MOST_BATCH_PIXELS = 2 ** 21;
const UNROLLED_ROWS = 16;
const PRUNE_AFTER_ROWS = [2, 5, 9, 13];

const coefficient = (index: string): string => `this.constants.coefficients[${index}]`;
const slot = (index: number): string => coefficient(`record + ${index}`);
const stagedLine = (line: number | string): string => `values[first + (${line}) * ${STEP_PIXELS}]`;

/** Declares y0, y1, ... for the unrolled features. */
function featureSource({ space, bandCount, classCount, recordLength }: Float32Plan): string[] {
  const axisCount = space.axes.length;
  return range(Math.min(bandCount, UNROLLED_ROWS)).map((feature) => {
    if (feature >= axisCount) return `const y${feature} = ${stagedLine(feature)};`;
    const weights = classCount * recordLength + feature * bandCount;
    return `let y${feature} = 0;
      for (let band = 0; band < ${bandCount}; band++) {
        y${feature} += ${coefficient(`band + ${weights}`)} * ${stagedLine(`band + ${axisCount}`)};
      }`;
  });
}

/** Adds the squares of all rows to `sum`, and goes on to the next class once this one cannot win. */
function sumOfSquaresSource(bandCount: number): string[] {
  const prune = 'if (sum > upper) { continue; }';
  const unrolledTotal = (row: string, termCount: number): string => {
    const terms = range(termCount).map((feature) => `${coefficient(`${row} + ${1 + feature}`)} * y${feature}`);
    return `total = ${coefficient(row)};\n${terms.map((term) => `total += ${term};`).join('\n')}`;
  };
  const unrolled = range(Math.min(bandCount, UNROLLED_ROWS)).flatMap((row) => [
    unrolledTotal(`record + ${SLOT.rows + rowOffset(row)}`, row + 1),
    'sum += total * total;',
    PRUNE_AFTER_ROWS.includes(row + 1) ? prune : '',
  ]);
  if (bandCount <= UNROLLED_ROWS) return unrolled;
  const looped = `let cursor = record + ${SLOT.rows + rowOffset(UNROLLED_ROWS)};
    for (let row = ${UNROLLED_ROWS}; row < ${bandCount}; row++) {
      if (sum > upper) { break; }
      ${unrolledTotal('cursor', UNROLLED_ROWS)}
      for (let feature = ${UNROLLED_ROWS}; feature <= row; feature++) {
        total += ${coefficient('cursor + 1 + feature')} * ${stagedLine('feature')};
      }
      sum += total * total;
      cursor += row + 2;
    }`;
  return [...unrolled, looped, prune];
}

function searchSource(plan: Float32Plan): string {
  const stepLength = (plan.space.axes.length + plan.bandCount) * STEP_PIXELS;
  return `
    const pixel = this.thread.x;
    const step = Math.floor(pixel * ${1 / STEP_PIXELS});
    const first = step * ${stepLength - STEP_PIXELS} + pixel;
    ${featureSource(plan).join('\n')}
    let lower = ${HUGE};
    let upper = ${HUGE};
    let runnerUp = ${HUGE};
    let verdict = 0;
    let total = 0;
    for (let index = 0; index < ${plan.classCount}; index++) {
      const record = index * ${plan.recordLength};
      let sum = ${slot(SLOT.start)};
      ${sumOfSquaresSource(plan.bandCount).join('\n')}
      runnerUp = Math.min(runnerUp, Math.max(lower, sum));
      if (sum < lower) {
        lower = sum;
        upper = sum * ${slot(SLOT.slope)} + ${slot(SLOT.intercept)};
        verdict = ${slot(SLOT.verdict)};
        if (sum > ${slot(SLOT.rejectAbove)}) {
          verdict += ${REJECTED};
        } else if (upper >= ${slot(SLOT.keepBelow)}) {
          verdict += ${IN_DOUBT};
        }
      }
    }
    if (upper >= Math.min(runnerUp, ${SCORE_LIMIT.toExponential()})) {
      verdict = ${IN_DOUBT};
    }
    result = verdict;`;
}

export class GpuSearch {
  private readonly plan: Float32Plan;
  private readonly kernel: GpuKernel;
  private upload = new Float32Array(0);

  constructor(plan: Float32Plan, gpu: Gpu) {
    this.plan = plan;
    this.kernel = gpu.compile(searchSource(plan), { coefficients: plan.coefficients });
  }

  /** Fills `verdicts`, leaving in doubt what float32 cannot prove. */
  async search(pixels: Pixels, verdicts: Uint16Array): Promise<void> {
    const stager = new Stager(this.plan, pixels.bands);
    const chunkLength = stager.regions.staged / 4;
    const batchPixels = Math.min(Math.floor(GPU_ARRAY_LIMIT / chunkLength) * stager.chunkPixels, MOST_BATCH_PIXELS);
    const isNarrow = canStageOnDevice(this.plan, pixels.bands);
    for (let start = 0; start < pixels.count; start += batchPixels) {
      const end = Math.min(start + batchPixels, pixels.count);
      if (pixels.valid && !pixels.valid.subarray(start, end).includes(1)) continue;
      const values = isNarrow ? stageOnDevice(this.plan, pixels.bands, start, end) : this.stage(pixels, start, end);
      verdicts.set(await this.kernel(end - start, values), start);
    }
    markNodata(verdicts, pixels, this.plan.classCount);
  }

  private stage(pixels: Pixels, start: number, end: number): Float32Array {
    const stager = new Stager(this.plan, pixels.bands);
    const length = (Math.ceil((end - start) / STEP_PIXELS) * stager.stepBytes) / 4;
    if (this.upload.length < length) this.upload = new Float32Array(length);
    const target = bytesOf(this.upload);
    const { bytes, at } = layOutScratch(stager.regions);
    for (let chunk = start, written = 0; chunk < end; chunk += stager.chunkPixels) {
      const byteLength = stager.stage(bytes, at, chunk, Math.min(chunk + stager.chunkPixels, end)) * stager.stepBytes;
      target.set(bytes.subarray(at.staged, at.staged + byteLength), written);
      written += byteLength;
    }
    return this.upload.subarray(0, length);
  }
}
