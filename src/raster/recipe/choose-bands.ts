// Which of the inputs' bands a scene reads.

import { basename } from 'node:path';
import { InputError, type Notify, note, warning } from '../../base/errors.js';
import { listed } from '../../base/wording.js';
import { bandKey, describeInputs, type FileBand, isAlpha, isBad, noSuchBand, pickBands, usualBands } from '../bands.js';
import { flagsForQualityBand } from '../quality-bands.js';
import { rolesOf } from '../roles.js';
import type { Pattern, SourceBand } from './band-recipe.js';
import { type Derivation, type DerivedBands, resolveDerivations } from './derive.js';
import { matchBands } from './match-bands.js';
import type { SceneOptions } from './options.js';

export interface Choice {
  /** The scene's own bands, then those that only formulas use. */
  sources: FileBand[];
  shownCount: number;
  derived: DerivedBands;
  alphaIsData: boolean;
  /** What they were matched to, if anything. */
  pattern?: Pattern;
}

export interface Wishes extends Pick<SceneOptions, 'bands' | 'ignoreMask'> {
  derivations: readonly Derivation[];
  /** The bands are a model's features. */
  isForModel?: boolean;
  /** In place of all bands, where the user picks none. */
  choose?(bands: FileBand[], notify: Notify): FileBand[];
}

/** --bands may name derived bands too. They come last in any case. */
function picksOf(
  all: readonly FileBand[],
  wanted: SceneOptions['bands'],
  derived: readonly { name: string }[],
  notify: Notify,
): FileBand[] | undefined {
  const own = wanted?.filter((item) => !derived.some(({ name }) => bandKey(name) === bandKey(String(item))));
  return own?.length === 0 && wanted?.length !== 0 ? [] : own && pickBands(all, own, notify);
}

async function looksLikeTransparency(band: FileBand): Promise<boolean> {
  return (await import('./probe.js')).looksLikeTransparency(band);
}

/** Without bad bands and transparency. */
async function featuresAmong(bands: readonly FileBand[], notify: Notify): Promise<FileBand[]> {
  const bad = bands.filter(isBad);
  const features = bands.filter((band) => !bad.includes(band));
  if (features.length === 0)
    throw new InputError(
      'no-such-band',
      `The header of ${describeInputs(bad)} lists every band as bad. Pick some with --bands.`,
    );
  if (bad.length > 0)
    notify(
      note(
        'bad-bands',
        `Left out of ${describeInputs(bad)}, as its header lists them as bad: ${listed(bad.map(({ name }) => name))}. --bands can take them.`,
      ),
    );
  for (const band of features.filter(isAlpha)) {
    const isMask = await looksLikeTransparency(band);
    const use = isMask
      ? 'It masks the pixels where it is 0, and is not learnt from'
      : 'It varies like data, so it is used as data and masks nothing; --bands can leave it out';
    notify(note('alpha-band', `Band ${band.name} is tagged as alpha. ${use}.`));
    if (isMask) features.splice(features.indexOf(band), 1);
  }
  for (const { file } of features) {
    const flags = file.bands.length === 1 && flagsForQualityBand(basename(file.path));
    if (flags)
      notify(
        warning(
          'quality-band',
          `${file.path} is named like a quality band, but is used as data. To mask with it, pass it as --mask FILE ${flags}.`,
        ),
      );
  }
  return features;
}

/** One file keeps its alpha band, as in GDAL. In a stack of several no band is alpha, so one that is data must not mask. */
async function settleAlpha(bands: readonly FileBand[], notify: Notify): Promise<boolean> {
  const alpha = bands.find(isAlpha);
  if (!alpha || (await looksLikeTransparency(alpha))) return false;
  const isStack = bands.some(({ file }) => file !== alpha.file);
  const use = isStack
    ? 'It is used as data, and masks nothing'
    : 'It masks the pixels where it is 0, unless you pass --ignore-mask';
  notify(
    note('alpha-band', `Band ${alpha.name} of ${alpha.file.path} is tagged as alpha, but varies like data. ${use}.`),
  );
  return isStack;
}

