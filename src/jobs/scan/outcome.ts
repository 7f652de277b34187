// Where a scan's results go as they come: into the summary, the outputs and the caller's hands.
import type { CreateOutput, OutputFile } from '../../formats/output-file.js';
import type { ReportOptions } from '../../report/report-writer.js';
import { type FileReport, needsFetching } from './findings.js';
import { manifestLine } from './manifest.js';
import { jsonLine } from './results-file.js';

export interface OutcomeOptions extends ReportOptions {
  /** Where to write every file's result, as a line of JSON each. */
  output?: string;
  /** Where to write every file's SHA-256 digest. */
  writeManifest?: string;
  /** Where to write the paths of the files to fetch again. */
  refetch?: string;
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

export class Outcome {
  /** For the report: the files that have findings. */
  readonly flagged: FileReport[] = [];
  readonly results?: OutputFile;
  fileCount = 0;
  private readonly summary = {
    counts: { ok: 0, warning: 0, error: 0, skipped: 0 },
    unchangedCount: 0,
    refetch: [] as string[],
  };
  private readonly options: OutcomeOptions;
  private readonly manifest?: OutputFile;
  private readonly refetchList?: OutputFile;

  constructor({ output, writeManifest, refetch, report, onFile }: OutcomeOptions, create: CreateOutput) {
    const open = (path?: string): OutputFile | undefined => (path === undefined ? undefined : create(path));
    this.options = { report, onFile };
    this.results = open(output);
    this.manifest = open(writeManifest);
    this.refetchList = open(refetch);
  }

  add(report: FileReport): void {
    const { summary, manifest } = this;
    this.fileCount++;
    summary.counts[report.status]++;
    if (report.unchanged) summary.unchangedCount++;
    if (needsFetching(report)) summary.refetch.push(report.path);
    if (report.sha256) manifest?.write(manifestLine(manifest.path, report.path, report.sha256));
    if (this.options.report !== undefined && report.findings.length > 0) this.flagged.push(report);
    this.results?.write(jsonLine(report));
    this.options.onFile?.(report);
  }

  finish(startTime: number): ScanSummary {
    for (const path of this.summary.refetch.sort()) this.refetchList?.write(`${path}\n`);
    return { ...this.summary, seconds: (performance.now() - startTime) / 1000 };
  }
}
