// Downloads that lack a file or a part of one, and sound ones that look as if they did.

import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { walk } from '../../../src/jobs/scan/walk.js';
import { verdict, writeTree } from '../../support/scanning.js';
import { describeWith, scratchFolder, tool } from '../../support/tools.js';

const at = scratchFolder();
const SCENE = 'LT05_L1TP_167055_20000309_20161214_01_T1';
const SENTINEL = 'S2A_MSIL2A_20230821T221941_N0509_R029_T01KAB_20230822T021825';
const SKIPPED = 'skipped, unsupported';
const noise = (length) => createHash('shake256', { outputLength: length }).digest();
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd });
const verdictAmong = (files, name) => verdict(join(writeTree(at('*'), files), name));

test('a file of zeros is damaged, unless its kind may be so', async () => {
  for (const name of ['a.asc', 'a.geojson', 'a.grb2', 'a.tar.xz'])
    expect(await verdictAmong({ [name]: Buffer.alloc(70_000) }, name)).toBe('error, zero-filled');
  expect(await verdict(at('*.bin', Buffer.alloc(700)))).toBe('warning, all-zero, unsupported');
  expect(await verdict(at('*.bin', Buffer.concat([Buffer.alloc(700), noise(9)])))).toBe(SKIPPED);
  for (const name of ['a00000005.gdbindexes', 'a00000005.FDO_UUID.atx'])
    expect(await verdictAmong({ [name]: '' }, name)).toBe(SKIPPED);
});

test("a product's own folder needs its list", () => {
  const lacks = (...names) =>
    [...walk([writeTree(at('*'), Object.fromEntries(names.map((name) => [name, 'x'])))], () => {})].flatMap((each) =>
      'status' in each ? each.status : [],
    );
  expect(lacks(`${SENTINEL}/GRANULE/a.jp2`)).toEqual(['error']);
  expect(lacks(`${SENTINEL}/B02.jp2`)).toEqual([]);
  expect(lacks(`${SCENE}/${SCENE}_B1.TIF`)).toEqual(['warning']);
  expect(lacks(`bands/${SCENE}_B1.TIF`)).toEqual([]);
});

test('a gzipped band stands for itself alone', async () => {
  const list = `${SCENE}_MD5.txt`;
  const files = { [list]: [1, 2].map((band) => `${'0'.repeat(32)}  ${SCENE}_B${band}.TIF\n`).join('') };
  files[`${SCENE}_B1.TIF.gz`] = 'x';
  expect(await verdictAmong(files, list)).toMatch(/^error, missing-file/);
  expect(await verdictAmong({ ...files, [`${SCENE}_B2.TIF.gz`]: 'x' }, list)).toBe(SKIPPED);
});

describeWith(['gdal', 'zip'], 'files that other programs wrote', () => {
  const bytesOf = (name) => readFileSync(at(`made/${name}`));
  const having = (...names) => Object.fromEntries(names.map((name) => [name, bytesOf(name)]));
  const SHAPEFILE = ['a.shp', 'a.shx', 'a.dbf'];

  beforeAll(() => {
    const rows = [...noise(900)].map(
      (value, row) => `"LINESTRING Z (${row} ${value / 7} 0,1 2 0,3 4 0,5 6 0,7 8 0,9 9 0,8 7 0)",${row}`,
    );
    const folder = writeTree(at('made'), { 'a.csv': `WKT,id\n${rows.join('\n')}\n`, 'noise.bin': noise(150_000) });
    for (const name of ['a.shp', 'a.gpkg', 'a.fgb']) tool('ogr2ogr', join(folder, name), join(folder, 'a.csv'));
    tool('ogr2ogr', '-f', 'OpenFileGDB', '-nlt', 'LINESTRING', join(folder, 'a.gdb'), join(folder, 'a.shp'));
  }, 60_000);

  test('split archives are skipped while all their parts are there', async () => {
    const folder = writeTree(at('*'), having('noise.bin'));
    run(folder, 'zip', '-s', '64k', 'a.zip', 'noise.bin');
    run(folder, 'tar', '-V', 'label', '-cf', 'b.tar', 'noise.bin');
    run(folder, 'split', '-b', '50000', 'b.tar', 'b.tar.');
    expect(await verdict(join(folder, 'b.tar'))).toBe('ok');
    for (const name of ['a.z01', 'a.zip', 'b.tar.aa', 'b.tar.ab'])
      expect(await verdict(join(folder, name))).toBe(SKIPPED);
    rmSync(join(folder, 'b.tar.ad'));
    expect(await verdict(join(folder, 'b.tar.aa'))).toBe('warning, uneven-parts');
    for (const name of ['a.z02', 'b.tar.ab']) rmSync(join(folder, name));
    for (const name of ['a.zip', 'b.tar.aa']) expect(await verdict(join(folder, name))).toBe('error, missing-file');
  });

  test('a zip without a top folder needs its manifest', async () => {
    const folder = writeTree(at('*'), { 'GRANULE/a.txt': 'x', 'INSPIRE.xml': '<a/>' });
    run(folder, 'zip', '-r', `${SENTINEL}.SAFE.zip`, '.');
    expect(await verdict(join(folder, `${SENTINEL}.SAFE.zip`))).toBe('error, missing-file in manifest.safe');
  });

  test('vector data needs its partners', async () => {
    expect(await verdictAmong(having(...SHAPEFILE), 'a.shp')).toBe('ok');
    expect(await verdictAmong(having('a.shp', 'a.shx'), 'a.shp')).toBe('error, missing-file');
    expect(await verdictAmong(having('a.dbf', 'a.shx'), 'a.shx')).toBe('error, missing-file');
    expect(await verdictAmong(having('a.dbf'), 'a.dbf')).toBe('ok');
    expect(await verdictAmong({ 'a.shp.gz': gzipSync(bytesOf('a.shp')) }, 'a.shp.gz')).toBe('ok');
    const index = `a.gdb/${readdirSync(at('made/a.gdb')).findLast((name) => name.endsWith('.gdbtablx'))}`;
    expect(await verdict(at(`made/${index}`))).toBe('ok');
    expect(await verdictAmong(having(index), index)).toBe('error, missing-file');
    expect(await verdict(at('*.gdbtablx', bytesOf(index).subarray(0, -9)))).toBe('error, truncated');
  });

  test.each([...SHAPEFILE, 'a.gpkg'])('%s with a tail of zeros', async (name) => {
    const bytes = bytesOf(name);
    bytes.fill(0, bytes.length >> 1);
    expect(await verdictAmong({ ...having(...SHAPEFILE), [name]: bytes }, name)).toBe('error, zero-filled');
  });

  test.each(['a.shp', 'a.gpkg', 'a.fgb'])('%s that is too long', async (name) => {
    const bytes = bytesOf(name);
    const joined = (...parts) => verdictAmong({ ...having(...SHAPEFILE), [name]: Buffer.concat(parts) }, name);
    expect(await joined(bytes, bytes.subarray(-4096))).toBe('error, size-mismatch');
    expect(await joined(bytes, Buffer.alloc(4096))).toBe('ok');
    expect(await joined(bytes, noise(99))).toBe(name === 'a.fgb' ? 'error, size-mismatch' : 'warning, extra-bytes');
  });
});
