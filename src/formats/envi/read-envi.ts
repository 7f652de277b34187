// ENVI's layouts are uncompressed TIFF strips in all but name: BIP one chunky strip, BSQ a strip for each band,
// and BIL a strip for each row of each band.

import type { DataType } from '../../../kernels/samples.js';
import { InputError, type Notice, type Notify, warning } from '../../base/errors.js';
import { counted, formatCount } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import type { ByteSource } from '../byte-source.js';
import { DamageError, unsupported } from '../faults.js';
import { type Band, MAX_BLOCK_BYTES, type RasterFile, type Rgb } from '../raster-file.js';
import { rpcsFromList } from '../rpcs.js';
import { parseNodata } from '../tiff/gdal-metadata.js';
import { splitComplexBands } from '../tiff/read-tiff.js';
import { decodedBlockBytes, partHeight, planeTypeFor, type TiffImage } from '../tiff/storage.js';
import type { SampleKind } from '../tiff/storage-layout.js';
import { COMPRESSION, PREDICTOR } from '../tiff/tags.js';
import { EnviHeader } from './header.js';
import { enviGrid } from './map-info.js';

const DATA_TYPES: Record<number, [kind: SampleKind, bits: number, partCount: number]> = {
  1: ['uint', 8, 1],
  2: ['int', 16, 1],
  3: ['int', 32, 1],
  4: ['float', 32, 1],
  5: ['float', 64, 1],
  6: ['float', 32, 2],
  9: ['float', 64, 2],
  12: ['uint', 16, 1],
  13: ['uint', 32, 1],
  14: ['int', 64, 1],
  15: ['uint', 64, 1],
};

const SIDE: [number, number] = [1, 2 ** 31 - 1];
const MAX_STRIPS = 2 ** 24;
const SHOWN_KEYS = ['description', 'sensor type', 'acquisition time', 'wavelength units'];

function checkSupported(header: EnviHeader, path: string): void {
  if (header.integer('file compression', [0, 1], 0)) throw unsupported(path, "ENVI's gzip compression");
  const hasFrames = ['major frame offsets', 'minor frame offsets'].some((key) => header.list(key).some(Number));
  if (hasFrames) throw unsupported(path, 'ENVI frame offsets');
}

function sizeProblem({ size }: ByteSource, header: EnviHeader, expected: number): string {
  return `its header ${header.path} calls for ${formatCount(expected)} bytes, but it has ${formatCount(size)}`;
}

function describeImage(source: ByteSource, header: EnviHeader, interleave: string, notify: Notify): TiffImage {
  const { path } = source;
  const [width, height, bands] = [
    header.integer('samples', SIDE),
    header.integer('lines', SIDE),
    header.integer('bands', [1, 65535]),
  ];
  const typeCode = header.integer('data type', [1, 99]);
  if (!DATA_TYPES[typeCode]) throw unsupported(path, `ENVI data type ${typeCode}`);
  const [sampleKind, bitsPerSample, partCount] = DATA_TYPES[typeCode];
  const start = header.integer('header offset', [0, Number.MAX_SAFE_INTEGER], 0);
  const rowBytes = (width * partCount * bitsPerSample) / 8;
  const expected = start + rowBytes * height * bands;
  const problem = sizeProblem(source, header, expected);
  if (source.size < expected) throw new DamageError(path, 'truncated', problem, { byteOffset: source.size });
  // That is also what a wrong type or band count in the header looks like.
  if (source.size > expected) notify(warning('size-mismatch', `${path} is too long: ${problem}. Check the header.`));

  const isByLine = interleave === 'bil' && bands > 1;
  const stripCount = interleave === 'bip' ? 1 : bands * (isByLine ? height : 1);
  if (stripCount > MAX_STRIPS) throw unsupported(path, `BIL with over ${formatCount(MAX_STRIPS)} lines in all bands`);
  const stripBytes = (rowBytes * height * bands) / stripCount;
  const placeOf = (strip: number): number => (isByLine ? (strip % height) * bands + Math.floor(strip / height) : strip);
  const image: TiffImage = {
    path,
    width,
    height,
    blockWidth: width,
    blockHeight: 1,
    bandCount: bands * partCount,
    dataType: planeTypeFor(sampleKind, bitsPerSample) as DataType,
    storedType: `${partCount > 1 ? 'c' : ''}${sampleKind}${bitsPerSample}`,
    storage: {
      kind: 'tiff',
      compression: COMPRESSION.none,
      predictor: PREDICTOR.none,
      bigEndian: header.integer('byte order', [0, 1], 0) === 1,
      sampleKind,
      bitsPerSample,
      samplesPerBlock: partCount * (interleave === 'bip' ? bands : 1),
      isTiled: false,
      storedHeight: isByLine ? 1 : height,
      byteOffsets: Float64Array.from({ length: stripCount }, (_, strip) => start + placeOf(strip) * stripBytes),
      byteCounts: new Float64Array(stripCount).fill(stripBytes),
      nodata: parseNodata(header.entries.get('data ignore value')),
    },
  };
  if (decodedBlockBytes(image) > MAX_BLOCK_BYTES) {
    throw new InputError(
      'too-large',
      `${path} has rows of over 1 GiB, which is the limit. Convert it to a tiled GeoTIFF.`,
    );
  }
  return { ...image, blockHeight: partHeight(image) };
}

