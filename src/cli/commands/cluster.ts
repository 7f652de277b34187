import { Command, Option } from 'commander';
import { refuseFlags } from '../../base/flags.js';
import { counted, listed } from '../../base/wording.js';
import type { ClusterOptions } from '../../jobs/cluster/cluster.js';
import { clusterTable, describeClustering } from '../../jobs/cluster/cluster-summary.js';
import type { ClusterResult } from '../../jobs/cluster/result.js';
import { describeSettings } from '../../jobs/train/tables.js';
import { KMEANS_RULES } from '../../models/kmeans/settings.js';
import { type LabelFlags, labelOptions, trainingScenes } from '../options/label-options.js';
import { setOption } from '../options/learner-options.js';
import {
  addOptions,
  cropOptions,
  overwriteOption,
  parseList,
  parseNumber,
  printOptions,
  reportOption,
  seedOption,
  tableOptions,
} from '../options/options.js';
import { refuseSceneFlags, sceneOptions } from '../options/scene-options.js';
import { jobHooks, type OutputFlags, printResult, tableLines, wroteLines } from '../terminal/terminal.js';

type Flags = ClusterOptions & LabelFlags & OutputFlags & { set?: ClusterOptions['settings']; output: string };

const DEFAULTS = Object.entries(KMEANS_RULES).map(([name, { fallback }]) => `${name}=${fallback}`);

const HELP = `
Settings and their defaults, with scikit-learn's names and meanings: ${DEFAULTS.join(' ')}

Examples:
  landsift cluster scene.tif --clusters 8 -o clusters.json
  landsift classify scene.tif --model clusters.json -o clusters.tif
  landsift cluster B*.TIF --labels training.shp --field class --clusters 6 -o model.json
  landsift cluster --table iris.csv --exclude-columns Species --clusters 3 --standardize -o iris.json`;

const MOST_BANDS_SHOWN = 16;

function refuseUnused(flags: Flags): void {
  const labelFlags = ['layer', 'labelsCrs', 'coordinateColumns', 'allTouched'] as const;
  if (flags.table !== undefined) {
    const rasterFlags = ['labels', 'each', 'bbox', 'window', ...labelFlags] as const;
    const reason = 'is for rasters. For a table, see --columns and --field.';
    refuseSceneFlags(flags, reason);
    refuseFlags(flags, rasterFlags, reason);
    if (flags.field === undefined) refuseFlags(flags, ['labelNodata'], 'needs --field.');
    return;
  }
  refuseFlags(flags, ['columns', 'excludeColumns'], 'is for --table. For rasters, see --bands.');
  if (flags.labels || flags.field !== undefined) return;
  refuseFlags(flags, ['sheet', 'decimal', 'encoding'], 'is for --table or --labels.');
  refuseFlags(flags, [...labelFlags, 'labelNodata'], 'needs --labels.');
}

function clusterLines(result: ClusterResult, { table, output }: Flags): string[] {
  const { model, clusters } = result;
  const unit = table === undefined ? 'pixel' : 'row';
  const hiddenCount = model.bands.length - MOST_BANDS_SHOWN;
  const bands = `${counted(model.bands.length, 'band')} (${listed(model.bands)})`;
  return [
    ...tableLines(clusterTable(result, unit, MOST_BANDS_SHOWN)),
    ...(hiddenCount > 0 ? [`and ${counted(hiddenCount, 'more band')}, which --json lists`] : []),
    '',
    describeClustering(result, unit),
    ...describeSettings(model),
    `Wrote ${output}: k-means, ${counted(clusters.length, 'cluster')}, ${bands}.`,
  ];
}

async function run(inputs: string[], flags: Flags): Promise<void> {
  refuseUnused(flags);
  const scenes = flags.table !== undefined && inputs.length === 0 ? [] : await trainingScenes(inputs, flags);
  const { cluster } = await import('../../jobs/cluster/cluster.js');
  const result = await cluster({ ...flags, ...jobHooks(flags), scenes, settings: flags.set });
  const { model, ...findings } = result;
  const summary = { output: flags.output, bands: model.bands, ...findings };
  printResult(flags, summary, () => [...clusterLines(result, flags), ...wroteLines(flags.report)]);
}

export function clusterCommand(): Command {
  const command = new Command('cluster')
    .description('Find k-means clusters in scenes or a table, without labels or starting from some')
    .argument('[raster...]', 'one multi-band file, a file for each band, or a folder of scenes');
  addOptions(command, 'Model', [
    new Option('--clusters <k>', 'number of clusters, those of labelled classes included')
      .argParser(parseNumber)
      .makeOptionMandatory(),
    new Option('--samples <n>', 'random valid pixels or rows to fit on (default: 100000)').argParser(parseNumber),
    new Option('--standardize', 'count each band in standard deviations, not in its own units'),
    setOption(),
    seedOption(),
  ]);
  addOptions(command, 'Rasters', [...sceneOptions(), ...cropOptions()]);
  addOptions(command, 'Labels', labelOptions());
  addOptions(command, 'Tables', [
    new Option('--table <file>', 'table to cluster; rows whose --field is empty have no label'),
    new Option('--exclude-columns <list>', 'columns of a table to leave out').argParser(parseList),
    ...tableOptions(),
  ]);
  addOptions(command, 'Output', [
    new Option('-o, --output <file>', 'the model to write (JSON)').makeOptionMandatory(),
    reportOption(),
    overwriteOption(),
    ...printOptions(),
  ]);
  return command.addHelpText('after', HELP).action(run);
}
