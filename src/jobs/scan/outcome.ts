// Where a scan's results go as they come: into the summary, the outputs and the caller's hands.
import { extname } from 'node:path';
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
  /** How many of the skipped files have each extension, in lower case. "" stands for none. */
  skippedKinds: Record<string, number>;
  /** The files whose results came from `state`. */
  unchangedCount: number;
  /** The damaged and missing files, or the products that they are part of. One that only breaks a rule is not among them. */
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
  };
  private readonly refetch = new Set<string>();
  private readonly skippedKinds = new Map<string, number>();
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
    if (needsFetching(report)) this.refetch.add(report.product ?? report.path);
    if (report.status === 'skipped') {
      const kind = extname(report.path).toLowerCase();
      this.skippedKinds.set(kind, (this.skippedKinds.get(kind) ?? 0) + 1);
    }
    if (report.sha256) manifest?.write(manifestLine(manifest.path, report.path, report.sha256));
    if (this.options.report !== undefined && report.findings.length > 0) this.flagged.push(report);
    this.results?.write(jsonLine(report));
    this.options.onFile?.(report);
  }

  finish(startTime: number): ScanSummary {
    const refetch = [...this.refetch].sort();
    for (const path of refetch) this.refetchList?.write(`${path}\n`);
    const skippedKinds = Object.fromEntries(
      [...this.skippedKinds].sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1)),
    );
    return { ...this.summary, skippedKinds, refetch, seconds: (performance.now() - startTime) / 1000 };
  }
}
