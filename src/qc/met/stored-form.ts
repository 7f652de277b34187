// The stored dataset: a folder of CSV files, and a manifest that gives the format's version and counts their rows.
import type { StoredFormat } from '../../formats/stored.js';
import { TIMESTAMP } from './dataset.js';

export type Layer = 'data' | 'raw' | 'qc' | 'ref';

export const DATASET_FORMAT: StoredFormat = {
  name: 'landsift-met',
  version: 1,
  noun: 'dataset',
  title: 'a weather dataset',
  remedy: 'Make one with "landsift met build".',
};

export const MANIFEST_NAME = 'dataset.json';
export const LAYERS: Layer[] = ['data', 'raw', 'qc', 'ref'];
export const DATASET_NAMES = [MANIFEST_NAME, ...['meta', 'site', ...LAYERS, 'edits'].map((name) => `${name}.csv`)];

export const EDIT_COLUMNS = [
  'validator',
  'edited_at',
  'reason',
  'site',
  'var_name',
  TIMESTAMP,
  'old_value',
  'new_value',
  'old_qc',
  'new_qc',
];
