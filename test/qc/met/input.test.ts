import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { met } from '../../../src/qc/index.js';
import { stampParser } from '../../../src/qc/met/input/stamps.js';
import { formatTime } from '../../../src/table/time-cells.js';
import { scratchFolder } from '../../support/tools.js';
import { clocks, collecting, column, STATION } from './support.js';

const at = scratchFolder();
const textOf = (name) => readFileSync(STATION[name], 'utf8');
const timesOf = ({ times }) => Array.from(times, formatTime);
const changed = (name, change, options = {}) =>
  met.build({ ...STATION, [name]: at('*.csv', change(textOf(name))), ...options });

describe('time stamps', () => {
  test('a pattern reads back what it spells', () => {
    const patterns = fc.constantFrom('%Y%m%d%H%M%S', '%d/%m/%y %H:%M:%S', '%S.%M.%H (%m-%d-%Y)', '%y%m%d_%H%M%S');
    fc.assert(
      fc.property(patterns, fc.integer({ min: 0, max: 2 ** 31 - 1 }), (pattern, seconds) => {
        const [Y, m, d, H, M, S] = formatTime(1000 * seconds).split(/\D/);
        const text = pattern.replace(/%(.)/g, (_, field) => ({ Y, y: Y.slice(2), m, d, H, M, S })[field]);
        expect(stampParser(pattern)(text)).toBe(1000 * seconds);
      }),
    );
  });

  test('any pattern and text give a time or NaN', () => {
    const pattern = fc.string({ unit: fc.constantFrom(...'%Ymd([\\.*+? ') });
    fc.assert(fc.property(pattern, fc.string(), (own, text) => Math.abs(stampParser(own)(text)) !== Infinity));
  });

  test.each(['202402301200', '202401011260', '20240101120', '202401012401'])('%s is no time', (text) => {
    expect(stampParser('%Y%m%d%H%M')(text)).toBeNaN();
  });

  test('a zone moves times to UTC', () => {
    expect(timesOf(met.build({ ...STATION, tz: 'Europe/London' }).stations[0].data)[0]).toBe('2024-06-12T23:30:00Z');
  });

  test('one date that turns the order round is pointed out', () => {
    const { notices, onNotice } = collecting();
    changed('data', () => 'Time,AirT\n01/06/2024 10:00,1\n01/13/2024 10:30,2\n', { onNotice });
    expect(notices[0].message).toMatch(/row 3: "01\/13\/2024 10:30" does not fit %d\/%m\/%Y %H:%M/);
  });
});

