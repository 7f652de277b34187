import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { reportLitter } from '../../../src/qc/index.js';

export const readRows = (path) => Papa.parse(readFileSync(path, 'utf8'), { header: true, skipEmptyLines: true }).data;

/** Writes a project into a new folder, and gives the path of its settings. */
export function writeProject(folder, { data, types = 'type_name,included,G\na,x,x\nb,x,\n', settings = '' }) {
  mkdirSync(folder);
  writeFileSync(join(folder, 'data.csv'), data);
  writeFileSync(join(folder, 'types.csv'), types);
  writeFileSync(join(folder, 'settings.yaml'), `file_data: data.csv\nfile_types: types.csv\n${settings}`);
  return join(folder, 'settings.yaml');
}

/** Runs a report, and gives its summary with its messages and ways to read its files. */
export async function run(settings, output, options = {}) {
  const notices = [];
  const summary = await reportLitter({ settings, output, ...options, onNotice: (notice) => notices.push(notice) });
  return {
    ...summary,
    messages: notices.map(({ message }) => message).join('\n'),
    text: (name) => readFileSync(join(summary.output, name), 'utf8'),
    rows: (name) => readRows(join(summary.output, name)),
  };
}
