// Products against their own lists. The digests are from ESA, or from Python's hashlib and md5sum.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scan } from '../../../src/index.js';
import { stripedScene, writeRaster } from '../../support/rasters.js';
import { checked, verdict, writeTree } from '../../support/scanning.js';
import { describeWith, landsift, scratchFolder, shared, tool } from '../../support/tools.js';

const at = scratchFolder();
const SCENE = 'LC08_L2SP_008059_20191201_20200825_02_T1';
const SAFE = 'S2A_MSIL2A_20221005T115411_N0400_R023_T29UNU_20221005T164454.SAFE';
const BAND = 'GRANULE/L2A/IMG_DATA/R10m/B02.tif';
const raster = async () =>
  readFileSync(await writeRaster(at('*.tif'), stripedScene(40, 30).bands.slice(0, 1), { width: 40 }));
const refetched = async (folder, options = {}) => (await scan({ paths: [folder], threads: 1, ...options })).refetch;

/** ABC's digests, from the algorithms' standards. */
const ABC = {
  MD5: '900150983cd24fb0d6963f7d28e17f72',
  'SHA3-256': '3A985DA74FE225B2045C172D6BD390BD855F086E3E9D525B46BFE24511431532',
};
const stream = (href, size, algorithm = '', digest = ABC[algorithm] ?? '') =>
  `<dataObject><byteStream size="${size}"><fileLocation href="${href}"/><checksum checksumName="${algorithm}">${digest}</checksum></byteStream></dataObject>`;
const manifest = (...streams) =>
  `<xfdu:XFDU xmlns:xfdu="urn:x"><dataObjectSection>${streams.join('')}</dataObjectSection></xfdu:XFDU>`;

async function sentinel(name = 'S2.SAFE', list = 'manifest.safe') {
  const band = await raster();
  const streams = [stream(`./${BAND}`, band.length), stream('./AUX/one', 3, 'MD5'), stream('two', 3, 'SHA3-256')];
  return writeTree(join(at('*'), name), { [BAND]: band, 'AUX/one': 'abc', two: 'abc', [list]: manifest(...streams) });
}

/** With a real MTL in all its forms, and a small file for each that it lists. */
async function landsat(folder = join(at('*'), SCENE)) {
  const forms = ['txt', 'xml', 'json'].map((form) => `${SCENE}_MTL.${form}`);
  const files = Object.fromEntries(forms.map((name) => [name, readFileSync(shared('products', SCENE, name))]));
  const band = await raster();
  for (const [name] of String(files[forms[0]]).matchAll(/LC08_L2SP\w+\.TIF/g)) files[name] = band;
  return writeTree(folder, { ...files, [`${SCENE}_ANG.txt`]: 'angles' });
}

test.each([
  ['S2.SAFE', 'manifest.safe'],
  ['S3.SEN3', 'xfdumanifest.xml'],
])('%s is listed once and as a whole, whatever is wrong in it', async (name, list) => {
  const folder = await sentinel(name, list);
  expect(await refetched(dirname(folder))).toEqual([]);
  for (const [file, content, code] of [
    ['AUX/one', 'abd', 'digest-mismatch'],
    ['two', 'abd', 'digest-mismatch'],
    ['two', 'ab', 'size-mismatch'],
  ]) {
    writeTree(folder, { [file]: content });
    expect(await verdict(join(folder, list))).toBe(`error, ${code}`);
    writeTree(folder, { [file]: 'abc' });
  }
  writeTree(folder, { [BAND]: 'cut' });
  rmSync(join(folder, 'two'));
  expect(await verdict(join(folder, list))).toBe('error, missing-file, size-mismatch');
  expect(await refetched(dirname(folder))).toEqual([folder]);
  expect(await refetched(join(folder, BAND))).toEqual([join(folder, BAND)]);
  rmSync(join(folder, list));
  expect(await refetched(dirname(folder))).toEqual([folder]);
});

test("manifests' quirks raise no alarm, and no name leads out of the product", async () => {
  const streams = [
    stream('/dpc/app/.S2A_OPER/GRANULE/L2A/AUX_DATA/a', 3, 'MD5'),
    stream('.\\granule\\l2a\\B02', 3, 'MD5', `\n ${ABC.MD5.toUpperCase()} `),
    stream('GRANULE/L2A/AUX_DATA/a', 0, 'MD5', '0'.repeat(32)),
    stream('./GRANULE/', 4096),
    stream('./manifest.safe', 1, 'MD5'),
  ];
  const files = {
    'GRANULE/L2A/AUX_DATA/a': 'abc',
    'GRANULE/L2A/B02.jp2': 'abc',
    'manifest.safe': manifest(...streams),
  };
  const list = join(writeTree(at('*'), files), 'manifest.safe');
  expect(await verdict(list)).toBe('ok');
  writeFileSync(list, manifest(stream('GRANULE/L2A/B02.jp2', 3, 'CRC32', '352441c2')));
  expect(await verdict(list)).toBe('skipped, unsupported');
  writeFileSync(list, '<?xml version="1.0"?>\n<Error><Code>NoSuchKey</Code></Error>');
  expect(await verdict(list)).toBe('error, wrong-format');
  expect(await verdict(at('my_MTL.txt', 'words'))).toBe('skipped, unsupported');
  at('outside', 'abc');
  writeFileSync(list, manifest(stream('../outside', 3, 'MD5'), stream(at('outside'), 3, 'MD5')));
  expect(await verdict(list)).toBe('error, missing-file');
});

