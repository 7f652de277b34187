import { lstatSync } from 'node:fs';
import { basename } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { InputError, withFile } from '../errors.js';
import { isMisnamed } from '../formats/byte-source.js';
import { checkOutputs, type OutputFile, writingOutputs } from '../formats/output-file.js';
import { checkOptions } from '../options.js';
import { type JobOptions, notifier } from '../pipeline/job.js';
import { type Pipeline, withPipeline } from '../pipeline/pipeline.js';
import { type ReportOptions, ReportWriter } from '../report/report-writer.js';
import type { ScanJob } from './check-file.js';
import { type FileReport, needsFetching, statusOf } from './findings.js';
import { Manifest, manifestLine } from './manifest.js';
import { RealPaths } from './real-paths.js';
import { type Rules, resolveRules } from './rules.js';
import { fingerprintOf, ScanState } from './state.js';
import { type FoundFile, walk } from './walk.js';

export interface ScanOptions extends JobOptions, ReportOptions {
  /** Files and folder trees. */
  paths: readonly string[];
  /** Rules that every raster must satisfy. They override those of `rules`. */
  expect?: Rules;
  /** A YAML file of rules. */
  rules?: string;
  /** Where to write every file's SHA-256 digest. */
  writeManifest?: string;
  /** A manifest to compare the files with. */
  verify?: string;
  /** A file in which results are kept, so that a later scan skips unchanged files. */
  state?: string;
  /** Where to write the paths of the files to fetch again. */
  refetch?: string;
  overwrite?: boolean;
  /** Called as each file finishes. */
  onFile?: (report: FileReport) => void;
}

export interface ScanSummary {
  counts: Record<FileReport['status'], number>;
  /** The files whose results came from `state`. */
  unchangedCount: number;
  /** The damaged and missing files. One that only breaks a rule is not among them. */
  refetch: string[];
  seconds: number;
}

/** A task is a few small files or one large one. */
const BATCH = { files: 16, bytes: 2 ** 22 };
/** The walk runs this far ahead of the workers, so that an archive's size does not show in memory. */
const WAVE_FILES = 50_000;
const FILES_BETWEEN_PAUSES = 1000;

interface Batch {
  paths: string[];
  byteCount: number;
}

function batchesOf(files: readonly FoundFile[]): Batch[] {
  const batches: Batch[] = [];
  for (const { path, size } of files) {
    const last = batches.at(-1);
    if (last && last.paths.length < BATCH.files && last.byteCount + size <= BATCH.bytes) {
      last.paths.push(path);
      last.byteCount += size;
    } else {
      batches.push({ paths: [path], byteCount: size });
    }
  }
  return batches;
}

class Scan {
  readonly summary: ScanSummary = {
    counts: { ok: 0, warning: 0, error: 0, skipped: 0 },
    unchangedCount: 0,
    refetch: [],
    seconds: 0,
  };
  /** For the report: the files that have findings. */
  readonly flagged: FileReport[] = [];
  manifest?: Manifest;
  newManifest?: OutputFile;
  state?: ScanState;
  private readonly options: ScanOptions;
  private readonly job: ScanJob;
  private readonly realPaths = new RealPaths();
  private readonly ownFiles: Set<string>;
  private readonly fingerprints = new Map<string, string>();

  constructor(options: ScanOptions, job: ScanJob, reportPaths: readonly string[]) {
    const { rules, writeManifest, verify, state, refetch } = options;
    this.options = options;
    this.job = job;
    this.ownFiles = new Set(
      [rules, writeManifest, verify, state, refetch, ...reportPaths].flatMap((path) =>
        path === undefined ? [] : this.realPaths.of(path),
      ),
    );
  }

  async run(pipeline: Pipeline): Promise<void> {
    const wave: FoundFile[] = [];
    let count = 0;
    for (const found of walk(this.options.paths, notifier(this.options))) {
      if (++count % FILES_BETWEEN_PAUSES === 0) await setImmediate();
      this.options.signal?.throwIfAborted();
      if (this.isOwn(found.path)) continue;
      const known = 'status' in found ? found : this.recall(found.path);
      if (known) this.deliver(known);
      else if (wave.push(found as FoundFile) === WAVE_FILES) await this.check(wave.splice(0), pipeline);
    }
    await this.check(wave, pipeline);
    for (const report of this.manifest?.unmet((path) => this.isOwn(path)) ?? []) this.deliver(report);
    this.state?.finish();
  }

