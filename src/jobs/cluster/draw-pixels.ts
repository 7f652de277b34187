// A seeded uniform sample of the valid pixels of some scenes, in one pass. It is the same for any tiling and thread
// count, and memory follows the size of the sample.

import { InputError } from '../../base/errors.js';
import { counted, formatCount } from '../../base/wording.js';
import { sum } from '../../math/matrix.js';
import { onCpu } from '../../pipeline/backend.js';
import type { JobOptions } from '../../pipeline/job.js';
import { withPipeline } from '../../pipeline/pipeline.js';
import { planWindows, windowWork } from '../../pipeline/windows.js';
import { pixelCountOf, type Window } from '../../raster/grid.js';
import type { Channel, Mask } from '../../raster/scene.js';
import type { DrawJob, DrawResult } from './draw-lane.js';
import { type Drawn, ENTRY_HEAD, HIGHEST_LOT, Lottery } from './lottery.js';

/** 1 GB. */
const MAX_VALUES = 2 ** 27;

export interface SceneArea {
  bands: readonly Channel[];
  masks: readonly Mask[];
  area: Window;
}

export interface DrawOptions extends JobOptions {
  /** From 1. With no more valid pixels than this, all are taken. */
  count: number;
  seed: number;
  /** Also draw pixels where only some bands are valid. The others are NaN. */
  keepsPartial?: boolean;
}

export interface DrawnPixels extends Drawn {
  /** The pixels that could have been drawn. */
  validCount: number;
}

function checkSize(scenes: readonly SceneArea[], count: number): void {
  const bandCount = scenes[0].bands.length;
  const most = Math.floor(MAX_VALUES / (ENTRY_HEAD + bandCount));
  if (count <= most || sum(scenes.map(({ area }) => pixelCountOf(area))) <= most) return;
  throw new InputError(
    'too-large',
    `A sample of ${counted(count, 'pixel')} is too large: with ${counted(bandCount, 'band')} the limit is ${formatCount(most)}. Ask for fewer.`,
  );
}

/** The scenes have the same bands. Every valid pixel has the same chance, so a larger scene gives more. */
export async function drawPixels(scenes: readonly SceneArea[], options: DrawOptions): Promise<DrawnPixels> {
  const { count, seed, keepsPartial = false } = options;
  checkSize(scenes, count);
  const lottery = new Lottery(count, scenes[0].bands.length);
  const sharedLimit = new Uint32Array(new SharedArrayBuffer(4)).fill(HIGHEST_LOT);
  let validCount = 0;
  const onResult = (result: DrawResult): void => {
    validCount += result.validCount;
    lottery.merge(result.finalists);
    Atomics.store(sharedLimit, 0, lottery.limit);
  };

  await withPipeline('draw', onCpu(options), async (pipeline) => {
    for (const [sceneIndex, { bands, masks, area }] of scenes.entries()) {
      const plan = planWindows(bands, area, 1);
      const job: DrawJob = { bands, masks, piece: plan.piece, sceneIndex, count, seed, keepsPartial, sharedLimit };
      const { path } = bands[0].image;
      await pipeline.run({ path, job, onResult, isUnordered: true, ...windowWork(plan) });
    }
  });
  return { ...lottery.winners(), validCount };
}
