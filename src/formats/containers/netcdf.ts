// A classic NetCDF header (CDF-1, CDF-2 or CDF-5) gives each variable's place and shape, and so the file's size.
import { roundUp } from '../../math/integers.js';
import { sum } from '../../math/matrix.js';
import type { ByteSource } from '../byte-source.js';
import { checkRange, DamageError, readRange } from '../faults.js';

const LIST_TAG = { dimensions: 10, variables: 11, attributes: 12 };
/** By type code. */
const TYPE_BYTES = [0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8];
const MAX_LIST_LENGTH = 2 ** 20;
/** In place of the record count, in a file that was written as a stream. */
const STREAMING = [2 ** 32 - 1, 2 ** 64];

interface Variable {
  start: number;
  /** Of all its values, or of one record's. */
  byteLength: number;
  hasRecords: boolean;
}

class HeaderReader {
  private readonly source: ByteSource;
  private readonly version: number;
  private at = 4;

  constructor(source: ByteSource, version: number) {
    this.source = source;
    this.version = version;
  }

  count(): Promise<number> {
    return this.integer(this.version === 5 ? 8 : 4);
  }

  /** The items of a list, each of which starts with a name. */
  async list<Item>(tag: number, readItem: () => Promise<Item>): Promise<Item[]> {
    const [found, length] = [await this.integer(4), await this.count()];
    if ((found !== tag && (found !== 0 || length !== 0)) || length > MAX_LIST_LENGTH) throw this.damage();
    const items: Item[] = [];
    while (items.length < length) {
      const nameLength = await this.count();
      if (nameLength === 0) throw this.damage();
      this.at += roundUp(nameLength, 4);
      items.push(await readItem());
    }
    return items;
  }

  async skipAttributes(): Promise<void> {
    await this.list(LIST_TAG.attributes, async () => {
      const byteLength = (await this.typeBytes()) * (await this.count());
      this.at += roundUp(byteLength, 4);
    });
  }

  async variable(dimensions: readonly number[]): Promise<Variable> {
    const lengths: number[] = [];
    for (const rank = await this.count(); lengths.length < rank; ) {
      const length = dimensions[await this.count()];
      if (length === undefined || rank > 1024) throw this.damage();
      lengths.push(length);
    }
    await this.skipAttributes();
    const typeBytes = await this.typeBytes();
    // The stated size overflows for large variables, so it is worked out instead. A length of 0 marks the records.
    await this.count();
    const byteLength = lengths.reduce((total, length) => total * (length || 1), typeBytes);
    return { start: await this.integer(this.version === 1 ? 4 : 8), byteLength, hasRecords: lengths[0] === 0 };
  }

  private async typeBytes(): Promise<number> {
    const byteSize = TYPE_BYTES[await this.integer(4)];
    if (!byteSize) throw this.damage();
    return byteSize;
  }

  private async integer(byteSize: 4 | 8): Promise<number> {
    const bytes = await readRange(this.source, this.at, byteSize, 'its header');
    this.at += byteSize;
    return byteSize === 4 ? bytes.readUInt32BE() : Number(bytes.readBigUInt64BE());
  }

  private damage(): DamageError {
    return new DamageError(this.source.path, 'bad-structure', `its header breaks off before byte ${this.at}`, {
      byteOffset: this.at,
    });
  }
}

/** Throws if the file is shorter than its variables need. */
export async function checkNetCdf(source: ByteSource): Promise<void> {
  const header = new HeaderReader(source, (await readRange(source, 0, 4, 'the signature'))[3]);
  const stated = await header.count();
  const recordCount = STREAMING.includes(stated) ? 0 : stated;
  const dimensions = await header.list(LIST_TAG.dimensions, () => header.count());
  await header.skipAttributes();
  const variables = await header.list(LIST_TAG.variables, () => header.variable(dimensions));

  // A record holds a padded slab of each record variable, unless there is only one.
  const slabs = variables.filter(({ hasRecords }) => hasRecords).map(({ byteLength }) => byteLength);
  const recordBytes = slabs.length === 1 ? slabs[0] : sum(slabs.map((slab) => roundUp(slab, 4)));
  const ends = variables.map(({ start, byteLength, hasRecords }) => {
    if (!hasRecords) return start + byteLength;
    return recordCount > 0 ? start + (recordCount - 1) * recordBytes + byteLength : 0;
  });
  checkRange(
    source,
    0,
    ends.reduce((last, end) => Math.max(last, end), 0),
    'its last variable',
    { byteOffset: source.size },
  );
}
