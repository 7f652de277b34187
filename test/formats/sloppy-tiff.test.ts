// TIFFs with the slips that GDAL bears with, beside the damage that looks most like them.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { checkFile } from '../../src/jobs/scan/check-file.js';
import { range } from '../../src/math/integers.js';
import { readScene } from '../support/rasters.js';
import { describeWith, python, scratchFolder } from '../support/tools.js';

const at = scratchFolder();
const [WIDTH, HEIGHT] = [60, 50];
const PIXELS = Buffer.from(range(WIDTH * HEIGHT).map((i) => 1 + ((i * i * 31 + (i >> 3)) % 251)));
const [SHORT, LONG, DOUBLE] = [3, 4, 12];

/** `claimedOffset` replaces the place of the values. */
type Entry = [tag: number, type: number, values: number[], claimedOffset?: number];

interface Recipe {
  /** Entries in place of the usual ones of their tags, or tags to leave out. */
  tags?: (Entry | number)[];
  arrange?: (entries: Entry[]) => Entry[];
  rows?: number;
  encode?: (strip: Buffer) => Buffer;
  counts?: (counts: number[]) => number[];
  link?: (ownOffset: number) => number;
  /** The directory comes before the pixels. */
  leads?: boolean;
  cutBytes?: number;
}

function bytesOfValues([, type, values]: Entry): Buffer {
  const Type = { [SHORT]: Uint16Array, [LONG]: Uint32Array, [DOUBLE]: Float64Array }[type] ?? Uint8Array;
  return Buffer.from(new Type(values).buffer);
}

function tiff({ tags = [], rows = HEIGHT, leads, cutBytes = 0, ...recipe }: Recipe): Buffer {
  const strips = range(Math.ceil(HEIGHT / rows))
    .map((strip) => PIXELS.subarray(strip * rows * WIDTH, (strip + 1) * rows * WIDTH))
    .map(recipe.encode ?? ((strip) => strip));
  const [counts, data] = [strips.map(({ length }) => length), Buffer.concat(strips)];
  const [dataAt, directoryAt] = leads ? [1000, 8] : [8, 8 + data.length + (data.length % 2)];
  const usual: Entry[] = [
    [256, SHORT, [WIDTH]],
    [257, SHORT, [HEIGHT]],
    [258, SHORT, [8]],
    [262, SHORT, [1]],
    [273, LONG, strips.map((_, index) => dataAt + Buffer.concat(strips.slice(0, index)).length)],
    [278, LONG, [rows]],
    [279, LONG, recipe.counts?.(counts) ?? counts],
  ];
  const sorted = [
    ...usual.filter(([tag]) => !tags.some((each) => [each].flat()[0] === tag)),
    ...tags.filter(Array.isArray),
  ];
  sorted.sort((a, b) => a[0] - b[0]);
  const entries: Entry[] = recipe.arrange?.(sorted) ?? sorted;

  const file = Buffer.alloc(2 ** 14);
  file.write('II*\0');
  file.writeUInt32LE(directoryAt, 4);
  data.copy(file, dataAt);
  let place = file.writeUInt16LE(entries.length, directoryAt);
  let end = file.writeUInt32LE(recipe.link?.(directoryAt) ?? 0, place + 12 * entries.length);
  for (const entry of entries) {
    const [[tag, type, values, claimedOffset], bytes] = [entry, bytesOfValues(entry)];
    file.writeUInt16LE(tag, place);
    file.writeUInt16LE(type, place + 2);
    file.writeUInt32LE(values.length, place + 4);
    if (bytes.length > 4) file.writeUInt32LE(claimedOffset ?? end, place + 8);
    if (bytes.length <= 4) bytes.copy(file, place + 8);
    else if (!claimedOffset) end += bytes.copy(file, end);
    place += 12;
  }
  return file.subarray(0, Math.max(end, dataAt + data.length) - cutBytes);
}