/** What the header's lists say of each band, under GDAL's names. */
function bandItems(header: EnviHeader, notify: Notify): Band['metadata'][] {
  const count = header.integer('bands', SIDE);
  const numbers = (key: string): number[] => {
    const list = header.list(key).filter(Boolean).map(Number);
    if (list.length === 0 || (list.length === count && list.every(Number.isFinite))) return list;
    notify(
      warning(
        'bad-sidecar',
        `${header.path}: "${key}" is not a number for each of the ${counted(count, 'band')}, and is ignored. Mend it.`,
      ),
    );
    return [];
  };
  const wavelengths = header.list('wavelength');
  const [gains, offsets, usable] = ['data gain values', 'data offset values', 'bbl'].map(numbers);
  const divisor = Number(header.entries.get('reflectance scale factor'));
  return range(count).map((band) => {
    const scale = gains[band] ?? (divisor > 0 && divisor !== 1 ? 1 / divisor : undefined);
    return {
      ...(wavelengths[band] && { wavelength: wavelengths[band] }),
      ...(scale !== undefined && { SCALE: String(scale) }),
      ...(offsets.length > 0 && { OFFSET: String(offsets[band]) }),
      ...(usable[band] === 0 && { bbl: '0' }),
    };
  });
}

export async function readEnvi(source: ByteSource, headerPath: string): Promise<RasterFile> {
  const { path } = source;
  const header = new EnviHeader(headerPath);
  checkSupported(header, path);
  const interleave = (header.entries.get('interleave') ?? 'bsq').toLowerCase();
  if (!['bsq', 'bil', 'bip'].includes(interleave)) throw header.damage(`its "interleave" is "${interleave}"`);
  const notices: Notice[] = [];
  const notify: Notify = (notice) => notices.push(notice);
  const image = describeImage(source, header, interleave, notify);

  const names = header.list('band names');
  const levels = header.list('class lookup').map(Number);
  const bands = bandItems(header, notify).map(
    (metadata, band): Band => ({ description: names[band] || undefined, nodata: image.storage.nodata, metadata }),
  );
  return {
    path,
    format: 'ENVI',
    layout: `${interleave.toUpperCase()}${image.storage.bigEndian ? ', big-endian' : ''}`,
    grid: {
      ...(await enviGrid(header, image.width, image.height, notify)),
      rpcs: rpcsFromList(header.list('rpc info')),
    },
    image,
    bands: bands.length < image.bandCount ? splitComplexBands(bands) : bands,
    hasAlpha: false,
    palette:
      levels.length > 0
        ? range(Math.floor(levels.length / 3)).map(
            (value): Rgb => [levels[3 * value], levels[3 * value + 1], levels[3 * value + 2]],
          )
        : undefined,
    classNames: new Map(header.list('class names').entries()),
    overviews: [],
    metadata: Object.fromEntries([...header.entries].filter(([key]) => SHOWN_KEYS.includes(key))),
    sidecars: [headerPath],
    notices,
  };
}
