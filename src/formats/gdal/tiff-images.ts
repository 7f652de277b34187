// TIFF images that landsift does not decode itself, but GDAL does. Their tags are still read by landsift.

import { bytesPerSample } from '../../../kernels/samples.js';
import { warning } from '../../base/errors.js';
import type { ByteSource } from '../byte-source.js';
import type { Image, RasterFile } from '../raster-file.js';
import { blockSize } from './block-size.js';
import { missingGdal } from './gdal.js';
import { wholeFileOf } from './raster-files.js';
import { hasGdal } from './wasm.js';

const NAME = 'image.tif';

function throughGdal(source: ByteSource, image: Image): Image {
  const { path, storage, width, height, bandCount, dataType } = image;
  if (storage.kind !== 'tiff' || !storage.leftToGdal) return image;
  const { feature, directoryOffset } = storage.leftToGdal;
  if (!hasGdal()) {
    const { code, message } = missingGdal(`Reading ${path}, which uses ${feature},`);
    return { ...image, refusal: { code, message } };
  }
  if (source.remote && !source.member?.unpackedTo) {
    const message = `${path} uses ${feature}, which is not read from URLs. Download it, and give its path.`;
    return { ...image, refusal: { code: 'unsupported', message } };
  }
  // GDAL reads a single strip row by row.
  const ownHeight = storage.isTiled ? storage.storedHeight : 1;
  const [blockWidth, blockHeight] = blockSize(
    [width, height],
    [image.blockWidth, ownHeight],
    bandCount * bytesPerSample(dataType),
  );
  const files = { [NAME]: wholeFileOf(source) };
  return {
    ...image,
    blockWidth,
    blockHeight,
    refusal: undefined,
    storage: {
      kind: 'gdal',
      drivers: ['GTiff'],
      files,
      name: NAME,
      directoryOffset,
      options: ['GEOREF_SOURCES=NONE'],
      decodes: storage.storedHeight >= height ? 'from the top' : undefined,
    },
  };
}

export function withGdalImages(source: ByteSource, file: RasterFile): RasterFile {
  const convert = (image: Image): Image => throughGdal(source, image);
  const doubt = `${file.path} has 24-bit integers, which GDAL and libtiff write in opposite byte orders. They are read as GDAL reads them: check that the values make sense.`;
  return {
    ...file,
    image: convert(file.image),
    mask: file.mask && convert(file.mask),
    overviews: file.overviews.map(convert),
    maskOverviews: file.maskOverviews?.map(convert),
    notices:
      file.image.storedType === 'uint24' ? [...file.notices, warning('byte-order-doubtful', doubt)] : file.notices,
  };
}
