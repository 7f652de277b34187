// A year of one-minute data with 20 variables, half of them filled by the spline: `npm run bench:met [-- FOLDER]`.
// The peer does the same with pandas and SciPy, and writes only long.csv.
import { createReadStream, mkdirSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { range } from '../src/math/integers.js';
import { Random } from '../src/math/random.js';
import { DAY, formatTime, HOUR, MINUTE } from '../src/table/time-cells.js';
import { race } from './measure.js';
import { PYTHON } from './scenes.js';

const PEER = `
import sys
import numpy as np, pandas as pd
from scipy.interpolate import BSpline, make_interp_spline
from scipy.optimize import minimize_scalar

def spline(x, y, wanted, k=40):
    knots = np.quantile(x, np.linspace(0, 1, k))
    natural = make_interp_spline(knots, np.eye(k), bc_type=([(2, np.zeros(k))], [(2, np.zeros(k))]))
    design = BSpline.design_matrix(x, natural.t, 3, extrapolate=True)
    gram = natural.c.T @ (design.T @ design).toarray() @ natural.c
    moments = natural.c.T @ (design.T @ y)
    bends, h = natural(knots, 2), np.diff(knots)
    penalty = bends.T @ (np.diag(np.r_[h, 0] + np.r_[0, h]) / 3 + (np.diag(h, 1) + np.diag(h, -1)) / 6) @ bends
    solve = lambda log, right: np.linalg.solve(gram + np.exp(log) * penalty, right)
    squares = y @ y
    def gcv(log):
        fit = solve(log, moments)
        return (squares - 2 * fit @ moments + fit @ gram @ fit) / (len(x) - np.trace(solve(log, gram))) ** 2
    best = min(np.arange(-25.0, 10.0), key=gcv)
    best = minimize_scalar(gcv, bounds=(best - 1, best + 1), method='bounded').x
    return natural(wanted) @ solve(best, moments)

obs, meta, era5 = (pd.read_csv(path) for path in sys.argv[1:4])
times, hours = (pd.to_datetime(table.time).values.astype('int64') for table in (obs, era5))
x = (times - times[0]) / (times[-1] - times[0])
reference = era5.iloc[np.maximum(np.searchsorted(hours, times) - 1, 0)]
meta = meta[meta.type != 'time']
values = obs[meta.name_dt].to_numpy(copy=True)
codes = np.zeros(values.shape, 'int8')
for y, qc, row in zip(values.T, codes.T, meta.itertuples()):
    gap = ~((y >= row.range_min) & (y <= row.range_max))
    if row.imputation_method == 'time':
        y[gap], qc[gap] = spline(x[~gap], y[~gap], x[gap]), 2
    else:
        own = reference[row.name_era5].values
        y[gap], qc[gap] = np.polyval(np.polyfit(own[~gap], y[~gap], 1), own[gap]), 7
pd.DataFrame({
    'TIMESTAMP': np.repeat(obs.time.values, len(meta)),
    'var_name': np.tile(meta.name_dt.values, len(obs)),
    'value': values.ravel(),
    'qc': codes.ravel(),
}).to_csv(sys.argv[4], index=False)
`;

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

/** Of the two long tables, line by line. */
async function compare(ours: string, theirs: string): Promise<string> {
  const others = createInterface(createReadStream(theirs))[Symbol.asyncIterator]();
  let [largest, unlikeCount] = [0, 0];
  for await (const line of createInterface(createReadStream(ours))) {
    const [own, other] = [line, (await others.next()).value ?? ''].map((text: string) => text.split(','));
    if ([0, 1, 3].some((column) => own[column] !== other[column])) unlikeCount++;
    if (own[2] !== other[2]) largest = Math.max(largest, Math.abs(Number(own[2]) - Number(other[2])));
  }
  return `Rows whose time, name or code differs: ${unlikeCount}. Largest difference of values: ${largest.toPrecision(2)}.`;
}

writeInputs();
const met = (...args: string[]): string[] => [process.execPath, 'dist/cli.js', 'met', ...args, '--overwrite'];
const station = ['--meta', at('meta.csv'), '--site', at('site.csv')];
const contenders = [
  { name: 'process', command: met('process', at('obs.csv'), ...station, '--era5', at('era5.csv'), '-o', at('filled')) },
  {
    name: 'pandas and SciPy, long.csv only',
    command: [PYTHON, '-c', PEER, ...['obs', 'meta', 'era5', 'peer'].map((name) => at(`${name}.csv`))],
  },
  { name: 'review', command: met('review', at('filled'), '-o', at('review.html')) },
  { name: 'impute again', command: met('impute', at('filled'), '--method', 'time', '-o', at('again')) },
  { name: 'average', command: met('average', at('filled'), '-o', at('averaged')) },
];
console.table(race(contenders, 1, false));
console.log(await compare(at('filled/long.csv'), at('peer.csv')));
