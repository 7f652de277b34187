// TIFF's image file directories. Every offset and count is checked against the file's size before memory is taken.
import { formatCount } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import { sum } from '../../math/matrix.js';
import type { ByteSource } from '../byte-source.js';
import { DamageError, readRange } from '../faults.js';
import type { Directory } from './directory-types.js';
import { isStrayLink, mend } from './repairs.js';
import { BIG_TIFF, CLASSIC, FIRST_TAGS, TAG, type TagName } from './tags.js';

const MAX_DIRECTORIES = 10_000;
const MAX_ENTRIES = 4096;
const MAX_VALUES = 2 ** 25;
/** A writer may blank an entry, or count one too many. Zeros from a crash cover more. */
const MOST_BLANK_ENTRIES = 2;

const TEXT_TAGS: TagName[] = [
  'ImageDescription',
  'Software',
  'DateTime',
  'GeoAsciiParams',
  'GdalMetadata',
  'GdalNodata',
];
/** Without any of these the pixels can still be read. */
const OPTIONAL_TAGS: TagName[] = [
  ...TEXT_TAGS,
  'NewSubfileType',
  'Photometric',
  'FillOrder',
  'ColorMap',
  'ModelPixelScale',
  'ModelTiepoint',
  'ModelTransformation',
  'GeoKeyDirectory',
  'GeoDoubleParams',
];

type ValueReader = (view: DataView, at: number, littleEndian: boolean) => number;

const readUint8: ValueReader = (view, at) => view.getUint8(at);
const readUint16: ValueReader = (view, at, little) => view.getUint16(at, little);
const readUint32: ValueReader = (view, at, little) => view.getUint32(at, little);
const readUint64: ValueReader = (view, at, little) => Number(view.getBigUint64(at, little));

const FIELD_TYPES: Record<number, [byteSize: number, read: ValueReader]> = {
  1: [1, readUint8],
  2: [1, readUint8],
  3: [2, readUint16],
  4: [4, readUint32],
  5: [8, (view, at, little) => view.getUint32(at, little) / view.getUint32(at + 4, little)],
  6: [1, (view, at) => view.getInt8(at)],
  7: [1, readUint8],
  8: [2, (view, at, little) => view.getInt16(at, little)],
  9: [4, (view, at, little) => view.getInt32(at, little)],
  10: [8, (view, at, little) => view.getInt32(at, little) / view.getInt32(at + 4, little)],
  11: [4, (view, at, little) => view.getFloat32(at, little)],
  12: [8, (view, at, little) => view.getFloat64(at, little)],
  13: [4, readUint32],
  16: [8, readUint64],
  17: [8, (view, at, little) => Number(view.getBigInt64(at, little))],
  18: [8, readUint64],
};

const TAG_NAMES = new Map(Object.entries(TAG).map(([name, tag]) => [tag, name as TagName]));

export type { Directory };

export function textOf(field: Float64Array | undefined): string | undefined {
  return field && Buffer.from(Uint8Array.from(field)).toString('utf8').replace(/\0.*$/s, '');
}

class DirectoryReader {
  private readonly source: ByteSource;
  private littleEndian = true;
  private form = CLASSIC;
  private valueCount = 0;

  constructor(source: ByteSource) {
    this.source = source;
  }

  /** Returns the offset of the first directory. */
  async readHeader(): Promise<number> {
    const start = await this.view(0, 4, 'the header');
    this.littleEndian = start.getUint8(0) === 0x49;
    this.form = start.getUint16(2, this.littleEndian) === 43 ? BIG_TIFF : CLASSIC;
    return this.offsetAt(await this.view(0, this.form.headerBytes, 'the header'), this.form.offsetBytes);
  }

  async readDirectory(byteOffset: number): Promise<[directory: Directory, nextOffset: number]> {
    const { entryCountBytes, entryBytes, offsetBytes, headerBytes } = this.form;
    const what = `the directory at byte ${formatCount(byteOffset)}`;
    const readCount = this.form === BIG_TIFF ? readUint64 : readUint16;
    const entryCount = readCount(await this.view(byteOffset, entryCountBytes, what), 0, this.littleEndian);
    if (byteOffset < headerBytes || entryCount === 0 || entryCount > MAX_ENTRIES) {
      throw new DamageError(this.source.path, 'bad-directory', `${what} is not a TIFF directory`, { byteOffset });
    }
    const [start, linkAt] = [byteOffset + entryCountBytes, entryCount * entryBytes];
    // A file may end without the last link.
    const hasLink = start + linkAt !== this.source.size;
    const entries = await this.view(start, linkAt + (hasLink ? offsetBytes : 0), what);
    const directory: Directory = {
      byteOffset,
      bigEndian: !this.littleEndian,
      isBigTiff: this.form === BIG_TIFF,
      fields: {},
      ownSpans: [
        [0, headerBytes],
        [byteOffset, entryCountBytes + entries.byteLength],
      ],
      valueSpans: [],
      repairs: hasLink ? [] : [`it ends without the last ${offsetBytes} bytes of ${what}`],
    };
    const places = range(entryCount).map((entry) => entry * entryBytes);
    this.checkBlankEntries(directory, entries, places, what);
    await this.readEntries(directory, entries, places);
    mend(directory, this.source.size);
    return [directory, hasLink ? this.offsetAt(entries, linkAt) : 0];
  }

