// Times the statistics of long series, and the report of a large generated project.

import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { range } from '../src/math/integers.js';
import { Random } from '../src/math/random.js';
import { mannKendall, medcouple, theilSen } from '../src/qc/index.js';
import { DAY, formatDate } from '../src/table/time-cells.js';
import { csvLine } from '../src/table/write-csv.js';
import { race } from './measure.js';
import { PYTHON } from './scenes.js';

const VALUE_COUNT = 20_000;
const [LOCATION_COUNT, SURVEY_COUNT, TYPE_COUNT] = [300, 40, 120];
const random = new Random(1);

function timeStatistics(kind: string, draw: () => number): void {
  const times = range(VALUE_COUNT);
  const values = times.map(draw);
  const jobs = {
    theilSen: () => theilSen(times, values),
    medcouple: () => medcouple(values),
    mannKendall: () => mannKendall(values),
  };
  for (const [name, job] of Object.entries(jobs)) {
    // Processor time, which other work on the machine disturbs less.
    const start = process.cpuUsage();
    job();
    console.log(`${name}, ${VALUE_COUNT} ${kind} values: ${(process.cpuUsage(start).user / 1e6).toFixed(2)} s`);
  }
}

/** SciPy holds every pair, so the race is on half as many values. */
function raceTheilSen(folder: string): void {
  const path = join(folder, 'values.json');
  writeFileSync(path, JSON.stringify(range(VALUE_COUNT / 2).map(() => Math.exp(random.normal()))));
  const peer = 'import json, sys, scipy.stats; scipy.stats.theilslopes(json.load(open(sys.argv[1])))';
  const ours = `import('./dist/qc.js').then(({ theilSen }) => { const y = require(process.argv[1]); theilSen([...y.keys()], y) })`;
  const contenders = [
    { name: 'SciPy', command: [PYTHON, '-c', peer, path] },
    { name: 'landsift', command: [process.execPath, '--input-type=commonjs', '-e', ours, path] },
  ];
  for (const { name, seconds, peakMegabytes } of race(contenders, 3))
    console.log(
      `Theil-Sen of ${VALUE_COUNT / 2} values, ${name}: ${seconds.toFixed(2)} s, ${peakMegabytes.toFixed(0)} MB`,
    );
}

function writeProject(folder: string): string {
  const types = range(TYPE_COUNT).map((type) => `Type ${type}`);
  const surveys = range(LOCATION_COUNT * SURVEY_COUNT).map((survey) => {
    const location = Math.floor(survey / SURVEY_COUNT);
    const date = formatDate(Date.UTC(2012, 3 * (survey % SURVEY_COUNT)) + random.below(28) * DAY);
    const counts = types.map((_, type) => Math.floor((60 / (type + 1)) * Math.exp(random.normal())));
    return [`R${location % 15}`, `L${location}`, date, ...counts];
  });
  const marks = types.map((name, type) => [name, 'x', type % 2 === 0 ? 'x' : '', type % 3 === 0 ? 'x' : '']);
  const files = {
    'data.csv': [['region_code', 'location_code', 'date', ...types], ...surveys].map(csvLine),
    'types.csv': [['type_name', 'included', 'SUP', 'FISH'], ...marks].map(csvLine),
    'settings.yaml': [
      'file_data: data.csv\n',
      'file_types: types.csv\n',
      'location_code: [L1, L2]\n',
      'region_code: R1\n',
    ],
  };
  for (const [name, lines] of Object.entries(files)) writeFileSync(join(folder, name), lines.join(''));
  return join(folder, 'settings.yaml');
}

timeStatistics('distinct', () => Math.exp(random.normal()));
timeStatistics('tied', () => Math.floor(Math.exp(random.normal())));

const folder = mkdtempSync(join(tmpdir(), 'landsift-litter-'));
try {
  raceTheilSen(folder);
  const report = [process.execPath, 'dist/cli.js', 'litter', 'report', writeProject(folder), '--overwrite'];
  const contenders = Object.entries({ report: [], 'with baseline and power': ['--baseline', '--power'] }).map(
    ([name, flags]) => ({ name, command: [...report, ...flags, '-o', join(folder, name)] }),
  );
  console.log(`${LOCATION_COUNT} locations, each with ${SURVEY_COUNT} surveys of ${TYPE_COUNT} types:`);
  for (const { name, seconds, peakMegabytes } of race(contenders, 1, false)) {
    const page = statSync(join(folder, name, 'report.html')).size / 1e6;
    console.log(`${name}: ${seconds.toFixed(1)} s, ${peakMegabytes.toFixed(0)} MB, a page of ${page.toFixed(1)} MB`);
  }
} finally {
  rmSync(folder, { recursive: true });
}
