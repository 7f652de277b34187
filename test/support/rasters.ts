import { dataTypeOf, newPlane } from '../../kernels/samples.js';
import { writingOutputs } from '../../src/formats/output-file.js';
import { encodeBands } from '../../src/formats/tiff/encode-tiles.js';
import { TiffWriter } from '../../src/formats/tiff/writer.js';
import { range } from '../../src/math/integers.js';
import { Random } from '../../src/math/random.js';
import { planWindows } from '../../src/pipeline/windows.js';
import { withGeoKeys } from '../../src/raster/crs.js';
import { cellsOf, wholeWindow } from '../../src/raster/grid.js';
import { SceneReader } from '../../src/raster/readers/scene-reader.js';
import { openScene } from '../../src/raster/recipe/open-scene.js';

export const ORIGIN = [500_000, 5_000_000];

/** Writes planes as a GeoTIFF in UTM zone 33, with 10 m pixels unless told otherwise. */
export async function writeRaster(
  path,
  planes,
  { width, pixel = 10, origin = ORIGIN, epsg = 32633, tile = 64, ...rest },
) {
  const grid = {
    width,
    height: planes[0].length / width,
    transform: [origin[0], pixel, 0, origin[1], 0, -pixel],
    crs: await withGeoKeys({ epsg }),
  };
  const tiles = { tileWidth: tile, tileHeight: tile };
  await writingOutputs(async (create) => {
    const description = {
      ...tiles,
      grid,
      dataType: dataTypeOf(planes[0]),
      bandNames: planes.map(() => ''),
      metadata: {},
      ...rest,
    };
    const writer = new TiffWriter(create(path), description);
    for (const each of await encodeBands(planes, wholeWindow(grid), tiles)) writer.add(each);
    writer.finish();
  });
  return path;
}

/** Reads a scene, or a part of it, in the windows and pieces that a job would use. */
export async function readScene(paths, options = {}) {
  const notices = [];
  const { window: _window, ...own } = options;
  const scene = await openScene({ ...own, rasters: [paths].flat() }, { onNotice: (notice) => notices.push(notice) });
  const area = options.window ?? wholeWindow(scene.grid);
  const bands = scene.bands.map(({ image }) => newPlane(image.dataType, area.width * area.height));
  const valid = new Uint8Array(area.width * area.height).fill(1);
  const reader = new SceneReader(scene.bands, scene.masks);
  const plan = planWindows(scene.bands, area, 1);
  try {
    for (const window of plan.windows) {
      reader.moveTo(window);
      for (const piece of cellsOf(window, plan.piece)) {
        const pixels = await reader.read(piece);
        for (let row = 0; row < piece.height; row++) {
          const [from, to] = [row * piece.width, (piece.y - area.y + row) * area.width + piece.x - area.x];
          for (const [band, plane] of pixels.bands.entries())
            bands[band].set(plane.subarray(from, from + piece.width), to);
          if (pixels.valid) valid.set(pixels.valid.subarray(from, from + piece.width), to);
        }
      }
    }
  } finally {
    reader.close();
  }
  return { scene, bands, valid, notices };
}

export const readBand = async (path) => (await readScene(path)).bands[0];

/** Three overlapping classes in upright stripes: 1 on the left, 3 on the right. */
export function stripedScene(width, height, bandCount = 3, seed = 1) {
  const random = new Random(seed);
  const labels = Uint8Array.from({ length: width * height }, (_, i) => 1 + Math.floor((3 * (i % width)) / width));
  const bands = range(bandCount).map((band) =>
    Uint16Array.from(labels, (label) => 1000 + 150 * ((label * (band + 1)) % 4) + (40 + 15 * label) * random.normal()),
  );
  return { labels, bands };
}

/** GeoJSON of boxes, each [label, column, row, width, height] on the grid of `writeRaster`. */
export function boxes(list) {
  const features = list.map(([label, x, y, width, height]) => {
    const corners = [
      [x, y],
      [x + width, y],
      [x + width, y + height],
      [x, y + height],
      [x, y],
    ];
    const ring = corners.map(([column, row]) => [ORIGIN[0] + 10 * column, ORIGIN[1] - 10 * row]);
    return { type: 'Feature', properties: { class: label }, geometry: { type: 'Polygon', coordinates: [ring] } };
  });
  return JSON.stringify({
    type: 'FeatureCollection',
    crs: { type: 'name', properties: { name: 'EPSG:32633' } },
    features,
  });
}
