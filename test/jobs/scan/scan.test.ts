import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  copyFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  utimesSync,
} from 'node:fs';
import { basename } from 'node:path';
import { deflateSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { encodeDirectories } from '../../../src/formats/tiff/encode-directory.js';
import { readState } from '../../../src/jobs/scan/state.js';
import { corpusFiles } from '../../support/corpus.js';
import { stripedScene, writeRaster } from '../../support/rasters.js';
import {
  CLI,
  describeWith,
  landsift,
  peakMegabytes,
  python,
  refuse,
  scanned,
  scratchFolder,
  tool,
} from '../../support/tools.js';

const at = scratchFolder();
const width = 150;
const { bands } = stripedScene(width, 100);
const sound = at('sound.tif');

const reportOf = (path, ...flags) => scanned(path, ...flags).reports[0];
const codesOf = (path, ...flags) => reportOf(path, ...flags).findings.map(({ code }) => code);
const statuses = ({ reports }) => Object.fromEntries(reports.map(({ path, status }) => [basename(path), status]));
const raster = (plane, options = {}) => writeRaster(at('*.tif'), [plane], { width, ...options });
const withValue = (Type, value) => Type.from(bands[0], (each, i) => (i === 14_000 || i === 14_001 ? value : each));

function folderOf(files) {
  const folder = at('*');
  mkdirSync(folder);
  for (const [name, content] of Object.entries(files)) at(`${basename(folder)}/${name}`, content);
  return folder;
}

function cutShort(path, share = 0.9) {
  truncateSync(path, Math.floor(statSync(path).size * share));
  return path;
}

beforeAll(() => writeRaster(sound, bands, { width }));

test('a finding names the band, the block and the byte, with the expected and the actual size', () => {
  const bytes = readFileSync(sound);
  const { findings, status } = reportOf(at('*.tif', bytes.subarray(0, -10)));
  expect(status).toBe('error');
  expect(findings).toEqual([
    {
      code: 'truncated',
      severity: 'error',
      band: 3,
      block: 17,
      byteOffset: expect.any(Number),
      message: expect.any(String),
    },
  ]);
  expect(findings[0].message).toContain(
    `needs a file of ${bytes.length.toLocaleString('en')} bytes, but it has ${(bytes.length - 10).toLocaleString('en')}`,
  );
});

describe('warnings', () => {
  test.each([
    ['all-nodata', () => raster(new Int16Array(15_000).fill(-1), { nodata: -1 })],
    ['all-zero', () => raster(new Uint8Array(15_000))],
    ['constant', () => raster(new Float32Array(15_000).fill(2.5))],
    ['undeclared-sentinel', () => raster(withValue(Int16Array, -9999))],
    ['undeclared-sentinel', () => raster(withValue(Int16Array, -32768), { nodata: -9999 })],
    ['undeclared-sentinel', () => raster(withValue(Float32Array, -3.4028235e38))],
    ['infinite-values', () => raster(withValue(Float32Array, -Infinity))],
    ['no-georeference', () => raster(bands[0], { grid: { width, height: 100 } })],
  ])('%s', async (code, make) => {
    const { status, reports } = scanned(await make());
    expect([status, reports[0].status, reports[0].findings.map((each) => each.code)]).toEqual([0, 'warning', [code]]);
  });

  test('none for a declared sentinel, or for a depth of 9,999 m among deeper ones', async () => {
    expect(codesOf(await raster(withValue(Int16Array, -9999), { nodata: -9999 }))).toEqual([]);
    expect(codesOf(await raster(Int16Array.from(bands[0], (_, i) => 4000 - i)))).toEqual([]);
  });
});

describe('rules', () => {
  const rules = 'bands: 1\ntype: [int16, Float32]\ncrs: EPSG:32633\nnodata: -9999\nrange: [0, 2000]\nvalid: 99%\n';

  test('pass a file that keeps them, from a YAML file', async () => {
    expect(
      codesOf(await raster(withValue(Int16Array, -9999), { nodata: -9999 }), '--rules', at('*.yaml', rules)),
    ).toEqual([]);
  });

  test('each give an error, which does not ask for a fresh copy', async () => {
    const path = await writeRaster(at('*.tif'), [bands[0].map((value, i) => (i < 200 ? 0 : value + 1000)), bands[1]], {
      width,
      epsg: 32634,
      nodata: 0,
    });
    const { status, reports } = scanned(path, '--rules', at('*.yaml', rules), '--refetch', at('none.txt'));
    expect([status, reports[0].findings.map(({ code }) => code).sort()]).toEqual([
      1,
      ['bands', 'crs', 'nodata', 'range', 'type', 'valid'].map((name) => `rule-${name}`),
    ]);
    expect(readFileSync(at('none.txt'), 'utf8')).toBe('');
  });

  test('as flags override the file and the preset', () => {
    expect(codesOf(sound, '--preset', 'dem')).toEqual(['rule-bands']);
    expect(
      codesOf(
        sound,
        '--rules',
        at('*.yaml', 'preset: dem\nbands: 2'),
        '--expect-bands',
        3,
        '--expect-type',
        'uint16',
        '--expect-nodata',
        'none',
      ),
    ).toEqual([]);
  });

  test('the dem preset refuses sentinels and heights that Earth does not have', async () => {
    expect(codesOf(await raster(withValue(Float32Array, -9999)), '--preset', 'dem')).toEqual(['rule-sentinel']);
    expect(reportOf(await raster(withValue(Float32Array, 9100)), '--preset', 'dem').findings).toMatchObject([
      { code: 'rule-range', band: 1, block: 3, message: expect.stringMatching(/2 values outside -11100 to 8900/) },
    ]);
  });

  test.each([
    ['bands: 1\nragne: [0, 1]', /line 2: there is no rule "ragne". The rules are preset, range/],
    ['range: 5', /line 1: range should be two numbers/],
    ['valid: 120', /valid should be a percentage/],
    ['crs: UTM', /crs should be an EPSG code/],
    ['bands: [1', /not valid YAML/],
    ['', /should be lines such as/],
  ])('%j is refused', (text, message) => {
    expect(refuse(['scan', sound, '--rules', at('*.yaml', text)])).toMatch(message);
  });
});

describeWith(['shared', 'gdal'], 'the COG rule', () => {
  test("agrees with GDAL's validator on the corpus", () => {
    const paths = corpusFiles()
      .map(({ path }) => path)
      .filter((path) => path.includes('/tiff/'));
    const script = `
from osgeo_utils.samples.validate_cloud_optimized_geotiff import validate
result = [not validate(path)[1] for path in args]`;
    const valid = python(script, paths);
    const { reports } = scanned(...paths, '--expect-cog');
    const passes = paths.map(
      (path) => !reports.find((report) => report.path === path).findings.some(({ code }) => code === 'rule-cog'),
    );
    expect(paths.filter((_, index) => passes[index] !== valid[index])).toEqual([]);
    expect(new Set(valid).size).toBe(2);
  });
});

describeWith(['gdal'], 'files written by GDAL', () => {
  const translate = (name, ...flags) => {
    const path = at(name);
    tool('gdal_translate', '-q', ...flags, sound, path);
    return path;
  };

  test.each([
    ['*.jp2', 'JPEG 2000', ['-of', 'JP2OpenJPEG']],
    ['*.hdf', 'HDF4', ['-of', 'HDF4Image']],
    ['*.nc', 'HDF5', ['-of', 'netCDF', '-co', 'FORMAT=NC4']],
    ['*.nc', 'NetCDF', ['-of', 'netCDF', '-co', 'FORMAT=NC']],
    ['*.nc', 'NetCDF', ['-of', 'netCDF', '-co', 'FORMAT=NC2']],
  ])('%s as %s are checked for truncation', (name, format, flags) => {
    const path = translate(name, ...flags);
    expect(reportOf(path, '--quick')).toMatchObject({ status: 'ok', format, depth: 'structure' });
    for (const share of [0.998, 0.5, 0.01]) expect(codesOf(cutShort(path, share))).toEqual(['truncated']);
  });

  test('NetCDF records count towards the size', () => {
    const path = at('*.nc');
    python(
      `
from scipy.io import netcdf_file
with netcdf_file(args, "w") as file:
    file.createDimension("time", None); file.createDimension("x", 3)
    for name, kind in [("a", "h"), ("b", "d")]: file.createVariable(name, kind, ("time", "x"))[:] = np.ones((50, 3))`,
      path,
    );
    expect(reportOf(path).status).toBe('ok');
    expect(codesOf(cutShort(path, 0.9999))).toEqual(['truncated']);
  });

  test('a quick scan decodes JPEG 2000 when a rule needs its values', () => {
    expect(reportOf(translate('*.jp2', '-of', 'JP2OpenJPEG'), '--quick', '--expect-range', '0,1')).toMatchObject({
      status: 'error',
      depth: 'pixels',
    });
  });

  test('ENVI data must match its header, also with no extension', () => {
    const path = translate('cube', '-of', 'ENVI');
    expect(statuses(scanned(path, at('cube.hdr')))).toEqual({ cube: 'ok', 'cube.hdr': 'ok' });
    at('cube', Buffer.concat([readFileSync(path), Buffer.alloc(9, 1)]));
    expect(reportOf(path)).toMatchObject({ status: 'error', findings: [{ code: 'size-mismatch' }] });
    expect(reportOf(cutShort(path)).findings[0].message).toMatch(/calls for 90,000 bytes, but it has 81,008/);
    rmSync(path);
    expect(codesOf(at('cube.hdr'))).toEqual(['missing-data']);
  });

  test('an unsupported codec is not damage, but a cut in it still is', () => {
    const path = translate('*.tif', ...'-ot UInt32 -co NBITS=24 -co COMPRESS=ZSTD'.split(' '));
    expect(reportOf(path)).toMatchObject({
      status: 'skipped',
      depth: 'structure',
      findings: [{ message: expect.stringContaining('uint24') }],
    });
    expect(reportOf(cutShort(path)).status).toBe('error');
  });

  test.each(['inside', 'beside'])('statistics stored %s a file are stale once its pixels change', (where) => {
    const path = translate('*.tif', ...(where === 'inside' ? ['-stats'] : []));
    if (where === 'beside') tool('gdalinfo', '-stats', path);
    expect(codesOf(path)).toEqual([]);
    const { length } = readFileSync(path);
    at(basename(path), readFileSync(path).fill(9, length / 2, length / 2 + 6));
    expect(codesOf(path)).toEqual(['stale-statistics']);
  });

  test('value rules look only at pixels that no mask covers', async () => {
    const source = await writeRaster(
      at('*.tif'),
      [withValue(Int16Array, -9999), withValue(Int16Array, 0).map(Boolean)],
      { width },
    );
    tool(
      'gdal_translate',
      '-q',
      '--config',
      'GDAL_TIFF_INTERNAL_MASK',
      'YES',
      '-b',
      1,
      '-mask',
      2,
      source,
      at('masked.tif'),
    );
    expect(codesOf(at('masked.tif'), '--expect-range', '0,2000', '--expect-valid', 100)).toEqual(['rule-valid']);
  });
});

test('what lies beside rasters is checked by its kind', () => {
  const html = '<!DOCTYPE html><html><body>Sign in</body></html>';
  const folder = folderOf({
    'good.xml': '<?xml version="1.0" encoding="UTF-8"?>\n<a b="1"><c/>é</a>',
    'latin.xml': Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>', 'latin1'),
    'wide.xml': Buffer.from('\ufeff<a/>', 'utf16le'),
    'cut.xml': '<a><b>',
    'login.xml': html,
    'login.hdf': html,
    'login.zip': html,
    'empty.jp2': '',
    'notes.txt': 'words',
    'index.html': html,
    '.keep': '',
    '._scene.tif': 'attributes',
  });
  const found = statuses(scanned(folder));
  const named = (status) =>
    Object.keys(found)
      .filter((name) => found[name] === status)
      .sort();
  expect(named('ok')).toEqual(['good.xml', 'latin.xml', 'wide.xml']);
  expect(named('error')).toEqual(['cut.xml', 'empty.jp2', 'login.hdf', 'login.xml', 'login.zip']);
  expect(named('skipped')).toEqual(['._scene.tif', '.keep', 'index.html', 'notes.txt']);
});

test('link loops, dangling links and pipes do not stop a scan, which writes nothing and ends with a list', () => {
  const folder = folderOf({ 'a.tif': readFileSync(sound), 'z.tif': 'broken' });
  symlinkSync(folder, `${folder}/loop`);
  symlinkSync('self', `${folder}/self`);
  symlinkSync('nowhere', `${folder}/gone.tif`);
  tool('mkfifo', `${folder}/pipe.tif`);
  const before = readdirSync(folder);
  expect(statuses(scanned(folder))).toEqual({
    'a.tif': 'ok',
    'z.tif': 'error',
    loop: 'skipped',
    self: 'warning',
    'gone.tif': 'error',
    'pipe.tif': 'skipped',
  });
  const { status, stdout } = landsift(['scan', folder, '--refetch', at('again.txt')]);
  expect([status, stdout]).toEqual([
    1,
    expect.stringMatching(/Scanned 6 files .*1 ok, 1 with warnings, 2 with errors, 2 skipped/),
  ]);
  expect(readFileSync(at('again.txt'), 'utf8')).toBe(`${folder}/gone.tif\n${folder}/z.tif\n`);
  expect(readdirSync(folder)).toEqual(before);
});

test('an unreadable folder or file does not stop a scan', () => {
  const folder = folderOf({ 'a.tif': readFileSync(sound), 'z.tif': readFileSync(sound) });
  mkdirSync(`${folder}/locked`, 0o000);
  tool('chmod', '000', `${folder}/a.tif`);
  // Root may read anything, unless it gives up that right.
  const launcher = process.getuid() === 0 ? ['setpriv', '--bounding-set', '-dac_override,-dac_read_search'] : ['env'];
  const { status, stdout } = spawnSync(
    launcher[0],
    [...launcher.slice(1), process.execPath, CLI, 'scan', folder, '--json'],
    { encoding: 'utf8' },
  );
  const reports = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect([status, statuses({ reports })]).toEqual([1, { 'a.tif': 'error', locked: 'error', 'z.tif': 'ok' }]);
  expect(reports[0].findings[0].message).toMatch(/permission denied/);
});

describe('a hostile header or block is refused in little memory', () => {
  const tiff = (side, blockFields, block, compression = 8) => {
    const fields = (offset) => [
      ['ImageWidth', 'long', [side]],
      ['ImageLength', 'long', [side]],
      ['BitsPerSample', 'short', [8]],
      ['Compression', 'short', [compression]],
      ['StripOffsets', 'long', [offset]],
      ['StripByteCounts', 'long', [block.length]],
      ...blockFields,
    ];
    return at(
      '*.tif',
      Buffer.concat([encodeDirectories([fields(encodeDirectories([fields(0)], false).length)], false), block]),
    );
  };
  const tile = (side) => [
    ['TileWidth', 'long', [side]],
    ['TileLength', 'long', [side]],
  ];
  const small = deflateSync(Buffer.alloc(256));

  test.each([
    ['two billion pixels square', () => tiff(2e9, [], small), 'absurd-size'],
    ['one strip of 10 GB', () => tiff(1e5, [], small), 'absurd-size'],
    ['one uncompressed strip of 10 GB', () => tiff(1e5, [], small, 1), 'bad-block'],
    ['a million missing tiles', () => tiff(16_000, tile(16), small), 'absurd-size'],
    ['a tile of 4 GB', () => tiff(16, tile(65_536), small), 'bad-block'],
    ['a block that inflates to 500 MB', () => tiff(512, [], deflateSync(Buffer.alloc(5e8))), 'bad-block'],
  ])('%s', (_, make, code) => {
    const path = make();
    expect(codesOf(path)[0]).toBe(code);
    for (const command of ['scan', 'stats'])
      expect(peakMegabytes([command, path, '--threads', 1]).megabytes).toBeLessThan(200);
  });
});

describe('repeated scans', () => {
  const archive = () =>
    folderOf({ 'a.tif': readFileSync(sound), 'b c.tif': readFileSync(sound), 'data.bin': 'some bytes' });
  const unchanged = ({ reports }) =>
    reports
      .filter((report) => report.unchanged)
      .map(({ path }) => basename(path))
      .sort();

  test('a manifest, which sha256sum reads too, catches a flipped bit, a missing file and a new one', () => {
    const folder = archive();
    const manifest = `${folder}/SHA256SUMS`;
    scanned(folder, '--write-manifest', manifest);
    expect(
      spawnSync('sha256sum', ['--check', manifest], { cwd: folder, encoding: 'utf8' }).stdout.match(/: OK/g).length,
    ).toBe(3);
    expect(statuses(scanned(folder, '--verify', manifest))).toEqual({
      'a.tif': 'ok',
      'b c.tif': 'ok',
      'data.bin': 'ok',
    });

    at(`${basename(folder)}/data.bin`, 'some byter');
    copyFileSync(`${folder}/a.tif`, `${folder}/new.tif`);
    rmSync(`${folder}/a.tif`);
    const { status, reports } = scanned(folder, '--verify', manifest);
    const lastCodes = Object.fromEntries(reports.map(({ path, findings }) => [basename(path), findings.at(-1)?.code]));
    expect([status, lastCodes]).toEqual([
      1,
      { 'a.tif': 'missing-file', 'data.bin': 'digest-mismatch', 'new.tif': 'not-in-manifest' },
    ]);
    expect(refuse(['scan', sound, '--verify', manifest])).toMatch(/lists none of the files to scan/);
  });

  test('--state skips unchanged files but reports them, and notices new content, sidecars and rules', () => {
    const [folder, state] = [archive(), at('*.state')];
    cutShort(`${folder}/a.tif`);
    const again = (...flags) => scanned(folder, '--state', state, ...flags);
    expect(unchanged(again())).toEqual([]);
    const second = again();
    expect([second.status, unchanged(second), statuses(second)['a.tif']]).toEqual([
      1,
      ['a.tif', 'b c.tif', 'data.bin'],
      'error',
    ]);

    const { atime, mtime } = statSync(`${folder}/data.bin`);
    at(`${basename(folder)}/data.bin`, 'some byter');
    utimesSync(`${folder}/data.bin`, atime, mtime);
    at(`${basename(folder)}/b c.tif.aux.xml`, '<PAMDataset/>');
    expect(unchanged(again())).toEqual(['a.tif']);
    expect(unchanged(again('--expect-bands', 3))).toEqual([]);
    expect(refuse(['scan', folder, '--state', sound])).toMatch(/not the state of a landsift scan/);
  });

  test('--verify reads every file again, even with --state', () => {
    const [folder, state, manifest] = [archive(), at('*.state'), at('*.sha256')];
    scanned(folder, '--write-manifest', manifest);
    for (const _ of [1, 2]) expect(unchanged(scanned(folder, '--state', state, '--verify', manifest))).toEqual([]);
  });

  test('a killed scan resumes', async () => {
    const folder = folderOf(
      Object.fromEntries(Array.from({ length: 400 }, (_, index) => [`${index}.tif`, readFileSync(sound)])),
    );
    const state = at('*.state');
    const child = spawn(process.execPath, [CLI, 'scan', folder, '--state', state, '--json', '--threads', '1']);
    await once(child.stdout, 'data');
    child.kill('SIGKILL');
    await once(child, 'exit');
    const resumed = scanned(folder, '--state', state);
    expect([resumed.status, resumed.reports.length]).toEqual([0, 400]);
    expect(unchanged(resumed).length).toBeGreaterThan(0);
    expect(unchanged(resumed).length).toBeLessThan(400);
  });

  test('the stored sample of state version 1 opens whole', async () => {
    const { isComplete, lines } = await readState('fixtures/scan-state/version-1.jsonl');
    expect([isComplete, [...lines.keys()]]).toEqual([true, ['/archive/cut.tif', '/archive/scene.tif']]);
  });
});
