// Decodes all the values of a file, to show that they can be.
import { InputError } from '../../base/errors.js';
import type { ByteSource } from '../byte-source.js';
import { allVariables, indicesAt, product, type Slab, type Variable } from './netcdf-file.js';
import { usingNetCdf } from './open-netcdf.js';

const SLAB_VALUES = 2 ** 20;
/** The library takes memory for each chunk of a read. */
const SLAB_CHUNKS = 2 ** 10;
/** No codec packs more values into a byte. A larger variable is mostly unwritten, and would take hours. */
const MOST_VALUES_A_BYTE = 2 ** 11;
const ALWAYS_DECODED_VALUES = 2 ** 30;

/** Slabs of whole chunks, which together cover the variable. */
function* slabsOf({ shape, chunks, opaque }: Variable): Generator<Slab> {
  const size = chunks?.slice() ?? shape.map(() => 1);
  const slabValues = SLAB_VALUES / Math.max(1, (opaque?.byteSize ?? 0) / 8);
  const mostValues = chunks ? Math.min(slabValues, SLAB_CHUNKS * product(chunks)) : slabValues;
  for (let axis = shape.length - 1; axis >= 0; axis--)
    size[axis] = Math.min(shape[axis], size[axis] * Math.max(1, Math.floor(mostValues / product(size))));
  const counts = shape.map((length, axis) => Math.ceil(length / size[axis]));
  for (let slab = 0; slab < product(counts); slab++) {
    const start = indicesAt(slab, counts).map((index, axis) => index * size[axis]);
    yield { start, count: start.map((first, axis) => Math.min(size[axis], shape[axis] - first)) };
  }
}

export interface Decoded {
  variableCount: number;
  /** Why some variables, which may be sound, were passed over. */
  refusals: { code: string; message: string }[];
}

/** Throws a DamageError that names the first variable that does not decode. The source stays open. */
export function decodeAllVariables(source: ByteSource): Promise<Decoded> {
  return usingNetCdf(source, async (file) => {
    const decoded: Decoded = { variableCount: 0, refusals: [] };
    for (const variable of await allVariables(file)) {
      const { type, opaque, refusal, shape, name } = variable;
      await variable.dimensions();
      if (!type && !opaque) continue;
      if (refusal) decoded.refusals.push(refusal);
      else if (
        product(shape) * Math.max(1, (opaque?.byteSize ?? 0) / 8) >
        Math.max(ALWAYS_DECODED_VALUES, MOST_VALUES_A_BYTE * source.size)
      ) {
        const message = `${source.path}: ${name} has far more values than the file can hold, and was not decoded.`;
        decoded.refusals.push({ code: 'too-large', message });
      } else {
        try {
          for (const slab of slabsOf(variable)) await (opaque ? opaque.decode(slab) : variable.read(slab));
          decoded.variableCount++;
        } catch (error) {
          if (!(error instanceof InputError) || !['unsupported', 'too-large'].includes(error.code)) throw error;
          decoded.refusals.push({ code: error.code, message: error.message });
        }
      }
    }
    return decoded;
  });
}
