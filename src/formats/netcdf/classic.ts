// Classic NetCDF. netcdfjs parses the header. Values are read by range, since it would need the whole file in memory.
import { NetCDFReader } from 'netcdfjs';
import { messageOf } from '../../base/errors.js';
import type { ByteSource } from '../byte-source.js';
import { checkNetCdf } from '../containers/netcdf.js';
import { DamageError, readRange, unsupported } from '../faults.js';
import { decodeText } from '../text.js';
import type { Attributes, NetCdfFile, Variable } from './netcdf-file.js';

/** Room for the header of a hundred thousand variables. */
const HEADER_BYTES = 2 ** 24;
const HELD_BYTES = 2 ** 28;

const TYPES: Record<string, [byteSize: number, read: (view: DataView, at: number) => number]> = {
  byte: [1, (view, at) => view.getInt8(at)],
  short: [2, (view, at) => view.getInt16(at)],
  int: [4, (view, at) => view.getInt32(at)],
  float: [4, (view, at) => view.getFloat32(at)],
  double: [8, (view, at) => view.getFloat64(at)],
};

/** netcdfjs makes a character of each byte. */
function decoded(text: string): string {
  return decodeText(Buffer.from(text, 'latin1'));
}

function attributesOf(list: unknown): Attributes {
  const entries = list as { name: string; value: string | number | number[] }[];
  return new Map(entries.map(({ name, value }) => [name, typeof value === 'string' ? decoded(value) : [value].flat()]));
}

async function readHeader(source: ByteSource): Promise<NetCDFReader> {
  const head = await readRange(source, 0, Math.min(source.size, HEADER_BYTES), 'its header');
  if (head[3] === 5) throw unsupported(source.path, 'the CDF-5 format', 'nccopy -k nc4');
  await checkNetCdf(source);
  try {
    return new NetCDFReader(head);
  } catch (error) {
    throw new DamageError(source.path, 'bad-structure', `its header cannot be read (${messageOf(error)})`);
  }
}

function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function variableOf(
  source: ByteSource,
  header: NetCDFReader,
  stored: NetCDFReader['variables'][number],
  held?: DataView,
): Variable {
  const { length: recordCount, recordStep = 0 } = header.recordDimension;
  const shape = stored.dimensions.map((id) => header.dimensions[id].size || recordCount);
  const slabCount = stored.record ? recordCount : 1;
  const slabLength = shape.slice(stored.record ? 1 : 0).reduce((product, size) => product * size, 1);
  return {
    shape,
    attributes: attributesOf(stored.attributes),
    async read() {
      if (!TYPES[stored.type]) throw unsupported(source.path, `text in the variable ${stored.name}`, 'ncap2');
      const [byteSize, readValue] = TYPES[stored.type];
      const slabBytes = slabLength * byteSize;
      // A lone record variable is not padded.
      const step = stored.record && recordStep !== stored.size ? recordStep : slabBytes;
      const values = new Float64Array(slabCount * slabLength);
      for (let slab = 0; slab < slabCount; slab++) {
        const at = stored.offset + slab * step;
        const view = held ?? viewOf(await readRange(source, at, slabBytes, stored.name));
        const from = held ? at : 0;
        for (let i = 0; i < slabLength; i++) values[slab * slabLength + i] = readValue(view, from + i * byteSize);
      }
      return values;
    },
  };
}

export async function openClassic(source: ByteSource): Promise<NetCdfFile> {
  const header = await readHeader(source);
  const variables = header.variables ?? [];
  const variableNames = variables.map(({ name }) => decoded(name));
  // Records scatter each variable through the whole file, which would take a read for each time step.
  const isHeld = variables.some(({ record }) => record) && source.size <= HELD_BYTES;
  const held = isHeld ? viewOf(await readRange(source, 0, source.size, 'its records')) : undefined;
  return {
    attributes: attributesOf(header.globalAttributes),
    variableNames,
    variable: (name) => variableOf(source, header, variables[variableNames.indexOf(name)], held),
    close: () => source.close(),
  };
}