/** Literal codes only, least significant bit first. The table still grows, and the codes with it. */
function oldStyleLzw(strip: Buffer): Buffer {
  const bits: number[] = [];
  const put = (code: number, count: number): number => bits.push(...range(count).map((bit) => (code >> bit) & 1));
  put(256, 9);
  for (const [index, code] of [...strip, 257].entries()) put(code, 32 - Math.clz32(257 + index));
  const byteAt = (byte: number): number => range(8).reduce((sum, bit) => sum | (bits[8 * byte + bit] << bit), 0);
  return Buffer.from(range(Math.ceil(bits.length / 8)).map(byteAt));
}

const packBits = (strip: Buffer): Buffer => Buffer.from([...strip].flatMap((value) => [0, value]));
const DEFLATE: Entry = [259, SHORT, [8]];
const text = (words: string): number[] => [...Buffer.from(`${words}\0`)];
const padded = (strip: Buffer, rows: number): Buffer => Buffer.concat([strip], rows * WIDTH);

const SLOPPY: Record<string, Recipe> = {
  'no byte counts': { tags: [279] },
  'a byte count of 0': { counts: () => [0] },
  'a byte count past the end': { counts: () => [99_999] },
  'a byte count that is too small': { counts: () => [WIDTH] },
  'byte counts in rows': { rows: 8, counts: (counts) => counts.map((count) => count / WIDTH) },
  'a full count for the last strip': { rows: 8, leads: true, counts: (counts) => counts.map(() => 8 * WIDTH) },
  'deflate without byte counts': { tags: [279, DEFLATE], encode: (strip) => deflateSync(strip) },
  'PackBits with a byte count of 0': { tags: [[259, SHORT, [32773]]], encode: packBits, counts: () => [0] },
  'a single strip padded to its rows': {
    rows: 128,
    tags: [DEFLATE],
    encode: (strip) => deflateSync(padded(strip, 128)),
  },
  'a deflated strip with a spare byte': {
    tags: [DEFLATE],
    encode: (strip) => deflateSync(Buffer.concat([strip, Buffer.of(0)])),
  },
  'deflated strips with a spare row': { rows: 10, tags: [DEFLATE], encode: (strip) => deflateSync(padded(strip, 11)) },
  'old-style LZW': { tags: [[259, SHORT, [5]]], encode: oldStyleLzw },
  'unsorted tags': { arrange: (entries) => entries.reverse() },
  'a repeated tag': { arrange: (entries) => [...entries, [256, SHORT, [7]]] },
  'a blank entry': { arrange: (entries) => [...entries.slice(0, 3), [0, 0, []], ...entries.slice(3)] },
  'a blank last entry': { leads: true, arrange: (entries) => [...entries, [0, 0, []]] },
  'no Photometric or RowsPerStrip': { tags: [262, 278] },
  'sizes as bytes': {
    tags: [
      [256, 1, [WIDTH]],
      [257, LONG, [HEIGHT]],
    ],
  },
  'more sample sizes than bands': { tags: [[258, SHORT, [8, 0, 0, 0]]] },
  'a text of no known type': { tags: [[305, 99, [1]]] },
  'nodata as a number': { tags: [[42113, DOUBLE, [49]]] },
  'an empty text': { tags: [[270, 2, []]] },
  'a text that points nowhere': { tags: [[270, 2, text('a description'), 2 ** 30]] },
  'a private tag that points nowhere': { tags: [[65000, LONG, [1, 2], 2 ** 30]] },
  'a short colour map': {
    tags: [
      [262, SHORT, [3]],
      [320, SHORT, range(48)],
    ],
  },
  'a palette without colours': { tags: [[262, SHORT, [3]]] },
  'an extra sample that is the only one': { tags: [[338, SHORT, [0]]] },
  'a position of zeros': {
    tags: [
      [33550, DOUBLE, [0, 0, 0]],
      [33922, DOUBLE, [0, 0, 0, 0, 0, 0]],
    ],
  },
  'a matrix of zeros': { tags: [[34264, DOUBLE, range(16).fill(0)]] },
  'more GeoKeys claimed than given': { tags: [[34735, SHORT, [1, 1, 0, 9, 1024, 0, 1, 1]]] },
  'a link to itself': { link: (own) => own },
  'a link into the pixels': { link: () => 100 },
  'a link far past the end': { link: () => 2 ** 31 },
  'no link': { cutBytes: 4 },
};

