// OpenJPEG in WebAssembly, which runs everywhere and names a tile's fault.
import type { OpenJpeg } from '@cornerstonejs/codec-openjpeg/decodewasmjs';
import type { PlaneTargets } from '../../../kernels/unpack/reference.js';
import { unpack } from '../../../kernels/unpack/simd.js';
import { messageOf } from '../../base/errors.js';
import type { Tile } from './tile.js';

let loading: Promise<OpenJpeg> | undefined;
/** The decoder reports failures only by printing them. */
const complaints: string[] = [];

function openJpeg(): Promise<OpenJpeg> {
  const print = (line: string): void => {
    if (/^\[(ERROR|WARNING)\]/.test(line)) complaints.push(line.replace(/^\S+ /, '').trim());
  };
  loading ??= import('@cornerstonejs/codec-openjpeg/decodewasmjs').then((library) =>
    library.default({ print, printErr: print }),
  );
  return loading;
}

function decode(library: OpenJpeg, tile: Tile, planes: PlaneTargets): void {
  const { codestream, level, width, height, bytesPerSample } = tile;
  const decoder = new library.J2KDecoder();
  complaints.length = 0;
  decoder.getEncodedBuffer(codestream.length).set(codestream);
  decoder.decodeSubResolution(level, 0);
  if (complaints.length > 0) throw new Error(complaints[0]);
  const { buffer, byteOffset, length } = decoder.getDecodedBuffer();
  if (length !== width * height * planes.length * bytesPerSample) throw new Error('it has the wrong size');
  const packing = { width, samplesPerPixel: planes.length, bytesPerSample, bigEndian: false, differenced: false };
  unpack(new Uint8Array(buffer, byteOffset, length), packing, height, planes);
  decoder.delete();
}

/** Fills the planes, or gives what is wrong with the tile. */
export async function decodeInWasm(tile: Tile, planes: PlaneTargets): Promise<string | undefined> {
  const library = await openJpeg();
  try {
    decode(library, tile, planes);
    return undefined;
  } catch (error) {
    // Its memory may be in any state, so the next tile gets a new instance.
    loading = undefined;
    return messageOf(error);
  }
}
