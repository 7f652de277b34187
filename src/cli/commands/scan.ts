import { Command, Option } from 'commander';
import { counted, formatCount } from '../../base/wording.js';
import { withPartPaths } from '../../distributed/shards/shard.js';
import { describeKinds, type FileReport, isPartlyChecked } from '../../jobs/scan/findings.js';
import type { ScanSummary } from '../../jobs/scan/outcome.js';
import type { Rules } from '../../jobs/scan/rules.js';
import type { ScanOptions } from '../../jobs/scan/scan.js';
import { startThreadsEarly } from '../../pipeline/spawn.js';
import {
  addOptions,
  overwriteOption,
  parseList,
  printOptions,
  queueOption,
  reportOption,
  shardOption,
  threadsOption,
} from '../options/options.js';
import { exitForBadData } from '../terminal/exit.js';
import { jobHooks, type OutputFlags, printNote, printResult, wroteLines } from '../terminal/terminal.js';

/** The flag for each rule: --expect-range for range, and so on. */
type RuleFlags = { [Name in keyof Rules as `expect${Capitalize<Name>}`]: Rules[Name] };
type Flags = Omit<ScanOptions, 'paths' | 'expect'> &
  RuleFlags &
  Pick<Rules, 'preset'> &
  OutputFlags & { verbose?: boolean };

const EXAMPLES = `
Examples:
  landsift scan archive/ --refetch fetch-again.txt
  landsift scan dems/ --preset dem --expect-crs EPSG:4326
  landsift scan archive/ --write-manifest archive/SHA256SUMS --state scan.state
  landsift scan archive/ --verify archive/SHA256SUMS`;

const DEPTHS = {
  none: 'not checked',
  signature: 'signature checked',
  structure: 'structure checked',
  pixels: 'pixels checked',
};

function reportLines({ path, status, depth, findings }: FileReport): string[] {
  return [
    `${status.padEnd(7)}  ${path} (${DEPTHS[depth]})`,
    ...findings.map(({ code, message }) => `           ${code}: ${message}`),
  ];
}

/** An install without the optional package could have thousands, all for one reason. */
const MOST_SKIPPED_SHOWN = 20;
const MOST_KINDS_SHOWN = 12;

/** Prints the results that are warnings or errors, and the first few of the files whose check stopped short. */
export function newsPrinter(): (report: FileReport) => void {
  let skippedCount = 0;
  return (report) => {
    const isSkipped = report.status === 'skipped';
    if (report.status === 'ok' || (isSkipped && !isPartlyChecked(report))) return;
    if (isSkipped) skippedCount++;
    if (!isSkipped || skippedCount <= MOST_SKIPPED_SHOWN) printResult({}, report, () => reportLines(report));
    else if (skippedCount === MOST_SKIPPED_SHOWN + 1)
      printResult({}, report, () => ['More files were not fully checked. --verbose and -o list them all.']);
  };
}

export function describeCounts({ counts: { ok, warning, error, skipped }, skippedKinds }: ScanSummary): string {
  const kinds = skipped > 0 ? ` (${describeKinds(skippedKinds, MOST_KINDS_SHOWN)})` : '';
  return `${formatCount(ok)} ok, ${formatCount(warning)} with warnings, ${formatCount(error)} with errors, ${formatCount(skipped)} skipped${kinds}`;
}

function summaryLine(summary: ScanSummary): string {
  const {
    counts: { ok, warning, error, skipped },
    unchangedCount,
    seconds,
  } = summary;
  const unchanged = unchangedCount > 0 ? ` (${formatCount(unchangedCount)} unchanged since the last scan)` : '';
  return `Scanned ${counted(ok + warning + error + skipped, 'file')}${unchanged} in ${seconds.toFixed(1)} s: ${describeCounts(summary)}.`;
}

export function refetchOption(): Option {
  return new Option('--refetch <file>', 'write the damaged and missing files and products, a path on each line');
}

function rulesOf(flags: Flags): Rules {
  const { preset, expectRange: range, expectBands: bands, expectType: type, expectCrs: crs } = flags;
  return {
    preset,
    range,
    bands,
    type,
    crs,
    nodata: flags.expectNodata,
    valid: flags.expectValid,
    cog: flags.expectCog,
  };
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const { json, quiet, verbose } = flags;
  const printNews = newsPrinter();
  const onFile = (report: FileReport): void => {
    if (json || verbose) printResult({ json }, report, () => reportLines(report));
    else printNews(report);
  };
  if (flags.queue === undefined) startThreadsEarly('scan', flags);
  const { scan } = await import('../../jobs/scan/scan.js');
  const summary = await scan({ ...flags, ...jobHooks(flags, 'files'), paths, expect: rulesOf(flags), onFile });
  const list = summary.refetch.length > 0 ? ['', 'Fetch again:', ...summary.refetch, ''] : [];
  if (!json)
    printResult(flags, summary, () => [
      ...list,
      summaryLine(summary),
      ...wroteLines(withPartPaths(flags, ['report']).report),
    ]);
  else if (!quiet) printNote(summaryLine(summary));
  if (summary.counts.error > 0) exitForBadData(flags);
}

export function scanCommand(): Command {
  const command = new Command('scan')
    .description('Check files, archives and products for damage, by decoding every block')
    .argument('<path...>', 'files and folders; they are only read');
  addOptions(command, 'Depth', [
    new Option('--quick', 'check only the structure of JPEG 2000, NetCDF, PNG and the like, which are slow to decode'),
  ]);
  addOptions(command, 'Rules, of which a broken one is an error', [
    new Option('--rules <file>', 'a YAML file of rules; flags override it'),
    new Option('--preset <name>', 'dem: one band, heights found on Earth, no undeclared sentinels'),
    new Option('--expect-range <min,max>', 'valid values lie in this range').argParser(parseList),
    new Option('--expect-bands <n>', 'the number of bands'),
    new Option('--expect-type <list>', 'one of these types, such as int16,float32').argParser(parseList),
    new Option('--expect-crs <crs>', 'an EPSG code, or any'),
    new Option('--expect-nodata <value>', 'a number, nan, any or none'),
    new Option('--expect-valid <percent>', 'the least share of valid pixels in each band'),
    new Option('--expect-cog', 'the layout of a cloud-optimised GeoTIFF'),
  ]);
  addOptions(command, 'Repeated scans', [
    new Option('--write-manifest <file>', "write every file's SHA-256 digest"),
    new Option('--verify <file>', 'compare the files with a manifest'),
    new Option('--state <file>', 'keep results here, to skip unchanged files and to resume'),
    threadsOption(),
  ]);
  addOptions(command, 'Several machines', [shardOption(), queueOption()]);
  addOptions(command, 'Output', [
    new Option('-o, --output <file>', "write every file's result, as --json prints it"),
    refetchOption(),
    new Option('--verbose', 'list sound and skipped files too'),
    reportOption(),
    overwriteOption(),
    ...printOptions(),
  ]);
  return command.addHelpText('after', EXAMPLES).action(run);
}
