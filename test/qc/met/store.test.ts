import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { strFromU8, unzipSync } from 'fflate';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { met, processMet } from '../../../src/qc/index.js';
import { LineBuffer } from '../../../src/qc/met/output/line-buffer.js';
import { formatTime } from '../../../src/table/time-cells.js';
import { csvLine } from '../../../src/table/write-csv.js';
import { refuse, scratchFolder, succeed } from '../../support/tools.js';
import { builder, column, csvRows, ERA5, fixture, STATION } from './support.js';

const at = scratchFolder();
const SAMPLE = fixture('version-1');
const sample = met.open({ path: SAMPLE });
const contentOf = (folder) => readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]);

describe('the stored dataset', () => {
  test('version 1 opens', () => {
    expect([sample.timeName, sample.stations[0].site.long_name]).toEqual([
      'TIMESTAMP',
      'Hill top, an invented station',
    ]);
    const row = sample.stations[0].data.times.indexOf(Date.UTC(2024, 5, 14, 16));
    expect(['raw', 'qc'].map((layer) => column(sample, 'TA_1_1_1', layer)[row])).toEqual([7999, 2]);
    expect([column(sample, 'PA_1_1_1')[0], column(sample, 'PA_1_1_1', 'ref')[0]]).toEqual([982.2, 98.529]);
    expect(sample.edits).toMatchObject([
      { validator: 'Ann Lee', reason: 'Screen open, for cleaning', oldValue: 9.06, newCode: 8 },
    ]);
  });

  test('comes back exactly, with several sites and awkward text', async () => {
    const made = builder(at);
    const sites = [
      made('=T,U', ['00:10,0.1,1e-7', '00:00,,1e300'], ['=T', 'U']),
      made('U', ['00:00:01.5,-5'], ['U'], {}, 'B'),
    ];
    const by = { validator: '@Zoë "Z"', reason: '=1+1,\nand more', keep: [] };
    const { dataset } = met.impute({ dataset: met.join({ datasets: sites }), method: 'flagged', ...by });
    const [first, second] = [at('*'), at('*')];
    await met.save({ dataset, output: first });
    const opened = met.open({ path: first });
    expect({ ...opened, sources: [] }).toEqual({ ...dataset, sources: [] });
    await met.save({ dataset: opened, output: second });
    expect(contentOf(second)).toEqual(contentOf(first));
    expect(contentOf(first).join()).not.toMatch(/[,"\n][=@]/);
  });

  test('cells are spelt as by the common writer', () => {
    const numbers = fc.oneof(
      fc.double({ noDefaultInfinity: true }),
      fc.integer().map((value) => value / 1000),
      fc.integer(),
    );
    const times = fc.oneof(
      fc.integer().map((seconds) => 1000 * seconds),
      fc.integer(),
    );
    const lines = new LineBuffer();
    fc.assert(
      fc.property(fc.string({ unit: 'grapheme' }), times, numbers, (text, time, value) => {
        lines.text(text);
        lines.time(time);
        lines.number(value);
        lines.endLine();
        expect(lines.take()).toBe(csvLine([text, formatTime(time), value]));
      }),
      { numRuns: 1000 },
    );
  });

  test.each([
    ['dataset.json', (text) => text.replace('"version": 1', '"version": 2'), /format version 2, .* Upgrade landsift/],
    ['data.csv', (text) => text.replace(/[^\n]*\n$/, ''), /data.csv has 93 rows, and dataset.json says 94/],
    ['raw.csv', (text) => text.replace('00:30:00', '00:31:00'), /not those in raw.csv/],
    ['qc.csv', (text) => text.replace(',8,', ',9,'), /no QC code from 0 to 8 in row 2/],
  ])('a changed %s is refused', (name, change, message) => {
    const path = at('*');
    cpSync(SAMPLE, path, { recursive: true });
    writeFileSync(join(path, name), change(readFileSync(join(path, name), 'utf8')));
    expect(() => met.open({ path })).toThrow(message);
  });

  test('is written whole or not at all, and never over its input', async () => {
    const output = at('*');
    await expect(met.save({ dataset: sample, output, signal: AbortSignal.abort() })).rejects.toThrow();
    expect(readdirSync(output)).toEqual([]);
    await met.save({ dataset: sample, output });
    await expect(met.save({ dataset: met.open({ path: output }), output, overwrite: true })).rejects.toThrow(
      /is an input/,
    );
    await expect(met.save({ dataset: sample, output })).rejects.toThrow(/--overwrite/);
    await met.save({ dataset: met.build(STATION), output, overwrite: true });
    expect(readdirSync(output)).toEqual(['data.csv', 'dataset.json', 'meta.csv', 'raw.csv', 'site.csv']);
  });
});

describe('export', () => {
  const exported = async (name, options = {}) =>
    (await met.exportTable({ dataset: sample, output: at(name), ...options })).output;
  const files = { meta: join(SAMPLE, 'meta.csv'), site: join(SAMPLE, 'site.csv') };

  test('the long and the wide form can be read again', async () => {
    const long = await exported('*.csv');
    expect(readFileSync(long, 'utf8').split('\n', 2)).toEqual([
      'site,TIMESTAMP,var_name,value,qc,validator,ref,type,name_icos',
      'HILL,2024-06-13T00:30:00Z,TA_1_1_1,9.06,8,Ann Lee,8.33,temperature,TA',
    ]);
    const [{ data, qc }] = sample.stations;
    expect(met.build({ ...files, data: long }).stations[0]).toMatchObject({ data, qc });
    expect(met.build({ ...files, data: await exported('*.csv', { form: 'wide' }) }).stations[0].data).toEqual(data);
  });

  test('a zip has the data and the codes', async () => {
    const entries = Object.entries(unzipSync(readFileSync(await exported('*.zip'))));
    expect(entries.map(([name, bytes]) => [name, strFromU8(bytes)])).toEqual(
      contentOf(SAMPLE).filter(([name]) => /^(data|qc).csv/.test(name)),
    );
  });

  test('a CEDA table has codes for the chosen variables, or for the usual ones', async () => {
    const [row] = csvRows(await exported('*.csv', { form: 'ceda', variables: ['PA'] }));
    expect(row).toEqual({ site: 'HILL', TIMESTAMP: '2024-06-13T00:30:00Z', PA_1_1_1: '982.2', PA_1_1_1_qc: '0' });
    const dataset = builder(at)('WTD,U,TS', ['00:00,1,2,3'], ['WTD', 'U', 'TS']);
    await expect(exported('*.csv', { form: 'ceda', dataset })).rejects.toThrow(/met qc/);
    const [usual] = csvRows(await exported('*.csv', { form: 'ceda', dataset: met.applyQc({ dataset }) }));
    expect(Object.keys(usual)).toEqual(['site', 'time', 'TS', 'WTD', 'TS_qc', 'WTD_qc']);
  });

  test('a figure has a panel for each replicate', async () => {
    const heightOf = async (name) => {
      const figures = await met.plot({
        ...met.impute({ dataset: sample, variables: [name], method: 'era5' }),
        variables: [name],
      });
      expect(Object.keys(figures)).toEqual([`plot_${name}_era5.png`]);
      return (await sharp(Object.values(figures)[0]).metadata()).height;
    };
    expect(await heightOf('TA')).toBeGreaterThan(1.5 * (await heightOf('TA_1_1_2')));
  });
});

describe('the command', () => {
  const station = [STATION.data, '--meta', STATION.meta, '--site', STATION.site];

  test('step by step gives what process does', async () => {
    const [referenced, checked, filled, whole, own] = [at('*'), at('*'), at('*'), at('*'), at('*')];
    succeed(['met', 'era5', ...station, '--era5', ERA5, '-o', referenced]);
    succeed(['met', 'qc', referenced, '-o', checked]);
    const { imputations } = succeed(['met', 'impute', checked, '-o', filled]);
    expect(succeed(['met', 'process', ...station, '--era5', ERA5, '-o', whole]).imputations).toEqual(imputations);
    expect(contentOf(whole).filter(([name]) => name !== 'long.csv')).toEqual(contentOf(filled));
    await processMet({ ...STATION, era5: ERA5, output: own });
    expect(contentOf(own)).toEqual(contentOf(whole));
  });

  test('bad input leaves no folder', () => {
    const output = at('*');
    expect(refuse(['met', 'qc', STATION.data, '-o', output])).toMatch(/add --meta and --site/);
    expect(existsSync(output)).toBe(false);
  });
});
