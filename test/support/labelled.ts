// Small labelled inputs, and the warnings that a job gives on them.
import { writeFileSync } from 'node:fs';
import { boxes } from './rasters.js';

/** Runs a job of the library, and gives its result with its warnings. `told(code)` has the messages of one kind. */
export async function withWarnings(job, options) {
  const warnings = [];
  const onNotice = (notice) => notice.level === 'warning' && warnings.push(notice);
  const result = await job({ ...options, onNotice });
  const told = (code) => warnings.filter((each) => each.code === code).map(({ message }) => message);
  return { ...result, warnings, told };
}

/** Gives a class map the names of an .aux.xml. `names` is by code. */
export function nameClasses(path, names) {
  const escaped = (name = '') => name.replaceAll('<', '&lt;');
  const list = Array.from({ length: 10 }, (_, code) => `<Category>${escaped(names[code])}</Category>`).join('');
  const band = `<PAMRasterBand band="1"><CategoryNames>${list}</CategoryNames></PAMRasterBand>`;
  writeFileSync(`${path}.aux.xml`, `<PAMDataset>${band}</PAMDataset>`);
  return path;
}

/** As `boxes`, but each label is all of a feature's fields. */
export function boxesWithFields(list) {
  const layer = JSON.parse(boxes(list));
  for (const feature of layer.features) feature.properties = feature.properties.class;
  return JSON.stringify(layer);
}
