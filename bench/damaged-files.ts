// Makes sound GeoTIFFs of every layout and codec with GDAL, and a seeded, damaged copy of each for every kind of damage.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openByteSource } from '../src/formats/byte-source.js';
import { TAG } from '../src/formats/tiff/tags.js';
import { generateLandscape, HEIGHT, WIDTH } from '../src/jobs/demo/landscape.js';
import { listImages, type StoredImage } from '../src/jobs/scan/tiff-blocks.js';
import { Random } from '../src/math/random.js';
import { run } from './measure.js';

const CODECS = ['NONE', 'DEFLATE', 'LZW', 'ZSTD', 'PACKBITS', 'JPEG', 'WEBP', 'LERC'];
const LAYOUTS = {
  strips: '-co BLOCKYSIZE=32 -co INTERLEAVE=PIXEL',
  'one-strip': `-co BLOCKYSIZE=${HEIGHT} -co INTERLEAVE=PIXEL`,
  tiles: '-co TILED=YES -co INTERLEAVE=PIXEL',
  planar: '-co TILED=YES -co INTERLEAVE=BAND',
  bigtiff: '-co TILED=YES -co INTERLEAVE=PIXEL -co BIGTIFF=YES -co ENDIANNESS=BIG',
  cog: '-of COG -co BLOCKSIZE=256 -mask 4',
};

interface Sound {
  bytes: Buffer;
  codec: string;
  images: StoredImage[];
  random: Random;
}

/** Gives the damaged bytes, or undefined if the file has nothing to damage in that way. */
type Damage = (sound: Sound) => Buffer | undefined;

class Directory {
  private readonly bytes: Buffer;
  private readonly isBig: boolean;
  private readonly start: number;

  constructor(bytes: Buffer, start: number) {
    this.bytes = bytes;
    this.isBig = this.read(2, 2) === 43;
    this.start = start;
  }

  /** Points its link to the next directory at `target`. */
  link(target: number): Buffer {
    return this.write(this.entryAt(this.entryCount()), this.isBig ? 8 : 4, target);
  }

  setByteCount(block: number, byteCount: number): Buffer {
    const entries = Array.from({ length: this.entryCount() }, (_, index) => this.entryAt(index));
    const entry = entries.find((at) => [TAG.StripByteCounts, TAG.TileByteCounts].includes(this.read(at, 2))) ?? 0;
    const [size, wide] = [{ 3: 2, 4: 4 }[this.read(entry + 2, 2)] ?? 8, this.isBig ? 8 : 4];
    const isInline = this.read(entry + 4, wide) * size <= wide;
    return this.write(
      (isInline ? entry + 4 + wide : this.read(entry + 4 + wide, wide)) + block * size,
      size,
      byteCount,
    );
  }

  private entryCount(): number {
    return this.read(this.start, this.isBig ? 8 : 2);
  }

  private entryAt(index: number): number {
    return this.start + (this.isBig ? 8 + 20 * index : 2 + 12 * index);
  }

  private read(at: number, size: number): number {
    const field = [...this.bytes.subarray(at, at + size)];
    return (this.bytes[0] === 0x49 ? field.reverse() : field).reduce((value, byte) => 256 * value + byte);
  }

  private write(at: number, size: number, value: number): Buffer {
    const field = Array.from({ length: size }, (_, byte) => Math.floor(value / 256 ** byte) % 256);
    this.bytes.set(this.bytes[0] === 0x49 ? field : field.reverse(), at);
    return this.bytes;
  }
}

function between({ random }: Sound, least: number, most: number): number {
  return Math.floor(least + (most - least) * random.uniform());
}

/** One of the larger blocks of an image. */
function pickBlock(
  sound: Sound,
  { image: { storage } }: StoredImage,
): { index: number; start: number; length: number } {
  const largest = Math.max(...storage.byteCounts);
  const indices = [...storage.byteCounts.keys()].filter((index) => storage.byteCounts[index] > largest / 2);
  const index = indices[between(sound, 0, indices.length)];
  return { index, start: storage.byteOffsets[index], length: storage.byteCounts[index] };
}

function scramble(kind: StoredImage['kind']): Damage {
  return (sound) => {
    const stored = sound.images.find((each) => each.kind === kind);
    if (!stored || (sound.codec === 'NONE' && kind !== 'mask')) return undefined;
    const { start, length } = pickBlock(sound, stored);
    for (let at = start; at < start + length; at++) sound.bytes[at] = between(sound, 0, 256);
    return sound.bytes;
  };
}

function zeroTail(sound: Sound): Buffer {
  return sound.bytes.fill(0, between(sound, 0.5 * sound.bytes.length, 0.95 * sound.bytes.length));
}

