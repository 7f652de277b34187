// Large shapes on grids all over the world. PROJ takes each pixel centre to the shapes' CRS, where NumPy tests it.
import { beforeAll, expect, test } from 'vitest';
import { clip } from '../../src/jobs/tools/copy.js';
import { rasterize } from '../../src/jobs/tools/rasterize.js';
import { Labels } from '../../src/labels/labels.js';
import { partLabelsOf } from '../../src/labels/shape-marker.js';
import { labelShapes } from '../../src/labels/vector-labels.js';
import { range } from '../../src/math/integers.js';
import type { NamedGrid } from '../../src/raster/alignment.js';
import { cellsOf } from '../../src/raster/grid.js';
import { openGrid } from '../../src/raster/recipe/open-scene.js';
import { clipRings } from '../../src/vector/clip-rings.js';
import { Rasterizer } from '../../src/vector/rasterize.js';
import { readVector } from '../../src/vector/read-vector.js';
import { toPixelSpace } from '../../src/vector/reproject.js';
import { separateRings } from '../../src/vector/rings.js';
import { indexShapes } from '../../src/vector/shape-index.js';
import { describeWith, python, scratchFolder } from '../support/tools.js';

const at = scratchFolder();
const SIDE = 45;
const HALF_WORLD = 20037508;

/** A CRS, and the west, south, east and north of the grid. */
const GRIDS = {
  'UTM 36N': ['EPSG:32636', 3e5, 42e5, 75e4, 47e5],
  'UTM on the equator': ['EPSG:32618', 1e5, -4e5, 9e5, 41e4],
  'UTM 60N': ['EPSG:32660', 4e5, 7e6, 1e6, 8e6],
  'UTM 1S': ['EPSG:32701', 0, 77e5, 6e5, 83e5],
  arctic: ['EPSG:3413', -4e6, -4e6, 4e6, 4e6],
  antarctic: ['EPSG:3031', -3e6, -3e6, 3e6, 3e6],
  LAEA: ['EPSG:3035', 1e6, 1e6, 7e6, 75e5],
  Albers: ['EPSG:5070', -24e5, 2e5, 24e5, 32e5],
  'Albers across 180': ['EPSG:3338', -25e5, 2e5, 16e5, 26e5],
  'New Zealand': ['EPSG:27200', 2e6, 52e5, 32e5, 68e5],
  sinusoidal: ['+proj=sinu +R=6371007.181', -2e7, -1e7, 2.01e7, 1e7],
  'azimuthal world': ['+proj=aeqd +lat_0=-30 +lon_0=-70 +R=6371000', -2e7, -2e7, 2.01e7, 2e7],
  orthographic: ['+proj=ortho +lat_0=40 +lon_0=100 +R=6371000', -64e5, -64e5, 65e5, 64e5],
  Mercator: ['EPSG:3857', -HALF_WORLD, -HALF_WORLD, HALF_WORLD, HALF_WORLD],
  'Mercator past 180': ['EPSG:3857', 15e6, -5e6, 26e6, 12e6],
  'Pacific Mercator': ['EPSG:3832', -4e6, -6e6, 9e6, 11e6],
  degrees: ['EPSG:4326', -180, -90, 180, 90],
  'degrees from -180.125': ['EPSG:4326', -180.125, -90.125, 179.875, 90.125],
  'degrees from 0': ['EPSG:4326', 0, -90, 360, 90],
  'degrees across 180': ['EPSG:4326', 170.1, -25, 190.3, 75],
};

const box = (west, south, east, north) => [
  [west, south],
  [west, north],
  [east, north],
  [east, south],
  [west, south],
];

/** With vertices so close that each edge is straight on any of the grids. */
function dense(ring) {
  const steps = (from, to) => Math.ceil(Math.hypot(to[0] - from[0], to[1] - from[1]) / 0.05);
  const edges = ring.slice(1).map((to, edge) => {
    const [from, count] = [ring[edge], steps(ring[edge], to)];
    return range(count).map((i) => from.map((value, axis) => value + ((to[axis] - value) * i) / count));
  });
  return [...edges.flat(), ring[0]];
}

