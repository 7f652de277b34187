import { basename, resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { shownPath } from '../../base/url.js';
import { VERSION } from '../../base/version.js';
import { digestOf } from '../../distributed/shards/map-part.js';
import { checkSplit, type Shard, type SplitOptions, shardOf, withPartPaths } from '../../distributed/shards/shard.js';
import { checkOutputs, isWithin, writingOutputs } from '../../formats/output-file.js';
import { warnOfForeignName } from '../../formats/output-names.js';
import { onCpu } from '../../pipeline/backend.js';
import { type JobOptions, jobOptionsOf, notifier } from '../../pipeline/job.js';
import { withPipeline } from '../../pipeline/pipeline.js';
import { ReportWriter } from '../../report/report-writer.js';
import type { ScanJob } from './check-file.js';
import { type Checker, threadChecker } from './checker.js';
import { type FileReport, needsFetching, statusOf } from './findings.js';
import { Manifest } from './manifest.js';
import { Outcome, type OutcomeOptions, type ScanSummary } from './outcome.js';
import { isProductList, listedPaths, productOf } from './products.js';
import { RealPaths } from './real-paths.js';
import { partHead, partTail } from './results-file.js';
import { type Rules, resolveRules } from './rules.js';
import { fingerprintOf, ScanState } from './state.js';
import { checkRoots, type FoundFile, walk } from './walk.js';

export interface ScanOptions extends JobOptions, OutcomeOptions, SplitOptions {
  /** Files and folder trees. */
  paths: readonly string[];
  /** Rules that every raster must satisfy. They override those of `rules`. */
  expect?: Rules;
  /** A YAML file of rules. */
  rules?: string;
  /** A manifest to compare the files with. */
  verify?: string;
  /** A file in which results are kept, so that a later scan skips unchanged files. */
  state?: string;
  /** Check only the structure of JPEG 2000, NetCDF, HDF5, pictures and the like, unless a rule needs more. */
  quick?: boolean;
}

const FILES_BETWEEN_PAUSES = 1000;

/** By the path alone, so that a file that comes or goes moves no other to another shard. */
function isInShard(path: string, { index, count }: Shard): boolean {
  return Number.parseInt(digestOf(shownPath(path)).slice(0, 12), 16) % count === index - 1;
}

/** A list's result changes with the files that it names. */
async function withListed(found: FoundFile | FileReport): Promise<FoundFile | FileReport> {
  if ('status' in found) return found;
  const listed = await listedPaths(found.path);
  // Checking it may mean reading them all, so it gets a task of its own.
  return { path: found.path, size: Infinity, listed, stamp: fingerprintOf(found.path, listed) };
}

class Scan {
  manifest?: Manifest;
  state?: ScanState;
  shard?: Shard;
  private readonly options: ScanOptions;
  private readonly job: ScanJob;
  private readonly outcome: Outcome;
  private readonly realPaths = new RealPaths();
  private readonly ownFiles: Set<string>;
  private readonly fingerprints = new Map<string, string>();

  constructor(options: ScanOptions, job: ScanJob, outcome: Outcome, reportPaths: readonly string[]) {
    const { rules, writeManifest, verify, state, refetch, output } = options;
    this.options = options;
    this.job = job;
    this.outcome = outcome;
    this.ownFiles = new Set(
      [rules, writeManifest, verify, state, refetch, output, ...reportPaths].flatMap((path) =>
        path === undefined ? [] : this.realPaths.of(path),
      ),
    );
  }

  async run(checker: Checker): Promise<void> {
    const { shard } = this;
    const wave: FoundFile[] = [];
    const waves: Promise<unknown>[] = [];
    const startWave = (): void => {
      const checking = checker.check(wave.splice(0), (reports) => this.take(reports));
      // It is awaited in its turn, and may fail before that.
      checking.catch(() => {});
      waves.push(checking);
    };
    let count = 0;
    for (const found of walk(this.options.paths, notifier(this.options))) {
      if (++count % FILES_BETWEEN_PAUSES === 0) await setImmediate();
      this.options.signal?.throwIfAborted();
      if (shard && !isInShard(found.path, shard)) this.manifest?.pass(found.path);
      else if (!this.isOwn(found.path)) this.admit(isProductList(found.path) ? await withListed(found) : found, wave);
      if (wave.length === checker.waveFiles) startWave();
      if (waves.length === checker.mostWaves) await waves.shift();
    }
    startWave();
    await Promise.all(waves);
    // Every shard walks the whole tree, so the first can tell what is missing from it.
    if ((shard?.index ?? 1) === 1)
      for (const report of this.manifest?.unmet((path) => this.isOwn(path)) ?? []) this.deliver(report);
    this.state?.finish();
  }

  /** The scan's own files may lie in the tree, some under their temporary names. */
  private isOwn(path: string): boolean {
    return this.ownFiles.has(this.realPaths.of(path)) || /^\..*\.[\da-f]{8}\.partial$/.test(basename(path));
  }

  private admit(found: FoundFile | FileReport, wave: FoundFile[]): void {
    const known = 'status' in found ? found : this.recall(found);
    if (known) this.deliver(known);
    else wave.push(found as FoundFile);
  }

  private recall({ path, listed }: FoundFile): FileReport | undefined {
    if (!this.state) return undefined;
    // Taken before the check, so that a change during it shows next time.
    const fingerprint = fingerprintOf(path, listed);
    const report = this.state.recall(path, fingerprint, this.job.wantsDigests);
    if (!report) this.fingerprints.set(path, fingerprint);
    return report;
  }

  private take(reports: readonly FileReport[]): void {
    for (const report of reports) {
      this.state?.remember(report, this.fingerprints.get(report.path) ?? '');
      this.fingerprints.delete(report.path);
      this.deliver(report);
    }
  }

  private deliver(checked: FileReport): void {
    const findings = [...checked.findings, ...(this.manifest?.verify(checked) ?? [])];
    const isVerified = this.manifest !== undefined && checked.sha256 !== undefined;
    const report = { ...checked, findings, status: statusOf(findings, checked.status !== 'skipped' || isVerified) };
    const product = needsFetching(report) ? this.productToFetch(report.path) : undefined;
    this.outcome.add(product === undefined ? report : { ...report, product });
  }

  /** A scan of a few of a product's files says nothing of the whole. */
  private productToFetch(path: string): string | undefined {
    const product = productOf(path);
    const isScanned = product && this.options.paths.some((root) => isWithin(resolve(root), resolve(product.list)));
    return isScanned ? product.path : undefined;
  }
}

async function withChecker<T>(job: ScanJob, options: ScanOptions, use: (checker: Checker) => Promise<T>): Promise<T> {
  const {
    queue,
    paths: [root],
  } = options;
  if (queue !== undefined)
    return (await import('./queue-scan.js')).withQueueChecker(queue, job, root, jobOptionsOf(options), use);
  return withPipeline('scan', onCpu(options), (pipeline) => use(threadChecker(job, pipeline, root)));
}

/** Checks files and folder trees for damage. It reads them, and writes only the outputs that are asked for. */
export async function scan(given: ScanOptions): Promise<ScanSummary> {
  const startTime = performance.now();
  checkOptions(given, ['paths']);
  checkSplit(given);
  const shard = shardOf(given);
  const own = withPartPaths(given, ['output', 'writeManifest', 'refetch', 'state', 'report']);
  const reporter = new ReportWriter(own);
  const options = { ...own, onNotice: reporter.notify };
  const { paths, output, writeManifest, verify, refetch, state } = options;
  if (paths.length === 0) throw new InputError('bad-option', 'There is nothing to scan. Name files or folders.');
  checkRoots(paths, writeManifest !== undefined || verify !== undefined);
  const inputs = [...paths, options.rules ?? [], verify ?? []].flat();
  const outputs = [output ?? [], writeManifest ?? [], refetch ?? []].flat();
  checkOutputs(outputs, inputs, options.overwrite, 'text', reporter.notify);
  checkOutputs([state ?? []].flat(), [...inputs, ...outputs], true);
  if (state !== undefined && !/\.json$/i.test(state)) warnOfForeignName(state, 'text', reporter.notify);
  reporter.check(inputs, [...outputs, state]);

  const job = {
    rules: await resolveRules(options.expect, options.rules),
    wantsDigests: writeManifest !== undefined || verify !== undefined,
    isQuick: Boolean(options.quick),
  };
  const manifest = verify === undefined ? undefined : await Manifest.read(verify, paths);
  const { summary, flagged } = await withChecker(job, options, (checker) =>
    writingOutputs(async (create) => {
      const outcome = new Outcome(options, create);
      const run = Object.assign(new Scan(options, job, outcome, reporter.paths), { manifest, shard });
      if (state !== undefined) run.state = await ScanState.open(state, job, verify !== undefined);
      if (shard)
        outcome.results?.write(
          partHead(
            shard,
            digestOf([
              VERSION,
              paths.map(shownPath),
              Object.entries(job.rules).sort(),
              job.wantsDigests,
              verify,
              job.isQuick,
            ]),
          ),
        );
      await run.run(checker);
      if (shard) outcome.results?.write(partTail(outcome.fileCount));
      return { summary: outcome.finish(startTime), flagged: outcome.flagged };
    }),
  );
  await reporter.write(async () => (await import('./scan-report.js')).scanReport(summary, flagged, paths));
  return summary;
}
