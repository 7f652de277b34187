// Classic NetCDF: CDF-1, CDF-2 (64-bit offsets) and CDF-5. Values are big-endian, and are read by range.
import type { Plane } from '../../../kernels/samples.js';
import { sum } from '../../math/matrix.js';
import type { ByteSource } from '../byte-source.js';
import { checkNetCdf, type NetCdfHeader, type StoredAttribute, type StoredVariable } from '../containers/netcdf.js';
import { unsupported } from '../faults.js';
import { decodeText } from '../text.js';
import {
  type AttributeValue,
  type Described,
  indicesAt,
  type NetCdfFile,
  product,
  type Slab,
  stridesOf,
  type Variable,
} from './netcdf-file.js';
import { byteSizeOf, decodeNumbers, type NumberType } from './numbers.js';

/** By type code. The one left out is text. */
const TYPES: Record<number, NumberType | undefined> = {
  1: 'int8',
  3: 'int16',
  4: 'int32',
  5: 'float32',
  6: 'float64',
  7: 'uint8',
  8: 'uint16',
  9: 'uint32',
  10: 'int64',
  11: 'uint64',
};
/** Runs of values that lie closer than this are read together. */
const NEAR_BYTES = 2 ** 15;
const PAGE_BYTES = 2 ** 20;
/** A file with records so short is held whole up to this size, as each series would pass through all of it. */
const HELD_BYTES = 2 ** 28;
const SHORT_RUN_BYTES = 256;

function described(stored: readonly StoredAttribute[]): Described {
  const entries = stored.map(({ name, typeCode, bytes }): [string, AttributeValue] => {
    const type = TYPES[typeCode];
    return [name, type ? [...decodeNumbers(bytes, type, true)] : decodeText(bytes).replace(/\0+$/, '')];
  });
  const floats = stored.filter(({ typeCode }) => TYPES[typeCode]?.startsWith('float'));
  return { attributes: new Map(entries), floatAttributes: new Set(floats.map(({ name }) => name)) };
}

class Values {
  private readonly source: ByteSource;
  private readonly header: NetCdfHeader;
  private page: Buffer = Buffer.alloc(0);
  private pageStart = 0;

  constructor(source: ByteSource, header: NetCdfHeader) {
    this.source = source;
    this.header = header;
  }

  async read(stored: StoredVariable, shape: number[], { start, count }: Slab): Promise<Plane> {
    const type = TYPES[stored.typeCode];
    if (!type) throw unsupported(this.source.path, `text in the variable ${stored.name}`, 'ncap2');
    const size = byteSizeOf(type);
    const steps = stridesOf(shape).map((stride) => stride * size);
    if (stored.hasRecords) steps[0] = this.header.recordBytes;
    // The dimensions from `inner` on lie in one run of bytes.
    let inner = shape.length;
    let runBytes = size;
    while (inner > 0 && steps[inner - 1] === runBytes) runBytes *= count[--inner];

    const first = stored.start + sum(start.map((index, axis) => index * steps[axis]));
    const outer = count.slice(0, inner);
    const rowCount = outer.at(-1) ?? 1;
    const rowStep = steps[inner - 1] ?? 0;
    const bytes = Buffer.allocUnsafe(product(count) * size);
    const isSeries = stored.hasRecords && stored.byteLength <= SHORT_RUN_BYTES && shape.length === 2;
    if (isSeries && this.source.size <= HELD_BYTES && this.page.length < this.source.size) await this.load(0, Infinity);
    for (let run = 0, to = 0; to < bytes.length; run += rowCount) {
      let at = first + sum(indicesAt(run, outer).map((index, axis) => index * steps[axis]));
      for (let row = 0; row < rowCount; row++, at += rowStep, to += runBytes) {
        if (at < this.pageStart || at + runBytes > this.pageStart + this.page.length) {
          if (inner === 0 || rowStep - runBytes > NEAR_BYTES || runBytes > PAGE_BYTES) {
            await this.source.read(at, bytes.subarray(to, to + runBytes));
            continue;
          }
          await this.load(at, Math.min(PAGE_BYTES, (rowCount - 1 - row) * rowStep + runBytes));
        }
        this.copy(at - this.pageStart, runBytes, bytes, to);
      }
    }
    return decodeNumbers(bytes, type, true);
  }

  private copy(from: number, byteLength: number, target: Buffer, to: number): void {
    const { page } = this;
    if (byteLength > 32) page.copy(target, to, from, from + byteLength);
    else for (let i = 0; i < byteLength; i++) target[to + i] = page[from + i];
  }

  private async load(byteOffset: number, byteLength: number): Promise<void> {
    const page = Buffer.allocUnsafe(Math.min(byteLength, this.source.size - byteOffset));
    await this.source.read(byteOffset, page);
    this.page = page;
    this.pageStart = byteOffset;
  }
}

export async function openClassic(source: ByteSource): Promise<NetCdfFile> {
  const header = await checkNetCdf(source);
  const values = new Values(source, header);
  const byName = new Map(header.variables.map((stored) => [stored.name, stored]));
  const variableOf = (stored: StoredVariable): Variable => {
    const shape = stored.dimensions.map(({ length }) => length || header.recordCount);
    return {
      name: stored.name,
      type: TYPES[stored.typeCode],
      shape,
      filters: [],
      ...described(stored.attributes),
      dimensions: async () => stored.dimensions.map(({ name }) => name),
      read: (slab) => values.read(stored, shape, slab),
    };
  };
  return {
    path: source.path,
    format: 'NetCDF',
    ...described(header.attributes),
    variableNames: [...byName.keys()],
    async variable(name) {
      const stored = byName.get(name);
      return stored && variableOf(stored);
    },
    close() {},
  };
}