const wrapped = (ring) => ring.map(([x, y]) => [x > 180 ? x - 360 : x, y]);
const coast = range(3601).map((i) => [i / 10 - 180, -72.3 + 6 * Math.sin((i * Math.PI) / 600)]);
const antarctica = [...coast, [180, -90], [-180, -90], coast[0]];
const eurasia = dense([
  [-9.1, 36.2],
  [33.3, 40.1],
  [104.2, -3.3],
  [190.4, 66.1],
  [100.7, 77.3],
  [-9.1, 36.2],
]);
const island = [dense(box(177.3, -19.1, 182.2, -16.2)), dense(box(180.4, -18.3, 181.6, -17.1))];

/** Polygons as they are written, and as they are meant if that differs. */
const SHAPES = {
  'a continent that runs past 180': { written: [[eurasia]] },
  'a continent whose longitudes jump': { written: [[wrapped(eurasia)]], meant: [[eurasia]] },
  'a continent with vertices at the pole': { written: [[antarctica]] },
  'a coast round the pole': { written: [[coast]], meant: [[antarctica]] },
  'a box of 200 degrees': { written: [[box(-100, -20.3, 100, 39.7)]] },
  'a box of 358 degrees': { written: [[box(-179, -40.3, 179, 65.2)]] },
  'a band round the world': { written: [[box(-180, 61.3, 180, 67.2)]] },
  'the world with a hole': { written: [[box(-180, -90, 180, 90), box(-75.2, 1.3, 33.1, 40.3)]] },
  'an island with a lake, across 180': { written: [island.map(wrapped)], meant: [island] },
  'a box split at 180': { written: [[box(140.2, -18.1, 180, 66.3)], [box(-180, -18.1, -140.3, 66.3)]] },
  'a square round the south pole': { epsg: 3031, written: [[box(-251e4, -243e4, 262e4, 271e4)]] },
  'a Mercator box across 180': { epsg: 3832, written: [[box(-101e4, -21e5, 62e5, 101e5)]] },
  // One on each side, so that pixel centres on 180 degrees are inside, and not on an outline.
  'a pair of boxes with corners off a world map': {
    epsg: 8857,
    written: [[box(101e5, 51e5, 133e5, 78e5)], [box(-133e5, 51e5, -101e5, 78e5)]],
  },
  'a box over the top of a world map': { epsg: 8857, written: [[box(-18e6, 61e5, 18e6, 9e6)]] },
  'a Mercator box past 180': { epsg: 3857, written: [[box(171e5, -21e5, 232e5, 101e5)]], period: 40075016.686 },
};

const INSIDE = `
def system(text):
    found = osr.SpatialReference(); found.SetFromUserInput(text)
    found.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return found
def move(points, source, target):
    return np.array(osr.CoordinateTransformation(source, target).TransformPoints(points))[:, :2]
def holds(ring, x, y):
    ring = np.array(ring, float)
    (x0, y0), (x1, y1) = ring[:-1].T, ring[1:].T
    order = np.argsort(y)
    first, last = (np.searchsorted(y[order], end) for end in (np.minimum(y0, y1), np.maximum(y0, y1)))
    inside = np.zeros(len(x), bool)
    for e in np.flatnonzero(last > first):
        i = order[first[e]:last[e]]
        inside[i] ^= x[i] <= x0[e] + (y[i] - y0[e]) * (x1[e] - x0[e]) / (y1[e] - y0[e])
    return inside
osr.DontUseExceptions(); ogr.DontUseExceptions(); gdal.DontUseExceptions(); gdal.PushErrorHandler("CPLQuietErrorHandler"); np.seterr(all="ignore")
result = {}
side = ${SIDE}
for name, (text, west, south, east, north) in args["grids"].items():
    crs, across, down = system(text), (east - west) / side, (north - south) / side
    file = gdal.GetDriverByName("GTiff").Create(args["paths"][name], side, side)
    file.SetGeoTransform((west, across, 0, north, 0, -down)); file.SetSpatialRef(crs); file = None
    rows, columns = np.divmod(np.arange(side * side), side)
    centres = np.c_[west + (columns + 0.5) * across, north - (rows + 0.5) * down]
    degrees = np.nan_to_num(move(centres, crs, system("EPSG:4326")), posinf=0)
    returns = np.hypot(*(move(degrees, system("EPSG:4326"), crs) - centres).T) < across
    on_earth = returns | (text in ("EPSG:4326", "EPSG:3857"))
    # A centre on the pole itself counts as one beside it.
    degrees[:, 1] = np.clip(degrees[:, 1], -90 + 1e-7, 90 - 1e-7)
    result[name] = {}
    for title, shape in args["shapes"].items():
        x, y = (move(degrees, system("EPSG:4326"), system(f"EPSG:{shape['epsg']}")) if "epsg" in shape else degrees).T
        period = shape.get("period", 0 if "epsg" in shape else 360)
        inside = np.zeros(len(x), bool)
        for rings in shape["meant"]:
            for shift in {-period, 0, period}:
                inside |= np.logical_xor.reduce([holds(ring, x + shift, y) for ring in rings])
        result[name][title] = np.flatnonzero(inside & on_earth)
`;

