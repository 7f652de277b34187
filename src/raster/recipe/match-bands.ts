// Finds in a scene the bands that a model, or the first scene of several, has.
import { InputError, type Notice, type Notify, note, warning } from '../../base/errors.js';
import { counted, listed } from '../../base/wording.js';
import { bandKey, describeInputs, type FileBand, isAlpha, isBad, isPositionalName, usualBands } from '../bands.js';
import { areNumberedApart, namesOfLabels } from './band-labels.js';

export interface WantedBands {
  names: readonly string[];
  /** For each, where it is known. */
  roles: readonly (string | undefined)[];
  /** Who wants them, such as "the model". */
  owner: string;
  /** How many bands the scene had from which they were picked. */
  pickedFrom?: number;
}

const namesOf = (bands: readonly FileBand[]): string => listed(bands.map(({ name }) => name));

type NamedBand = Pick<FileBand, 'name' | 'role'>;

function bandsOf({ names, roles }: WantedBands): NamedBand[] {
  return names.map((name, position) => ({ name, role: roles[position] }));
}

function withRoles(bands: readonly NamedBand[]): string {
  return listed(bands.map(({ name, role }) => (role && role !== name ? `${name} (${role})` : name)));
}

function forShell(word: string): string {
  return /^[\w.,+:@/-]+$/.test(word) ? word : `"${word}"`;
}

function describeScene(bands: readonly FileBand[]): string {
  const inputs = describeInputs(bands, 2);
  return inputs === describeInputs(bands.slice(0, 1)) ? inputs : `The scene of ${inputs}`;
}

/** `toPick` are the scene's names for the wanted bands, if it has them all. */
function countMismatch(
  bands: readonly FileBand[],
  { names, owner }: WantedBands,
  toPick?: readonly string[],
): InputError {
  const remedy = toPick
    ? `Pass --bands ${forShell(toPick.join(','))}.`
    : 'Give the same bands in the same order; --bands picks some.';
  return new InputError(
    'band-count',
    `${describeScene(bands)} has ${counted(bands.length, 'band')}, but ${owner} has ${names.length} (${listed(names)}). ${remedy}`,
  );
}

/** Sensors number their bands differently: B4 is red on Landsat 8, and near infrared on Landsat 5. */
function byRoles(all: readonly FileBand[], wanted: WantedBands, notify: Notify): FileBand[] | undefined {
  const { names, roles, owner } = wanted;
  const areDistinct = (list: WantedBands['roles']): boolean => new Set(list).size === list.length;
  const ownRoles = all.flatMap(({ role }) => role ?? []);
  if (roles.includes(undefined) || !areDistinct(roles) || !areDistinct(ownRoles)) return undefined;
  const bands = roles.flatMap((role) => all.find((band) => band.role === role) ?? []);
  const usual = usualBands(all);
  if (bands.length < roles.length) {
    // Files that are as many as the wanted bands were given on purpose, and get a warning.
    const areGivenSo = usual.length === names.length && !usual.some(({ inProduct }) => inProduct);
    if (areGivenSo || usual.some(({ role }) => !role)) return undefined;
    const lacking = bandsOf(wanted).filter(({ role }) => !all.some((band) => band.role === role));
    throw new InputError(
      'band-count',
      `${describeScene(usual)} has no band for ${withRoles(lacking)} of ${owner}. It has ${withRoles(usual)}. Train on bands that both have, with --bands.`,
    );
  }
  if (bands.some(({ name }, position) => bandKey(name) !== bandKey(names[position]))) {
    notify(
      note(
        'bands-by-colour',
        `${describeScene(usual)} names its bands otherwise than ${owner} (${listed(names)}), so they were matched by colour: ${withRoles(bands)}.`,
      ),
    );
  } else if (bands.length !== usual.length || bands.some((band, position) => band !== usual[position])) {
    notify(picked(bands, usual, owner));
  }
  return bands;
}

function picked(bands: readonly FileBand[], usual: readonly FileBand[], owner: string): Notice {
  return note(
    'bands-picked',
    `Of the ${counted(usual.length, 'band')} of ${describeInputs(usual, 2)}, those of ${owner} were picked by name: ${namesOf(bands)}.`,
  );
}

/** band1 to band3 fit any scene, so they are picked only from one as large as that from which they came. */
function namesTell(names: readonly string[], { pickedFrom }: WantedBands, bandCount: number): boolean {
  const numbers = names.map((name) => Number(/^(?:band|layer)[ _]?(\d+)$/i.exec(name)?.[1]));
  if (numbers.some(Number.isNaN)) return true;
  return pickedFrom === bandCount;
}

