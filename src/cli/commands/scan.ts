import { Command, Option } from 'commander';
import { counted, formatCount } from '../../base/wording.js';
import { withPartPaths } from '../../distributed/shards/shard.js';
import type { FileReport } from '../../jobs/scan/findings.js';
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

/** Prints a file's result if it is a warning or an error. */
export function printNews(report: FileReport): void {
  if (report.status === 'error' || report.status === 'warning') printResult({}, report, () => reportLines(report));
}

export function describeCounts({ counts: { ok, warning, error, skipped } }: ScanSummary): string {
  return `${formatCount(ok)} ok, ${formatCount(warning)} with warnings, ${formatCount(error)} with errors, ${formatCount(skipped)} skipped`;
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
  return new Option('--refetch <file>', 'write the damaged and missing files, a path on each line');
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
    .description('Check files and folder trees for damage, by decoding every block')
    .argument('<path...>', 'files and folders; they are only read');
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