const DAMAGED: Record<string, Recipe> = {
  'a cut, without byte counts': { tags: [279], leads: true, cutBytes: 1 },
  'a cut, with a byte count past the end': { counts: () => [99_999], leads: true, cutBytes: 1 },
  'a cut in deflate, without byte counts': {
    tags: [279, DEFLATE],
    encode: (strip) => deflateSync(strip),
    leads: true,
    cutBytes: 9,
  },
  'strips that are really short': { rows: 10, encode: (strip) => strip.subarray(WIDTH) },
  'a strip that would run into the directory': { tags: [279], encode: (strip) => strip.subarray(9) },
  'zeroed byte counts': { rows: 10, counts: (counts) => counts.fill(0) },
  'a cut in the last value': { tags: [[42113, 2, text('-9999')]], cutBytes: 6 },
  'a cut before the next directory': {
    link: () => 5000,
    tags: [
      [273, LONG, [8]],
      [257, SHORT, [10]],
      [279, LONG, [600]],
    ],
    leads: true,
  },
  'zeros to the end': { arrange: (entries) => [...entries, [0, 0, []]] },
};

async function severitiesOf(path: string): Promise<string[]> {
  const { findings } = await checkFile(path, { rules: {}, wantsDigests: false });
  return findings.map(({ severity }) => severity);
}

test.each(Object.keys(SLOPPY))('a TIFF with %s is read, and is no error in a scan', async (name) => {
  const path = at('*.tif', tiff(SLOPPY[name]));
  const { bands, valid } = await readScene(path);
  expect([Buffer.from(bands[0]).equals(PIXELS), valid?.includes(0) ?? false]).toEqual([true, false]);
  expect(await severitiesOf(path)).not.toContain('error');
});

test.each(Object.keys(DAMAGED))('a TIFF with %s is damaged', async (name) => {
  const path = at('*.tif', tiff(DAMAGED[name]));
  await expect(readScene(path)).rejects.toThrow('is damaged');
  expect(await severitiesOf(path)).toContain('error');
});

test('what is mended or ignored is told of', async () => {
  const { notices } = await readScene(at('*.tif', tiff({ tags: [279, [42113, DOUBLE, [49]]] })));
  expect(notices.map(({ message }) => message).join('\n')).toMatch(
    /GdalNodata tag is of the wrong type.*StripByteCounts tag is missing/s,
  );
});

describeWith(['gdal'], 'GDAL', () => {
  test('reads the same pixels from every sloppy file', () => {
    const paths = Object.fromEntries(Object.entries(SLOPPY).map(([name, recipe]) => [name, at('*.tif', tiff(recipe))]));
    const script = `
gdal.PushErrorHandler('CPLQuietErrorHandler')
def pixels(path):
    try: return gdal.Open(path).ReadRaster().hex()
    except Exception: return None
result = [name for name, path in args['paths'].items() if pixels(path) != args['pixels']]`;
    expect(python(script, { paths, pixels: PIXELS.toString('hex') })).toEqual([]);
  });
});

describeWith(['shared'], 'files of a sloppy writer', () => {
  test.each(['zeroscale', 'nocounts', 'zerocounts', 'overcount'])(
    '%s.tif has 64 pixels with mean 32.5',
    async (name) => {
      const path = at('*.tif', readFileSync(resolve(`../shared/cases/formats/sound-tiff-called-damaged/${name}.tif`)));
      const [band] = (await readScene(path)).bands;
      expect([band.length, band.reduce((sum: number, value: number) => sum + value) / 64]).toEqual([64, 32.5]);
      expect(await severitiesOf(path)).not.toContain('error');
    },
  );
});