function warnOfOtherRoles(bands: readonly FileBand[], wanted: WantedBands, notify: Notify): boolean {
  const { roles, owner } = wanted;
  if (!bands.some(({ role }, position) => role && roles[position] && role !== roles[position])) return false;
  const problem = `${describeInputs(bands, 1)}: the bands are ${withRoles(bands)}, but ${owner} has ${withRoles(bandsOf(wanted))}`;
  notify(warning('bands-differ', `${problem}. They are used in that order; check that they correspond.`));
  return true;
}

function byNames(
  all: readonly FileBand[],
  chosen: readonly FileBand[] | undefined,
  wanted: WantedBands,
  notify: Notify,
): FileBand[] {
  const { owner } = wanted;
  const found = chosen ?? usualBands(all);
  const bands =
    found.length === wanted.names.length || chosen
      ? [...found]
      : found.filter((band) => !isAlpha(band) && !isBad(band));
  const keys = bands.map(({ name }) => bandKey(name));
  const available = all.map(({ name }) => bandKey(name));
  const isKnown = (name: string): boolean => available.includes(bandKey(name));
  const labelled = wanted.names.every(isKnown) ? undefined : namesOfLabels(wanted.names, [...bands, ...all]);
  const names = labelled ?? wanted.names;
  const places = names.map((name, position) =>
    keys[position] === bandKey(name) ? position : keys.indexOf(bandKey(name)),
  );
  const hasAllNames = !places.includes(-1);
  const hasOthers = bands.length !== names.length || !hasAllNames;
  if (!chosen && hasOthers && names.every(isKnown) && namesTell(wanted.names, wanted, found.length)) {
    const own = names.map((name) => all[available.indexOf(bandKey(name))]);
    notify(picked(own, found, owner));
    warnOfOtherRoles(own, wanted, notify);
    return own;
  }
  if (bands.length !== names.length) throw countMismatch(found, wanted, names.every(isKnown) ? names : undefined);

  const orders = `${describeInputs(bands.slice(0, 1))}: the bands are ${namesOf(bands)}, but ${owner} has ${listed(wanted.names)}`;
  const isInOrder = places.every((place, position) => place === position);
  const arePositional = bands.every(({ name }) => isPositionalName(name));
  if (!isInOrder && hasAllNames && !chosen && (labelled || !arePositional)) {
    notify(warning('bands-reordered', `${orders}. They were matched by name; --bands sets another order.`));
    return places.map((place) => bands[place]);
  }
  const haveSameRoles = bands.every(({ role }, position) => role && role === wanted.roles[position]);
  if (warnOfOtherRoles(bands, wanted, notify) || isInOrder || haveSameRoles) return bands;
  const isMisplaced = places.some((place, position) => place >= 0 && place !== position);
  // Other names alone prove nothing, as files are named for their date. A name among equal ones, or a band number, does.
  const areComparable =
    places.some((place) => place >= 0) || [...keys, ...names.map(bandKey)].every((key) => /^b\d+a?$/.test(key));
  const isOutOfOrder = !names.every(isPositionalName) && areNumberedApart(names, keys);
  const message = `${orders}. They are used in the order given; check that they correspond.`;
  const knowsColours = bands.some(({ role }) => role) || wanted.roles.some(Boolean);
  const areDescribed = bands.every(({ file, index, inProduct }) => inProduct ?? file.bands[index].description);
  const arePlaces = (list: readonly string[]): boolean => list.every((name) => /(band|layer)[ _]?\d+$/i.test(name));
  const areOtherNames = areDescribed && !arePlaces(names) && !arePlaces(keys);
  if (
    names.every(isKnown) ||
    isOutOfOrder ||
    (!arePositional && (isMisplaced || areComparable)) ||
    (areOtherNames && knowsColours)
  ) {
    notify(warning('bands-differ', message));
  } else if (areOtherNames || knowsColours) {
    notify(note('bands-by-place', message));
  }
  return bands;
}

/**
 * The bands in the order wanted: by role or name where those tell, and else as they come.
 * `chosen` are those that the user picked, whose order stands.
 */
export function matchBands(
  all: readonly FileBand[],
  chosen: readonly FileBand[] | undefined,
  wanted: WantedBands,
  notify: Notify,
): FileBand[] {
  if (wanted.names.length === 0) return [];
  return (chosen ? undefined : byRoles(all, wanted, notify)) ?? byNames(all, chosen, wanted, notify);
}
