import type { Transform } from '../../formats/raster-file.js';
import { range } from '../../math/integers.js';
import { Random } from '../../math/random.js';
import { cornersOf, toMap } from '../../raster/grid.js';
import { COVERS, HEIGHT, WIDTH } from './landscape.js';

const AREAS_PER_COVER = 8;
const SIDE = 9;
const MOST_ATTEMPTS = 50_000;

/** GeoJSON with a few squares inside each cover, as someone would draw them on the scene. */
export function drawTrainingAreas(covers: Uint8Array, seed: number, transform: Transform, epsg: number): string {
  const random = new Random(seed);
  const needed = COVERS.map(() => AREAS_PER_COVER);
  const features: string[] = [];
  for (let attempt = 0; attempt < MOST_ATTEMPTS && needed.some(Boolean); attempt++) {
    const [x, y] = [WIDTH, HEIGHT].map((length) => SIDE * Math.floor(random.uniform() * (length / SIDE - 1)));
    const cover = covers[y * WIDTH + x];
    const pixels = range(SIDE * SIDE).map((i) => (y + Math.floor(i / SIDE)) * WIDTH + x + (i % SIDE));
    if (needed[cover] === 0 || pixels.some((pixel) => covers[pixel] !== cover)) continue;
    needed[cover]--;
    const ring = cornersOf([x, y, x + SIDE, y + SIDE])
      .map((corner) => toMap(transform, corner))
      .reverse();
    const geometry = { type: 'Polygon', coordinates: [[...ring, ring[0]]] };
    features.push(JSON.stringify({ type: 'Feature', properties: { class: COVERS[cover].name }, geometry }));
  }
  const crs = JSON.stringify({ type: 'name', properties: { name: `urn:ogc:def:crs:EPSG::${epsg}` } });
  return `{"type":"FeatureCollection","crs":${crs},"features":[\n${features.join(',\n')}\n]}\n`;
}
