// Naming the bands of a stack of files, and picking some of them.

import { basename, parse } from 'node:path';
import { InputError, type Notify, note } from '../base/errors.js';
import { counted, listed, quoted } from '../base/wording.js';
import { colorOf } from '../formats/band-colors.js';
import { range } from '../math/integers.js';
import { looseBandFacts } from './products/loose-band.js';
import type { Product } from './products/product.js';
import { bandNumberIn, roleNamed, rolesOf, STAND_INS } from './roles.js';
import type { Raster } from './scene.js';
import { type Units, unitsIn } from './units.js';

export interface InputBand {
  file: Raster;
  /** In the file, from 0. */
  index: number;
  role?: string;
  nodata?: number;
  units?: Units;
  /** The product that it belongs to, and its name there. */
  inProduct?: { product: Product; name: string; isExtra: boolean };
}

export interface FileBand extends InputBand {
  name: string;
}

/** Where a copy notes a band's role, which its name may not tell. */
export const ROLE_KEY = 'COMMON_NAME';

/** Whether the name says only where in its file a band lay. */
export function isPositionalName(name: string): boolean {
  return /^band\d+$/.test(name);
}

/** Whether an ENVI header lists it as bad. Copies keep the mark. */
export function isBad({ file, index }: InputBand): boolean {
  return file.bands[index].metadata.bbl === '0';
}

export function isAlpha({ file, index }: InputBand): boolean {
  return file.hasAlpha && index === file.bands.length - 1;
}

/** "B4" from LC08_..._SR_B4.TIF, and "B8A" from T29UNU_..._B8A_60m.jp2. */
export function nameInFileName(stem: string): string | undefined {
  return stem.split(/[_.\s-]/).findLast((part) => /^B\d{1,2}A?$/i.test(part));
}

/** Names for a band, from the most natural to one that cannot clash. */
function candidateNames({ file, index, inProduct }: InputBand, position: number, isAlone: boolean): string[] {
  const stem = parse(file.path).name;
  const description = file.bands[index].description?.trim();
  const positional = `band${position + 1}`;
  if (inProduct) {
    const { name, product } = inProduct;
    return [
      name,
      ...[product.facts.date ?? product.name, product.name].map((prefix) => `${prefix}_${name}`),
      positional,
    ];
  }
  // Programs describe any lone band as "Band 1" or "Layer_1".
  const isTelling = description && !(file.bands.length === 1 && /^(band|layer)[ _]?1$/i.test(description));
  if (file.bands.length === 1) return [(isTelling && description) || (nameInFileName(stem) ?? stem), stem, positional];
  if (isTelling) return [description, `${stem}_${description}`, positional];
  const qualified = isAlone ? positional : `${stem}_band${index + 1}`;
  return [qualified, qualified, positional];
}

export function bandsOf(file: Raster): InputBand[] {
  const named = looseBandFacts(file.path);
  const inFileName = file.bands.length === 1 ? nameInFileName(parse(file.path).name) : undefined;
  const descriptions = file.bands.map(({ description }) => description ?? inFileName ?? '');
  const roles = file.bands.length === 1 && named?.role ? [named.role] : rolesOf(descriptions, basename(file.path));
  return file.bands.map(({ nodata, metadata }, index) => ({
    file,
    index,
    role: roleNamed(metadata[ROLE_KEY] ?? '') ?? roles[index],
    nodata,
    units: unitsIn(metadata),
  }));
}

/** Every band of the files, in order, each with a name of its own. */
export function listBands(files: readonly Raster[]): FileBand[] {
  return nameBands(files.flatMap(bandsOf));
}

export function nameBands(bands: readonly InputBand[]): FileBand[] {
  const isAlone = bands.every(({ file }) => file === bands[0].file);
  const candidates = bands.map((band, position) => candidateNames(band, position, isAlone));
  const namings = range(4).map((choice) => candidates.map((names) => names[Math.min(choice, names.length - 1)]));
  const names = namings.find((naming) => new Set(naming.map((name) => name.toLowerCase())).size === naming.length);
  return bands.map((band, position) => ({ ...band, name: (names ?? namings[3])[position] }));
}

/** "B04" and "b4" are one name. */
export function bandKey(name: string): string {
  return name
    .trim()
    .toLowerCase()
    .replace(/^b0(?=\d)/, 'b');
}

