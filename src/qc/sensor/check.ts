import { InputError } from '../../base/errors.js';
import { type CheckedFile, demandAccepted } from '../checks.js';
import type { SensorData } from './data.js';
import { readDataFile } from './data-file.js';
import { readLimitsFile } from './limits-file.js';
import { checkSensorOptions, type SensorReadOptions } from './options.js';

export interface SensorCheckOptions extends Omit<SensorReadOptions, 'skipChecks'> {
  data?: string;
  /** The file of limits. */
  dqo?: string;
  dqoSheet?: string;
}

/** Runs the checks of a data file, a file of limits, or both. A failed check is a result, and is not thrown. */
export async function checkSensor(options: SensorCheckOptions): Promise<CheckedFile[]> {
  checkSensorOptions(options, []);
  const { data, dqo } = options;
  if (data === undefined && dqo === undefined)
    throw new InputError('bad-option', 'There is nothing to check. Give a data file, --dqo, or both.');
  return [
    ...(data === undefined ? [] : [readDataFile(data, options).file]),
    ...(dqo === undefined ? [] : [readLimitsFile(dqo, options).file]),
  ];
}

/** The readings of a data file that passes its checks, in the file's order. */
export async function readSensorData(options: SensorReadOptions & { data: string }): Promise<SensorData> {
  checkSensorOptions(options, ['data']);
  const { file, data } = readDataFile(options.data, options);
  demandAccepted([file], (notice) => options.onNotice?.(notice));
  return data;
}
