// A year of one-minute data with 20 variables, half of them filled by the spline: `npx tsx bench/met.ts [FOLDER]`.
import { mkdirSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { range } from '../src/math/integers.js';
import { Random } from '../src/math/random.js';
import { DAY, formatTime, HOUR, MINUTE } from '../src/table/time-cells.js';
import { race } from './measure.js';

const VARIABLE_COUNT = 20;
const [START, SPAN] = [Date.UTC(2023, 0, 1), 365 * DAY];

const folder = process.argv[2] ?? join(tmpdir(), 'landsift-bench-met');
const at = (name: string): string => join(folder, name);
const names = range(VARIABLE_COUNT).map((index) => `V${index + 1}`);
const weather = (time: number): number =>
  9 - 7 * Math.cos((2 * Math.PI * time) / SPAN) - 3 * Math.cos((2 * Math.PI * time) / DAY);

function writeInputs(): void {
  const random = new Random(1);
  const write = (name: string, lines: string[]): void => writeFileSync(at(name), `${lines.join('\n')}\n`);
  const reading = (time: number): string =>
    random.uniform() < 0.03 ? '' : (weather(time) + random.uniform()).toFixed(2);
  const [minutes, hours] = [MINUTE, HOUR].map((step) => range(SPAN / step).map((index) => index * step));
  mkdirSync(folder, { recursive: true });
  write('site.csv', ['site,lon,lat', 'A,0,50']);
  write('meta.csv', [
    'site,name_dt,type,range_min,range_max,imputation_method,name_era5',
    'A,time,time,,,,',
    ...names.map((name, index) => `A,${name},temperature,-40,50,${index % 2 ? 'era5' : 'time'},t2m`),
  ]);
  write('obs.csv', [
    `time,${names}`,
    ...minutes.map((time) => `${formatTime(START + time)},${names.map(() => reading(time))}`),
  ]);
  write('era5.csv', ['time,t2m', ...hours.map((time) => `${formatTime(START + time)},${weather(time).toFixed(3)}`)]);
}

writeInputs();
const met = (...args: string[]): string[] => [process.execPath, 'dist/cli.js', 'met', ...args, '--overwrite'];
const station = ['--meta', at('meta.csv'), '--site', at('site.csv')];
const contenders = [
  { name: 'process', command: met('process', at('obs.csv'), ...station, '--era5', at('era5.csv'), '-o', at('filled')) },
  { name: 'impute again', command: met('impute', at('filled'), '--method', 'time', '-o', at('again')) },
  { name: 'average', command: met('average', at('filled'), '-o', at('averaged')) },
];
console.table(race(contenders, 1, false));
