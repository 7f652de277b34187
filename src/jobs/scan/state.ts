// A scan's memory: a line of JSON for each file as it finishes, so that a killed scan loses nothing.
// docs/rasters/scanning.md describes the format, and fixtures/scan-state keeps a sample of every version.

import { createHash } from 'node:crypto';
import { appendFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import * as z from 'zod/mini';
import { InputError, withFile } from '../../base/errors.js';
import { isUrl } from '../../base/url.js';
import { VERSION } from '../../base/version.js';
import { parseLine, readLines } from '../../formats/lines.js';
import { isFile, writingOutputs } from '../../formats/output-file.js';
import { sidecarCandidates } from '../../formats/sidecar-paths.js';
import type { ScanJob } from './check-file.js';
import type { FileReport } from './findings.js';
import { partsOf } from './kinds.js';
import { reportSchema } from './results-file.js';

const FORMAT = 'landsift-scan-state';
const FORMAT_VERSION = 1;
const END_LINE = '{"complete":true}';
/** Results that may be different next time although the file is not. */
const PASSING_CODES = ['unreadable', 'check-failed', 'missing-data'];

const headerSchema = z.object({ format: z.literal(FORMAT), version: z.int(), settings: z.optional(z.string()) });
const entrySchema = z.extend(reportSchema, { fingerprint: z.string() });

/** Changes when the file does, or any file beside it that its check reads. `listed` are those that it names. */
export function fingerprintOf(path: string, listed: readonly string[] = []): string {
  const stamps = [
    path,
    ...Object.values(sidecarCandidates(path)).flat(),
    `${path}.ovr`,
    ...partsOf(path),
    ...listed,
  ].map((each) => {
    if (!isFile(each)) return '';
    // A program can set a file's modification time back, but not its change time.
    const { size, mtimeNs, ctimeNs } = statSync(each, { bigint: true });
    return `${size} ${mtimeNs} ${ctimeNs}`;
  });
  return createHash('sha256').update(stamps.join()).digest('base64url').slice(0, 16);
}

interface StoredState {
  settings?: string;
  isComplete: boolean;
  /** Each entry's line, by absolute path. */
  lines: Map<string, string>;
}

export async function readState(path: string): Promise<StoredState> {
  const state: StoredState = { isComplete: false, lines: new Map() };
  let hasHeader = false;
  for await (const line of isFile(path) ? readLines(path) : []) {
    if (!hasHeader) {
      const header = parseLine(headerSchema, line);
      if (!header)
        throw new InputError(
          'bad-state',
          `${path} is not the state of a landsift scan, and would be overwritten. Give --state another name.`,
        );
      if (header.version > FORMAT_VERSION) {
        throw new InputError(
          'bad-state',
          `${path} has format version ${header.version}, and this landsift reads up to version ${FORMAT_VERSION}. Upgrade landsift.`,
        );
      }
      [hasHeader, state.settings] = [true, header.settings];
    }
    // A scan that was killed may have left half a line, which is passed over.
    const entry = parseLine(entrySchema, line);
    if (entry) state.lines.set(entry.path, line);
    state.isComplete = line === END_LINE;
  }
  return state;
}

export class ScanState {
  private readonly path: string;
  private readonly lines: Map<string, string>;

  private constructor(path: string, lines: Map<string, string>) {
    this.path = path;
    this.lines = lines;
  }

  /** Decay changes no file's dates. So when verifying, only the results of an unfinished scan are kept. */
  static async open(path: string, job: ScanJob, isVerifying: boolean): Promise<ScanState> {
    const settings = JSON.stringify([VERSION, Object.entries(job.rules).sort(), isVerifying, Boolean(job.isQuick)]);
    const stored = await readState(path);
    const isReusable = stored.settings === settings && !(isVerifying && stored.isComplete);
    const lines = isReusable ? stored.lines : new Map<string, string>();
    // Writing it anew drops the entries that later ones replaced.
    await writingOutputs((create) => {
      const file = create(path);
      file.write(`${JSON.stringify({ format: FORMAT, version: FORMAT_VERSION, settings })}\n`);
      for (const line of lines.values()) file.write(`${line}\n`);
    });
    return new ScanState(path, lines);
  }

  /** The earlier result, if the file has not changed since. */
  recall(path: string, fingerprint: string, needsDigest: boolean): FileReport | undefined {
    const entry = parseLine(entrySchema, this.lines.get(resolve(path)) ?? '{}');
    if (entry?.fingerprint !== fingerprint || (needsDigest && !entry.sha256)) return undefined;
    const { status, format, depth, findings, sha256 } = entry;
    return { path, status, format, depth, findings, ...(needsDigest && { sha256 }), unchanged: true };
  }

  remember(report: FileReport, fingerprint: string): void {
    // Only a request could tell whether a remote file has changed, and not every server says.
    if (isUrl(report.path)) return;
    // A header's result depends on its data file, and is quick to get again.
    if (report.format?.endsWith(' header') || report.findings.some(({ code }) => PASSING_CODES.includes(code))) return;
    // So does that of a list which has another form of its product beside it.
    if (report.format === 'product list' && report.status === 'skipped') return;
    this.append(JSON.stringify({ ...report, path: resolve(report.path), fingerprint }));
  }

  finish(): void {
    this.append(END_LINE);
  }

  private append(line: string): void {
    withFile('write', this.path, () => appendFileSync(this.path, `${line}\n`));
  }
}
