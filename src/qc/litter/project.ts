// Reads and checks the files of a project.
import * as z from 'zod/mini';
import { InputError, type Notify } from '../../base/errors.js';
import { groupedBy } from '../../base/lists.js';
import { checkOptions, parseOptions } from '../../base/options.js';
import type { DatedTableOptions } from '../../table/times.js';
import { type CheckedFile, checkedFile, demandAccepted } from '../checks.js';
import { readDataFile, type SurveyTable } from './data-file.js';
import { formatDay } from './formats.js';
import { readSettings, type Settings } from './settings.js';
import { visitKey } from './surveys.js';
import { type LitterTypes, readTypeFile } from './type-file.js';

export interface LitterProjectOptions extends DatedTableOptions {
  /** The path of the settings file. */
  settings: string;
}

export interface ReadLitterOptions extends DatedTableOptions {
  /** The path of the data file. */
  data: string;
  /** The path of the type file. */
  types: string;
}

export interface LitterCount {
  location: string;
  /** As YYYY-mm-dd. */
  date: string;
  region?: string;
  /** From 1, among the rows that hold data. */
  record: number;
  type: string;
  count: number;
}

export interface Project {
  types: LitterTypes;
  table: SurveyTable;
  files: CheckedFile[];
}

/** `paths` are the options that must be given, and `shape` has others that the shared check does not know. */
export function checkLitterOptions(options: object, paths: readonly string[], shape: z.core.$ZodShape = {}): void {
  const given: Record<string, unknown> = { ...options };
  const missing = paths.find((name) => typeof given[name] !== 'string');
  if (missing) throw new InputError('bad-option', `The option "${missing}" should be a path.`);
  checkOptions(options);
  parseOptions(z.partial(z.object(shape)), options);
}

function readFiles(
  data: string,
  typesPath: string,
  options: DatedTableOptions,
): Partial<Project> & Pick<Project, 'files'> {
  // --sheet is about the data.
  const { types, checked: checkedTypes } = readTypeFile(typesPath, { ...options, sheet: undefined });
  const { table, checked } = readDataFile(data, types?.names, options);
  return { types, table, files: [checkedTypes, checked] };
}

/** Passes the warnings on, and refuses all errors at once. */
export function readProject(dataPath: string, typesPath: string, options: DatedTableOptions): Project {
  const { types, table, files } = readFiles(dataPath, typesPath, options);
  demandAccepted(files, (notice) => options.onNotice?.(notice));
  if (!types || !table) throw new Error('Accepted files gave no table.');
  return { types, table, files };
}

function checkSettings(path: string, notify: Notify): { checked: CheckedFile; settings?: Settings } {
  const resultOf = (status: 'passed' | 'error', message: string): CheckedFile =>
    checkedFile(path, [{ id: 'settings', status, message, items: [] }]);
  try {
    return { settings: readSettings(path, notify), checked: resultOf('passed', 'The settings are valid.') };
  } catch (error) {
    if (!(error instanceof InputError && error.code === 'bad-config')) throw error;
    return { checked: resultOf('error', error.message.replaceAll(`${path}, line`, 'Line').replaceAll('\n', ' ')) };
  }
}

/** The checks of a project's settings and, if those are valid, of its type file and its data file. */
export async function checkLitter(options: LitterProjectOptions): Promise<CheckedFile[]> {
  checkLitterOptions(options, ['settings']);
  const { checked, settings } = checkSettings(options.settings, (notice) => options.onNotice?.(notice));
  return settings ? [checked, ...readFiles(settings.dataPath, settings.typesPath, options).files] : [checked];
}

/** The counts of the included types, by location, date and type. */
export async function readLitter(options: ReadLitterOptions): Promise<LitterCount[]> {
  checkLitterOptions(options, ['data', 'types']);
  const { surveys, types } = readProject(options.data, options.types, options).table;
  const visits = groupedBy(surveys, visitKey).values();
  return [...visits].flatMap((visit) => {
    const date = formatDay(visit[0].day);
    return types.flatMap(({ name, counts }) =>
      visit.map(({ location, region, index }) => {
        return { location, date, region: region || undefined, record: index + 1, type: name, count: counts[index] };
      }),
    );
  });
}
