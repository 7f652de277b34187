import { expect, test } from 'vitest';
import { range } from '../../src/math/integers.js';
import { Random } from '../../src/math/random.js';
import { cellsOf } from '../../src/raster/grid.js';
import { Rasterizer } from '../../src/vector/rasterize.js';
import { indexShapes } from '../../src/vector/shape-index.js';
import { describeWith, python } from '../support/tools.js';

const SIDE = 40;

const BURN = `
result = []
for polygon in args["polygons"]:
    source = ogr.GetDriverByName("Memory").CreateDataSource("")
    layer = source.CreateLayer("")
    feature = ogr.Feature(layer.GetLayerDefn())
    rings = [[[x, -y] for x, y in ring + ring[:1]] for ring in polygon]
    feature.SetGeometry(ogr.CreateGeometryFromJson(json.dumps({"type": "Polygon", "coordinates": rings})))
    layer.CreateFeature(feature)
    target = gdal.GetDriverByName("MEM").Create("", ${SIDE}, ${SIDE})
    target.SetGeoTransform((0, 1, 0, 0, 0, -1))
    gdal.RasterizeLayer(target, [1], layer, burn_values=[1], options=["ALL_TOUCHED=" + str(args["allTouched"])])
    result.append(np.flatnonzero(target.ReadAsArray()))
`;

function burn(polygon, allTouched) {
  const pixels = new Set();
  const area = { x: -3, y: -2, width: SIDE + 3, height: SIDE + 2 };
  const windows = cellsOf(area, { width: 7, height: 11 }, area);
  const { index } = indexShapes([{ points: [], polygons: [polygon] }], windows);
  const rasterizer = new Rasterizer(index, allTouched);
  for (const [position, window] of windows.entries()) {
    rasterizer.rasterize({ window, position }, (_, row, start, end) => {
      const y = window.y + row;
      for (let x = window.x + start; x < window.x + end; x++) if (x >= 0 && y >= 0) pixels.add(y * SIDE + x);
    });
  }
  return [...pixels].sort((a, b) => a - b);
}

/** Stars with a hole, some smaller than a pixel and some reaching past the grid. */
function stars(count, snap = (value) => value) {
  const random = new Random(3);
  return range(count).map(() => {
    const [x, y, size] = [SIDE * random.uniform(), SIDE * random.uniform(), 0.3 + 25 * random.uniform() ** 2];
    const ring = (corners, least, most) =>
      range(corners).map((i) => {
        const [angle, radius] = [
          (2 * Math.PI * (i + 0.5 * random.uniform())) / corners,
          size * (least + (most - least) * random.uniform()),
        ];
        return [snap(x + radius * Math.cos(angle)), snap(y + radius * Math.sin(angle))];
      });
    return [ring(9, 0.5, 1), ring(4, 0.1, 0.3)];
  });
}

/** GDAL 3.6 drops a whole edge that ends within 0.01 of a pixel's side, although it crosses pixels. */
const offEdges = (value) => (Math.abs(value - Math.round(value)) < 0.011 ? value + 0.03 : value);

function rectangles(step) {
  const random = new Random(4);
  const draw = (most) => step * Math.ceil((most / step) * random.uniform());
  return range(60).map(() => {
    const [x, y, width, height] = [draw(30), draw(30), draw(12), draw(12)];
    return [
      [
        [x, y],
        [x + width, y],
        [x + width, y + height],
        [x, y + height],
      ],
    ];
  });
}

describeWith(['gdal'], 'rasterizing equals gdal_rasterize', () => {
  test.each([
    ['stars by pixel centre', stars(300), false],
    ['stars with all touched', stars(300, offEdges), true],
    ['rectangles on pixel edges by pixel centre', rectangles(1), false],
    ['rectangles on pixel edges with all touched', rectangles(1), true],
    ['rectangles through pixel centres by pixel centre', rectangles(0.5), false],
    ['stars with corners on pixel centres by pixel centre', stars(200, (value) => Math.round(2 * value) / 2), false],
  ])('for %s', (_, polygons, allTouched) => {
    const expected = python(BURN, { polygons, allTouched });
    for (const [index, polygon] of polygons.entries())
      expect(burn(polygon, allTouched), JSON.stringify(polygon)).toEqual(expected[index]);
  });
});
