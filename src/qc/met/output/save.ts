// Writes a dataset in its stored form.
import { InputError } from '../../../base/errors.js';
import { WHOLE_FILE_LIMIT_BYTES } from '../../../formats/byte-source.js';
import { formatStored } from '../../../formats/stored.js';
import { csvLine } from '../../../table/write-csv.js';
import { type Content, type FolderOptions, OutputFolder } from '../../output-folder.js';
import type { MetDataset } from '../dataset.js';
import { checkMetOptions } from '../options.js';
import { DATASET_FORMAT, DATASET_NAMES, LAYERS, MANIFEST_NAME } from '../stored-form.js';
import { attributeCells, editLines, layerLines } from './tables.js';

export const LONG_NAME = 'long.csv';

export interface SaveOptions extends FolderOptions {
  dataset: MetDataset;
}

/** A dataset that could not be opened again is not written. */
function* withinLimit(path: string, pieces: Iterable<string>): Generator<string> {
  let size = 0;
  for (const piece of pieces) {
    size += Buffer.byteLength(piece);
    if (size > WHOLE_FILE_LIMIT_BYTES)
      throw new InputError(
        'too-large',
        `${path} would be over 500 MB, the limit of a table. Take a shorter period or fewer sites.`,
      );
    yield piece;
  }
}

/** Refuses, before the work, a folder that a dataset could not be written to. */
export function checkFolder(options: FolderOptions, inputs: readonly string[]): OutputFolder {
  if (options.output === '')
    throw new InputError('bad-option', 'The name of the output is empty. Name a folder with -o.');
  const folder = new OutputFolder(options);
  folder.check([...DATASET_NAMES, LONG_NAME], inputs);
  return folder;
}

/** Writes the dataset and `others` together, or nothing. Gives their paths. */
export function saveWith(options: SaveOptions, others: Readonly<Record<string, Content>>): Promise<string[]> {
  const { dataset } = options;
  const { timeName, stations, edits } = dataset;
  const folder = checkFolder(options, dataset.sources);
  const rowCounts: Record<string, number> = { edits: edits.length };
  const tables: Record<string, Content> = {};
  for (const layer of LAYERS) {
    const lines = layerLines(dataset, layer);
    rowCounts[layer] = stations.reduce((count, station) => count + (station[layer]?.times.length ?? 0), 0);
    tables[`${layer}.csv`] = lines && withinLimit(folder.pathOf(`${layer}.csv`), lines);
  }
  return folder.write(
    {
      // The first file appears last, so a folder with a manifest is whole.
      [MANIFEST_NAME]: formatStored(DATASET_FORMAT, { timeName, rowCounts }),
      'meta.csv': attributeCells(stations.flatMap(({ meta }) => meta)).map(csvLine),
      'site.csv': attributeCells(stations.map(({ site }) => site)).map(csvLine),
      ...tables,
      'edits.csv': edits.length > 0 ? withinLimit(folder.pathOf('edits.csv'), editLines(edits)) : undefined,
      // An earlier run's would no longer agree with the dataset.
      [LONG_NAME]: undefined,
      ...others,
    },
    { isDataset: true },
  );
}

export async function save(options: SaveOptions): Promise<string[]> {
  checkMetOptions(options, ['dataset', 'output']);
  return saveWith(options, {});
}
