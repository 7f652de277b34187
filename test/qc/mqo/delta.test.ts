import { mkdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range } from '../../../src/math/integers.js';
import { InputError } from '../../../src/qc/index.js';
import { readStartup } from '../../../src/qc/mqo/inputs/startup.js';
import { describeWith, python, scratchFolder, shared } from '../../support/tools.js';
import { evaluated, lines, refusal } from './support.js';

const scratch = scratchFolder();
const STARTUP = lines(
  '[MODEL]',
  '; the year, and more',
  '2023',
  'hour',
  'urban',
  '[PARAMETERS]',
  'PM25;PM;ugm-3',
  '[MONITORING]',
  'Code;Name;Abbreviation;Altitude;Lon;Lat;GMTlag;Region;Station Type;Area Type;Siting;Variables',
  'C1;Città (old);A;5;10.5;45;GTM+1;North;urban;traffic;plain;O3*PM25*;indicative',
  '#C0;gone',
  'C2;Second;B;900;11;46;GMT+1;South;rural;background;hill;PM25;',
  'C3;Third;C;5;11;46;GMT+1;South;rural;background;hill;NOOBS',
);
const data = scratch('startup.ini', STARTUP);

let folderCount = 0;
function folder(files) {
  const name = `folder${++folderCount}`;
  mkdirSync(scratch(name));
  for (const [file, content] of Object.entries(files)) scratch(`${name}/${file}`, content);
  return scratch(name);
}

const hourlyFile = (...rows) => lines('year;month;day;hour;O3;PM25', rows);
const obs = folder({
  'città (old).csv': hourlyFile('2023;12;31;23;0;4', '; a comment', '2023;12;30;24;0;-888', '2023;12;31;22;0;2;'),
  'C2.csv': hourlyFile('2023;12;31;22;0;10.125', '2023;12;31;23;0;-999').replaceAll(';', ','),
});
const input = { data, obs, model: obs, pollutant: 'PM2.5' };

test('finds stations by name or code, and their type in a thirteenth field', async () => {
  const { bySite, capture } = await evaluated(input);
  expect(bySite).toMatchObject([
    { site: 'A', type: 'indicative', n: 2, mean_obs: 3 },
    { site: 'B', type: 'fixed', mean_obs: 10.125 },
  ]);
  // Hour 24 of the 30th starts the 31st.
  expect(capture[0].expected_steps).toBe(24);
  const chosen = await evaluated({ ...input, type: 'indicative', where: ['Station Type=rural', 'Altitude>100'] });
  expect(chosen.bySite).toMatchObject([{ site: 'B', type: 'indicative' }]);
});

test('a yearly file pairs with hourly files, whose means are taken', async () => {
  const model = scratch('*.csv', lines('yearlyavg;2023;PM25;O3', 'SECOND;12.345;1', 'Città (old);7.125;1'));
  expect(await evaluated({ ...input, model })).toMatchObject({
    term: 'long',
    bySite: [{ obs: 3, mod: 7.125 }, { mod: 12.345 }],
  });
  expect(await refusal({ ...input, model, term: 'short' })).toMatch(/--term long/);
});

test("tells all files' problems together, and what is absent", async () => {
  const bad = folder({
    'C1.csv': hourlyFile('2023;1;1;25;0;1'),
    'C2.csv': hourlyFile('2023;1;1;0;0;x', '2023;1;1;0;0;1'),
  });
  expect(await refusal({ ...input, model: bad })).toMatch(
    /C1.csv.*no hour.*row 2.*\n.*C2.csv.*no number in row 2.*repeats a time in row 3/,
  );
  const partial = folder({ 'C1.csv': hourlyFile('2023;12;31;23;0;1') });
  expect((await evaluated({ ...input, model: partial })).notices['no-stations']).toMatch(/1 station.*Second/);
  expect(await refusal({ ...input, model: folder({}) })).toMatch(/no PM2.5 for 2 stations/);
  expect(await refusal({ ...input, pollutant: 'NO2' })).toMatch(/They list O3, PM25/);
  expect(await refusal({ ...input, obs: undefined })).toMatch(/Pass --obs and --model/);
});

test('a startup file with any line changed is read or refused', () => {
  const rows = STARTUP.split('\n');
  const change = fc.tuple(fc.nat(rows.length - 1), fc.string({ unit: fc.constantFrom(...';,"[]*#1a ') }));
  fc.assert(
    fc.property(change, ([index, text]) => {
      try {
        expect(readStartup(scratch('changed.ini', lines(rows.with(index, text))), {}).year).toBeGreaterThan(999);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    { numRuns: 60 },
  );
});

describeWith(['gdal'], 'CDFs that SciPy wrote', () => {
  test('with records, with steps past the end of the year, and in the older layout', async () => {
    const [records, older, swapped] = range(3).map(() => scratch('*.cdf'));
    python(
      `
from scipy.io import netcdf_file
with netcdf_file(args['records'], 'w', version=2) as f:
    f.createDimension('T', None); f.createDimension('V', 2)
    f.Parameters = np.frombuffer(b'O3 PM25 ', 'i1'); f.StartHour = 8758
    for name in ('C1', 'Second'): f.createVariable(name, 'f', ('T', 'V'))[:] = [[0, 5], [0, 8 if name == 'C1' else -999], [0, 99]]
with netcdf_file(args['older'], 'w') as f:
    f.createDimension('T', 8760)
    for name in ('C1_O3', 'C1_PM25', 'Second_PM25'): f.createVariable(name, 'f', ('T',))[:] = np.arange(8760) * ('PM' in name)
with netcdf_file(args['swapped'], 'w') as f:
    f.createDimension('V', 2); f.createDimension('T', 5); f.Parameters = 'O3 PM25'
    f.createVariable('C1', 'f', ('V', 'T'))[:] = 1`,
      { records, older, swapped },
    );
    const { bySite, capture } = await evaluated({ ...input, obs: records, model: older });
    expect(bySite).toMatchObject([
      { n: 2, mean_obs: 6.5, mean_mod: 8758.5 },
      { n: 1, mean_obs: 5, mean_mod: 8758 },
    ]);
    expect(capture[0].expected_steps).toBe(2);
    expect(await refusal({ ...input, model: swapped })).toMatch(/shape \(2, 5\), and should be \(hours, 2\)/);
  });
});

describeWith(['shared'], 'damaged CDFs', () => {
  test.each(['MODEL', 'MODELNC4'])('%s is refused when cut short or blanked', async (name) => {
    const bytes = readFileSync(shared(`mqo/fvg-delta/modeling/2016_${name}_TIME.cdf`));
    const options = {
      data: shared('mqo/fvg-delta/startup.ini'),
      obs: shared('mqo/fvg-delta/monitoring-yearly'),
      pollutant: 'O3',
    };
    for (const damaged of [bytes.subarray(0, 60_000), Buffer.from(bytes).fill(255, 50, 400)])
      expect(await refusal({ ...options, model: scratch('*.cdf', damaged) })).toMatch(/is damaged/);
  });
});
