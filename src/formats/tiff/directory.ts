// TIFF's image file directories. Every offset and count is checked against the file's size before memory is taken.
import { formatCount } from '../../base/wording.js';
import type { ByteSource, Span } from '../byte-source.js';
import { DamageError, readRange } from '../faults.js';
import { BIG_TIFF, CLASSIC, TAG, type TagName } from './tags.js';

const MAX_DIRECTORIES = 10_000;
const MAX_ENTRIES = 4096;
const MAX_VALUES = 2 ** 25;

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

/** The values of the tags that landsift uses. Text is held as its bytes. */
export interface Directory {
  byteOffset: number;
  bigEndian: boolean;
  isBigTiff: boolean;
  fields: Partial<Record<TagName, Float64Array>>;
  /** Where the file's header and this directory's entries lie. */
  ownSpans: Span[];
  /** Where the values lie that do not fit in their entries, for every tag. Only those in `fields` were checked. */
  valueSpans: { tag: number; byteOffset: number; byteLength: number }[];
}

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
    const entries = await this.view(byteOffset + entryCountBytes, entryCount * entryBytes + offsetBytes, what);
    const fields: Directory['fields'] = {};
    const valueSpans: Directory['valueSpans'] = [];
    for (let at = 0; at < entryCount * entryBytes; at += entryBytes) {
      const tag = entries.getUint16(at, this.littleEndian);
      if (tag === 0 && entries.getUint16(at + 2) === 0) {
        throw new DamageError(this.source.path, 'bad-directory', `${what} has an entry that is all zeros`, {
          byteOffset,
        });
      }
      const name = TAG_NAMES.get(tag);
      if (name) fields[name] ??= await this.readField(name, entries, at);
      const [byteSize = 0] = FIELD_TYPES[entries.getUint16(at + 2, this.littleEndian)] ?? [];
      const byteLength = byteSize * this.offsetAt(entries, at + 4);
      if (byteLength > offsetBytes)
        valueSpans.push({ tag, byteOffset: this.offsetAt(entries, at + 4 + offsetBytes), byteLength });
    }
    const ownSpans: Span[] = [
      [0, headerBytes],
      [byteOffset, entryCountBytes + entries.byteLength],
    ];
    return [
      { byteOffset, bigEndian: !this.littleEndian, isBigTiff: this.form === BIG_TIFF, fields, ownSpans, valueSpans },
      this.offsetAt(entries, entryCount * entryBytes),
    ];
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
  const visited = new Set<number>();
  let byteOffset = await reader.readHeader();
  do {
    if (visited.has(byteOffset) || visited.size === MAX_DIRECTORIES) {
      throw new DamageError(
        source.path,
        'directory-loop',
        `its chain of directories loops at byte ${formatCount(byteOffset)}`,
        { byteOffset },
      );
    }
    visited.add(byteOffset);
    const [directory, nextOffset] = await reader.readDirectory(byteOffset);
    yield directory;
    byteOffset = nextOffset;
  } while (byteOffset !== 0);
}