function layerOf(features, epsg = 4326) {
  const crs = { type: 'name', properties: { name: `EPSG:${epsg}` } };
  const collection = features.map((coordinates, index) => ({
    type: 'Feature',
    properties: { class: index + 1 },
    geometry: { type: 'MultiPolygon', coordinates },
  }));
  return at('*.geojson', JSON.stringify({ type: 'FeatureCollection', crs, features: collection }));
}

function pixelsUnder(geometries, allTouched = false) {
  const [window] = cellsOf({ x: 0, y: 0, width: SIDE, height: SIDE }, { width: SIDE, height: SIDE });
  const pixels = new Set<number>();
  new Rasterizer(indexShapes(geometries, [window]).index, allTouched).rasterize(
    { window, position: 0 },
    (_, row, start, end) => {
      for (let column = start; column < end; column++) pixels.add(row * SIDE + column);
    },
  );
  return [...pixels].sort((a, b) => a - b);
}

describeWith(['gdal'], 'shapes on grids', () => {
  const paths = Object.fromEntries(Object.keys(GRIDS).map((name) => [name, at('*.tif')]));
  const rasters: Record<string, NamedGrid> = {};
  let expected;
  beforeAll(async () => {
    const shapes = Object.entries(SHAPES).map(([title, { written, ...rest }]) => [title, { meant: written, ...rest }]);
    expected = python(INSIDE, { grids: GRIDS, paths, shapes: Object.fromEntries(shapes) });
    for (const name of Object.keys(GRIDS)) rasters[name] = (await openGrid(paths[name], {})).reference;
  });

  async function burn(layer, grid, isShared = false) {
    const notices = [];
    const placed = await toPixelSpace(layer, rasters[grid], (notice) => notices.push(notice), isShared);
    return { pixels: pixelsUnder(placed.filter(Boolean)), notices };
  }

  test.each(Object.entries(SHAPES))('%s covers the pixels whose centres it holds', async (title, shape) => {
    const layer = await readVector(layerOf([shape.written], shape.epsg));
    const wrong = {};
    for (const [index, grid] of Object.keys(GRIDS).entries()) {
      const { pixels, notices } = await burn(layer, grid, index % 2 === 1);
      const [found, right] = [new Set(pixels), new Set(expected[grid][title])];
      const differing = [...found, ...right].filter((pixel) => found.has(pixel) !== right.has(pixel));
      if (differing.length > 0) wrong[grid] = `${differing.length}: ${differing.slice(0, 5)}`;
      expect(notices.map(({ code }) => code)).not.toContain('shapes-unplaced');
    }
    expect(wrong).toEqual({});
    expect(Object.values(expected).filter((byShape) => byShape[title].length > 0).length).toBeGreaterThan(3);
  });

  test.each([
    ['edges of 25 degrees', 'UTM 36N', 4326, box(20, 20, 45, 40)],
    ['a square round the pole', 'arctic', 4326, [45, 135, -135, -45, 45].map((x) => [x, 71])],
    ['a small box that jumps', 'UTM 1S', 4326, box(179.2, -18, -179.3, -17)],
    ['a box in another zone', 'UTM 36N', 32635, box(7e5, 40e5, 11e5, 45e5)],
  ])('%s keeps the straight edges of gdal_rasterize', async (_, grid, epsg, ring) => {
    const path = layerOf([[[ring]]], epsg);
    const script = `
target = gdal.Translate("", args["grid"], format="MEM")
gdal.Rasterize(target, args["path"], burnValues=[1])
result = np.flatnonzero(target.ReadAsArray())`;
    const right = python(script, { path, grid: paths[grid] });
    expect(right.length).toBeGreaterThan(20);
    expect((await burn(await readVector(path), grid)).pixels).toEqual(right);
  });

  test('a projected polygon across 180 degrees clips a scene in degrees to its own bounds', async () => {
    const polygons = layerOf([[[box(7e5, 7.9e6, 9.5e5, 8.4e6)]]], 32760);
    const summary = await clip({ rasters: [paths['degrees across 180']], polygons, output: at('*.tif') });
    // PROJ gives 178.86 to 181.27 east and 14.43 to 18.98 south: columns 19.5 to 24.9, and rows 40.2 to 42.3.
    expect(summary).toMatchObject({ width: 6, height: 3 });
  });

  test('a polygon that is no place on Earth is told of, and not called outside', async () => {
    const vector = layerOf([
      [[box(32, 39, 34, 41)], [box(5e5, 4e6, 6e5, 5e6)]],
      [[box(32, 100, 34, 120)]],
      [[box(0, 0, 1, 1)]],
    ]);
    const messages = [];
    const onNotice = ({ message }) => messages.push(message);
    await rasterize({ vector, field: 'class', like: paths['UTM 36N'], output: at('*.tif'), onNotice });
    expect(messages).toEqual([
      expect.stringMatching(/2 features \(number 1, 2\) that cannot be placed/),
      expect.stringMatching(/1 feature outside .* \(number 3\)/),
    ]);
  });

  test.each([
    ['degrees', box(179, 0, -179, 5), /taken the short way/],
    ['Pacific Mercator', box(170, 0, -170, 5), /the long way, as written/],
  ])('on %s, an edge that GDAL takes the other way gets a note', async (grid, ring, message) => {
    const { notices } = await burn(await readVector(layerOf([[[ring]]])), grid);
    expect(notices).toMatchObject([{ code: 'wide-edge', message: expect.stringMatching(message) }]);
  });

  test('both halves of a part keep its number, for validation to hold them out together', async () => {
    const layer = await readVector(layerOf([[[box(-10, 0, 10, 10)], [box(50, 0, 60, 10)]]]));
    const options = { field: 'class', isShared: false };
    const shapes = await labelShapes(layer, rasters['degrees from 0'], new Labels(), options, () => {});
    expect([...partLabelsOf(shapes).polygons]).toEqual([0, 0, 1]);
  });
});

