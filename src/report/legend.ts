// A box of text on a picture, after TeraScan's `legend`.

import { InputError, type Notify, note } from '../base/errors.js';
import { quoted } from '../base/wording.js';
import type { Rgb } from '../formats/raster-file.js';
import { rgbOf } from '../models/colors.js';
import type { Size, Window } from '../raster/grid.js';
import type { Canvas, Coverage } from './legend-canvas.js';
import { drawRows, type Font, rowPitch, type TextStyle } from './text.js';

export interface LegendStyle {
  /** In pixels, from 12 to 30. 18 by default. */
  textHeight?: number;
  textStyle?: TextStyle;
  /** Of the text and the outline: "#rrggbb", "white" or "black". By default, whichever shows better. */
  textColor?: string;
  /** A colour, or "none". By default black, or white behind dark text. */
  legendBackground?: string;
  /** Pixels from the left and the top edge. Negative ones, -0 too, count from the right and the bottom. */
  legendOffset?: readonly [x: number, y: number];
  /** Make the legend as wide as the picture. */
  fullWidth?: boolean;
  centerText?: boolean;
  outline?: boolean;
}

export interface Legend {
  box: Window;
  rows: { shape: Coverage; x: number; y: number }[];
  color: Rgb;
  background?: Rgb;
  hasOutline: boolean;
}

const MAX_LINES = 8;
const TEXT_HEIGHTS = { least: 12, usual: 18, most: 30 };
const BLACK: Rgb = [0, 0, 0];
const WHITE: Rgb = [255, 255, 255];
const NAMED_COLORS = new Map([
  ['white', '#ffffff'],
  ['black', '#000000'],
]);

function parseColor(text: string, flag: string, choices: string): Rgb {
  const color = NAMED_COLORS.get(text.toLowerCase()) ?? text.replace(/^#?/, '#');
  if (/^#[\da-f]{6}$/i.test(color)) return rgbOf(color);
  throw new InputError('bad-option', `${flag} is ${quoted(text)}. Give ${choices} or a colour such as "#ffcc00".`);
}

/** Black or white, whichever has the higher contrast with the colour by WCAG's measure. */
function contrasting(color: Rgb): Rgb {
  const [red, green, blue] = color.map((level) =>
    level <= 10 ? level / 255 / 12.92 : ((level / 255 + 0.055) / 1.055) ** 2.4,
  );
  const luminance = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
  return (luminance + 0.05) / 0.05 > 1.05 / (luminance + 0.05) ? BLACK : WHITE;
}

function colorsOf({ textColor, legendBackground }: LegendStyle): Pick<Legend, 'color' | 'background'> {
  const color = textColor === undefined ? undefined : parseColor(textColor, '--text-color', 'white, black');
  if (legendBackground === 'none') return { color: color ?? WHITE };
  const background =
    legendBackground === undefined
      ? contrasting(color ?? WHITE)
      : parseColor(legendBackground, '--legend-background', 'none, white, black');
  return { color: color ?? contrasting(background), background };
}

function fontOf({ textHeight: height = TEXT_HEIGHTS.usual, textStyle: style = 'plain' }: LegendStyle): Font {
  const { least, most } = TEXT_HEIGHTS;
  if (Number.isInteger(height) && height >= least && height <= most) return { height, style };
  throw new InputError('bad-option', `--text-height is ${height}. Give a whole number from ${least} to ${most}.`);
}

function startOf(offset: number, length: number, pictureLength: number): number {
  return offset < 0 || Object.is(offset, -0) ? pictureLength + offset - length : offset;
}

/** Sets the lines for a picture of this size. Long lines wrap, and a legend that still does not fit is refused. */
export async function layOutLegend(
  lines: readonly string[],
  picture: Size,
  style: LegendStyle,
  notify: Notify,
): Promise<Legend> {
  const { legendOffset = [0, 0], fullWidth, centerText } = style;
  if (lines.length > MAX_LINES)
    throw new InputError(
      'bad-option',
      `The legend has ${lines.length} lines, and the limit is ${MAX_LINES}. Join some.`,
    );
  if (!legendOffset.every(Number.isInteger))
    throw new InputError('bad-option', `--legend-offset is ${legendOffset}. Give X,Y in whole pixels.`);
  const font = fontOf(style);
  const { color, background } = colorsOf(style);

  const [offsetX, offsetY] = [fullWidth ? 0 : legendOffset[0], legendOffset[1]];
  const [padX, padY, pitch] = [Math.round(font.height / 2), Math.round(font.height / 3), rowPitch(font)];
  const mostWidth = picture.width - Math.abs(offsetX) - 2 * padX;
  const shapes: Coverage[] = [];
  const tops = [padY];
  for (const [index, line] of lines.entries()) {
    const rowsBefore = shapes.length;
    for await (const shape of drawRows(line, font, mostWidth)) {
      // Stacked accents and other scripts can be taller than a row.
      const bottom = tops[shapes.length] + Math.max(pitch, shape.height);
      if (shape.width > mostWidth || bottom + padY + Math.abs(offsetY) > picture.height) {
        throw new InputError(
          'legend-too-large',
          `Line ${index + 1} of the legend does not fit a picture of ${picture.width} x ${picture.height} pixels at the offset ${offsetX},${offsetY}. ` +
            'Raise --size, lower --text-height or --legend-offset, or shorten the text.',
        );
      }
      shapes.push(shape);
      tops.push(bottom);
    }
    if (shapes.length > rowsBefore + 1)
      notify(note('legend-wrapped', `Line ${index + 1} of the legend is too wide for the picture, and was wrapped.`));
  }

  const width = fullWidth ? picture.width : Math.max(...shapes.map((shape) => shape.width)) + 2 * padX;
  const height = tops[shapes.length] + padY;
  const box = { x: startOf(offsetX, width, picture.width), y: startOf(offsetY, height, picture.height), width, height };
  const rows = shapes.map((shape, row) => ({
    shape,
    x: box.x + (centerText ? Math.floor((width - shape.width) / 2) : padX),
    y: box.y + tops[row] + Math.max(0, (pitch - shape.height) >> 1),
  }));
  return { box, rows, color, background, hasOutline: style.outline ?? false };
}

export function drawLegend(canvas: Canvas, { box, rows, color, background, hasOutline }: Legend): void {
  if (background) canvas.fill(box, background);
  if (hasOutline) canvas.outline(box, color);
  for (const { shape, x, y } of rows) canvas.stamp(shape, x, y, color);
}
