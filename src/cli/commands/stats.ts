import { Command, Option } from 'commander';
import { InputError } from '../../base/errors.js';
import { counted, formatCount, rounded } from '../../base/wording.js';
import type { BandStats, StatsResult } from '../../jobs/stats/result.js';
import type { StatsOptions } from '../../jobs/stats/statistics.js';
import { startThreadsEarly } from '../../pipeline/spawn.js';
import {
  addOptions,
  backendOptions,
  cropOptions,
  overwriteOption,
  parseNumber,
  parseNumbers,
  printOptions,
} from '../options/options.js';
import { sceneOptions, unscaleOption } from '../options/scene-options.js';
import { forEachInput } from '../terminal/each-input.js';
import { describeEngine, formatTable, jobHooks, type OutputFlags, printResult } from '../terminal/terminal.js';

type Flags = Omit<StatsOptions, 'rasters'> & OutputFlags & { stack?: boolean };

const BAR_WIDTH = 40;

const EXAMPLES = `
Examples:
  landsift stats scene.tif
  landsift stats dem.tif --percentiles 2,50,98 --histogram --bins 20
  landsift stats B2.TIF B3.TIF B4.TIF --stack --covariance
  landsift stats north.tif south.tif --otb-xml statistics.xml`;

function formatFigure(value: number | null | undefined): string {
  if (value === null || value === undefined) return '-';
  return Number.isSafeInteger(value) ? String(value) : rounded(value, 7);
}

function histogramLines({ name, histogram }: BandStats): string[] {
  if (!histogram) return [];
  const { edges, counts } = histogram;
  const most = counts.reduce((a, b) => Math.max(a, b));
  const rows = counts.map((count, bin) => [
    formatFigure(edges[bin]),
    formatFigure(edges[bin + 1]),
    formatCount(count),
    '#'.repeat(Math.ceil((BAR_WIDTH * count) / most)),
  ]);
  return ['', `Histogram of ${name}`, ...formatTable([['from', 'to', 'pixels', ''], ...rows], [3])];
}

function matrixLines(title: string, names: string[], matrix: (number | null)[][] | undefined): string[] {
  if (!matrix) return [];
  return [
    '',
    title,
    ...formatTable([['', ...names], ...matrix.map((row, band) => [names[band], ...row.map(formatFigure)])], [0]),
  ];
}

function statsLines(result: StatsResult, levels: readonly number[] = []): string[] {
  const { path, width, height, bands, jointCount = 0 } = result;
  const names = bands.map(({ name }) => name);
  const rows = bands.map(({ name, count, min, max, mean, stddev, nodataShare, percentiles }) => [
    name,
    formatCount(count),
    ...[min, max, mean, stddev].map(formatFigure),
    `${rounded(100 * nodataShare, 4)}%`,
    ...levels.map((level) => formatFigure(percentiles?.[level])),
  ]);
  return [
    `${path}: ${width} x ${height} pixels. Back end: ${describeEngine(result)}.`,
    ...formatTable(
      [['band', 'count', 'min', 'max', 'mean', 'stddev', 'nodata', ...levels.map((level) => `p${level}`)], ...rows],
      [0],
    ),
    ...bands.flatMap(histogramLines),
    ...matrixLines(`Covariance of the ${counted(jointCount, 'pixel')} valid in every band`, names, result.covariance),
    ...matrixLines('Correlation', names, result.correlation),
  ];
}

async function run(paths: string[], flags: Flags): Promise<void> {
  startThreadsEarly('statistics', flags);
  const { sceneStats } = await import('../../jobs/stats/statistics.js');
  const { withPipeline } = await import('../../pipeline/pipeline.js');
  const { checkOtbXml, writeOtbXml } = await import('../../jobs/stats/otb-xml.js');
  const options = { ...flags, ...jobHooks(flags) };
  const scenes = flags.stack || flags.mosaic ? [paths] : paths.map((path) => [path]);
  checkOtbXml(
    flags.otbXml,
    [...paths, ...(flags.masks ?? []).map(({ path }) => path)],
    flags.overwrite,
    options.onNotice,
  );
  const results: StatsResult[] = [];
  await withPipeline('statistics', options, (pipeline) =>
    forEachInput(scenes, async (rasters) => {
      const result = await sceneStats({ ...options, rasters }, pipeline);
      if (flags.otbXml !== undefined) results.push(result);
      printResult(flags, result, () => [...statsLines(result, flags.percentiles), ...(scenes.length > 1 ? [''] : [])]);
    }),
  );
  if (flags.otbXml === undefined) return;
  if (results.length < scenes.length) {
    throw new InputError(
      'incomplete',
      `${flags.otbXml} was not written, as it would lack a scene. Mend that, or leave it out.`,
    );
  }
  await writeOtbXml(results, flags.otbXml);
  if (!flags.json) printResult(flags, {}, () => [`Wrote ${flags.otbXml}, from ${counted(results.length, 'scene')}.`]);
}

export function statsCommand(): Command {
  const command = new Command('stats')
    .description('Compute exact statistics of every band of each raster')
    .argument('<raster...>', 'files or products, each of which gets its own result');
  addOptions(command, 'Statistics', [
    new Option('--percentiles <list>', 'also these percentiles, such as 2,50,98').argParser(parseNumbers),
    new Option('--histogram', 'also a histogram, from the least value to the greatest'),
    new Option('--bins <n>', "the histogram's bins (default: 256)").argParser(parseNumber),
    new Option('--covariance', 'also the covariance and correlation between the bands'),
  ]);
  addOptions(command, 'Rasters', [
    new Option('--stack', 'the files are the bands of one scene'),
    ...sceneOptions(),
    unscaleOption(),
    ...backendOptions(),
    ...cropOptions(),
  ]);
  addOptions(command, 'Output', [
    new Option('--otb-xml <file>', "also write Orfeo ToolBox's statistics XML, pooled over the files"),
    overwriteOption(),
    ...printOptions(),
  ]);
  return command.addHelpText('after', EXAMPLES).action(run);
}