test('a cut leaves no edge between the pieces that it separates', () => {
  const arch = [
    [2.5, 2.5],
    [6.5, 2.5],
    [6.5, 20.5],
    [30.5, 20.5],
    [30.5, 2.5],
    [34.5, 2.5],
    [34.5, 24.5],
    [2.5, 24.5],
  ];
  const cut = { points: [], polygons: [clipRings([arch], [0, 0, SIDE, 10.5])] };
  const legs = { points: [], polygons: [[box(2.5, 2.5, 6.5, 10.5)], [box(30.5, 2.5, 34.5, 10.5)]] };
  expect(pixelsUnder([cut], true)).toEqual(pixelsUnder([legs], true));
});

const outer = (from, to) => box(from, from, to, to);
const hole = (from, to) => outer(from, to).reverse();

test.each([
  ['overlapping parts', [outer(0, 10), outer(5, 15)], [[0], [1]]],
  ['a part within another', [outer(0, 10), outer(2, 4)], [[0], [1]]],
  [
    'an island with a pond, in a lake',
    [hole(4, 6), outer(0, 10), outer(3, 7), hole(1, 9)],
    [
      [1, 3],
      [0, 2],
    ],
  ],
  ['rings that all turn the wrong way', [hole(0, 10), outer(2, 4), hole(20, 30)], [[0, 1], [2]]],
])("a Shapefile's rings make polygons: %s", (_, rings, groups) => {
  expect(separateRings(rings)).toEqual(groups.map((group) => group.map((index) => rings[index])));
});
