// Works out the layout of the input, and reads it.
import { InputError, type Notify, warning } from '../../../base/errors.js';
import { refuseFlags } from '../../../base/flags.js';
import { counted } from '../../../base/wording.js';
import type { Network } from '../network.js';
import type { InputOptions } from '../options.js';
import { type InputKind, kindOf } from './content.js';
import { readDeltaNetwork } from './delta.js';
import { readTableNetwork } from './table.js';

/** Instruments do read a little below zero. */
const LEAST_LIKELY = -90;

const MISPLACED: Partial<Record<InputKind, string>> = {
  folder: "is a folder. For DELTA's files, give startup.ini first, and the folder to --obs or --model",
  netcdf: "is a NetCDF file. For DELTA's files, give startup.ini first, and the CDF to --obs or --model",
  raster: 'is a raster or a URL. Give a local table of observations first, and the raster to --model',
};

function readStations(options: InputOptions, kind: InputKind, hasRaster: boolean, notify: Notify): Promise<Network> {
  const { data, obs, model } = options;
  if (kind === 'startup') {
    refuseFlags(options, ['attributes', 'remap', 'tz'], `is for a table, and ${data} is DELTA's startup file.`);
    if (obs !== undefined && model !== undefined)
      return readDeltaNetwork(options, { obs, mod: hasRaster ? undefined : model }, notify);
    throw new InputError(
      'bad-option',
      `${data} is DELTA's startup file. Pass --obs and --model too, each a folder of station files, a yearly file or a CDF.`,
    );
  }
  refuseFlags(options, ['obs'], "is for DELTA's startup.ini. To name a table's column, pass --remap obs=COLUMN.");
  if (!hasRaster)
    refuseFlags(
      options,
      ['model'],
      `must be a raster, since ${data} is a table. To name its column, pass --remap mod=COLUMN.`,
    );
  return readTableNetwork(options, notify);
}

function warnOfCodes({ stations }: Network, notify: Notify): void {
  let count = 0;
  let example = '';
  for (const { site, obs, mod } of stations) {
    for (const { values } of [obs, mod]) {
      for (let i = 0; i < values.length; i++)
        if (values[i] < LEAST_LIKELY && count++ === 0) example = `${values[i]} at ${site}`;
    }
  }
  if (count === 0) return;
  const problem = `The data has ${counted(count, 'value')} far below zero, such as ${example}`;
  notify(warning('unlikely-value', `${problem}. If that number means missing, pass it as --nodata.`));
}

export async function readNetwork(given: InputOptions, notify: Notify): Promise<Network> {
  const options = { ...given, onNotice: notify };
  const { data, model } = options;
  const kind = await kindOf(data);
  if (MISPLACED[kind]) throw new InputError('bad-option', `${data} ${MISPLACED[kind]}.`);
  const hasRaster = model !== undefined && (await kindOf(model)) === 'raster';
  if (!hasRaster)
    refuseFlags(options, ['bands', 'modelStart', 'modelStep'], 'is for a raster that is given to --model.');
  let network = await readStations(options, kind, hasRaster, notify);
  if (hasRaster) network = await (await import('./raster-model.js')).withRasterModel(network, model, options, notify);
  warnOfCodes(network, notify);
  return network;
}
