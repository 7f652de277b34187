// A made-up river valley: a lake, wooded hills, a patchwork of fields and a town, seen in six of Sentinel-2's bands.
import { clamp, range } from '../../math/integers.js';
import { Random } from '../../math/random.js';

export const WIDTH = 768;
export const HEIGHT = 512;
export const BAND_NAMES = ['B2', 'B3', 'B4', 'B8', 'B11', 'B12'];

/** Reflectance times 10,000, and how much brightness varies from pixel to pixel. */
export const COVERS = [
  { name: 'water', spectrum: [420, 520, 330, 190, 90, 70], roughness: 0.03 },
  { name: 'forest', spectrum: [230, 420, 250, 2900, 1350, 600], roughness: 0.13 },
  { name: 'grassland', spectrum: [430, 780, 560, 3400, 2250, 1150], roughness: 0.05 },
  { name: 'cropland', spectrum: [560, 980, 880, 3900, 2000, 1050], roughness: 0.04 },
  { name: 'bare soil', spectrum: [900, 1250, 1600, 2350, 3100, 2550], roughness: 0.04 },
  { name: 'urban', spectrum: [1200, 1280, 1380, 1950, 2200, 1950], roughness: 0.22 },
];
const [WATER, FOREST, GRASSLAND, CROPLAND, BARE_SOIL, URBAN] = range(COVERS.length);

export interface Landscape {
  /** The index of each pixel's cover. */
  covers: Uint8Array;
  bands: Uint16Array[];
}

type Field = (x: number, y: number) => number;

/** Smooth noise between 0 and 1, with features about `wavelength` pixels wide and finer ones on top. */
function smoothNoise(random: Random, wavelength: number): Field {
  const size = 64;
  const lattice = Float64Array.from({ length: size * size }, () => random.uniform());
  const at = (column: number, row: number): number => lattice[(row & (size - 1)) * size + (column & (size - 1))];
  const mix = (a: number, b: number, share: number): number => a + (b - a) * share * share * (3 - 2 * share);
  const octave: Field = (x, y) => {
    const [column, row] = [Math.floor(x), Math.floor(y)];
    const along = (line: number): number => mix(at(column, line), at(column + 1, line), x - column);
    return mix(along(row), along(row + 1), y - row);
  };
  return (x, y) => {
    const [u, v] = [x / wavelength, y / wavelength];
    return 0.6 * octave(u, v) + 0.27 * octave(2.7 * u + 9, 2.7 * v) + 0.13 * octave(7 * u, 7 * v + 23);
  };
}

/** A number between 0 and 1 for each parcel of a slanted, staggered grid. */
function parcels(random: Random): Field {
  const draws = Float64Array.from({ length: 4096 }, () => random.uniform());
  return (x, y) => {
    const row = Math.floor((0.94 * y - 0.34 * x) / 27) + 64;
    const column = Math.floor((0.94 * x + 0.34 * y) / (28 + 30 * draws[row]));
    return draws[(row * 47 + column) % draws.length];
  };
}

function coverMap(random: Random, parcelAt: Field): Field {
  const [hills, edges] = [smoothNoise(random, 150), smoothNoise(random, 45)];
  const phase = 2 * Math.PI * random.uniform();
  const riverY = (x: number): number => 170 + 0.22 * x + 42 * Math.sin(x / 70 + phase) + 14 * Math.sin(x / 27);
  return (x, y) => {
    const fromRiver = Math.abs(y - riverY(x));
    const ragged = 0.5 + edges(x, y);
    if (fromRiver < 7 * ragged || Math.hypot((x - 150) / 1.5, y - riverY(150)) < 48 * ragged) return WATER;
    if (Math.hypot((x - 540) / 1.3, y - riverY(540) + 50) < 58 * ragged) return URBAN;
    if (hills(x, y) + fromRiver / 650 > 0.74) return FOREST;
    if (fromRiver < 26 * ragged) return GRASSLAND;
    return [CROPLAND, CROPLAND, GRASSLAND, BARE_SOIL][Math.floor(4 * parcelAt(x, y))];
  };
}

export function generateLandscape(seed: number): Landscape {
  const random = new Random(seed);
  const parcelAt = parcels(random);
  const coverAt = coverMap(random, parcelAt);
  const [light, vigour] = [smoothNoise(random, 60), smoothNoise(random, 18)];
  const covers = new Uint8Array(WIDTH * HEIGHT);
  const bands = BAND_NAMES.map(() => new Uint16Array(covers.length));
  for (let i = 0; i < covers.length; i++) {
    const [x, y] = [i % WIDTH, Math.floor(i / WIDTH)];
    covers[i] = coverAt(x, y);
    const { spectrum, roughness } = COVERS[covers[i]];
    const isField = covers[i] >= GRASSLAND && covers[i] <= BARE_SOIL;
    const parcelTone = isField ? 0.24 * (((parcelAt(x, y) * 64) % 1) - 0.5) : 0;
    const brightness = 0.85 + 0.3 * light(x, y) + parcelTone + roughness * random.normal();
    // Pixels on land are mixed: each has some grass in it.
    const grassShare = covers[i] === WATER ? 0 : 0.6 * vigour(x, y) ** 2;
    for (const [band, plane] of bands.entries()) {
      const reflectance = spectrum[band] + grassShare * (COVERS[GRASSLAND].spectrum[band] - spectrum[band]);
      plane[i] = clamp(reflectance * brightness + 35 * random.normal(), 1, 10_000);
    }
  }
  return { covers, bands };
}
