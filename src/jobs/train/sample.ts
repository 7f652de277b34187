import { checkOptions } from '../../base/options.js';
import { usingArchives } from '../../formats/archives/unpacked.js';
import { checkOutputs, writingOutputs } from '../../formats/output-file.js';
import { findEmptyClasses, type LeftOutClass } from '../../labels/empty-classes.js';
import { readCheckingFill } from '../../labels/labelled-fill.js';
import { assignCodes } from '../../labels/labels.js';
import { findLostSamples, type LostSamples } from '../../labels/lost-samples.js';
import { openSceneSamples, type SamplingOptions, samplingOptionsOf } from '../../labels/scene-samples.js';
import type { SampleBatch } from '../../labels/training-data.js';
import type { TrainingScene } from '../../labels/training-scenes.js';
import { notifier } from '../../pipeline/job.js';
import { tellOfUnusedUnits } from '../../raster/recipe/open-scene.js';
import type { UnscaleOptions } from '../../raster/recipe/options.js';
import { csvLine } from '../../table/write-csv.js';

export interface SampleOptions extends SamplingOptions, UnscaleOptions {
  scenes: readonly TrainingScene[];
  /** The CSV file to write. */
  output: string;
  overwrite?: boolean;
  /** Add the x and y of each pixel's centre, in the scene's CRS. */
  coordinates?: boolean;
}

export interface SampleSummary {
  output: string;
  bands: string[];
  classes: { code: number; name: string; pixelCount: number }[];
  leftOut: LeftOutClass[];
  /** The classes that lost labelled pixels to nodata or masks. */
  lostSamples: LostSamples[];
}

const LINES_PER_WRITE = 4096;

async function writeSamples(options: SampleOptions): Promise<SampleSummary> {
  checkOptions(options, ['scenes', 'output']);
  const { output, coordinates } = options;
  const notify = notifier(options);
  const data = await openSceneSamples(options.scenes, { ...samplingOptionsOf(options), unscale: options.unscale });
  if (options.scenes.length === 1) tellOfUnusedUnits(options, notify);
  checkOutputs([output], data.paths, options.overwrite, 'CSV', options.onNotice);
  const bands = data.bands.map(({ name }) => name);

  return writingOutputs(async (create) => {
    const file = create(output);
    file.write(csvLine([options.field ?? data.field ?? 'class', ...bands, ...(coordinates ? ['x', 'y'] : [])]));
    const writeBatch = ({ labels, values, placeOf }: SampleBatch): void => {
      const lines: string[] = [];
      for (const [i, label] of labels.entries()) {
        const place = (coordinates && placeOf?.(i)) || [];
        lines.push(
          csvLine([
            data.labels.tallies[label].name,
            ...values.subarray(i * bands.length, (i + 1) * bands.length),
            ...place,
          ]),
        );
        if (lines.length === LINES_PER_WRITE) file.write(lines.splice(0).join(''));
      }
      file.write(lines.join(''));
    };
    await readCheckingFill(data, writeBatch, notify);

    const labelled = assignCodes(data.labels, undefined, notify);
    const leftOut = findEmptyClasses(labelled, data.unit, false, notify);
    const classes = labelled.flatMap(({ code, name, validCount }) =>
      validCount > 0 ? [{ code, name, pixelCount: validCount }] : [],
    );
    return { output, bands, classes, leftOut, lostSamples: findLostSamples(labelled, data.unit, notify) };
  });
}

/** Writes the valid training pixels as CSV: the label, then a column for each band. */
export function sample(options: SampleOptions): Promise<SampleSummary> {
  return usingArchives(() => writeSamples(options));
}
