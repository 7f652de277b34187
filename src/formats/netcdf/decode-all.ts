// Decodes all the numbers of a file, to show that they can be.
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
function* slabsOf({ shape, chunks }: Variable): Generator<Slab> {
  const size = chunks?.slice() ?? shape.map(() => 1);
  const mostValues = chunks ? Math.min(SLAB_VALUES, SLAB_CHUNKS * product(chunks)) : SLAB_VALUES;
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
      const { type, refusal, shape, name } = variable;
      await variable.dimensions();
      if (!type) continue;
      if (refusal) decoded.refusals.push(refusal);
      else if (product(shape) > Math.max(ALWAYS_DECODED_VALUES, MOST_VALUES_A_BYTE * source.size)) {
        const message = `${source.path}: ${name} has far more values than the file can hold, and was not decoded.`;
        decoded.refusals.push({ code: 'too-large', message });
      } else {
        for (const slab of slabsOf(variable)) await variable.read(slab);
        decoded.variableCount++;
      }
    }
    return decoded;
  });
}
