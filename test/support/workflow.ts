import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { stringify } from 'yaml';
import { workflow } from '../../src/index.js';
import { ORIGIN } from './rasters.js';

/** Rows by header, with numbers as numbers and empty cells as null. */
export function readCsv(path) {
  return Papa.parse(readFileSync(path, 'utf8'), { header: true, dynamicTyping: true, skipEmptyLines: true }).data;
}

/** GeoJSON of points at the centres of pixels of `writeRaster`'s grid. Each is [column, row, properties]. */
export function pointsAt(list) {
  const features = list.map(([column, row, properties]) => ({
    type: 'Feature',
    properties,
    geometry: { type: 'Point', coordinates: [ORIGIN[0] + 10 * column + 5, ORIGIN[1] - 10 * row - 5] },
  }));
  return JSON.stringify({
    type: 'FeatureCollection',
    crs: { type: 'name', properties: { name: 'EPSG:32633' } },
    features,
  });
}

/** Writes a config named "job" into a fresh folder, which also takes its outputs. */
export function jobIn(folder, config) {
  mkdirSync(folder, { recursive: true });
  const path = join(folder, 'job.yaml');
  writeFileSync(path, stringify({ ...config, output: { directory: folder, ...config.output } }));
  const notices = [];
  return {
    path,
    notices,
    out: (suffix) => join(folder, suffix === 'model' ? 'job.model' : `job_${suffix}`),
    run: (step, options = {}) =>
      workflow({ step, config: path, onNotice: ({ message }) => notices.push(message), ...options }),
  };
}