const DAMAGES: Record<string, Damage> = {
  'Empty file': () => Buffer.alloc(0),
  'PNG or HTML under the name': (sound) =>
    sound.random.uniform() < 0.5
      ? readFileSync('docs/images/demo.png')
      : Buffer.from('<!DOCTYPE html><title>503</title>'),
  'Broken directory': (sound) =>
    new Directory(sound.bytes, sound.images[0].directoryOffset).link(sound.bytes.length + 100),
  'Looping directories': ({ bytes, images }) =>
    new Directory(bytes, images[images.length - 1].directoryOffset).link(images[0].directoryOffset),
  'Cut short': (sound) => sound.bytes.subarray(0, between(sound, 0.1 * sound.bytes.length, 0.99 * sound.bytes.length)),
  'Block that does not decode': scramble('page'),
  'The same in an overview': scramble('overview'),
  'The same in a mask': scramble('mask'),
  'Wrong checksum': (sound) => {
    const { start, length } = pickBlock(sound, sound.images[0]);
    sound.bytes[start + length - 1 - between(sound, 0, 4)] ^= 1 << between(sound, 0, 8);
    return ['DEFLATE', 'LERC'].includes(sound.codec) ? sound.bytes : undefined;
  },
  'Block of the wrong length': (sound) => {
    const { index, length } = pickBlock(sound, sound.images[0]);
    return new Directory(sound.bytes, sound.images[0].directoryOffset).setByteCount(
      index,
      between(sound, 0.2 * length, 0.9 * length),
    );
  },
  'Zero-filled tail, compressed': (sound) => (sound.codec === 'NONE' ? undefined : zeroTail(sound)),
  'Zero-filled hole, compressed': (sound) => {
    const { start, length } = pickBlock(sound, sound.images[0]);
    const at = start + between(sound, 0, length - 512);
    return sound.codec === 'NONE' ? undefined : sound.bytes.fill(0, at, at + 512);
  },
  'Zero-filled tail, uncompressed': (sound) => (sound.codec === 'NONE' ? zeroTail(sound) : undefined),
};

export const SOUND = 'None (false alarms)';

export const DAMAGE_NAMES = [...Object.keys(DAMAGES), SOUND];

export interface DamagedFile {
  path: string;
  /** A key of DAMAGES, or SOUND. */
  damage: string;
}

function writeSource(path: string, seed: number): void {
  const { bands, covers } = generateLandscape(seed);
  const planes = [
    ...bands.slice(0, 3).map((band) => Uint8ClampedArray.from(band, (value) => value / 8)),
    covers.map((cover) => (cover ? 255 : 0)),
  ];
  writeFileSync(path, Buffer.concat(planes.map((plane) => new Uint8Array(plane.buffer))));
  const mapInfo = '{UTM, 1, 1, 500000, 5300000, 10, 10, 33, North, WGS-84}';
  writeFileSync(
    `${path}.hdr`,
    `ENVI\nsamples = ${WIDTH}\nlines = ${HEIGHT}\nbands = 4\ndata type = 1\ninterleave = bsq\nmap info = ${mapInfo}\n`,
  );
}

/** Writes the files into `folder`/files. */
export async function makeDamagedFiles(folder: string, seed: number): Promise<DamagedFile[]> {
  const random = new Random(seed);
  const source = join(folder, 'source');
  mkdirSync(join(folder, 'files'), { recursive: true });
  writeSource(source, seed);
  const files: DamagedFile[] = [];
  for (const codec of CODECS) {
    for (const [layout, flags] of Object.entries(LAYOUTS)) {
      // GDAL writes neither of these.
      if ((codec === 'WEBP' && layout === 'planar') || (codec === 'PACKBITS' && layout === 'cog')) continue;
      const stem = join(folder, 'files', `${codec}-${layout}`);
      run(['gdal_translate', ...`-q -b 1 -b 2 -b 3 -co COMPRESS=${codec} ${flags}`.split(' '), source, `${stem}.tif`]);
      files.push({ path: `${stem}.tif`, damage: SOUND });
      const byteSource = openByteSource(`${stem}.tif`);
      const images = await listImages(byteSource).finally(() => byteSource.close());
      for (const [index, [damage, apply]] of Object.entries(DAMAGES).entries()) {
        const bytes = apply({ bytes: readFileSync(`${stem}.tif`), codec, images, random });
        if (!bytes) continue;
        writeFileSync(`${stem}-${index}.tif`, bytes);
        files.push({ path: `${stem}-${index}.tif`, damage });
      }
    }
  }
  return files;
}
