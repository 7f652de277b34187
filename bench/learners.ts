// Prints the accuracy table of docs/rasters/learners.md. Usage: npm run bench:learners [-- NAME...]
import { sum } from '../src/math/matrix.js';
import { compareLearners, DATASETS, LEARNERS } from './learner-accuracy.js';

const SEEDS = [1, 2, 3];

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(LEARNERS);
const rows = names.map((name) => [name]);
for (const dataset of Object.values(DATASETS)) {
  const runs: Awaited<ReturnType<typeof compareLearners>>[] = [];
  for (const seed of SEEDS) runs.push(await compareLearners(names, { ...dataset(), folds: 5, seed }));
  for (const [index, row] of rows.entries()) {
    const mean = (side: 'ours' | 'peer'): string =>
      ((100 * sum(runs.map((run) => run[index][side]))) / runs.length).toFixed(1);
    row.push(`${mean('ours')} / ${mean('peer')}`);
  }
}
const header = ['Algorithm', ...Object.keys(DATASETS)];
for (const row of [header, header.map(() => '---'), ...rows]) process.stdout.write(`| ${row.join(' | ')} |\n`);