  /** A block's overstated size may cover a directory that is sound. */
  async startsDirectory(byteOffset: number): Promise<boolean> {
    const firstTagAt = byteOffset + this.form.entryCountBytes;
    if (firstTagAt + 2 > this.source.size) return false;
    return FIRST_TAGS.includes((await this.view(firstTagAt, 2, 'a directory')).getUint16(0, this.littleEndian));
  }

  private checkBlankEntries(
    { byteOffset, repairs }: Directory,
    entries: DataView,
    places: number[],
    what: string,
  ): void {
    const blank = places.filter((at) => entries.getUint32(at) === 0);
    if (blank.length === 0) return;
    const problem = `${what} has an entry that is all zeros`;
    const endsFile = byteOffset + this.form.entryCountBytes + entries.byteLength >= this.source.size;
    if (blank.length > MOST_BLANK_ENTRIES || (endsFile && blank.at(-1) === places.at(-1)))
      throw new DamageError(this.source.path, 'bad-directory', problem, { byteOffset });
    repairs.push(`${problem}, which is ignored`);
  }

  private async readEntries(directory: Directory, entries: DataView, places: number[]): Promise<void> {
    const { offsetBytes } = this.form;
    const all = places.map((at) => {
      const type = entries.getUint16(at + 2, this.littleEndian);
      const [byteSize = 0] = FIELD_TYPES[type] ?? [];
      const byteLength = byteSize * this.offsetAt(entries, at + 4);
      const byteOffset = this.offsetAt(entries, at + 4 + offsetBytes);
      return { at, tag: entries.getUint16(at, this.littleEndian), type, byteSize, byteOffset, byteLength };
    });
    const outside = all.filter(({ byteLength }) => byteLength > offsetBytes);
    // Values lie together, so those that a cut has taken start no further than this past the end.
    const reach = sum(outside.map(({ byteLength }) => byteLength + offsetBytes));
    const isFarOut = (byteOffset: number): boolean => byteOffset > this.source.size + reach;
    const hasOneStray =
      outside.filter(({ byteOffset, byteLength }) => byteOffset + byteLength > this.source.size).length === 1;

    for (const { at, tag, type, byteSize, byteOffset, byteLength } of all) {
      const name = TAG_NAMES.get(tag);
      const isOptional = !name || OPTIONAL_TAGS.includes(name);
      const isStray = byteLength > offsetBytes && hasOneStray && isFarOut(byteOffset);
      const isMistyped = name && (TEXT_TAGS.includes(name) ? byteSize !== 1 : byteSize === 0);
      if (isOptional && (isStray || isMistyped)) {
        const fault = isStray ? 'points outside the file' : `is of the wrong type (${type})`;
        directory.repairs.push(`its ${name ? `${name} tag` : `tag ${tag}`} ${fault}, and is ignored`);
        continue;
      }
      if (name) directory.fields[name] ??= await this.readField(name, entries, at);
      if (byteLength > offsetBytes) directory.valueSpans.push({ tag, byteOffset, byteLength });
    }
  }

  private async readField(name: TagName, entries: DataView, at: number): Promise<Float64Array | undefined> {
    const type = entries.getUint16(at + 2, this.littleEndian);
    const count = this.offsetAt(entries, at + 4);
    // Tags can share their bytes, so the file's size alone would not bound their memory.
    this.valueCount += count;
    if (!FIELD_TYPES[type] || this.valueCount > MAX_VALUES) {
      throw new DamageError(
        this.source.path,
        'bad-directory',
        `the ${name} tag claims ${formatCount(count)} values of type ${type}`,
      );
    }
    if (count === 0) return undefined;
    const [byteSize, read] = FIELD_TYPES[type];
    const valueAt = at + 4 + this.form.offsetBytes;
    const view =
      count * byteSize <= this.form.offsetBytes
        ? new DataView(entries.buffer, valueAt)
        : await this.view(this.offsetAt(entries, valueAt), count * byteSize, `the ${name} tag`);
    const values = new Float64Array(count);
    for (let i = 0; i < count; i++) values[i] = read(view, i * byteSize, this.littleEndian);
    return values;
  }

  private offsetAt(view: DataView, at: number): number {
    return (this.form === BIG_TIFF ? readUint64 : readUint32)(view, at, this.littleEndian);
  }

  private async view(byteOffset: number, byteLength: number, what: string): Promise<DataView> {
    return new DataView((await readRange(this.source, byteOffset, byteLength, what)).buffer);
  }
}

/** The file's directories, in the order of their chain. There is at least one. */
export async function* readDirectories(source: ByteSource): AsyncGenerator<Directory> {
  const reader = new DirectoryReader(source);
  const earlier = new Map<number, Directory>();
  let byteOffset = await reader.readHeader();
  do {
    if (earlier.size === MAX_DIRECTORIES) {
      const problem = `its chain of directories has not ended at byte ${formatCount(byteOffset)}`;
      throw new DamageError(source.path, 'directory-loop', problem, { byteOffset });
    }
    const [directory, link] = await reader.readDirectory(byteOffset);
    earlier.set(byteOffset, directory);
    const fault = `its link to a further directory at byte ${formatCount(link)} leads to no new one, and is ignored`;
    const isStray =
      link !== 0 &&
      (earlier.has(link) ||
        (isStrayLink(link, directory, earlier.values(), source.size) && !(await reader.startsDirectory(link))));
    if (isStray) directory.repairs.push(fault);
    yield directory;
    byteOffset = isStray ? 0 : link;
  } while (byteOffset !== 0);
}
