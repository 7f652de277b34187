import type { Rgb } from '../formats/raster-file.js';

/** The colours that map readers expect, for class names that say what they are. */
const CONVENTIONAL: [pattern: RegExp, color: string][] = [
  [/water|lake|river|\bsea\b|ocean/i, '#2f6fb7'],
  [/wetland|marsh|swamp|mangrove/i, '#5fb3a6'],
  [/(?<!non.?|de)forest|wood|tree/i, '#1f6b35'],
  [/shrub|scrub|bush/i, '#98a046'],
  [/grass|pasture|meadow|herbaceous/i, '#a6d46e'],
  [/crop|agri|farm|arable/i, '#e9cb5b'],
  [/urban|built|developed|village|town|city|settlement/i, '#c8453b'],
  [/bare|soil|sand|sediment|cleared|rock/i, '#c9a27a'],
  [/snow|\bice\b|cloud/i, '#e8eef4'],
];

const GOLDEN_ANGLE = 137.508;

/** Hues a golden angle apart, at three lightnesses, stay distinct for many classes. */
function spreadColor(index: number): string {
  const hue = (index * GOLDEN_ANGLE + 280) % 360;
  const lightness = [0.55, 0.42, 0.7][index % 3];
  const reach = 0.6 * Math.min(lightness, 1 - lightness);
  const channels = [0, 8, 4].map((phase) => {
    const sector = (phase + hue / 30) % 12;
    const level = lightness - reach * Math.max(-1, Math.min(sector - 3, 9 - sector, 1));
    return Math.round(255 * level);
  });
  return `#${Buffer.from(channels).toString('hex')}`;
}

export function chooseColors(names: readonly string[]): string[] {
  const unused = new Set(CONVENTIONAL);
  return names.map((name, index) => {
    const convention = [...unused].find(([pattern]) => pattern.test(name));
    if (convention) unused.delete(convention);
    return convention?.[1] ?? spreadColor(index);
  });
}

export function rgbOf(color: string): Rgb {
  const [red, green, blue] = Buffer.from(color.slice(1), 'hex');
  return [red, green, blue];
}
