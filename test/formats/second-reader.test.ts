// What landsift writes, as the geotiff package reads it. This needs no GDAL.
import { readFileSync } from 'node:fs';
import { fromArrayBuffer } from 'geotiff';
import ndarray from 'ndarray';
import { beforeAll, describe, expect, test } from 'vitest';
import { DATA_TYPES, newPlane } from '../../kernels/samples.js';
import { OUTPUT_CODECS } from '../../src/formats/tiff/encode-tiles.js';
import { classify, train, writeArray } from '../../src/index.js';
import { Random } from '../../src/math/random.js';
import { boxes, readScene, stripedScene, writeRaster } from '../support/rasters.js';
import { countDifferences, scratchFolder } from '../support/tools.js';

const at = scratchFolder();
const open = (path) => fromArrayBuffer(Uint8Array.from(readFileSync(path)).buffer);
const imageOf = async (path) => (await open(path)).getImage();
const bandName = async (image, band) => (await image.getGDALMetadata(band)).DESCRIPTION;

describe.each(OUTPUT_CODECS)('the codec %s', (compress) => {
  test.each(DATA_TYPES)('keeps every value of %s, across the edges of tiles', async (type) => {
    const random = new Random(1);
    const [width, height] = [260, 3];
    // Whole numbers wrap around, and so take the type's whole range.
    const values = newPlane(type, 2 * width * height).map(() => 2 ** 32 * random.normal());
    const output = at('*.tif');
    await writeArray(ndarray(values, [2, height, width]), { output, compress });
    const planes = await (await imageOf(output)).readRasters();
    expect([planes.width, planes.height, planes[0].constructor]).toEqual([width, height, values.constructor]);
    expect(countDifferences([...planes[0], ...planes[1]], values)).toBe(0);
  });
});

describe('georeferencing', () => {
  async function written(options) {
    const output = at('*.tif');
    await writeArray(ndarray(new Int16Array(6), [2, 3]), { output, ...options });
    return imageOf(output);
  }

  test('a geographic grid, with its nodata value and band name', async () => {
    const grid = { transform: [10, 0.5, 0, 50, 0, -0.25], crs: { epsg: 4326 } };
    const image = await written({ grid, nodata: -9999, bands: ['height'] });
    expect(image.getBoundingBox()).toEqual([10, 49.5, 11.5, 50]);
    expect(image.getGeoKeys()).toMatchObject({ GTModelTypeGeoKey: 2, GeographicTypeGeoKey: 4326 });
    expect([image.pixelIsArea(), image.getGDALNoData(), await bandName(image, 0)]).toEqual([true, -9999, 'height']);
  });

  test('a rotated grid', async () => {
    const image = await written({ grid: { transform: [100, 8, 6, 200, 6, -8], crs: { epsg: 32633 } } });
    expect(image.getBoundingBox()).toEqual([100, 184, 136, 218]);
    expect([image.getGeoKeys().ProjectedCSTypeGeoKey, image.getGDALNoData()]).toEqual([32633, null]);
  });
});

describe.each([false, true])('a classification, with cog: %s', (cog) => {
  const [width, height] = [600, 300];
  const { bands, labels } = stripedScene(width, height);
  const files = { output: at('*.tif'), confidence: at('*.tif'), probabilities: at('*.tif'), distance: at('*.tif') };
  let model;
  let result;

  beforeAll(async () => {
    bands[0].fill(0, 0, 2 * width);
    const rasters = [await writeRaster(at('*.tif'), bands, { width, nodata: 0 })];
    const shapes = ['crop', 'forest', 'water'].map((name, index) => [name, 200 * index + 50, 10, 30, 30]);
    const scenes = [{ rasters, labels: at('*.geojson', boxes(shapes)) }];
    ({ model } = await train({ scenes, field: 'class', threads: 1 }));
    result = await classify({ rasters, model, ...files, cog, backend: 'cpu', threads: 1 });
  });

  test.each(Object.keys(files))('%s has the pixels that we read, on the grid of the scene', async (name) => {
    const image = await imageOf(files[name]);
    expect(image.getBoundingBox()).toEqual([500_000, 4_997_000, 506_000, 5_000_000]);
    expect(image.getGeoKeys()).toMatchObject({ GTModelTypeGeoKey: 1, ProjectedCSTypeGeoKey: 32633 });
    const planes = await image.readRasters();
    const nodata = name === 'output' ? result.nodata : Number.NaN;
    expect([image.getGDALNoData(), planes[0][0]]).toEqual([nodata, nodata]);
    const ours = (await readScene(files[name])).bands;
    expect(planes.map((plane, band) => countDifferences(plane, ours[band]))).toEqual(ours.map(() => 0));
  });

  test('the map has the counts, colours and names of the classes', async () => {
    const image = await imageOf(files.output);
    const [map] = await image.readRasters();
    expect(countDifferences(map, labels) / map.length).toBeLessThan(0.05);
    const rgb = await image.readRGB({ interleave: true });
    const metadata = await image.getGDALMetadata();
    for (const [index, { code, name, color }] of model.classes.entries()) {
      expect(map.filter((value) => value === code).length).toBe(result.classes[index].pixelCount);
      const pixel = map.indexOf(code);
      expect(`#${Buffer.from(rgb.subarray(3 * pixel, 3 * pixel + 3)).toString('hex')}`).toBe(color);
      expect(metadata[`CLASS_${code}`]).toBe(name);
    }
  });

  test("the probabilities are named, sum to 1, and the winner's is the confidence", async () => {
    const image = await imageOf(files.probabilities);
    for (const [band, { name }] of model.classes.entries()) expect(await bandName(image, band)).toBe(name);
    const planes = await image.readRasters();
    const [map] = await (await imageOf(files.output)).readRasters();
    const [confidence] = await (await imageOf(files.confidence)).readRasters();
    for (let pixel = 2 * width; pixel < map.length; pixel += 997) {
      expect(planes[0][pixel] + planes[1][pixel] + planes[2][pixel]).toBeCloseTo(1, 5);
      expect(confidence[pixel]).toBeCloseTo(planes[map[pixel] - 1][pixel], 6);
    }
  });

  test('only a COG has overviews, whose tiles come first and whose classes are not averaged', async () => {
    const tiff = await open(files.output);
    expect((await tiff.getImageCount()) > 1).toBe(cog);
    if (!cog) return;
    const [full, overview] = [await tiff.getImage(0), await tiff.getImage(1)];
    expect([overview.getWidth(), overview.getHeight(), overview.getGDALNoData()]).toEqual([300, 150, result.nodata]);
    const offsetsOf = (image) => image.fileDirectory.loadValue('TileOffsets');
    expect(Math.max(...(await offsetsOf(overview)))).toBeLessThan(Math.min(...(await offsetsOf(full))));
    const [[map], [small]] = [await full.readRasters(), await overview.readRasters()];
    const isStranger = (code, pixel) => {
      const corner = 2 * width * Math.floor(pixel / 300) + 2 * (pixel % 300);
      return [0, 1, width, width + 1].every((step) => map[corner + step] !== code);
    };
    expect(small.filter(isStranger).length).toBe(0);
  });
});
