// Times "landsift mqo evaluate" on a year of hourly data in every layout, against pandas on the same files.
// Usage: npm run bench:mqo [-- STATIONS [RUNS]]. It needs python3-pandas and python3-scipy, and 1 GB of disk.
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { race, run } from './measure.js';

const PYTHON = '/usr/bin/python3';

/** The same values in each layout. A twentieth of the observations are missing. */
const MAKE_DATA = `
import os, sys, numpy as np
from scipy.io import netcdf_file
os.chdir(sys.argv[1])
for folder in ('obs', 'mod'): os.mkdir(folder)
random = np.random.default_rng(1)
hours = np.arange('2023-01-01', '2024-01-01', dtype='datetime64[h]').tolist()
stamps = [f'{t:%Y-%m-%d %H:%M:%S}' for t in hours]
parts = [f'{t.year};{t.month};{t.day};{t.hour}' for t in hours]
tidy, short, startup = (open(name, 'w') for name in ('tidy.csv', 'short.csv', 'startup.ini'))
tidy.write('site,pollutant,type,date,obs,mod\\n')
short.write('Stat_Code;Pollutant;Year;Month;Day;Hour;Observation;Model\\n')
startup.write('[MODEL]\\n2023\\nhour\\nurban\\n[PARAMETERS]\\nNO2;GAS;ugm-3\\n[MONITORING]\\nStation Code;Station Name\\n')
cdfs = {side: netcdf_file(side + '.cdf', 'w') for side in ('obs', 'mod')}
for cdf in cdfs.values():
    cdf.createDimension('T', len(hours)); cdf.createDimension('V', 1); cdf.Parameters = 'NO2 '
for index in range(int(sys.argv[2])):
    site = f'ST{index:04}'
    obs = random.gamma(3, random.uniform(4, 14), len(hours))
    mod = obs * random.uniform(0.6, 1.2) * random.lognormal(0, 0.4, len(hours))
    obs[random.random(len(hours)) < 0.05] = -999
    sides = {'obs': obs.round(2).tolist(), 'mod': mod.round(2).tolist()}
    cells = [('' if o == -999 else o, m) for o, m in zip(*sides.values())]
    tidy.writelines(f'{site},NO2,fixed,{t},{o},{m}\\n' for t, (o, m) in zip(stamps, cells))
    short.writelines(f'{site};NO2;{t};{o};{m}\\n' for t, (o, m) in zip(parts, cells))
    startup.write(f'{site};{site};{site};0;10;45;GMT+0;R;background;urban;plain;NO2\\n')
    for side, values in sides.items():
        with open(f'{side}/{site}.csv', 'w') as file:
            file.write('year;month;day;hour;NO2\\n' + ''.join(f'{t};{v}\\n' for t, v in zip(parts, values)))
        cdfs[side].createVariable(site, 'f', ('T', 'V'))[:, 0] = values
for file in (tidy, short, startup, *cdfs.values()): file.close()
`;

/** MQI90 alone: no checks of the input, no other statistics and no report. */
const PEER = `
import os, sys, numpy as np, pandas as pd
os.chdir(sys.argv[1])
layout, parts = sys.argv[2], ['year', 'month', 'day', 'hour']
if layout == 'tidy':
    data = pd.read_csv('tidy.csv', parse_dates=['date'])
elif layout == 'short':
    data = pd.read_csv('short.csv', sep=';').rename(columns={'Stat_Code': 'site', 'Observation': 'obs', 'Model': 'mod'})
    data['date'] = pd.to_datetime(data[['Year', 'Month', 'Day', 'Hour']])
elif layout == 'folders':
    read = lambda side, name: pd.read_csv(f'{side}/{name}', sep=';').rename(columns={'NO2': side})
    data = pd.concat(read('obs', name).merge(read('mod', name), on=parts).assign(site=name) for name in os.listdir('obs'))
else:
    from scipy.io import netcdf_file
    obs, mod = (netcdf_file(side + '.cdf', mmap=False).variables for side in ('obs', 'mod'))
    data = pd.concat(pd.DataFrame({'site': s, 'obs': obs[s][:, 0].astype(float), 'mod': mod[s][:, 0].astype(float)}) for s in obs)
data = data[data.obs > -999]
squares = pd.DataFrame({'error': (data.obs - data['mod']) ** 2, 'u': 0.15 ** 2 * (0.96 * data.obs ** 2 + 0.04 * 200 ** 2)})
means = squares.groupby(data.site).mean()
mqi = np.sqrt(means.error / means.u / (1 + 3.2 ** 2))
open('peer.txt', 'w').write(str(np.quantile(mqi, 0.9, method='interpolated_inverted_cdf')))
`;

const [stationCount = 500, runCount = 3] = process.argv.slice(2).map(Number);
const folder = mkdtempSync(join(tmpdir(), 'landsift-mqo-'));
const at = (name: string): string => join(folder, name);
const delta = (obs: string, mod: string): string[] => [at('startup.ini'), '--obs', at(obs), '--model', at(mod)];
const LAYOUTS = [
  { name: 'Tidy table', peer: 'tidy', input: [at('tidy.csv')] },
  { name: "mqor's short file", peer: 'short', input: [at('short.csv')] },
  { name: 'DELTA folders', peer: 'folders', input: delta('obs', 'mod') },
  { name: 'DELTA CDF', peer: 'cdf', input: delta('obs.cdf', 'mod.cdf') },
];

function printRow(cells: readonly string[]): void {
  process.stdout.write(`| ${cells.join(' | ')} |\n`);
}

try {
  if (!existsSync(PYTHON)) throw new Error(`${PYTHON} is needed, with pandas and SciPy.`);
  run([PYTHON, '-c', 'import pandas, scipy']);
  run([PYTHON, '-c', MAKE_DATA, folder, String(stationCount)]);
  const header = [
    `${stationCount} stations x 8,760 hours`,
    'landsift, with its report',
    'pandas, MQI90 alone',
    'MQI90',
  ];
  for (const row of [header, header.map(() => '---')]) printRow(row);
  for (const { name, peer, input } of LAYOUTS) {
    const ours = [process.execPath, 'dist/cli.js', 'mqo', 'evaluate', ...input, '--pollutant', 'NO2'];
    const contenders = [
      { name: 'landsift', command: [...ours, '-o', at('result'), '--overwrite'] },
      { name: 'pandas', command: [PYTHON, '-c', PEER, folder, peer] },
    ];
    // The files were just written, so they are in the cache already.
    const timings = race(contenders, runCount, false);
    const found: number = JSON.parse(readFileSync(at('result/summary.json'), 'utf8')).mqi_90;
    const expected = Number(readFileSync(at('peer.txt'), 'utf8'));
    if (!(Math.abs(found - expected) < 1e-9))
      throw new Error(`${name}: MQI90 is ${found}, and pandas has ${expected}.`);
    const cells = timings.map(
      ({ seconds, peakMegabytes }) => `${seconds.toFixed(1)} s, ${peakMegabytes.toFixed(0)} MB`,
    );
    printRow([name, ...cells, found.toFixed(6)]);
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
