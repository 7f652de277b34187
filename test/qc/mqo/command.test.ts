import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeWith, landsift, readJson, refuse, scratchFolder, shared, succeed } from '../../support/tools.js';
import { evaluated, expectRecord, expectRecords, lines, readRecords, refusal } from './support.js';

const scratch = scratchFolder();
const EXAMPLE = ['fixtures/mqo/short.csv', '--attributes', 'fixtures/mqo/attributes.csv', '--pollutant', 'PM10'];
const headingsOf = (folder) =>
  [...readFileSync(join(folder, 'report.html'), 'utf8').matchAll(/<h2>(.*?)</g)].map(([, text]) => text);

test('a failed objective is exit 1 only with --require-pass, and still writes everything', () => {
  const output = scratch('*');
  const failing = ['mqo', 'evaluate', ...EXAMPLE, '--params', 'beta=0.1,u_rv=0.1'];
  const { status, stdout, stderr } = landsift([...failing, '--require-pass', '-o', output]);
  expect(stderr).toMatch(/^note: Evaluating the short term.*\n$/);
  expect(status).toBe(1);
  expect(stdout).toContain(`FAIL: MQI90 = ${readJson(join(output, 'summary.json')).mqi_90.toFixed(3)}`);
  expect(readdirSync(output)).toEqual(['by-site.csv', 'capture.csv', 'inputs.json', 'report.html', 'summary.json']);
  expect(headingsOf(output)).toEqual(
    expect.arrayContaining(['Target plot', 'MQI by site', 'Indicators', 'Observed and modelled', 'Time series']),
  );
  expect(landsift([...failing, '--print', 'by-site'])).toMatchObject({
    status: 0,
    stdout: readFileSync(join(output, 'by-site.csv'), 'utf8'),
  });
  expect(refuse([...failing, '-o', output])).toMatch(/--overwrite/);
});

test('sweeps, and lists parameters', () => {
  const output = scratch('*');
  const { points } = succeed(['mqo', 'sweep', ...EXAMPLE, '--alpha', '0,1', '--beta', '0.1:0.3:0.1', '-o', output]);
  expect(points.map(({ alpha, beta }) => `${alpha} ${beta}`)).toEqual([
    '0 0.1',
    '0 0.2',
    '0 0.3',
    '1 0.1',
    '1 0.2',
    '1 0.3',
  ]);
  expect(readdirSync(output)).toEqual(['report.html', 'sweep.csv', 'sweep.png']);
  const { stdout } = landsift(['mqo', 'params', '--pollutant', 'BaP', '--type', 'fixed', '--csv']);
  expect(stdout).toBe(
    lines(
      'pollutant,term,time,status,rv_unit,rv,u_rv,a,b,type',
      'bap,long,annual,informative,ng/m3,1,0.5,NA,1.1,fixed',
    ),
  );
});

test("users' names stay text, and bad input leaves no folder", async () => {
  const output = scratch('*');
  const options = {
    data: scratch('*.csv', lines('site,obs,mod', '<script>x,1,90', '=1+1,0,4', 'constructor,0,0')),
    pollutant: 'NO2',
    output,
  };
  await refusal({ ...options, year: [1999] });
  expect(existsSync(output)).toBe(false);
  const { notices } = await evaluated({ ...options, params: { a: 0 } });
  expect(notices['zero-uncertainty']).toMatch(/=1\+1, constructor/);
  expect(readFileSync(join(output, 'report.html'), 'utf8')).not.toContain('<script>x');
  expect(readFileSync(join(output, 'by-site.csv'), 'utf8')).toContain("\n'=1+1,");
  expect(headingsOf(output)).toContain('Scatter plot');
});

describeWith(['shared'], 'the built command', () => {
  const at = (path) => shared('mqo', path);

  test('writes files like the reference ones', () => {
    const output = scratch('*');
    const { stdout } = landsift([
      'mqo',
      'evaluate',
      at('mixed-long/data.csv'),
      '--pollutant',
      'PM10',
      '-o',
      output,
      '--require-pass',
    ]);
    expect(stdout).toMatch(/^PASS: MQI90 = 0.171/);
    expectRecord(readJson(join(output, 'summary.json')), readJson(at('mixed-long/expected/pm10-summary.json')));
    for (const name of ['by-site.csv', 'by-type.csv']) {
      const [found, expected] = [join(output, name), at(`mixed-long/expected/pm10-${name}`)].map(readRecords);
      expect(Object.keys(found[0])).toEqual(Object.keys(expected[0]));
      expectRecords(found, expected);
    }
  });

  test('has both NetCDF libraries', () => {
    const [obs, model] = ['MODEL', 'MODELNC4'].map((name) => at(`fvg-delta/modeling/2016_${name}_TIME.cdf`));
    const { summary } = succeed([
      'mqo',
      'evaluate',
      at('fvg-delta/startup.ini'),
      '--obs',
      obs,
      '--model',
      model,
      '--pollutant',
      'NO2',
    ]);
    expect(summary).toMatchObject({ n_sites: 10, mqi_90: 0 });
  });
});
