import type { TopLevelSpec } from 'vega-lite';
import { clamp } from '../math/integers.js';
import { renderChart } from './render-chart.js';
import { loadFonts } from './text.js';

/** Vega only estimates the width of text. Wide letters spill into this margin, and what is not used is cut off. */
const SPILL_PIXELS = 150;
const BORDER_PIXELS = 16;
const SVG_DOTS_PER_INCH = 72;
/** A chart is drawn at up to twice its size, while its longer side stays within this. */
const ENLARGED_PIXELS = 3200;
const NOT_IN_XML = /[\p{Cc}\p{Noncharacter_Code_Point}]/gu;

/** A Vega-Lite chart as a PNG, on white and in the bundled font. */
export async function chartPng(spec: TopLevelSpec): Promise<Uint8Array> {
  const { default: sharp } = await import('sharp');
  await loadFonts();
  const config = { ...spec.config, font: 'DejaVu Sans' };
  const svg = await renderChart({ ...spec, config, background: '#fff', padding: SPILL_PIXELS });
  const [width, height] = [/ width="([\d.]+)"/, / height="([\d.]+)"/].map((size) => Number(size.exec(svg)?.[1]));
  const density = SVG_DOTS_PER_INCH * clamp(ENLARGED_PIXELS / Math.max(width, height), 1, 2);
  const border = { top: BORDER_PIXELS, bottom: BORDER_PIXELS, left: BORDER_PIXELS, right: BORDER_PIXELS };
  // Trimming reads its input more than once, and would draw an SVG each time.
  const { data, info } = await sharp(Buffer.from(svg.replace(NOT_IN_XML, ' ')), { density, unlimited: true })
    .flatten({ background: '#fff' })
    .raw()
    .toBuffer({ resolveWithObject: true });
  return sharp(data, { raw: info })
    .trim({ background: '#fff', threshold: 1, lineArt: true })
    .extend({ ...border, background: '#fff' })
    .png()
    .toBuffer();
}
