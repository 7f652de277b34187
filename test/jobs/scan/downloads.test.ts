// What people download: archives, pictures, grids and vectors. Other programs write every file.

import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { gzipSync, crc32 as zlibCrc32 } from 'node:zlib';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { ARCHIVES, flipped, makeDownloads, PLAIN, restarted } from '../../../bench/damaged-downloads.js';
import { inflatedSource } from '../../../src/formats/archives/inflated.js';
import { closing, openByteSource } from '../../../src/formats/byte-source.js';
import { plainCrc32 } from '../../../src/formats/crc32.js';
import { Allowance, checkArchive } from '../../../src/jobs/scan/check-archive.js';
import { startServer } from '../../support/http-server.js';
import { checked, verdict, writeTree } from '../../support/scanning.js';
import { describeWith, landsift, scanned, scratchFolder, shared } from '../../support/tools.js';

const at = scratchFolder();
const made = (name) => at(`made/${name}`);
const bytesOf = (name) => readFileSync(made(name));
const copyOf = (name, bytes) => at(`*${name.slice(name.indexOf('.'))}`, bytes);

describeWith(['gdal', 'zip'], 'downloads', () => {
  beforeAll(() => makeDownloads(at('made')), 60_000);

  test.each([...ARCHIVES, ...PLAIN])('%s is sound, but not if it is cut short or was restarted', async (name) => {
    const bytes = bytesOf(name);
    expect(await verdict(made(name))).toBe('ok');
    // A tar's last zeros are padding.
    const length = name.endsWith('.tar') ? bytes.findLastIndex(Boolean) : bytes.length;
    for (const share of [0.07, 0.37, 0.7, 0.98]) {
      const cut = Math.floor(share * length);
      const wanted = name.endsWith('.kml') ? /^error, bad-xml/ : /^error, truncated/;
      expect(await verdict(copyOf(name, bytes.subarray(0, cut))), `cut at ${cut}`).toMatch(wanted);
      expect(await verdict(copyOf(name, restarted(bytes, cut))), `restart at ${cut}`).toBe('error, restarted');
    }
  });

  test.each(['plain.tif', 'thumb.jpg', 'a.zip', 'gnu.tar', 'four.nc'])(
    '%s after two restarts or a whole copy',
    async (name) => {
      const bytes = bytesOf(name);
      for (const lengths of [[2000, 700], [700, 2000], [1024, 1024], [bytes.length]]) {
        // Joined tars are a form of their own.
        const wanted = name === 'gnu.tar' && lengths.length === 1 ? 'ok' : 'error, restarted';
        expect(await verdict(copyOf(name, restarted(bytes, ...lengths))), `${lengths}`).toBe(wanted);
      }
    },
  );

  test('a .tab places its raster in an archive as it does in a folder', async () => {
    const folder = at('tabbed');
    mkdirSync(folder);
    execFileSync('gdal_create', ['-q', '-outsize', '20', '20', '-burn', '3', 'a.tif'], { cwd: folder });
    const points = '(10,50) (0,0) Label "1",\n(11,50) (20,0) Label "2",\n(10,49) (0,20) Label "3"';
    const start = '!table\n!version 300\nDefinition Table\nFile "a.tif"\nType "RASTER"';
    at('tabbed/a.tab', `${start}\n${points}\nCoordSys Earth Projection 1, 104\nUnits "degree"\n`);
    execFileSync('tar', ['cf', at('tabbed.tar'), 'a.tif', 'a.tab'], { cwd: folder });
    expect(await verdict(join(folder, 'a.tif'))).toBe('warning, constant');
    expect(await verdict(at('tabbed.tar'))).toBe('warning, constant in a.tif');
  });

  test('text and raw pixels that were restarted', async () => {
    expect(await verdict(made('table.csv'))).toBe('skipped, unsupported');
    for (const name of ['table.csv', 'grid.asc'])
      expect(await verdict(copyOf(name, restarted(bytesOf(name), 1003)))).toBe('error, restarted');
    expect(await verdict(at('*.csv', 'a,1\n'.repeat(900)))).toBe('skipped, unsupported');
    for (const name of ['esri.bil', 'envi.dat', 'N10E010.hgt']) {
      const header = name.endsWith('hgt') ? {} : { 'a.hdr': bytesOf(name.replace(/\..*/, '.hdr')) };
      const folder = writeTree(at('*'), { ...header, [`a${extname(name)}`]: restarted(bytesOf(name), 500) });
      expect(await verdict(join(folder, `a${extname(name)}`))).toMatch(/^error, (size-mismatch|truncated)/);
    }
  });

  test('every format is decoded inside an archive, with its sidecars, and rules apply', async () => {
    for (const name of ['families.zip', 'families.tar.gz']) {
      expect(await checked(made(name))).toMatchObject({ status: 'ok', depth: 'pixels', findings: [] });
      const { findings } = await checked(made(name), { range: [0, 100] });
      const having = (wanted) => findings.filter(({ code }) => code === wanted).map(({ member }) => basename(member));
      expect(having('rule-range')).toEqual([
        'classic.nc',
        'envi.dat',
        'erdas.img',
        'esri.bil',
        'four.nc',
        'grid.asc',
        'placed.png',
        'world.tif',
      ]);
      expect(having('unchecked-rule')).toEqual([]);
    }
    expect(await verdict(made('N10E010.hgt.zip'), { range: [0, 100] })).toBe('error, rule-range in N10E010.hgt');
    expect(await verdict(made('a.kmz'), { crs: 'any', range: [0, 1] })).toBe('ok');
  });

  test('a damaged raster in a sound archive is named, and the archive is listed', async () => {
    expect(await verdict(made('bad.tar.gz'))).toBe('error, truncated in in/cut.tif');
    expect(await verdict(made('outer.tar'))).toBe('error, truncated in inner.zip/in/cut.tif');
    expect(await verdict(made('replaced.zip'))).toBe('error, wrong-format in a.tif');
    const { status, stdout } = landsift(['scan', made('bad.zip')], { TMPDIR: at('no such folder') });
    expect([status, stdout]).toEqual([1, expect.stringContaining(`Fetch again:\n${made('bad.zip')}\n`)]);
    expect(stdout).toContain('truncated: in/cut.tif: ');
  });

  test('an archive at a URL is checked as one on disk is', async () => {
    const web = await startServer();
    try {
      for (const name of ['families.zip', 'families.tar.gz', 'gnu.tar', 'bad.zip', 'outer.tar'])
        expect(await verdict(web.put(`/${name}`, bytesOf(name)))).toBe(await verdict(made(name)));
    } finally {
      await web.close();
    }
  });

  test('a flipped bit fails a checksum', async () => {
    for (const name of ['a.zip', 'stored.zip', 'piped.zip'])
      for (const place of [8, 32, 3000])
        expect(await verdict(copyOf(name, flipped(bytesOf(name), place)))).toBe('error, bad-archive in a.tif');
    for (const [name, place] of [
      ['a.tar.gz', 3000],
      ['parts.tif.gz', 7000],
      ['gnu.tar', 20],
    ] as const)
      expect(await verdict(copyOf(name, flipped(bytesOf(name), place)))).toBe('error, bad-archive');
    expect(await verdict(copyOf('a.png', flipped(bytesOf('preview.png'), 3000)))).toBe('error, bad-structure');
  });

  test('a NetCDF-4 chunk that does not decode is found, in an archive too', async () => {
    const bytes = bytesOf('four.nc');
    expect(await checked(made('four.nc'))).toMatchObject({ status: 'ok', depth: 'pixels' });
    const holed = Buffer.from(bytes).fill(0, bytes.length - 3000, bytes.length - 2900);
    expect(await verdict(at('*.nc', holed))).toMatch(/^error, bad-(block|structure)$/);
    expect(await verdict(at('holed.nc.gz', gzipSync(holed)))).toMatch(/^error, bad-\w+ in holed.nc$/);
    expect(await verdict(at('*.nc.gz', gzipSync(bytes)))).toBe('ok');
  });

  test('a tar must end as one does', async () => {
    const bytes = bytesOf('gnu.tar');
    const second = bytes.indexOf('notes.txt');
    expect(await verdict(at('*.tar', bytes.subarray(0, second)))).toBe('error, truncated');
    expect(await verdict(at('*.tar', Buffer.from(bytes).fill(0, second)))).toBe('error, zero-filled');
    expect(await verdict(at('*.tar', Buffer.from(bytes).fill(0, second, second + 512)))).toBe('error, zero-filled');
    expect(await verdict(made('links.tar'))).toBe('ok');
  });

  test('padding is no damage, but data behind zeros is', async () => {
    const zeros = Buffer.alloc(700_000);
    const gzip = bytesOf('twice.csv.gz');
    expect(await verdict(at('*.zip', Buffer.concat([bytesOf('a.zip'), Buffer.from('\r\n')])))).toBe('ok');
    expect(await verdict(at('*.gz', Buffer.concat([gzip, zeros])))).toBe('ok');
    expect(await verdict(at('*.gz', Buffer.concat([gzipSync('a'), zeros, gzip])))).toBe('error, bad-archive');
  });

  test('what cannot be checked is skipped, and the run says why', () => {
    const names = ['locked.zip', 'bzip.zip', 'deep3.zip', 'sparse.tar', 'sparse-pax.tar', 'table.csv'];
    const { status, stdout } = landsift(['scan', ...names.map(made)]);
    expect(status).toBe(0);
    for (const reason of [
      'being encrypted: plain.tif',
      'being compressed with bzip2',
      'inside 3 others',
      'a sparse file',
    ])
      expect(stdout).toContain(reason);
    expect(stdout).toContain('0 ok, 0 with warnings, 0 with errors, 6 skipped (3 .zip, 2 .tar, 1 .csv).');
  });

  test('unpacking stops at its limit', async () => {
    const allowance = new Allowance(0);
    allowance.spend(2 ** 34 - 5000);
    const report = await checked(made('table.csv'));
    const checking = closing(openByteSource(made('a.tar.gz')), (source) =>
      checkArchive(source, 'gzip', report, { allowance }),
    );
    await expect(checking).rejects.toMatchObject({ code: 'too-large' });
  });

  test('without the optional package a cut still shows, and a sound file is skipped', () => {
    const names = ['erdas.img', 'preview.png', 'thumb.jpg', 'N10E010.hgt', 'esri.bil'];
    const cut = Object.fromEntries(names.map((name) => [name, bytesOf(name).subarray(0, -700)]));
    const folder = writeTree(at('*'), { ...cut, 'esri.hdr': bytesOf('esri.hdr') });
    const { stdout } = landsift(['scan', folder, ...names.map(made)], { LANDSIFT_GDAL: '0' });
    expect(stdout).toContain('1 ok, 0 with warnings, 5 with errors, 5 skipped');
    expect([/truncated:/g, /needs the optional package/g].map((each) => stdout.match(each).length)).toEqual([5, 5]);
  });

  test('the tables of a File Geodatabase have their length', async () => {
    const tables = readdirSync(made('a.gdb')).filter((name) => name.endsWith('.gdbtable'));
    for (const name of tables) expect(await verdict(made(`a.gdb/${name}`))).toBe('ok');
    expect(await verdict(at('*.gdbtable', bytesOf(`a.gdb/${tables.at(-1)}`).subarray(0, -9)))).toBe('error, truncated');
  });

  test.each([
    ...['a.zip', 'piped64.zip', 'wide.zip', 'pax.tar', 'sparse.tar', 'a.tar.gz', 'erdas.img', 'preview.png'],
    ...['thumb.jpg', 'a.shp', 'a.dbf', 'a.gpkg', 'a.fgb', 'a.geojson'],
  ])('%s with seeded damage ends in a report', async (name) => {
    const original = bytesOf(name);
    const last = original.length - 1;
    const place = fc.oneof(
      fc.nat(600),
      fc.nat(600).map((back) => last - back),
      fc.nat(last),
    );
    const edit = fc.tuple(place, fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x7f, 0xff)));
    await fc.assert(
      fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 5 }), async (edits) => {
        const bytes = Buffer.from(original);
        for (const [offset, value] of edits) bytes[offset] = value;
        const { findings } = await checked(at(`fuzz-${name}`, bytes));
        expect(findings.filter(({ code }) => ['check-failed', 'unreadable'].includes(code))).toEqual([]);
      }),
      { numRuns: Number(process.env.LANDSIFT_FUZZ_RUNS ?? 40) },
    );
  });
});