describe('building', () => {
  test.each([
    ['semicolons and decimal commas', 'data', (text) => text.replaceAll(',', ';').replaceAll('.', ',')],
    [
      'a title, and other spellings of the names',
      'data',
      (text) => `Hill top\n\n${text.replace('Time,AirT,', ' TIME ,air t,')}`,
    ],
    ['dates with the month first', 'data', (text) => text.replace(/^(\d\d)\/0(\d)/gm, '$2/$1')],
    ['ISO times', 'data', (text) => text.replace(/^(\d\d)\/(\d\d)\/(\d{4}) (.{5})/gm, '$3-$2-$1T$4Z')],
    ['UTF-16', 'data', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    [
      'capitals, #N/A and ids as floats',
      'meta',
      (text) =>
        text.replace('range_min', 'Range_Min').replace(',1,1,2,', ',1.0,1.0,2.0,').replace(',,,,,', ',,#N/A,NA,,'),
    ],
  ])('%s give the same dataset', (_, name, change) => {
    expect(changed(name, change).stations).toEqual(met.build(STATION).stations);
  });

  test('keeps the order of the rows, and the first of a repeated time', () => {
    const { notices, onNotice } = collecting();
    const dataset = changed(
      'data',
      () => 'Time,AirT,Other\n13/06/2024 11:00,1,x\n13/06/2024 10:00,2,x\n13/06/2024 11:00,3,x\n',
      { onNotice },
    );
    expect([clocks(dataset.stations[0].data), column(dataset, 'AirT')]).toEqual([
      ['11:00', '10:00'],
      [1, 2],
    ]);
    expect(dataset.stations[0].meta.map((row) => row.name_dt)).toEqual(['Time', 'AirT']);
    expect(notices.map(({ message }) => message)).toEqual([
      expect.stringContaining('Other'),
      expect.stringContaining('(4)'),
    ]);
  });

  test('tells all bad cells at once, by their rows', () => {
    const change = (text) => text.replace('9.06', 'oops').replace('13/06/2024 01:30', 'noon');
    expect(() => changed('data', change)).toThrow(
      /"AirT" has no number in row 2 .*"Time" has no time like .* in row 4/,
    );
  });

  test.each([
    ['meta', (text) => text.replace('-40,50', '50,-40'), /"range_min" is above range_max in row 3/],
    ['meta', (text) => text.replace('Time,time', 'Time,clock'), /no row of type "time" for site HILL/],
    ['meta', (text) => text.replace('Baro,pressure', 'Baro,time'), /rows 2, 7: Time, Baro/],
    ['site', (text) => text.replace('54.2', '154.2'), /"lat" is not from -90 to 90 in row 2/],
    ['site', (text) => text.replace('HILL', 'DALE'), /has no site "HILL", only DALE/],
    ['data', (text) => text.replace('Solar', 'AirT'), /2 columns named "AirT"/],
  ])('refuses a bad %s file', (name, change, message) => {
    expect(() => changed(name, change)).toThrow(message);
  });

  test('dates in the metadata have the day first, unless only the month can', () => {
    const startOf = (first, rest) => {
      const change = (text) =>
        text
          .trim()
          .split('\n')
          .map((line, i) => `${line},${['start_date', first][i] ?? rest}`)
          .join('\n');
      return changed('meta', change).stations[0].meta[0].start_date;
    };
    expect(startOf('01/02/2020 10:00', '03/04/2020 00:00')).toBe('2020-02-01T10:00:00Z');
    expect(startOf('01/02/2020 10:00', '03/14/2020 00:00')).toBe('2020-01-02T10:00:00Z');
  });

  describe('with two sites', () => {
    const files = {
      meta: at('two.csv', 'site,name_dt,type\nA,t,time\nA,x,\nA,y,\nB,t,time\nB,x,\nB,z,\n'),
      site: at('sites.csv', 'site\nA\nB\n'),
    };
    const sitesOf = (text, options = {}) =>
      met
        .build({ ...files, data: at('*.csv', text), ...options })
        .stations.map(({ id, data }) => [id, ...data.columns.keys()]);

    test('the columns tell the site, or else it is asked for', () => {
      expect(sitesOf('t,x,z\n2024-01-01,1,2\n')).toEqual([['B', 'x', 'z']]);
      expect(() => sitesOf('t,x\n2024-01-01,1\n')).toThrow(/A or B.*--site-id/);
      expect(() => sitesOf('t,x,y,z\n2024-01-01,1,2,3\n')).toThrow(/--site-id/);
      expect(sitesOf('t,x,y,z\n2024-01-01,1,2,3\n', { siteId: 'a' })).toEqual([['A', 'x', 'y']]);
      expect(sitesOf('t,x\n2024-01-01,1\n', { site: at('*.csv', 'site\nB\n') })).toEqual([['B', 'x']]);
    });

    test('a column of sites parts the rows', () => {
      expect(sitesOf('site,t,x,y\nA,2024-01-01,1,2\nB,2024-01-01,3,\n')).toEqual([
        ['A', 'x', 'y'],
        ['B', 'x'],
      ]);
      expect(() => sitesOf('site,t,x\nA,2024-01-01,1\nB,2024-01-01,3\n,2024-01-02,3\n')).toThrow(
        /row 4: the site is missing/,
      );
    });

    test('long form may not repeat a point', () => {
      expect(() => sitesOf('TIMESTAMP,var_name,value\n2024-01-01,y,1\n2024-01-01,y,2\n')).toThrow(
        /repeats a site, time and variable in row 3/,
      );
    });
  });

  test('takes codes and a reference beside the data', () => {
    const table = (cell) => at('*.csv', `Time,AirT,validator\n13/06/2024 01:00,${cell},Ann\n`);
    const dataset = met.build({ ...STATION, qc: table(8), reference: table(1.5) });
    expect([column(dataset, 'AirT', 'qc').slice(0, 2), column(dataset, 'AirT', 'ref')]).toEqual([
      [Number.NaN, 8],
      [1.5],
    ]);
    expect(dataset.stations[0].qc?.validators.slice(0, 2)).toEqual(['', 'Ann']);
    expect(() => met.build({ ...STATION, qc: table(3.5) })).toThrow(/no QC code from 0 to 8 in row 2/);
  });
});

describe('readers', () => {
  test('TOA5 with a byte-order mark, no statistics, INF and a column of text', () => {
    const { codes, onNotice } = collecting();
    const path = at(
      '*.dat',
      '\ufeffTOA5,x\nTIMESTAMP,RECORD,T,T_TMx\nTS,RN,C,\n,,,\n2024-01-01 00:30:00,1,INF,noon\n2024-01-01 01:00:00,2,6999,one\n',
    );
    expect([...met.readLogger({ path, onNotice })[0].columns]).toEqual([['T', Float64Array.of(Number.NaN, 6999)]]);
    expect(codes()).toEqual(['text-columns']);
  });

  describe('old Campbell arrays', () => {
    const dld = at(
      'a.dld',
      ';%\n;7 Output_Table 1 Min\n;1 7 L\n;2 _RTM L\n;3 _RTM L\n;4 T L\n;5 T L\n;9 Input_Storage\n;1 U L\n;%\n',
    );
    const lines = '7,366,2400,1,2,99\n7,1,5,3\n8,1,10,4,5\n9,1\n';

    test('are trimmed, padded, borrowed or skipped', () => {
      const { codes, onNotice } = collecting();
      const [own, borrowed] = met.readLogger({ path: at('m_2025_01_02.dat', lines), dld, onNotice });
      expect(timesOf(own)).toEqual(['2025-01-01T00:00:00Z', '2025-01-01T00:05:00Z']);
      expect([...own.columns]).toEqual([
        ['T', Float64Array.of(1, 3)],
        ['T.1', Float64Array.of(2, Number.NaN)],
      ]);
      expect([borrowed.id, timesOf(borrowed), codes()]).toEqual([8, ['2025-01-01T00:10:00Z'], ['array-skipped']]);
    });

    test('need a year, and say which ids there are', () => {
      const path = at('undated.dat', lines);
      expect(() => met.readLogger({ path, dld })).toThrow(/--year/);
      expect(timesOf(met.readLogger({ path, dld, year: 2020, array: 8 })[0])).toEqual(['2021-01-01T00:10:00Z']);
      expect(() => met.readLogger({ path, dld, year: 2020, array: 3 })).toThrow(/one of 7, 8/);
      expect(() => met.readLogger({ path: at('*.dat', '7,1,1270,1,2\n'), dld, year: 2020 })).toThrow(
        /no time of day in row 1/,
      );
    });
  });

  test('BADC-CSV', () => {
    const text =
      'Conventions,G,BADC-CSV,1\nlong_name,2,T °C\nshort_name,3,FLAG T\ndata\n1,2,3,4,5,,\n01/02/23 0:30,-9999,1,202302010030,x,7\n2023-02-01 01:00:00,2,1,202302010100,3\n,1,1\nend data\n';
    const path = at('*.csv', Buffer.from(text, 'latin1'));
    const [series] = met.readLogger({ path, format: 'badc' });
    expect(timesOf(series)).toEqual(['2023-02-01T00:30:00Z', '2023-02-01T01:00:00Z']);
    expect([...series.columns]).toEqual([
      ['T °C', Float64Array.of(Number.NaN, 2)],
      ['V5', Float64Array.of(Number.NaN, 3)],
    ]);
    expect(met.readLogger({ path, format: 'badc', keepFlags: true })[0].columns.has('FLAG T')).toBe(true);
    expect(() => met.readLogger({ path })).toThrow(/--format badc/);
  });
});
