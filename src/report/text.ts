// Text as pixels, drawn by sharp with the bundled DejaVu Sans, so that it needs no fonts on the machine.
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { withFile } from '../base/errors.js';
import { loadSharp } from '../formats/sharp.js';
import { escapeXml } from '../formats/xml-text.js';
import type { Coverage } from './legend-canvas.js';

export type TextStyle = 'plain' | 'bold' | 'italic';

export interface Font {
  /** Of the em, in pixels. */
  height: number;
  style: TextStyle;
}

const FACES: Record<TextStyle, [name: string, file: string]> = {
  plain: ['DejaVu Sans', 'DejaVuSans.ttf'],
  bold: ['DejaVu Sans Bold', 'DejaVuSans-Bold.ttf'],
  italic: ['DejaVu Sans Oblique', 'DejaVuSans-Oblique.ttf'],
};

/** sharp crops text to its ink. These unseen letters span a line's height, so all lines get the same baseline. */
const STRUT = '<span alpha="1">Å|</span>';
/** Unicode's isolate marks let right-to-left text keep its order after the strut. */
const [ISOLATE, END_ISOLATE] = ['\u2068', '\u2069'];
const SPACE_EMS = 0.32;
/** Cairo draws up to 32,767 pixels across, and no letter is wider than two ems. */
const MAX_ROW_PIXELS = 32_000;

async function render(markup: string, { height, style }: Font): Promise<Coverage> {
  const sharp = await loadSharp('Drawing text');
  const [name, file] = FACES[style];
  const fontfile = createRequire(import.meta.url).resolve(`#fonts/${file}`);
  const { data, info } = await sharp({ text: { text: markup, font: `${name} ${height}px`, fontfile, rgba: true } })
    .extractChannel('alpha')
    .raw()
    .toBuffer({ resolveWithObject: true });
  return { width: info.width, height: info.height, levels: data };
}

/** Fontconfig complains on stderr if it finds no configuration, as in a slim container. It looks once, so lend it one. */
async function startFontconfig(): Promise<void> {
  const { env, platform } = process;
  if (platform === 'win32' || env.FONTCONFIG_FILE) return;
  if ([env.FONTCONFIG_PATH, '/etc/fonts'].some((folder) => folder && existsSync(join(folder, 'fonts.conf')))) return;
  const folder = withFile('write', tmpdir(), () => mkdtempSync(join(tmpdir(), 'landsift-')));
  const path = join(folder, 'fonts.conf');
  try {
    const settings = `<fontconfig><dir>/usr/share/fonts</dir><cachedir>${escapeXml(folder)}</cachedir></fontconfig>`;
    withFile('write', path, () => writeFileSync(path, settings));
    env.FONTCONFIG_FILE = path;
    await render(STRUT, { height: 12, style: 'plain' });
  } finally {
    delete env.FONTCONFIG_FILE;
    rmSync(folder, { recursive: true, force: true });
  }
}

let fontconfigStart: Promise<void> | undefined;

/** Makes the bundled faces known to sharp, so that it finds them by name when it draws an SVG. */
export async function loadFonts(): Promise<void> {
  for (const style of Object.keys(FACES) as TextStyle[]) await drawRow('', { height: 12, style });
}

/** Cuts the blank columns off the left, and puts `indent` in their place. */
function withIndent({ width, height, levels }: Coverage, indent: number): Coverage {
  const left = levels.reduce((least, level, i) => (level > 0 ? Math.min(least, i % width) : least), width);
  const newWidth = indent + width - left;
  const moved = new Uint8Array(newWidth * height);
  for (let y = 0; y < height; y++) moved.set(levels.subarray(y * width + left, (y + 1) * width), y * newWidth + indent);
  return { width: newWidth, height, levels: moved };
}

async function drawRow(text: string, font: Font): Promise<Coverage> {
  fontconfigStart ??= startFontconfig();
  await fontconfigStart;
  const trimmed = text.trimStart();
  const indent = Math.round((text.length - trimmed.length) * SPACE_EMS * font.height);
  return withIndent(await render(`${STRUT} ${ISOLATE}${escapeXml(trimmed)}${END_ISOLATE}`, font), indent);
}

/** How many of the characters make the next row: at least one, and whole words where it can. */
async function countFitting(characters: readonly string[], font: Font, mostWidth: number): Promise<number> {
  const mostDrawable = Math.floor(MAX_ROW_PIXELS / (2 * font.height));
  let [fitting, tooMany] = [1, Math.min(characters.length, mostDrawable) + 1];
  // Most lines fit whole, so that is tried first.
  for (let count = tooMany - 1; count > fitting; count = (fitting + tooMany) >> 1) {
    if ((await drawRow(characters.slice(0, count).join(''), font)).width <= mostWidth) fitting = count;
    else tooMany = count;
  }
  const space = fitting < characters.length ? characters.lastIndexOf(' ', fitting) : -1;
  return space > 0 ? space : fitting;
}

/** The distance between the baselines of two rows. */
export function rowPitch({ height }: Font): number {
  return Math.round(1.3 * height);
}

/** Draws a line of text, on as many rows as it needs to stay within `mostWidth`. A blank line is one empty row. */
export async function* drawRows(text: string, font: Font, mostWidth: number): AsyncGenerator<Coverage> {
  const line = text.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Noncharacter_Code_Point}]/gu, ' ').trimEnd();
  // An accent stays with its letter.
  let characters: string[] = line.match(/.\p{M}{0,8}/gu) ?? [];
  do {
    const count = await countFitting(characters, font, mostWidth);
    yield await drawRow(characters.slice(0, count).join(''), font);
    characters = characters.slice(count);
    while (characters[0] === ' ') characters.shift();
  } while (characters.length > 0);
}
