import type { TopLevelSpec } from 'vega-lite';
import { loadSharp } from '../formats/sharp.js';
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

async function printableSvg(spec: TopLevelSpec): Promise<string> {
  await loadFonts();
  const config = { ...spec.config, font: 'DejaVu Sans' };
  return (await renderChart({ ...spec, config, background: '#fff' })).replace(NOT_IN_XML, ' ');
}

/** For a chart that has laid itself out: the PNG has exactly its width and height plus its padding, in pixels. */
export async function exactChartPng(spec: TopLevelSpec, dotsPerInch: number): Promise<Uint8Array> {
  const sharp = await loadSharp('Drawing charts');
  return sharp(Buffer.from(await printableSvg(spec)), { density: SVG_DOTS_PER_INCH, unlimited: true })
    .flatten({ background: '#fff' })
    .withDensity(dotsPerInch)
    .png()
    .toBuffer();
}

/** A Vega-Lite chart as a PNG, on white and in the bundled font. */
export async function chartPng(spec: TopLevelSpec): Promise<Uint8Array> {
  const sharp = await loadSharp('Drawing charts');
  const svg = await printableSvg({ ...spec, padding: SPILL_PIXELS });
  const [width, height] = [/ width="([\d.]+)"/, / height="([\d.]+)"/].map((size) => Number(size.exec(svg)?.[1]));
  const density = SVG_DOTS_PER_INCH * clamp(ENLARGED_PIXELS / Math.max(width, height), 1, 2);
  const border = { top: BORDER_PIXELS, bottom: BORDER_PIXELS, left: BORDER_PIXELS, right: BORDER_PIXELS };
  // Trimming reads its input more than once, and would draw an SVG each time.
  const { data, info } = await sharp(Buffer.from(svg), { density, unlimited: true })
    .flatten({ background: '#fff' })
    .raw()
    .toBuffer({ resolveWithObject: true });
  return sharp(data, { raw: info })
    .trim({ background: '#fff', threshold: 1, lineArt: true })
    .extend({ ...border, background: '#fff' })
    .png()
    .toBuffer();
}