describeWith(['shared'], 'reported downloads', () => {
  test('are errors, all but the sound one', () => {
    const folders = ['cut-archives', 'scan-cut-png-img', 'restarted-download'];
    const { status, reports } = scanned(...folders.map((name) => shared('../cases/formats', name)));
    const found = reports.filter(({ path }) => !path.endsWith('.md'));
    const codes = found.map(({ path, findings }) => [basename(path), findings.map(({ code }) => code).join()]);
    const cut = ['cut.zip', 'cut.tar', 'cut.tar.gz', 'N24E035.hgt', 'cut.png', 'cut.jpg', 'cut.img'];
    expect([status, Object.fromEntries(codes)]).toEqual([
      1,
      {
        ...Object.fromEntries(cut.map((name) => [name, 'truncated'])),
        ...{ 'restart.nc': 'restarted', 'restart_plain.tif': 'restarted', 'good.tif': '' },
      },
    ]);
  });
});

describe('the pieces', () => {
  test.runIf(zlibCrc32)("the plain CRC is zlib's", () => {
    fc.assert(
      fc.property(fc.uint8Array(), fc.nat(), (bytes, before) => plainCrc32(bytes, before) === zlibCrc32(bytes, before)),
    );
  });

  test('a stream too long to keep is read anywhere, and three passes start it three times', async () => {
    const [megabyte, count] = [2 ** 20, 150];
    let startCount = 0;
    const source = inflatedSource('stream', async function* () {
      startCount++;
      for (let index = 0; index < count; index++) yield Buffer.alloc(megabyte, index);
    });
    const pair = Buffer.alloc(2);
    for (let pass = 0; pass < 3; pass++) {
      for (let index = 1; index < count; index += 7) {
        await source.read(index * megabyte - 1, pair);
        expect([...pair]).toEqual([index - 1, index]);
      }
    }
    await expect(source.read(count * megabyte - 1, pair)).rejects.toMatchObject({ code: 'truncated' });
    expect([source.size, startCount]).toEqual([count * megabyte, 3]);
  });
});