  /** The scan's own files may lie in the tree, some under their temporary names. */
  private isOwn(path: string): boolean {
    return this.ownFiles.has(this.realPaths.of(path)) || /^\..*\.[\da-f]{8}\.partial$/.test(basename(path));
  }

  private recall(path: string): FileReport | undefined {
    if (!this.state) return undefined;
    // Taken before the check, so that a change during it shows next time.
    const fingerprint = fingerprintOf(path);
    const report = this.state.recall(path, fingerprint, this.job.wantsDigests);
    if (!report) this.fingerprints.set(path, fingerprint);
    return report;
  }

  private async check(files: readonly FoundFile[], pipeline: Pipeline): Promise<void> {
    const onResult = (reports: FileReport[]): void => {
      for (const report of reports) {
        this.state?.remember(report, this.fingerprints.get(report.path) ?? '');
        this.deliver(report);
      }
    };
    const sizeOf = ({ paths }: Batch): number => paths.length;
    await pipeline.run({
      path: this.options.paths[0],
      job: this.job,
      tasks: batchesOf(files),
      onResult,
      sizeOf,
      isUnordered: true,
    });
    this.fingerprints.clear();
  }

  private deliver(checked: FileReport): void {
    const { summary, newManifest } = this;
    const findings = [...checked.findings, ...(this.manifest?.verify(checked) ?? [])];
    const isVerified = this.manifest !== undefined && checked.sha256 !== undefined;
    const report = { ...checked, findings, status: statusOf(findings, checked.status !== 'skipped' || isVerified) };
    summary.counts[report.status]++;
    if (report.unchanged) summary.unchangedCount++;
    if (needsFetching(report)) summary.refetch.push(report.path);
    if (report.sha256) newManifest?.write(manifestLine(newManifest.path, report.path, report.sha256));
    if (this.options.report !== undefined && findings.length > 0) this.flagged.push(report);
    this.options.onFile?.(report);
  }
}

/** Checks files and folder trees for damage. It reads them, and writes only the outputs that are asked for. */
export async function scan(given: ScanOptions): Promise<ScanSummary> {
  const startTime = performance.now();
  checkOptions(given, ['paths']);
  const reporter = new ReportWriter(given);
  const options = { ...given, onNotice: reporter.notify };
  const { paths, writeManifest, verify, refetch, state } = options;
  if (paths.length === 0) throw new InputError('bad-option', 'There is nothing to scan. Name files or folders.');
  for (const path of paths) if (!isMisnamed(path)) withFile('read', path, () => lstatSync(path));
  const inputs = [...paths, options.rules ?? [], verify ?? []].flat();
  const outputs = [writeManifest ?? [], refetch ?? []].flat();
  checkOutputs(outputs, inputs, options.overwrite, 'text');
  checkOutputs([state ?? []].flat(), [...inputs, ...outputs], true);
  reporter.check(inputs, [...outputs, state]);

  const job = {
    rules: await resolveRules(options.expect, options.rules),
    wantsDigests: writeManifest !== undefined || verify !== undefined,
  };
  const run = new Scan(options, job, reporter.paths);
  if (verify !== undefined) run.manifest = await Manifest.read(verify, paths);
  await withPipeline('scan', { ...options, backend: 'cpu' }, async (pipeline) => {
    if (state !== undefined) run.state = await ScanState.open(state, job, verify !== undefined);
    await writingOutputs(async (create) => {
      if (writeManifest !== undefined) run.newManifest = create(writeManifest);
      const list = refetch === undefined ? undefined : create(refetch);
      await run.run(pipeline);
      for (const path of run.summary.refetch.sort()) list?.write(`${path}\n`);
    });
  });
  const summary = { ...run.summary, seconds: (performance.now() - startTime) / 1000 };
  await reporter.write(async () => (await import('./scan-report.js')).scanReport(summary, run.flagged, paths));
  return summary;
}
