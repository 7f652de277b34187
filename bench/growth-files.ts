// The labels and class maps of bench/growth.ts.
import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { range } from '../src/math/integers.js';
import { Random } from '../src/math/random.js';
import { run } from './measure.js';
import { made, PYTHON } from './scenes.js';

type Ring = number[][];

/** The corner and the side, in metres, of the scene that the shapes lie on. */
const [LEFT, TOP, SIDE] = [500_000, 5_000_000, 100_000];

export const caseFile = (name: string): string => `../shared/cases/speed/${name}`;

export function unzipped(name: string): string {
  const contents = (): Buffer => gunzipSync(readFileSync(caseFile(`${name}.gz`)));
  return made(name.replace('/', '-'), (path) => writeFileSync(path, contents()));
}

function feature(code: number, type: string, coordinates: unknown): object {
  return { type: 'Feature', properties: { c: code }, geometry: { type, coordinates } };
}

/** From the scene's corner, with y down. */
function ring(corners: Ring): Ring {
  return [...corners, corners[0]].map(([x, y]) => [LEFT + x, TOP - y]);
}

function circle(x: number, y: number, radius: number, vertexCount: number): Ring {
  const angles = range(vertexCount).map((i) => (2 * Math.PI * i) / vertexCount);
  return ring(angles.map((angle) => [x + radius * Math.cos(angle), y + radius * Math.sin(angle)]));
}

function square(i: number): Ring {
  const [x, y] = [990 * (i % 100), 990 * Math.floor(i / 100)];
  return ring([
    [x, y],
    [x + 40, y],
    [x + 40, y + 40],
    [x, y + 40],
  ]);
}

function diagonal(i: number): Ring {
  const [top, bottom] = [20 * i, SIDE - 20 * i];
  return ring([
    [top, 0],
    [top + 12, 0],
    [bottom + 12, SIDE],
    [bottom, SIDE],
  ]);
}

function holes(): Ring[] {
  return range(10_000).map((i) => circle(18_000 + 640 * (i % 100), 18_000 + 640 * Math.floor(i / 100), 100, 6));
}

function scattered(count: number, seed: number): Ring {
  const random = new Random(seed);
  return range(count).map(() => [LEFT + SIDE * random.uniform(), TOP - SIDE * random.uniform()]);
}

export const SHAPES = {
  multipolygons: () =>
    range(2).map((k) =>
      feature(
        k + 1,
        'MultiPolygon',
        range(5000).map((i) => [square(2 * i + k)]),
      ),
    ),
  outline: () => [feature(1, 'Polygon', [circle(SIDE / 2, SIDE / 2, 48_000, 20_000)])],
  holes: () => [feature(1, 'Polygon', [circle(SIDE / 2, SIDE / 2, 48_000, 20_000), ...holes()])],
  diagonals: () => range(1000).map((i) => feature(1 + (i % 5), 'Polygon', [diagonal(i)])),
  multipoints: () => range(2).map((k) => feature(k + 1, 'MultiPoint', scattered(100_000, k + 1))),
};

export function shapes(name: keyof typeof SHAPES): string {
  const crs = { type: 'name', properties: { name: 'EPSG:32633' } };
  const layer = (): object => ({ type: 'FeatureCollection', crs, features: SHAPES[name]() });
  return made(`${name}.geojson`, (path) => writeFileSync(path, JSON.stringify(layer())));
}

/** 5,000 points on the scene. */
export function pointsOn(scene: string): string {
  const script = `
import json, sys, numpy as np, rasterio
scene = rasterio.open(sys.argv[1])
places = np.random.default_rng(1).uniform(scene.bounds[:2], scene.bounds[2:], (5000, 2)).tolist()
features = [{"type": "Feature", "properties": {"c": 1 + i % 5}, "geometry": {"type": "Point", "coordinates": place}}
            for i, place in enumerate(places)]
crs = {"type": "name", "properties": {"name": f"EPSG:{scene.crs.to_epsg()}"}}
json.dump({"type": "FeatureCollection", "crs": crs, "features": features}, open(sys.argv[2], "w"))`;
  return made('points.geojson', (path) => run([PYTHON, '-c', script, scene, path]));
}

/** Fields of 16 pixels a side, in which three pixels in ten have any class. */
export function speckledMap(side: number, classCount: number): string {
  const script = `
import sys, numpy as np
from osgeo import gdal
random = np.random.default_rng(1)
draw = lambda size: random.integers(1, ${classCount + 1}, (size, size))
fields = np.kron(draw(${side / 16}), np.ones((16, 16), int))
file = gdal.GetDriverByName("GTiff").Create(sys.argv[1], ${side}, ${side}, 1, gdal.GDT_UInt16, ["TILED=YES"])
file.SetGeoTransform((${LEFT}, 10, 0, ${TOP}, 0, -10))
file.GetRasterBand(1).WriteArray(np.where(random.random(fields.shape) < 0.3, draw(${side}), fields))
file = None`;
  return made(`speckled-${side}-${classCount}.tif`, (path) => run([PYTHON, '-c', script, path]));
}