/** For the first or only scene of a job. */
export async function chooseFreely(all: readonly FileBand[], wishes: Wishes, notify: Notify): Promise<Choice> {
  const { derivations, isForModel = false, choose } = wishes;
  const picks = picksOf(all, wishes.bands, derivations, notify);
  const usual = usualBands(all);
  const shown = picks ?? (isForModel ? await featuresAmong(usual, notify) : (choose?.(usual, notify) ?? usual));
  const { derived, inputs } = resolveDerivations(derivations, all, shown, notify);
  const isSettled = picks !== undefined || isForModel || inputs.some(isAlpha) || Boolean(wishes.ignoreMask);
  return {
    sources: [...shown, ...inputs.filter((band) => !shown.includes(band))],
    shownCount: shown.length,
    derived,
    alphaIsData: isSettled || (await settleAlpha(shown, notify)),
  };
}

export function sourcesOf({ bands, recipe }: Pattern): SourceBand[] {
  const sources: SourceBand[] = recipe?.sources ?? bands.map((name) => ({ name }));
  const roles = rolesOf(
    sources.map(({ name }) => name),
    '',
  );
  return sources.map((source, position) => ({ ...source, role: source.role ?? roles[position] }));
}

/** A model that learnt from a table, or from a file with such bands, has them last but does not know their formulas. */
function withDerivations(
  pattern: Pattern,
  all: readonly FileBand[],
  derivations: readonly Derivation[],
  notify: Notify,
): Pattern {
  const { owner, bands, recipe } = pattern;
  const isKept = ({ name }: Derivation): boolean =>
    recipe?.derived?.some((own) => bandKey(own.name) === bandKey(name)) ?? false;
  if (derivations.every(isKept)) {
    if (pattern.isModel && derivations.length > 0)
      notify(note('formula-kept', `--add-band is not needed: ${owner} has its own formulas, and those are used.`));
    return pattern;
  }
  const shownCount = bands.length - derivations.length;
  if (
    recipe?.derived ||
    !derivations.every(({ name }, index) => bandKey(name) === bandKey(bands[shownCount + index] ?? ''))
  ) {
    const names = listed(derivations.map(({ name }) => name));
    throw new InputError(
      'bad-option',
      `--add-band gives ${names}, but the bands of ${owner} are ${listed(bands)}. Leave it out, or train with it.`,
    );
  }
  const { derived, inputs } = resolveDerivations(derivations, all, [], notify);
  // The formulas must find their inputs, which keep their own units, and not the model's bands of the same names.
  const own = sourcesOf(pattern)
    .slice(0, shownCount)
    .map((source) => ({ ...source, name: '' }));
  return {
    ...pattern,
    recipe: { ...recipe, sources: [...own, ...inputs.map(({ name, units }) => ({ name, ...units }))], derived },
  };
}

/** For a scene that must have the bands of a model, or of the first scene. */
export function chooseLike(all: readonly FileBand[], given: Pattern, wishes: Wishes, notify: Notify): Choice {
  const pattern = withDerivations(given, all, wishes.derivations, notify);
  const { owner, recipe } = pattern;
  const derived = recipe?.derived ?? [];
  const sources = sourcesOf(pattern);
  const shownCount = pattern.bands.length - derived.length;
  const names = pattern.bands.slice(0, shownCount);
  const roles = sources.slice(0, shownCount).map(({ role }) => role);
  const picks = picksOf(all, wishes.bands, derived, notify);
  const shown = matchBands(all, picks, { names, roles, owner, pickedFrom: recipe?.pickedFrom }, notify);
  const hidden = sources.slice(shownCount).map(({ name, role }) => {
    const alike = all.filter((band) => role && band.role === role);
    const band =
      alike.length === 1
        ? alike[0]
        : all.find((each) => bandKey(each.name) === bandKey(name) && !(role && each.role && each.role !== role));
    if (band) return band;
    throw noSuchBand(all, role ? `${name} (${role})` : name, `The formulas of ${owner} need it. Add it to`);
  });
  return { sources: [...shown, ...hidden], shownCount, derived, alphaIsData: true, pattern };
}
