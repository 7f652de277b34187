// A worker's part of one pass of statistics over a window.

import { addComoments, type Comoments, emptyComoments } from '../../../kernels/covariance/simd.js';
import type { Gpu } from '../../../kernels/gpu/gpu.js';
import { countBins } from '../../../kernels/histogram/bins.js';
import { countDigits, DIGIT_VALUES } from '../../../kernels/histogram/digits.js';
import { isFloat, type Plane } from '../../../kernels/samples.js';
import { GpuSummariser, summariseBands } from '../../../kernels/summary/gpu.js';
import { emptySummary, mergeSummary, type Summary } from '../../../kernels/summary/reference.js';
import { summarise } from '../../../kernels/summary/simd.js';
import { countInfinite } from '../../../kernels/validity/count.js';
import { stopwatch } from '../../base/stopwatch.js';
import type { Lane } from '../../pipeline/serve.js';
import type { Window } from '../../raster/grid.js';
import { cellsOf, type Size } from '../../raster/grid.js';
import { SceneReader } from '../../raster/readers/scene-reader.js';
import type { Channel, Mask } from '../../raster/scene.js';

/** A table of counts to fill for one band: of the digits after a prefix, or of bins. */
export type Counting = { band: number } & ({ prefix: number[] } | { edges: Float64Array });

export interface StatisticsJob {
  bands: Channel[];
  masks: Mask[];
  piece: Size;
  wantsSummaries: boolean;
  wantsComoments: boolean;
  countings: Counting[];
}

export interface WindowStatistics {
  summaries: Summary[];
  infiniteCounts: number[];
  comoments?: Comoments;
  /** For each counting, the entries that are not 0: index, count, index, count and so on. */
  tables: Uint32Array[];
}

/** Empties the table as it goes. */
function takeEntries(table: Uint32Array): Uint32Array {
  const entries: number[] = [];
  for (let index = 0; index < table.length; index++) if (table[index] > 0) entries.push(index, table[index]);
  table.fill(0);
  return Uint32Array.from(entries);
}

export class StatisticsLane implements Lane<{ window: Window }, WindowStatistics> {
  private readonly job: StatisticsJob;
  private readonly reader: SceneReader;
  private readonly gpuSummariser?: GpuSummariser;
  private readonly tables: Uint32Array[];

  constructor(job: StatisticsJob, gpu?: Gpu) {
    this.job = job;
    // Infinities are counted under masks too.
    const skipsMasked = !job.bands.some(({ image }) => isFloat(image.dataType));
    this.reader = new SceneReader(job.bands, job.masks, { skipsMasked });
    this.gpuSummariser = gpu && new GpuSummariser(gpu);
    this.tables = job.countings.map(
      (counting) => new Uint32Array('edges' in counting ? counting.edges.length - 1 : DIGIT_VALUES),
    );
  }

  async run({ window }: { window: Window }): Promise<WindowStatistics> {
    const { bands, piece, wantsSummaries, wantsComoments } = this.job;
    const summaries = bands.map(emptySummary);
    const infiniteCounts = bands.map(() => 0);
    const comoments = wantsComoments ? emptyComoments(bands.length) : undefined;

    this.reader.moveTo(window);
    for (const part of cellsOf(window, piece)) {
      const planes = await this.reader.readPlanes(part);
      const startTime = performance.now();
      const summariser = wantsSummaries ? this.gpuSummariser : undefined;
      const pending = summariser && summariseBands(summariser, planes, (band) => this.reader.validity(band));
      const onCpu = planes.map((plane, band) => this.measure(band, plane, wantsSummaries && !summariser));
      if (comoments) addComoments(comoments, { count: planes[0].length, bands: planes, valid: this.reader.validity() });
      // A device times its own stages.
      if (!this.gpuSummariser) stopwatch.add('compute', startTime);
      for (const [band, summary] of ((await pending) ?? onCpu).entries()) {
        mergeSummary(summaries[band], summary);
        const hasInvalid = wantsSummaries && summary.count < planes[band].length;
        if (hasInvalid) infiniteCounts[band] += countInfinite(planes[band], bands[band].nodata);
      }
    }
    return { summaries, infiniteCounts, comoments, tables: this.tables.map(takeEntries) };
  }

  close(): void {
    this.reader.close();
  }

  private measure(band: number, plane: Plane, wantsSummary: boolean): Summary {
    const hasCounting = this.job.countings.some((counting) => counting.band === band);
    const valid = wantsSummary || hasCounting ? this.reader.validity(band) : undefined;
    for (const [index, counting] of this.job.countings.entries()) {
      if (counting.band !== band) continue;
      if ('edges' in counting) countBins(plane, valid, counting.edges, this.tables[index]);
      else countDigits(plane, valid, counting.prefix, this.tables[index]);
    }
    return wantsSummary ? summarise(plane, valid) : emptySummary();
  }
}
