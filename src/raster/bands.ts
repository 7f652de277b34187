// Naming the bands of a stack of files, and picking some of them.
import { parse } from 'node:path';
import { InputError } from '../base/errors.js';
import { counted, listed, quoted } from '../base/wording.js';
import type { RasterFile } from '../formats/raster-file.js';
import { range } from '../math/integers.js';

export interface FileBand {
  file: RasterFile;
  /** In the file, from 0. */
  index: number;
  name: string;
}

/** Whether the name says only where in its file a band lay. */
export function isPositionalName(name: string): boolean {
  return /^band\d+$/.test(name);
}

export function isAlpha({ file, index }: FileBand): boolean {
  return file.hasAlpha && index === file.bands.length - 1;
}

/** "B4" from LC08_..._SR_B4.TIF, and "B8A" from T29UNU_..._B8A_60m.jp2. */
function nameInFileName(stem: string): string | undefined {
  return stem.split(/[_.\s-]/).findLast((part) => /^B\d{1,2}A?$/i.test(part));
}

/** Names for a band, from the most natural to one that cannot clash. */
function candidateNames(file: RasterFile, index: number, position: number, isAlone: boolean): string[] {
  const stem = parse(file.path).name;
  const description = file.bands[index].description?.trim();
  const positional = `band${position + 1}`;
  // Programs describe any lone band as "Band 1" or "Layer_1".
  const isTelling = description && !(file.bands.length === 1 && /^(band|layer)[ _]?1$/i.test(description));
  if (file.bands.length === 1) return [(isTelling && description) || (nameInFileName(stem) ?? stem), stem, positional];
  if (isTelling) return [description, `${stem}_${description}`, positional];
  const qualified = isAlone ? positional : `${stem}_band${index + 1}`;
  return [qualified, qualified, positional];
}

/** Every band of the files, in order, each with a name of its own. */
export function listBands(files: readonly RasterFile[]): FileBand[] {
  const bands = files.flatMap((file) => file.bands.map((_, index) => ({ file, index })));
  const candidates = bands.map(({ file, index }, position) =>
    candidateNames(file, index, position, files.length === 1),
  );
  const namings = range(3).map((choice) => candidates.map((names) => names[choice]));
  const names = namings.find((naming) => new Set(naming.map((name) => name.toLowerCase())).size === naming.length);
  return bands.map((band, position) => ({ ...band, name: (names ?? namings[2])[position] }));
}

/** "B04" and "b4" are one name. */
export function bandKey(name: string): string {
  return name
    .trim()
    .toLowerCase()
    .replace(/^b0(?=\d)/, 'b');
}

function findBands(bands: readonly FileBand[], wanted: string | number): FileBand[] {
  const text = String(wanted).trim();
  const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(text) ?? [];
  if (Number(first) >= 1 && Number(first) <= Number(last) && Number(last) <= bands.length) {
    return bands.slice(Number(first) - 1, Number(last));
  }
  const isFileName = ({ file }: FileBand): boolean => file.bands.length === 1 && parse(file.path).name === text;
  const named = bands.find(({ name }) => bandKey(name) === bandKey(text)) ?? bands.find(isFileName);
  if (named) return [named];
  const choices = listed(
    bands.map(({ name }, position) => `${position + 1} (${name})`),
    30,
  );
  throw new InputError(
    'no-such-band',
    `There is no band ${quoted(text)} in ${listed([...new Set(bands.map(({ file }) => file.path))], 3)}. ` +
      `Give --bands numbers or names of its ${counted(bands.length, 'band')}: ${choices}.`,
  );
}

/** Picks bands by number (from 1), by a range such as "2-5", or by name. */
export function pickBands(bands: readonly FileBand[], wanted: readonly (string | number)[]): FileBand[] {
  if (wanted.length === 0) throw new InputError('bad-option', '--bands names no band. Name at least one.');
  return wanted.flatMap((item) => findBands(bands, item));
}
