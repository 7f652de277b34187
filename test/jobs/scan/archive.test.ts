// What an archive holds besides sound and damaged rasters: links, odd names, error pages and other formats.
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { writeRaster } from '../../support/rasters.js';
import { describeWith, landsift, refuse, scanned, scratchFolder, succeed, tool } from '../../support/tools.js';

const at = scratchFolder();
const HEADER =
  'ENVI\nsamples = 10\nlines = 10\nbands = 1\ndata type = 1\nmap info = {UTM, 1, 1, 0, 0, 1, 1, 33, North, WGS-84}\n';
const PIXELS = Uint8Array.from({ length: 100 }, (_, i) => i + 1);
const raster = () => writeRaster(at('*.tif'), [PIXELS], { width: 10 });

function folderOf(files: Record<string, string | Uint8Array>) {
  const folder = at('*');
  mkdirSync(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The codes of each file that has an error or a warning. */
function faults(folder, ...flags) {
  const entries = scanned(folder, ...flags).reports.map(({ path, findings }) => [
    relative(folder, path),
    findings
      .filter(({ severity }) => severity !== 'note')
      .map(({ code }) => code)
      .join(),
  ]);
  return Object.fromEntries(entries.filter(([, codes]) => codes));
}

test('ENVI data is found under any extension, and no other file passes for it', async () => {
  const tiff = readFileSync(await raster());
  const folder = folderOf({
    ...{ 'cut.hdr': HEADER, 'cut.hyspex': PIXELS.subarray(50), 'cut.txt': 'words' },
    ...{ 'whole.hdr': HEADER, 'whole.rfl': PIXELS, 'whole.notes': 'words'.repeat(33) },
    ...{ 'lost.hdr': HEADER, 'lost.tif': tiff },
    ...{ 'tiff.hdr': `${HEADER}file type = TIFF\n`, 'tiff.tif': tiff },
  });
  expect(faults(folder)).toEqual({ 'cut.hyspex': 'truncated', 'lost.hdr': 'missing-data' });
  expect(succeed(['stats', join(folder, 'whole.hdr')]).bands[0].max).toBe(100);
});

test('an error page under the name of any data file is the wrong format', () => {
  const names = ['img', 'dat', 'hgt', 'asc', 'grib2', 'geojson', 'dbf', 'prj'].map((extension) => `a.${extension}`);
  const pages = Object.fromEntries(names.map((name) => [name, '<html><body>503</body></html>']));
  const folder = folderOf({ ...pages, 'b.hgt': '<?xml version="1.0" encoding="UTF-8"?>\n<Error><Code>NoSuchKey' });
  expect(faults(folder)).toEqual(Object.fromEntries([...names, 'b.hgt'].map((name) => [name, 'wrong-format'])));
});

describeWith(['gdal'], 'a rule that cannot be checked', () => {
  test('gets a warning', async () => {
    const [folder, source] = [folderOf({ 'notes.txt': 'words' }), await raster()];
    tool(
      'gdal_translate',
      '-q',
      ...'-ot UInt32 -co NBITS=24 -co COMPRESS=ZSTD'.split(' '),
      source,
      join(folder, 'a.tif'),
    );
    tool('gdal_translate', '-q', source, join(folder, 'b.nc'));
    expect(faults(folder)).toEqual({});
    expect(faults(folder, '--expect-bands', 1)).toEqual({});
    expect(faults(folder, '--preset', 'dem')).toEqual({ 'a.tif': 'unchecked-rule' });
  });
});

test('a manifest holds whichever link leads to a folder', () => {
  const [folder, link] = [folderOf({ 'sub/a.bin': 'a' }), at('*')];
  const manifest = join(folder, 'SHA256SUMS');
  scanned(folder, '--write-manifest', manifest);
  symlinkSync('sub', join(folder, 'latest'));
  symlinkSync(folder, link);
  for (const root of [folder, link, join(folder, 'latest')]) expect(faults(root, '--verify', manifest)).toEqual({});
  writeFileSync(join(folder, 'sub/a.bin'), 'b');
  expect(faults(link, '--verify', manifest)).toEqual({ 'sub/a.bin': 'digest-mismatch' });
});

test('a manifest may be from sha256sum --tag', () => {
  const folder = folderOf({ 'a (1).bin': 'a', 'b.bin': 'b' });
  const manifest = at('*', tool('sha256sum', '--tag', join(folder, 'a (1).bin'), join(folder, 'b.bin')));
  writeFileSync(join(folder, 'b.bin'), 'c');
  expect(faults(folder, '--verify', manifest)).toEqual({ 'b.bin': 'digest-mismatch' });
});

test.runIf(process.platform === 'linux')('a name that is not UTF-8 is given as the cause', () => {
  const folder = folderOf({});
  writeFileSync(Buffer.concat([Buffer.from(folder), Buffer.from('/é.tif', 'latin1')]), 'a');
  expect(Object.values(faults(folder))).toEqual(['bad-name']);
  expect(refuse(['info', join(folder, '\ufffd.tif')])).toMatch(/not valid UTF-8/);
});

test('a file that is named in several ways is scanned once', () => {
  const folder = folderOf({ 'sub/a.bin': 'a' });
  expect(scanned(folder, `${folder}/sub`, `${folder}/sub/a.bin`, `${folder}/./sub/a.bin`).reports.length).toBe(1);
});

test('an empty folder gets a warning', () => {
  const empty = folderOf({});
  const { status, stderr } = landsift(['scan', folderOf({ 'a.bin': 'a' }), empty]);
  expect([status, stderr.trim().split('\n')]).toEqual([0, [expect.stringContaining(`${empty} holds no files`)]]);
});

test('a range may be open at either end', async () => {
  const folder = folderOf({ 'a.tif': readFileSync(await raster()) });
  expect(faults(folder, '--expect-range', '0,Infinity')).toEqual({});
  expect(faults(folder, '--expect-range', '2,inf')).toEqual({ 'a.tif': 'rule-range' });
  expect(faults(folder, '--rules', at('*.yaml', 'range: [-.inf, 99]'))).toEqual({ 'a.tif': 'rule-range' });
  expect(refuse(['scan', folder, '--expect-range', '0,many'])).toMatch(/should be a number/);
});

test('a bare ampersand in XML is named', () => {
  const [{ findings }] = scanned(at('*.xml', '<a>\nb & c\n</a>\n')).reports;
  expect(findings[0].message).toContain('line 2: a "&" is not written as "&amp;"');
});
