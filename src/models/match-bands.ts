// Checks that a scene has the bands that a model, or the first training scene, has.
import { InputError, type Notify, warning } from '../base/errors.js';
import { counted, listed } from '../base/wording.js';
import { bandKey, type FileBand, isAlpha, isPositionalName, listBands } from '../raster/bands.js';
import { areNumberedApart, namesOfLabels } from './band-labels.js';

export interface WantedBands {
  names: readonly string[];
  /** Who wants them, such as "the model". */
  owner: string;
  /** The user picked the scene's bands, and so their order. */
  arePicked: boolean;
}

/** `toPick` are the scene's names for the wanted bands, if it has them all. */
function countMismatch(
  bands: readonly FileBand[],
  { names, owner }: WantedBands,
  toPick?: readonly string[],
): InputError {
  const paths = [...new Set(bands.map(({ file }) => file.path))];
  const scene = paths.length === 1 ? paths[0] : `The scene of ${listed(paths, 2)}`;
  const remedy = toPick
    ? `Pass --bands ${toPick.join(',')}.`
    : 'Give the same bands in the same order; --bands picks some.';
  return new InputError(
    'band-count',
    `${scene} has ${counted(bands.length, 'band')}, but ${owner} has ${names.length} (${listed(names)}). ${remedy}`,
  );
}

/** The bands in the order wanted. They are taken as they come unless their names show that they are shuffled. */
export function matchBands(found: readonly FileBand[], wanted: WantedBands, notify: Notify): FileBand[] {
  const { owner, arePicked } = wanted;
  const bands = found.length === wanted.names.length || arePicked ? [...found] : found.filter((band) => !isAlpha(band));
  const keys = bands.map(({ name }) => bandKey(name));
  const allBands = listBands([...new Set(bands.map(({ file }) => file))]);
  const available = allBands.map(({ name }) => bandKey(name));
  const isKnown = (name: string): boolean => keys.includes(bandKey(name)) || available.includes(bandKey(name));
  const labelled = wanted.names.every(isKnown) ? undefined : namesOfLabels(wanted.names, [...bands, ...allBands]);
  const names = labelled ?? wanted.names;
  const places = names.map((name, position) =>
    keys[position] === bandKey(name) ? position : keys.indexOf(bandKey(name)),
  );
  const hasAllNames = !places.includes(-1);
  if (bands.length !== names.length) throw countMismatch(found, wanted, hasAllNames ? names : undefined);
  if (places.every((place, position) => place === position)) return bands;

  const orders = `${bands[0].file.path}: the bands are ${listed(bands.map(({ name }) => name))}, but ${owner} has ${listed(wanted.names)}`;
  const arePositional = bands.every(({ name }) => isPositionalName(name));
  if (hasAllNames && !arePicked && (labelled || !arePositional)) {
    notify(warning('bands-reordered', `${orders}. They were matched by name; --bands sets another order.`));
    return places.map((place) => bands[place]);
  }
  const isMisplaced = places.some((place, position) => place >= 0 && place !== position);
  // Other names alone prove nothing, as files are named for their date. A name among equal ones, or a band number, does.
  const areComparable =
    places.some((place) => place >= 0) || [...keys, ...names.map(bandKey)].every((key) => /^b\d+a?$/.test(key));
  const passesOverWanted = names.every((name) => available.includes(bandKey(name)));
  const isOutOfOrder = !names.every(isPositionalName) && areNumberedApart(names, keys);
  if (passesOverWanted || isOutOfOrder || (!arePositional && (isMisplaced || areComparable))) {
    notify(warning('bands-differ', `${orders}. They are used in the order given; check that they correspond.`));
  }
  return bands;
}