test('a rescan sees a change in a listed file, and shards agree with one scan', async () => {
  const [folder, state] = [await sentinel(), at('*.state')];
  await scan({ paths: [folder], state, threads: 1 });
  expect(await scan({ paths: [folder], state, threads: 1 })).toMatchObject({ unchangedCount: 4, refetch: [] });
  writeTree(folder, { two: 'abd' });
  expect(await scan({ paths: [folder], state, threads: 1 })).toMatchObject({ unchangedCount: 2, refetch: [folder] });
  expect(await refetched(folder, { state })).toEqual([folder]);

  writeTree(folder, { [BAND]: 'cut' });
  const parts = [at('*.jsonl'), at('*.jsonl')];
  for (const [index, output] of parts.entries())
    await scan({ paths: [folder], shard: `${index + 1}/2`, output, threads: 1 });
  const { status, stdout } = landsift(['merge', ...parts, '-o', at('all.jsonl'), '--json']);
  expect([status, JSON.parse(stdout).scan]).toMatchObject([1, { refetch: [folder], skippedKinds: { '': 2 } }]);
});

test('a list with seeded damage ends in a report', async () => {
  const path = join(await sentinel(), 'manifest.safe');
  const original = readFileSync(path);
  const edit = fc.tuple(fc.nat(original.length - 1), fc.constantFrom(...Buffer.from('"./\\0-9 <>:\0')));
  await fc.assert(
    fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
      const bytes = Buffer.from(original);
      for (const [offset, value] of edits) bytes[offset] = value;
      writeFileSync(path, bytes);
      expect(await verdict(path)).not.toMatch(/check-failed|unreadable/);
    }),
    { numRuns: Number(process.env.LANDSIFT_FUZZ_RUNS ?? 200) },
  );
});

describeWith(['shared'], 'real lists', () => {
  test("ESA's sizes and digests fit its files, and only the absent ones are reported", async () => {
    const { findings } = await checked(shared('products', SAFE, 'manifest.safe'));
    expect(findings).toMatchObject([
      { code: 'missing-file', message: expect.stringContaining('lacks 74 listed files') },
    ]);
  });

  test('a Landsat scene is its folder, or its MTL among other downloads', async () => {
    const folder = await landsat();
    expect(await refetched(folder)).toEqual([]);
    rmSync(join(folder, `${SCENE}_SR_B4.TIF`));
    for (const form of ['txt', 'xml', 'json'])
      expect(await verdict(join(folder, `${SCENE}_MTL.${form}`))).toBe('error, missing-file');
    expect(await refetched(dirname(folder))).toEqual([folder]);
    const mixed = writeTree(await landsat(at('*')), { 'notes.txt': 'words', [`${SCENE}_SR_B4.TIF`]: 'cut' });
    expect(await refetched(mixed)).toEqual([join(mixed, `${SCENE}_MTL.txt`)]);
  });

  test('its MD5 digests catch what no other check can', async () => {
    const folder = await landsat();
    const list = join(folder, `${SCENE}_MD5.txt`);
    writeFileSync(list, tool('sh', '-c', 'cd "$0" && md5sum *', folder));
    expect(await verdict(list)).toBe('ok');
    writeTree(folder, { [`${SCENE}_ANG.txt`]: 'angels' });
    expect([await verdict(list), await refetched(folder)]).toEqual(['error, digest-mismatch', [folder]]);
  });

  test('an MTL beside its own archive, or without its reports, is no error', async () => {
    const name = `${SCENE}_MTL.txt`;
    const folder = writeTree(at('*'), { [name]: readFileSync(shared('products', SCENE, name)), [`${SCENE}.tar`]: '' });
    expect(await verdict(join(folder, name))).toBe('skipped, unsupported');
    expect(await verdict(shared('scenes/landsat5-tm-1988/LT52240631988227CUB02_MTL.txt'))).toBe(
      'warning, missing-extra',
    );
  });

  test('products are checked inside their archives', async () => {
    const pack = (folder, flags, name, ...members) => {
      const path = at(name);
      tool('tar', flags, path, '-C', folder, ...members);
      return path;
    };
    const [scene, safe] = [await landsat(), await sentinel()];
    expect(await verdict(pack(scene, '-cf', '*.tar', '.'))).toBe('ok');
    rmSync(join(scene, `${SCENE}_SR_B4.TIF`));
    expect(await verdict(pack(scene, '-czf', '*.tar.gz', '.'))).toContain(`missing-file in ${SCENE}_MTL.txt`);
    const packSafe = () => verdict(pack(dirname(safe), '-czf', '*.tgz', 'S2.SAFE'));
    expect(await packSafe()).toBe('ok');
    writeTree(safe, { two: 'abd' });
    expect(await packSafe()).toBe('error, digest-mismatch in S2.SAFE/manifest.safe');
    rmSync(join(safe, 'manifest.safe'));
    expect(await packSafe()).toBe('error, missing-file in S2.SAFE/manifest.safe');
  });
});
