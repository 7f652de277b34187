// GDAL reads rare sidecars for us. It finds them beside an empty TIFF that stands in for the raster, under its name.
import { basename } from 'node:path';
import * as z from 'zod/mini';
import type { Grid } from '../raster-file.js';
import { rpcsFromItems } from '../rpcs.js';
import { encodeDirectories } from '../tiff/encode-directory.js';
import { COMPRESSION, PHOTOMETRIC } from '../tiff/tags.js';
import { infoOfHeld } from './held-info.js';
import { infoSchema, positionOf } from './raster-info.js';

const positionSchema = z.extend(z.pick(infoSchema, { coordinateSystem: true, gcps: true }), {
  geoTransform: z.optional(z.array(z.number())),
  metadata: z.optional(z.object({ RPC: z.optional(z.record(z.string(), z.string())) })),
});

function emptyTiff({ width, height }: Grid): Buffer {
  return encodeDirectories(
    [
      [
        ['ImageWidth', 'long', [width]],
        ['ImageLength', 'long', [height]],
        ['BitsPerSample', 'short', [8]],
        ['Compression', 'short', [COMPRESSION.deflate]],
        ['Photometric', 'short', [PHOTOMETRIC.minIsBlack]],
        ['StripOffsets', 'long', [0]],
        ['StripByteCounts', 'long', [0]],
      ],
    ],
    false,
  );
}

/** Where `sidecars`, by their paths, place the raster at `path`. */
export function gridBySidecars(path: string, size: Grid, sidecars: ReadonlyMap<string, Uint8Array>): Grid {
  const files = Object.fromEntries([...sidecars].map(([each, bytes]) => [basename(each), bytes]));
  const name = basename(path);
  const info = infoOfHeld({ ...files, [name]: emptyTiff(size) }, name, 'GTiff');
  const position = positionSchema.safeParse(info).data ?? {};
  const rpcs = position.metadata?.RPC && rpcsFromItems(position.metadata.RPC);
  return { width: size.width, height: size.height, ...positionOf(position), rpcs };
}
