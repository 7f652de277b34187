// The system's OpenJPEG, which the native module finds at run time.
import { cpuForm, nativeKernel } from '../../../kernels/native/native.js';
import type { PlaneTargets } from '../../../kernels/unpack/reference.js';
import type { Tile } from './tile.js';

/** Earlier ones have no strict mode, and crash on many damaged files. */
const [LEAST_MAJOR, LEAST_MINOR] = [2, 5];

type WriteVersion = (room: number, text: Uint8Array) => number;
type Decode = (
  byteCount: number,
  codestream: Uint8Array,
  level: number,
  width: number,
  height: number,
  componentCount: number,
  planes: PlaneTargets,
  threadCount: number,
) => number;

export type Jp2Decoder = { form: 'system'; version: string } | { form: 'wasm'; reason: string };

/** `version` is the library's, or empty if there is none. */
export function decoderFor(version: string): Jp2Decoder {
  if (version === '') return { form: 'wasm', reason: 'the system has no OpenJPEG' };
  const [major, minor] = version.split('.').map(Number);
  if (major > LEAST_MAJOR || (major === LEAST_MAJOR && minor >= LEAST_MINOR)) return { form: 'system', version };
  return { form: 'wasm', reason: `the system's OpenJPEG ${version} is older than ${LEAST_MAJOR}.${LEAST_MINOR}` };
}

/** Which decoder takes JPEG 2000 tiles first. */
export function jp2Decoder(): Jp2Decoder {
  const writeVersion = nativeKernel<WriteVersion>('openjpeg_version');
  if (!writeVersion) return { form: 'wasm', reason: cpuForm().reason ?? 'the native module is out of date' };
  const text = Buffer.alloc(32);
  return decoderFor(text.toString('latin1', 0, writeVersion(text.length, text)));
}

export function describeJp2Decoder(decoder: Jp2Decoder): string {
  if (decoder.form === 'wasm') return `OpenJPEG in WebAssembly (${decoder.reason})`;
  return `the system's OpenJPEG ${decoder.version}`;
}

/** Whether it has filled the planes. If not, the WebAssembly build decides whether the tile is damaged. */
export function decodeBySystem(tile: Tile, planes: PlaneTargets, threadCount: number): boolean {
  const { codestream, level, width, height } = tile;
  const decode = jp2Decoder().form === 'system' ? nativeKernel<Decode>('openjpeg_decode') : undefined;
  return decode?.(codestream.length, codestream, level, width, height, planes.length, planes, threadCount) === 1;
}
