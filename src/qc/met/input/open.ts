// Opens a stored dataset, and checks that its files agree with each other.

import { join } from 'node:path';
import * as z from 'zod/mini';
import { InputError, type Notify } from '../../../base/errors.js';
import { describeIssue } from '../../../base/schema-issue.js';
import { counted } from '../../../base/wording.js';
import { isFile, isFolder } from '../../../formats/output-file.js';
import { readStored } from '../../../formats/stored.js';
import { findColumn, readColumns, type TextColumn } from '../../../table/columns.js';
import { type OpenTable, openTable, readTable, type TableOptions } from '../../../table/read-table.js';
import { unguardedText } from '../../../table/write-csv.js';
import {
  type Attributes,
  isVariable,
  type MetDataset,
  type MetEdit,
  type MetStation,
  nameOf,
  TIMESTAMP,
} from '../dataset.js';
import { checkMetOptions } from '../options.js';
import { countPresent, distinctTimes, isSameTimes, rowsWhere, type Series, valuesAt } from '../series.js';
import { DATASET_FORMAT, DATASET_NAMES, EDIT_COLUMNS, LAYERS, type Layer, MANIFEST_NAME } from '../stored-form.js';
import { checkCodes } from './observations.js';
import { readStamps } from './stamps.js';

export interface OpenOptions {
  /** The dataset's folder. */
  path: string;
  onNotice?: Notify;
}

const REMEDY = 'The dataset was changed or cut short after it was written. Restore it, or make it again.';

const manifestSchema = z.object({
  timeName: z.string(),
  rowCounts: z.object({ data: z.int(), raw: z.int(), qc: z.int(), ref: z.int(), edits: z.int() }),
});
type Manifest = z.infer<typeof manifestSchema>;

function damaged(problem: string): InputError {
  return new InputError('bad-dataset', `${problem}. ${REMEDY}`);
}

function checkRowCount(path: string, found: number, expected: number): void {
  if (found !== expected) throw damaged(`${path} has ${counted(found, 'row')}, and ${MANIFEST_NAME} says ${expected}`);
}

function openOwn(path: string, knownNames: readonly string[], options: TableOptions): OpenTable {
  const table = openTable(path, options, knownNames);
  return { ...table, columns: table.columns.map(unguardedText) };
}

function cellsOf({ values, codes }: TextColumn): string[] {
  const texts = values.map(unguardedText);
  return Array.from(codes, (code) => texts[code]);
}

function readAttributes(path: string, knownNames: readonly string[], options: TableOptions): Attributes[] {
  const { columns, rows } = readTable(path, options, knownNames);
  return rows.map(({ cells }) =>
    Object.fromEntries(columns.map((name, i) => [unguardedText(name), unguardedText(cells[i])])),
  );
}

/** Each site's part of a table, with that site's variables. */
function readLayer(
  path: string,
  layer: Layer,
  manifest: Manifest,
  meta: readonly Attributes[],
  options: TableOptions,
): Map<string, NonNullable<MetStation['qc']>> {
  const keys = ['site', manifest.timeName, ...(layer === 'qc' ? ['validator'] : [])];
  const table = openOwn(path, keys, options);
  const variables = meta.filter(isVariable);
  const names = [...new Set(variables.map(nameOf))];
  const [numbers, texts] = [names, keys].map((own) =>
    own.map((name) => findColumn(table, name, 'part of the dataset')),
  );
  const read = readColumns(table, { numbers, texts }, { decimal: table.delimiter === ',' ? '.' : undefined });
  const allTimes = readStamps(path, read, read.texts[1], '', options);
  if (layer === 'qc') for (const [i, name] of names.entries()) checkCodes(name, read.numbers[i], read);
  read.faults.refuse(path, REMEDY, 'bad-dataset');
  checkRowCount(path, allTimes.length, manifest.rowCounts[layer]);
  const [sites] = read.texts;
  const validators = layer === 'qc' ? cellsOf(read.texts[2]) : [];
  return new Map(
    sites.values.map(unguardedText).map((id, code) => {
      const rows = rowsWhere(allTimes.length, (row) => sites.codes[row] === code);
      const own = (values: Float64Array): Float64Array =>
        rows.length === values.length ? values : valuesAt(values, rows);
      const times = own(allTimes);
      if (distinctTimes(times).length < times.length) throw damaged(`${path} repeats a time of site ${id}`);
      const ownNames = variables.filter(({ site }) => site === id).map(nameOf);
      const columns = new Map(ownNames.map((name) => [name, own(read.numbers[names.indexOf(name)])]));
      return [id, { times, columns, validators: layer === 'qc' ? Array.from(rows, (row) => validators[row]) : [] }];
    }),
  );
}

