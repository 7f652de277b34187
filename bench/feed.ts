// The processor time that feeding a GPU takes, beside that of the CPU's own kernels. Dawn's null device takes every
// call and computes nothing, so this says nothing of a GPU's speed. One thread, in this process.
// Usage: npm run bench:feed

import { RECEIPT_WORDS } from '../kernels/gpu/frame.js';
import type { Gpu } from '../kernels/gpu/gpu.js';
import type { Pixels } from '../kernels/samples.js';
import { GpuSummariser, summariseBands } from '../kernels/summary/gpu.js';
import { verdictOf } from '../kernels/verdict.js';
import { readModel } from '../src/models/model-file.js';
import { createPredictor } from '../src/models/predictor.js';
import { openGpu } from '../src/pipeline/gpu-device.js';
import { SceneReader } from '../src/raster/readers/scene-reader.js';
import { openScene } from '../src/raster/recipe/open-scene.js';
import { median } from './measure.js';
import { deflatedScene, model, ownScene } from './scenes.js';

const RUN_COUNT = 5;
const RUN_MS = 400;

/** The null device leaves its answers empty. This fills in each one's receipt, and a verdict for every pixel. */
function answerForTheDevice(): void {
  const { getMappedRange, unmap } = GPUBuffer.prototype;
  let upload: Uint32Array | undefined;
  let receipt = new Uint32Array(2);
  GPUBuffer.prototype.getMappedRange = function (this: GPUBuffer, ...range) {
    const mapped = getMappedRange.apply(this, range);
    const words = new Uint32Array(mapped);
    if (this.usage & GPUBufferUsage.MAP_WRITE) upload = words;
    if (!(this.usage & GPUBufferUsage.MAP_READ)) return mapped;
    if (words.at(-2) !== verdictOf(1)) words.fill(verdictOf(1));
    words.fill(0, 0, RECEIPT_WORDS);
    words.set(receipt);
    words[words.length - 1] = receipt[0];
    return mapped;
  };
  GPUBuffer.prototype.unmap = function (this: GPUBuffer) {
    if (upload && this.usage & GPUBufferUsage.MAP_WRITE) receipt = upload.slice(0, 2);
    return unmap.call(this);
  };
}

async function nanosecondsPerPixel(call: () => Promise<unknown>, { count }: Pixels): Promise<number> {
  const times: number[] = [];
  for (let run = 0; run <= RUN_COUNT; run++) {
    const before = process.cpuUsage();
    let calls = 0;
    for (const deadline = performance.now() + RUN_MS; performance.now() < deadline; calls++) await call();
    const { user, system } = process.cpuUsage(before);
    times.push((1000 * (user + system)) / (calls * count));
  }
  return median(times.slice(1));
}

async function readPiece(path: string, side: number): Promise<Pixels> {
  const { bands } = await openScene({ rasters: [path] });
  return new SceneReader(bands).read({ x: 0, y: 0, width: side, height: side });
}

const device = await openGpu({ api: 'null' });
answerForTheDevice();

async function compare(title: string, pixels: Pixels, callOn: (gpu?: Gpu) => () => Promise<unknown>): Promise<void> {
  const feed = await nanosecondsPerPixel(callOn(device), pixels);
  const own = await nanosecondsPerPixel(callOn(), pixels);
  console.log(`${title}: feeding takes ${feed.toFixed(1)} ns a pixel, ${(feed / own).toFixed(3)} of the CPU's kernel`);
}

async function compareClassifying(title: string, modelPath: string, pixels: Pixels): Promise<void> {
  const trained = await readModel(modelPath);
  const verdicts = new Uint16Array(pixels.count);
  await compare(`classify, ${title}`, pixels, (gpu) => {
    const predictor = createPredictor(trained, undefined, gpu);
    return () => predictor.classify(pixels, verdicts);
  });
}

const piece = await readPiece(deflatedScene(), 512);
const floats = { ...piece, bands: piece.bands.map((plane) => Float32Array.from(plane)) };
const many = ownScene('b200');
await compareClassifying('10 bands', model(), piece);
await compareClassifying('10 bands of float32', model(), floats);
await compareClassifying('200 bands', many.model, await readPiece(many.scene, 256));
await compare('stats, 10 bands', piece, (gpu) => {
  const summariser = gpu && new GpuSummariser(gpu);
  return () => summariseBands(summariser, piece.bands, () => undefined);
});
process.exit();
