// Bands that are derived from others by a formula, on physical values.
import { isFloat } from '../../../kernels/samples.js';
import { InputError, type Notify, note, warning } from '../../base/errors.js';
import { listed, quoted } from '../../base/wording.js';
import { bandKey, type FileBand, findBand, isPositionalName, noSuchBand, usualBands } from '../bands.js';
import { type Formula, parseFormula } from '../formula.js';
import { narrowed, type Scene, type SceneBand } from '../scene.js';
import { computedChannel } from '../steps.js';
import type { BandRecipe } from './band-recipe.js';
import { unscaled } from './convert-units.js';

/** NDWI is McFeeters's, for open water. */
const INDICES = new Map([
  ['ndvi', '(nir - red) / (nir + red)'],
  ['ndwi', '(green - nir) / (green + nir)'],
  ['ndbi', '(swir16 - nir) / (swir16 + nir)'],
  ['nbr', '(nir - swir22) / (nir + swir22)'],
  ['evi', '2.5 * (nir - red) / (nir + 6 * red - 7.5 * blue + 1)'],
]);

export interface Derivation {
  name: string;
  formula: Formula;
  /** For one of the known indices: its formula, by roles. */
  index?: string;
}

export type DerivedBands = NonNullable<BandRecipe['derived']>;

const NAME_AND_FORMULA = /^\s*([^=<>!"']+?)\s*=(?!=)(.*)$/s;

/** From "ndvi" or "r=B11/B8". */
export function parseDerivation(text: string): Derivation {
  const [, given, own = text] = NAME_AND_FORMULA.exec(text) ?? [];
  const word = own.trim().toLowerCase();
  const index = INDICES.get(word);
  if (given === undefined && !index)
    throw new InputError(
      'bad-option',
      `--add-band is ${quoted(text)}. Give one of ${listed([...INDICES.keys()])}, or a name and a formula, such as r=B11/B8.`,
    );
  return { name: given ?? word, formula: parseFormula(index ?? own), index };
}

export function isKnownIndex(text: string): boolean {
  return INDICES.has(text.trim().toLowerCase());
}

/** False for a bare formula. */
export function hasName(text: string): boolean {
  return NAME_AND_FORMULA.test(text) || isKnownIndex(text);
}

/** band4 is the fourth band, whatever its name. So is B4, where the bands have no names. */
function findByPlace(all: readonly FileBand[], text: string, notify: Notify): FileBand | undefined {
  const [, word, number] = /^(band|b)(\d+)$/i.exec(text) ?? [];
  const bands = usualBands(all);
  const band = bands[Number(number) - 1];
  if (!band || word.length > 1) return band;
  if (!bands.every(({ name }) => isPositionalName(name))) return undefined;
  notify(
    note(
      'bands-by-place',
      `The bands of ${band.file.path} have no names, so ${text} is taken to mean the one in place ${Number(number)}.`,
    ),
  );
  return band;
}

function findInput(all: readonly FileBand[], text: string, { name, index }: Derivation, notify: Notify): FileBand {
  const band = findBand(all, text, notify) ?? findByPlace(all, text, notify);
  if (band) return band;
  const remedy = index
    ? `Write ${name} out, as --add-band '${name}=${index}' with each band's name in place of its colour. Choose among`
    : `In the formula of ${name}, use names of`;
  throw noSuchBand(all, text, remedy);
}

/** Gives the formulas in the names of the scene's bands, and those of the bands that they use. */
export function resolveDerivations(
  derivations: readonly Derivation[],
  all: readonly FileBand[],
  shown: readonly FileBand[],
  notify: Notify,
): { derived: DerivedBands; inputs: FileBand[] } {
  const derived: DerivedBands = [];
  const inputs = new Set<FileBand>();
  const isNamed = (text: string) => (band: { name: string }) => bandKey(band.name) === bandKey(text);
  for (const derivation of derivations) {
    const names = derivation.formula.names.map((text) => {
      const earlier = derived.find(isNamed(text));
      if (earlier) return earlier.name;
      const band = findInput(all, text, derivation, notify);
      inputs.add(band);
      return band.name;
    });
    derived.push({ name: derivation.name, formula: derivation.formula.renamed(names) });
  }
  const taken = [...shown, ...inputs, ...derived];
  const twin = derived.find((band) => taken.some((other) => other !== band && isNamed(band.name)(other)));
  if (twin)
    throw new InputError(
      'bad-option',
      `The scene has a band ${quoted(twin.name)} already. Give --add-band another name, as in ${twin.name}2=FORMULA.`,
    );
  return { derived, inputs: [...inputs] };
}

/** `names` are those by which the formulas know the scene's bands. */
export function addDerived(scene: Scene, names: readonly string[], derived: DerivedBands): SceneBand[] {
  const physical = scene.bands.map(unscaled);
  const known = [...names];
  for (const { name, formula } of derived) {
    const { expression, names: used } = parseFormula(formula);
    const input = narrowed(
      { bands: physical, masks: scene.masks },
      used.map((each) => known.indexOf(each)),
    );
    physical.push({ ...computedChannel(input, scene.grid, { kind: 'formula', expression }, 'float64'), name });
    known.push(name);
  }
  return physical.slice(names.length);
}

/** A ratio of stored values is right only if they have no offset, which 16-bit reflectances often have. */
export function warnOfUnknownUnits(
  derived: DerivedBands,
  inputs: readonly SceneBand[],
  path: string,
  notify: Notify,
): void {
  const needsReflectance = derived.some(({ name }) => name === 'evi');
  const unknown = inputs.filter(
    ({ units, role, image: { dataType } }) =>
      !units && role && !isFloat(dataType) && (dataType !== 'uint8' || needsReflectance),
  );
  if (unknown.length === 0) return;
  const [names, made] = [unknown, derived].map((list) => listed(list.map(({ name }) => name)));
  const problem = `No scale or offset is known for ${names} of ${path}, so ${made} comes from stored values and not from reflectances`;
  const usual = 'Sentinel-2 has 0.0001 and, since 25 January 2022, -0.1; Landsat level 2 has 0.0000275 and -0.2';
  notify(warning('units-unknown', `${problem}. Pass --scale and --offset, also in training: ${usual}.`));
}
