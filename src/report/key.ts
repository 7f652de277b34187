// The key of a class map: a swatch and a name for each class, on a white panel to the right of the map.
import type { Rgb } from '../formats/raster-file.js';
import { clamp } from '../math/integers.js';
import { rgbOf } from '../models/colors.js';
import { Canvas, type Coverage } from './legend-canvas.js';
import { drawRows, type Font, rowPitch } from './text.js';

export interface KeyEntry {
  name: string;
  /** As "#rrggbb". */
  color: string;
}

const PAPER: Rgb = [255, 255, 255];
const INK: Rgb = [34, 34, 34];
const SWATCH_EDGE: Rgb = [90, 90, 90];
/** Longer names wrap. */
const NAME_EMS = 18;
/** A key beside a low map may be taller than the map, before it takes another column. */
const LEAST_COLUMN_EMS = 30;

async function drawName(name: string, font: Font): Promise<Coverage[]> {
  const rows: Coverage[] = [];
  for await (const row of drawRows(name, font, NAME_EMS * font.height)) rows.push(row);
  return rows;
}

/** A new canvas, with the map at its top left. The key's text grows with the map. */
export async function withKey(map: Canvas, entries: readonly KeyEntry[]): Promise<Canvas> {
  const em = clamp(Math.round(Math.max(map.width, map.height) / 56), 13, 96);
  const font: Font = { height: em, style: 'plain' };
  const [pitch, gap, margin] = [rowPitch(font), Math.round(em / 2), em];
  const columnHeight = Math.max(map.height, LEAST_COLUMN_EMS * em);

  const placed: { color: string; rows: Coverage[]; x: number; y: number }[] = [];
  let [x, y, right, bottom] = [map.width + margin, margin, map.width, 0];
  for (const { name, color } of entries) {
    const rows = await drawName(name, font);
    const height = rows.reduce((total, row) => total + Math.max(pitch, row.height), 0);
    if (y > margin && y + height + margin > columnHeight) [x, y] = [right + 2 * margin, margin];
    placed.push({ color, rows, x, y });
    right = Math.max(right, x + pitch + gap + Math.max(...rows.map((row) => row.width)));
    bottom = Math.max(bottom, y + height);
    y += height + gap;
  }

  const canvas = new Canvas({ width: right + margin, height: Math.max(map.height, bottom + margin) });
  canvas.fill({ x: 0, y: 0, width: canvas.width, height: canvas.height }, PAPER);
  canvas.paste(map);
  for (const { color, rows, x, y } of placed) {
    const swatch = { x, y, width: pitch, height: pitch };
    canvas.fill(swatch, rgbOf(color));
    canvas.outline(swatch, SWATCH_EDGE);
    let top = y;
    for (const row of rows) {
      canvas.stamp(row, x + pitch + gap, top + Math.max(0, (pitch - row.height) >> 1), INK);
      top += Math.max(pitch, row.height);
    }
  }
  return canvas;
}