/** The products or files that the bands come from. */
export function describeInputs(bands: readonly InputBand[], most = 3): string {
  return listed([...new Set(bands.map(({ file, inProduct }) => inProduct?.product.path ?? file.path))], most);
}

/** Those that are used unless others are asked for. Only they have numbers. */
export function usualBands(bands: readonly FileBand[]): FileBand[] {
  return bands.filter(({ inProduct }) => !inProduct?.isExtra);
}

/** An RGB tag counts last, since GDAL gives one to any three bands of bytes. */
function bandsWithRole(bands: readonly FileBand[], role: string): FileBand[] {
  const known = bands.filter((band) => band.role === role);
  if (known.length > 0) return known;
  return bands.filter(({ file, index, role: own }) => !own && colorOf(file, index) === role);
}

function findRole(bands: readonly FileBand[], text: string, notify: Notify): FileBand | undefined {
  const role = roleNamed(text);
  if (!role) return undefined;
  const own = bandsWithRole(bands, role);
  const found = own.length > 0 ? own : bandsWithRole(bands, STAND_INS.get(role) ?? role);
  if (found.length > 1) {
    const names = listed(
      found.map(({ name }) => name),
      6,
    );
    throw new InputError(
      'no-such-band',
      `${describeInputs(found)} have ${found.length} bands that are ${role}: ${names}. Name the one that is meant.`,
    );
  }
  if (own.length === 0 && found.length === 1)
    notify(
      note(
        'band-stands-in',
        `${describeInputs(found)} has no ${role} band, so ${found[0].name} (${found[0].role}) serves.`,
      ),
    );
  return found[0];
}

/** By its own name, its file's, or its role. */
export function findBand(bands: readonly FileBand[], text: string, notify: Notify): FileBand | undefined {
  const isFileName = ({ file }: FileBand): boolean => file.bands.length === 1 && parse(file.path).name === text;
  const numbered = bands.filter(
    ({ name }) => bandNumberIn(name) !== undefined && bandNumberIn(name) === bandNumberIn(text),
  );
  return (
    bands.find(({ name }) => bandKey(name) === bandKey(text)) ??
    bands.find(isFileName) ??
    (numbered.length === 1 ? numbered[0] : undefined) ??
    findRole(bands, text, notify)
  );
}

/** `remedy` is continued by the list of the bands. */
export function noSuchBand(bands: readonly FileBand[], text: string, remedy: string): InputError {
  const usual = usualBands(bands);
  const choices = usual.map(
    ({ name, role }, position) => `${position + 1} (${role && role !== name ? `${name}, ${role}` : name})`,
  );
  return new InputError(
    'no-such-band',
    `There is no band ${quoted(text)} in ${describeInputs(bands)}. ${remedy} its ${counted(usual.length, 'band')}: ${listed(choices, 30)}.`,
  );
}

function findBands(bands: readonly FileBand[], wanted: string | number, notify: Notify): FileBand[] {
  const text = String(wanted).trim();
  const usual = usualBands(bands);
  const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(text) ?? [];
  if (Number(first) >= 1 && Number(first) <= Number(last) && Number(last) <= usual.length) {
    return usual.slice(Number(first) - 1, Number(last));
  }
  const named = findBand(bands, text, notify);
  if (named) return [named];
  throw noSuchBand(bands, text, 'Give --bands numbers or names of');
}

/** A product's bands have numbers of their own, and the third of Sentinel-2's usual bands is B04. */
function tellOfNumbers(picked: readonly FileBand[], wanted: readonly (string | number)[], notify: Notify): void {
  const hasNumbers = wanted.some((item) => /^\s*\d+(-\d+)?\s*$/.test(String(item)));
  if (!hasNumbers || !picked.some(({ inProduct }) => inProduct)) return;
  const names = listed(picked.map(({ name }) => name));
  notify(
    note(
      'bands-by-place',
      `--bands ${wanted.join(',')} counts places among the bands, and so means ${names}. For the sensor's own numbers, write names such as B4.`,
    ),
  );
}

/** Picks bands by number (from 1), by a range such as "2-5", by name or by role. */
export function pickBands(
  bands: readonly FileBand[],
  wanted: readonly (string | number)[],
  notify: Notify = () => {},
): FileBand[] {
  if (wanted.length === 0) throw new InputError('bad-option', '--bands names no band. Name at least one.');
  const picked = wanted.flatMap((item) => findBands(bands, item, notify));
  tellOfNumbers(picked, wanted, notify);
  return picked;
}
