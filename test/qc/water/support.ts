import { readFileSync } from 'node:fs';
import Papa from 'papaparse';
import { ACCURACY_HEADINGS } from '../../../src/qc/water/accuracy.js';
import { findWaterOutliers } from '../../../src/qc/water/exports.js';
import { RESULT_HEADINGS } from '../../../src/qc/water/results.js';
import { scratchFolder } from '../../support/tools.js';

export const FIXTURES = { results: 'fixtures/water/results.csv', accuracy: 'fixtures/water/accuracy.csv' };

const RESULT = {
  site: 'A',
  activityType: 'Sample-Routine',
  date: '2024-05-01',
  time: '08:00',
  depth: 0.5,
  depthUnit: 'm',
  parameter: 'DO',
  value: 8,
  unit: 'mg/l',
};
const OBJECTIVE = {
  parameter: 'DO',
  unit: 'mg/l',
  mdl: 0.2,
  uql: 20,
  valueRange: 'all',
  fieldDuplicate: '< 20%',
  labDuplicate: '< 20%',
  fieldBlank: 'BDL',
  labBlank: 'BDL',
  spikeAccuracy: '<= 15%',
};

export const readCsv = (path) => Papa.parse(readFileSync(path, 'utf8'), { header: true, skipEmptyLines: true }).data;

function csvOf(headings, usual, changes) {
  const data = changes.map((change) => Object.keys(headings).map((key) => ({ ...usual, ...change })[key] ?? ''));
  return Papa.unparse({ fields: Object.values(headings), data });
}

/** Makers of input files, whose rows are given by how they differ from a clean one. */
export function waterFiles() {
  const at = scratchFolder();
  const results = (changes) => at('*.csv', csvOf(RESULT_HEADINGS, RESULT, changes));
  const accuracy = (changes = [{}]) => at('*.csv', csvOf(ACCURACY_HEADINGS, OBJECTIVE, changes));
  async function analysed(rows, objectives = [{}], options = {}) {
    const warnings = {};
    const onNotice = ({ level, code, message }) => level === 'warning' && Object.assign(warnings, { [code]: message });
    const files = { results: results(rows), accuracy: accuracy(objectives) };
    const result = await findWaterOutliers({ ...files, group: 'month', onNotice, ...options });
    const [first] = result.parameters;
    return { ...result, ...first, numbers: first.values.map(({ value }) => value), warnings };
  }
  return { at, results, accuracy, analysed };
}
