// A classic NetCDF header (CDF-1, CDF-2 or CDF-5) gives each variable's place and shape, and so the file's size.
import { roundUp } from '../../math/integers.js';
import { sum } from '../../math/matrix.js';
import type { ByteSource } from '../byte-source.js';
import { checkRange, DamageError, readRange } from '../faults.js';
import { decodeText } from '../text.js';

const LIST_TAG = { dimensions: 10, variables: 11, attributes: 12 };
/** By type code. */
const TYPE_BYTES = [0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8];
const MAX_LIST_LENGTH = 2 ** 20;
const PAGE_BYTES = 2 ** 16;
/** Longer attributes are passed over. */
const MAX_ATTRIBUTE_BYTES = 2 ** 20;
const MAX_NAME_BYTES = 2 ** 12;
/** In place of the record count, in a file that was written as a stream. */
const STREAMING = [2 ** 32 - 1, 2 ** 64];

export interface StoredAttribute {
  name: string;
  typeCode: number;
  bytes: Buffer;
}

export interface Dimension {
  name: string;
  /** 0 marks the records. */
  length: number;
}

export interface StoredVariable {
  name: string;
  dimensions: Dimension[];
  attributes: StoredAttribute[];
  typeCode: number;
  start: number;
  /** Of all its values, or of one record's. */
  byteLength: number;
  hasRecords: boolean;
}

export interface NetCdfHeader {
  attributes: StoredAttribute[];
  variables: StoredVariable[];
  recordCount: number;
  recordBytes: number;
  /** The size that the file should have. */
  end: number;
}

class HeaderReader {
  private readonly source: ByteSource;
  private readonly version: number;
  private at = 4;
  private page: Buffer = Buffer.alloc(0);
  private pageStart = 0;

  constructor(source: ByteSource, version: number) {
    this.source = source;
    this.version = version;
  }

  count(): Promise<number> {
    return this.integer(this.version === 5 ? 8 : 4);
  }

  /** The items of a list, each of which starts with a name. */
  async list<Item>(tag: number, readItem: (name: string) => Promise<Item>): Promise<Item[]> {
    const [found, length] = [await this.integer(4), await this.count()];
    if ((found !== tag && (found !== 0 || length !== 0)) || length > MAX_LIST_LENGTH) throw this.damage();
    const items: Item[] = [];
    while (items.length < length) {
      const nameLength = await this.count();
      if (nameLength === 0 || nameLength > MAX_NAME_BYTES) throw this.damage();
      items.push(await readItem(decodeText(await this.bytes(nameLength))));
    }
    return items;
  }

  attributes(): Promise<StoredAttribute[]> {
    return this.list(LIST_TAG.attributes, async (name) => {
      const typeCode = await this.typeCode();
      const byteLength = TYPE_BYTES[typeCode] * (await this.count());
      if (byteLength <= MAX_ATTRIBUTE_BYTES) return { name, typeCode, bytes: await this.bytes(byteLength) };
      this.at += roundUp(byteLength, 4);
      return { name, typeCode, bytes: Buffer.alloc(0) };
    });
  }

  async variable(name: string, all: readonly Dimension[]): Promise<StoredVariable> {
    const dimensions: Dimension[] = [];
    for (const rank = await this.count(); dimensions.length < rank; ) {
      const dimension = all[await this.count()];
      if (!dimension || rank > 1024 || (dimension.length === 0 && dimensions.length > 0)) throw this.damage();
      dimensions.push(dimension);
    }
    const attributes = await this.attributes();
    const typeCode = await this.typeCode();
    // The stated size overflows for large variables, so it is worked out instead.
    await this.count();
    const byteLength = dimensions.reduce((total, { length }) => total * (length || 1), TYPE_BYTES[typeCode]);
    const start = await this.integer(this.version === 1 ? 4 : 8);
    return { name, dimensions, attributes, typeCode, start, byteLength, hasRecords: dimensions[0]?.length === 0 };
  }

  private async typeCode(): Promise<number> {
    const code = await this.integer(4);
    if (!TYPE_BYTES[code]) throw this.damage();
    return code;
  }

  private async integer(byteSize: 4 | 8): Promise<number> {
    const bytes = await this.bytes(byteSize);
    return byteSize === 4 ? bytes.readUInt32BE() : Number(bytes.readBigUInt64BE());
  }

  /** Also passes the padding after them. */
  private async bytes(byteLength: number): Promise<Buffer> {
    const { source, at } = this;
    if (at + byteLength > this.pageStart + this.page.length) {
      const pageBytes = Math.max(byteLength, Math.min(PAGE_BYTES, source.size - at));
      this.page = await readRange(source, at, pageBytes, 'its header');
      this.pageStart = at;
    }
    this.at += roundUp(byteLength, 4);
    return this.page.subarray(at - this.pageStart, at - this.pageStart + byteLength);
  }

  private damage(): DamageError {
    return new DamageError(this.source.path, 'bad-structure', `its header breaks off before byte ${this.at}`, {
      byteOffset: this.at,
    });
  }
}

/** Reads the header, and throws if the file is shorter than its variables need. */
export async function checkNetCdf(source: ByteSource): Promise<NetCdfHeader> {
  const header = new HeaderReader(source, (await readRange(source, 0, 4, 'the signature'))[3]);
  const stated = await header.count();
  const dimensions = await header.list(LIST_TAG.dimensions, async (name) => ({ name, length: await header.count() }));
  const attributes = await header.attributes();
  const variables = await header.list(LIST_TAG.variables, (name) => header.variable(name, dimensions));

  // A record holds a padded slab of each record variable, unless there is only one.
  const inRecords = variables.filter(({ hasRecords }) => hasRecords);
  const slabs = inRecords.map(({ byteLength }) => byteLength);
  const recordBytes = slabs.length === 1 ? slabs[0] : sum(slabs.map((slab) => roundUp(slab, 4)));
  const wholeRecords = slabs.length > 0 ? Math.floor(Math.max(0, source.size - inRecords[0].start) / recordBytes) : 0;
  const recordCount = STREAMING.includes(stated) ? wholeRecords : stated;
  const ends = variables.map(({ start, byteLength, hasRecords }) => {
    if (!hasRecords) return start + byteLength;
    return recordCount > 0 ? start + (recordCount - 1) * recordBytes + byteLength : 0;
  });
  const last = ends.reduce((most, end) => Math.max(most, end), 0);
  checkRange(source, 0, last, 'its last variable', { byteOffset: source.size });
  // Without values there is only the header, for which a writer may keep any room.
  const end = last === 0 ? source.size : Math.max(roundUp(last, slabs.length === 1 ? 1 : 4), inRecords[0]?.start ?? 0);
  return { attributes, variables, recordCount, recordBytes, end };
}
