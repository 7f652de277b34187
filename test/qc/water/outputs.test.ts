import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { strFromU8, unzipSync } from 'fflate';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { findWaterOutliers } from '../../../src/qc/water/exports.js';
import { describeWith, landsift, refuse, succeed, tool } from '../../support/tools.js';
import { FIXTURES, waterFiles } from './support.js';

const { at, results, analysed } = waterFiles();
const TABLES = ['boxes.csv', 'outliers.csv', 'values.csv'];

test('water check prints every check, and exits 1 on an error', () => {
  const { status, stdout } = landsift(['water', 'check', results([{ value: 'x' }]), '--accuracy', FIXTURES.accuracy]);
  expect(status).toBe(1);
  expect(stdout.match(/^ {2}passed /gm)).toHaveLength(27);
  expect(stdout).toMatch(/error +R11 .*"x" in row 2/);
});

test('water outliers writes the table and the plot, and will not replace them unasked', async () => {
  const output = at('*');
  const args = [
    'water',
    'outliers',
    FIXTURES.results,
    '--accuracy',
    FIXTURES.accuracy,
    '--param',
    'E.coli',
    '--group',
    'month',
    '-o',
    output,
  ];
  const { parameters, stderr } = succeed([...args, '--quiet']);
  expect({ parameters, stderr }).toMatchObject({ parameters: [{ isLog: true, valueCount: 24 }], stderr: '' });
  expect(readdirSync(output).sort()).toEqual(['E.coli.png', ...TABLES]);
  expect(readFileSync(`${output}/outliers.csv`, 'utf8')).toMatch(
    /^WEIR-5,2024-06-18,09:\d\d,E.coli,2419.6,MPN\/100ml$/m,
  );
  expect(await sharp(`${output}/E.coli.png`).metadata()).toMatchObject({ width: 1600, height: 800 });
  expect(refuse(args)).toContain('--overwrite');
});

test("the zip holds our plots under safe names, and leaves the user's pictures alone", async () => {
  const output = at('*');
  mkdirSync(output);
  writeFileSync(`${output}/DO.png`, 'mine');
  const rows = ['DO', 'do', '../<N/P>'].map((parameter) => ({ parameter, site: '=A1' }));
  await analysed(rows, [{}], { format: 'zip', outputFile: 'plots', output, figWidth: 2, figHeight: 2 });
  expect(readdirSync(output).sort()).toEqual(['DO.png', ...TABLES, 'plots.zip'].sort());
  expect(readFileSync(`${output}/DO.png`, 'utf8')).toBe('mine');
  expect(Object.keys(unzipSync(readFileSync(`${output}/plots.zip`)))).toEqual(['_.__N_P_.png', 'do.png', 'DO-2.png']);
  expect(readFileSync(`${output}/values.csv`, 'utf8')).toContain("\n'=A1,");
});

describeWith(['office'], 'the Word file', () => {
  test('opens in LibreOffice, with the heading and each figure above a rule', async () => {
    const output = at('*');
    const text = readFileSync(FIXTURES.results, 'utf8').replaceAll(',DO,', ',A & <B>,');
    await findWaterOutliers({ ...FIXTURES, results: at('*.csv', text), group: 'site', output });
    const profile = `-env:UserInstallation=${pathToFileURL(at('profile'))}`;
    tool('soffice', profile, '--headless', '--convert-to', 'odt', '--outdir', output, `${output}/outlierall.docx`);
    const content = strFromU8(unzipSync(readFileSync(`${output}/outlierall.odt`))['content.xml']);
    expect(content).toMatch(/<text:h [^>]*>Outlier analysis</);
    expect(content.match(/<svg:desc>.*? by site/g)).toEqual([
      '<svg:desc>A &amp; &lt;B&gt; by site',
      '<svg:desc>E.coli by site',
    ]);
    expect(content.match(/<draw:image /g)).toHaveLength(2);
    expect(content).toMatch(/fo:border-bottom="[\d.]+pt solid #808080"/);
  });
});