function readEdits(path: string, rowCount: number, options: TableOptions): MetEdit[] {
  if (rowCount === 0) return [];
  const table = openOwn(path, EDIT_COLUMNS, options);
  const columns = EDIT_COLUMNS.map((name) => findColumn(table, name, 'part of the dataset'));
  const textCount = EDIT_COLUMNS.indexOf(TIMESTAMP) + 1;
  const read = readColumns(table, { texts: columns.slice(0, textCount), numbers: columns.slice(textCount) }, options);
  const [validators, , reasons, sites, variables] = read.texts.map(cellsOf);
  const [editedAt, times] = [read.texts[1], read.texts[5]].map((column) => readStamps(path, read, column, '', options));
  read.faults.refuse(path, REMEDY, 'bad-dataset');
  checkRowCount(path, times.length, rowCount);
  const [oldValues, newValues, oldCodes, newCodes] = read.numbers;
  return validators.map((validator, row) => ({
    validator,
    editedAt: editedAt[row],
    reason: reasons[row],
    site: sites[row],
    variable: variables[row],
    time: times[row],
    oldValue: oldValues[row],
    newValue: newValues[row],
    oldCode: oldCodes[row],
    newCode: newCodes[row],
  }));
}

function readManifest(folder: string): Manifest {
  const path = join(folder, MANIFEST_NAME);
  if (!isFile(path)) {
    const found = isFolder(folder) ? `it has no ${MANIFEST_NAME}` : 'there is no such folder';
    throw new InputError(
      'bad-dataset',
      `${folder} is not ${DATASET_FORMAT.title}: ${found}. Check the path, or make one with "landsift met build".`,
    );
  }
  const parsed = manifestSchema.safeParse(readStored(path, DATASET_FORMAT));
  if (!parsed.success) throw damaged(`In ${path}, ${describeIssue(parsed.error)}`);
  return parsed.data;
}

export function open(options: OpenOptions): MetDataset {
  checkMetOptions(options, ['path']);
  const form = { onNotice: options.onNotice };
  const pathOf = (table: string): string => join(options.path, `${table}.csv`);
  const manifest = readManifest(options.path);
  const meta = readAttributes(pathOf('meta'), ['site', 'name_dt', 'type'], form);
  const sites = readAttributes(pathOf('site'), ['site', 'lon', 'lat'], form);
  const parts = LAYERS.map((layer) =>
    manifest.rowCounts[layer] > 0 ? readLayer(pathOf(layer), layer, manifest, meta, form) : undefined,
  );
  const stations = sites.map((site): MetStation => {
    const id = site.site ?? '';
    const [data, raw, qc, ref] = parts.map((part) => part?.get(id));
    if (!data?.columns.size) throw damaged(`${pathOf('data')} or ${pathOf('meta')} has nothing of site ${id}`);
    if (!raw || !isSameTimes(raw.times, data.times) || (qc && !isSameTimes(qc.times, data.times)))
      throw damaged(`The times of site ${id} in ${pathOf('data')} are not those in raw.csv and qc.csv`);
    const plain = ({ times, columns }: Series): Series => ({ times, columns });
    const references = [...(ref?.columns ?? [])].filter(([, values]) => countPresent(values) > 0);
    const ownMeta = meta.filter((row) => row.site === id);
    return {
      id,
      site,
      meta: ownMeta,
      data: plain(data),
      raw: plain(raw),
      qc,
      ref: ref && { times: ref.times, columns: new Map(references) },
    };
  });
  if (stations.length !== parts[0]?.size) throw damaged(`${pathOf('site')} lacks a site of ${pathOf('data')}`);
  const edits = readEdits(pathOf('edits'), manifest.rowCounts.edits, form);
  return {
    timeName: manifest.timeName,
    stations,
    edits,
    sources: DATASET_NAMES.map((name) => join(options.path, name)),
  };
}
