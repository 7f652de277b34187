import { InputError } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { type MapMergeOptions, mergeMaps, outputsOfWhole, type Whole } from '../../distributed/shards/merge-maps.js';
import { inOrder } from '../../distributed/shards/parts.js';
import { readRange } from '../../formats/faults.js';
import { openSource } from '../../formats/open-source.js';
import { checkOutputs, isFolder, writingOutputs } from '../../formats/output-file.js';
import { warnOfForeignName } from '../../formats/output-names.js';
import { CONTENT, describeContent } from '../../formats/signature.js';
import { onCpu } from '../../pipeline/backend.js';
import { type JobOptions, jobOptionsOf } from '../../pipeline/job.js';
import { withPipeline } from '../../pipeline/pipeline.js';
import { ReportWriter } from '../../report/report-writer.js';
import { Outcome, type OutcomeOptions, type ScanSummary } from '../scan/outcome.js';
import { readPartHead, readPartReports } from '../scan/results-file.js';

/** `cog` is for maps. `refetch`, `report` and `onFile` are for scans. */
export interface MergeOptions extends MapMergeOptions, Pick<OutcomeOptions, 'refetch' | 'report' | 'onFile'> {}

export interface MergeResult {
  outputs: string[];
  partCount: number;
  /** For the parts of a scan. */
  scan?: ScanSummary;
}

async function isMap(path: string): Promise<boolean> {
  if (isFolder(path))
    throw new InputError('is-folder', `${path} is a folder. Name the parts in it, such as *.part-*.tif.`);
  const source = await openSource(path);
  try {
    return describeContent(await readRange(source, 0, Math.min(source.size, 64), 'its start')) === CONTENT.tiff;
  } finally {
    source.close();
  }
}

async function mergeScans(options: MergeOptions): Promise<MergeResult> {
  const startTime = performance.now();
  const reporter = new ReportWriter(options);
  const heads = [];
  for (const path of options.parts) heads.push({ ...(await readPartHead(path)), path });
  const parts = inOrder(heads, 'paths, rules or versions of landsift');
  const outputs = [options.output, options.refetch ?? []].flat();
  checkOutputs(outputs, options.parts, options.overwrite);
  for (const path of outputs) warnOfForeignName(path, 'text', reporter.notify);
  reporter.check(options.parts, outputs);
  const { summary, flagged } = await writingOutputs(async (create) => {
    const outcome = new Outcome(options, create);
    for (const { path } of parts) {
      for await (const report of readPartReports(path)) outcome.add(report);
      await new Promise(setImmediate);
      options.signal?.throwIfAborted();
    }
    return { summary: outcome.finish(startTime), flagged: outcome.flagged };
  });
  await reporter.write(async () =>
    (await import('../scan/scan-report.js')).scanReport(summary, flagged, options.parts),
  );
  return { outputs: [...outputs, options.report ?? []].flat(), partCount: parts.length, scan: summary };
}

/** A workflow's maps come with thumbnails, which only the whole map can give. */
async function writeThumbnails(wholes: readonly Whole[], run: JobOptions): Promise<void> {
  await withPipeline('workflow', onCpu(run), async (pipeline) => {
    for (const { parts, path, thumbnail } of wholes) {
      if (!thumbnail) continue;
      const { description, thumbnailFactor = 0 } = parts[0];
      const { writeThumbnail } = await import('../workflow/maps/map-pass.js');
      await writeThumbnail(pipeline, { tag: description.bandNames[0], path, thumbnail }, description, thumbnailFactor);
    }
  });
}

/** Joins the parts that shards wrote. It refuses them unless they are one whole job. */
export async function merge(options: MergeOptions): Promise<MergeResult> {
  checkOptions(options, ['parts', 'output']);
  const { parts, output, overwrite, cog, refetch, report } = options;
  if (parts.length === 0) throw new InputError('bad-option', 'There is nothing to merge. Name the parts.');
  if (!(await isMap(parts[0]))) {
    if (cog) throw new InputError('bad-option', `--cog is for maps, and ${parts[0]} is none. Leave it out.`);
    return mergeScans(options);
  }
  if ((refetch ?? report) !== undefined)
    throw new InputError(
      'bad-option',
      `--refetch and --report are for scans, and ${parts[0]} is a map. Leave them out.`,
    );
  const run = jobOptionsOf(options);
  const wholes = await mergeMaps({ parts, output, overwrite, cog, ...run });
  await writeThumbnails(wholes, run);
  return { outputs: wholes.flatMap(outputsOfWhole), partCount: parts.length };
}
