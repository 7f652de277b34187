import { onCpu } from '../../pipeline/backend.js';
import { type JobOptions, notifier } from '../../pipeline/job.js';
import { withPipeline } from '../../pipeline/pipeline.js';
import { planWindows, windowWork } from '../../pipeline/windows.js';
import { pixelAreas, SQUARE_METRES_PER_HECTARE } from '../../raster/area.js';
import { warnOfDistortion } from '../../raster/distortion.js';
import { wholeWindow } from '../../raster/grid.js';
import type { Census, CensusJob, Draw } from './census-lane.js';
import { type ClassMap, checkCode } from './class-map.js';

export interface MapCensus {
  strata: Census;
  /** Otherwise the size of a pixel is not known, and areas count pixels. */
  areHectares: boolean;
}

/** Counts every class of a map, in the order of the codes. */
export async function takeCensus({ path, scene }: ClassMap, options: JobOptions, draw?: Draw): Promise<MapCensus> {
  const { bands, masks, grid } = scene;
  const squareMetres = await pixelAreas(grid, notifier(options));
  if (!draw) warnOfDistortion(path, grid, notifier(options));
  const inHectares = (area: number): number => area / SQUARE_METRES_PER_HECTARE;
  const areas = typeof squareMetres === 'number' ? inHectares(squareMetres) : squareMetres?.map(inHectares);
  const job: CensusJob = { bands, masks, pixelAreas: areas ?? 1, draw };
  const work = windowWork(planWindows(bands, wholeWindow(grid), 1));

  const strata: Census = new Map();
  const onResult = (census: Census): void => {
    for (const [code, { pixelCount, area, drawn }] of census) {
      if (!strata.has(code)) checkCode(path, code, strata.size);
      const stratum = strata.get(code) ?? { pixelCount: 0, area: 0, drawn: [] };
      strata.set(code, stratum);
      stratum.pixelCount += pixelCount;
      stratum.area += area;
      for (const pixel of drawn) stratum.drawn.push(pixel);
    }
  };
  await withPipeline('census', onCpu(options), (pipeline) => pipeline.run({ path, job, onResult, ...work }));
  return { strata: new Map([...strata].sort(([a], [b]) => a - b)), areHectares: areas !== undefined };
}
