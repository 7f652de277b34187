import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect } from 'vitest';
import { met } from '../../../src/qc/index.js';

export const fixture = (name) => resolve('fixtures/met', name);
export const STATION = {
  data: fixture('station/obs.csv'),
  meta: fixture('station/meta.csv'),
  site: fixture('station/site.csv'),
};
export const ERA5 = fixture('station/era5.csv');

export const numberOf = (cell) => (cell === '' ? Number.NaN : Number(cell));

/** For files without quoted commas. */
export function csvRows(path): Record<string, string>[] {
  const [header, ...rows] = readFileSync(path, 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return rows.map((cells) => Object.fromEntries(header.map((name, i) => [name, cells[i]])));
}

export const column = (dataset, name, layer = 'data', site = 0): number[] => [
  ...dataset.stations[site][layer].columns.get(name),
];
export const clocks = (series): string[] =>
  Array.from(series.times, (time: number) => new Date(time).toISOString().slice(11, 16));

export function collecting() {
  const notices: { level: string; code: string; message: string }[] = [];
  return { notices, codes: () => notices.map(({ code }) => code), onNotice: (notice) => void notices.push(notice) };
}

export function expectWithin(found, wanted, tolerance) {
  expect(found.length).toBe(wanted.length);
  const errors = wanted.map((value, i) => (Object.is(found[i], value) ? 0 : Math.abs(found[i] - value)));
  expect(errors.reduce((a, b) => Math.max(a, b), 0)).toBeLessThanOrEqual(tolerance);
}

const META_HEADER = 'site,name_dt,type,units_local,range_min,range_max,imputation_method,name_era5,name_icos';

/** Makes small datasets. Rows start with a time of day on 1 January 2024, and `meta` has the lines after the site. */
export function builder(at) {
  return (header: string, rows: string[], meta: string[], options = {}, site = 'A') => {
    const lines = ['time,time', ...meta].map((line) => `${site},${line}\n`);
    return met.build({
      data: at('*.csv', `time,${header}\n${rows.map((row) => `2024-01-01 ${row}\n`).join('')}`),
      meta: at('*.csv', `${META_HEADER}\n${lines.join('')}`),
      site: at('*.csv', 'site,lon,lat\nA,0,50\nB,150,-34\n'),
      ...options,
    });
  };
}

export const halfHour = (row) => Date.UTC(2025, 0, 10) + row * 1_800_000;

/**
 * Two days at two sites, with the last row first, after range QC. T1 lacks rows 40 to 43 and is out of range in row 70,
 * T2 lacks rows 60 to 63, and Sun rows 10 to 59. Only the temperatures have a reference.
 */
export function twoStations(at) {
  const table = (header, cellsOf) => {
    const lines = ['Darwin', 'Boulder'].flatMap((site, index) =>
      Array.from({ length: 96 }, (_, row) => {
        const wave = 28 - 25 * index + 4 * Math.sin((row * Math.PI) / 24);
        return [site, new Date(halfHour(row)).toISOString(), ...cellsOf(row, wave)].join();
      }).reverse(),
    );
    return at('*.csv', `site,time,${header}\n${lines.join('\n')}\n`);
  };
  const readings = (row, wave) => [
    row >= 40 && row < 44 ? '' : (row === 70 ? 99 : wave + 0.3 * Math.sin(row * row)).toFixed(2),
    row >= 60 && row < 64 ? '' : (wave + 1 + 0.3 * Math.cos(row * row)).toFixed(2),
    row >= 10 && row < 60 ? '' : 100 + row,
  ];
  const meta = ['time,time,,,,,,', 'T1,air,degC,-40,50,,,TA', 'T2,air,degC,-40,50,,,TA', 'Sun,flux,W/m2,,,,,SW_IN'];
  const metaLines = ['Darwin', 'Boulder'].flatMap((site) => meta.map((line) => `${site},${line}\n`));
  const dataset = met.build({
    data: table('T1,T2,Sun', readings),
    reference: table('T1,T2', (_, wave) => [0.8 * wave, 0.8 * wave]),
    meta: at('*.csv', `${META_HEADER}\n${metaLines.join('')}`),
    site: at('*.csv', 'site,lon,lat\nDarwin,130.8,-12.5\nBoulder,-105.3,40\n'),
  });
  return met.applyQc({ dataset });
}
