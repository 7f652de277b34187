import { readVector } from '../../src/vector/read-vector.js';

/** Runs a job of the library, and gives its result with the notices. */
export async function withNotices(job) {
  const notices = [];
  const result = await job((notice) => notices.push(notice));
  return { ...result, notices, codes: notices.map(({ code }) => code) };
}

/** A layer, with its notices and each field's values. */
export async function readShapes(path, options = {}) {
  const layer = await withNotices((onNotice) => readVector(path, { ...options, onNotice }));
  const columns = layer.fields.map((name, field) => [name, layer.features.map(({ values }) => values[field])]);
  const points = layer.features.flatMap(({ geometry }) => geometry.points);
  return { ...layer, columns: Object.fromEntries(columns), points };
}
