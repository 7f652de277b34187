// What a picture shows: which bands, and in what manner.

import { InputError, type Notify, note } from '../../base/errors.js';
import { counted, listed } from '../../base/wording.js';
import { hooksOf, type JobOptions, notifier } from '../../pipeline/job.js';
import { type FileBand, isAlpha, isBad } from '../../raster/bands.js';
import { isClassMap } from '../../raster/legend.js';
import { type OpenScene, openScene, tellOfUnusedUnits } from '../../raster/recipe/open-scene.js';
import { type SceneOptions, sceneOptionsOf } from '../../raster/recipe/options.js';
import { bandsNamed, trueColor } from './true-color.js';

export interface SubjectOptions extends SceneOptions {
  /** One file, or several that are the bands of one scene. */
  rasters: readonly string[];
  /** Draw one band of whole numbers as classes, although it has neither colours nor names. */
  asClasses?: boolean;
}

export interface Subject {
  kind: 'rgb' | 'grey' | 'classes';
  /** Its bands are red, green and blue, or the one band. */
  scene: OpenScene;
  /** The bands are the colours of an 8-bit RGB picture, ready to show. */
  isPicture: boolean;
}

function defaultBands(all: readonly FileBand[], asClasses: boolean, notify: Notify): FileBand[] {
  const drawable = all.filter((band) => !isAlpha(band));
  const bands = drawable.every(isBad) ? drawable : drawable.filter((band) => !isBad(band));
  if (bands.length === 1 || asClasses) return bands;
  const named = bandsNamed(bands, ['red', 'green', 'blue']);
  if (named) return named;
  const byRole = ['red', 'green', 'blue'].flatMap((role) => bands.find((band) => band.role === role) ?? []);
  if (byRole.length === 3 && byRole[0].inProduct) return byRole;
  if (bands[0].file.isRgb) return bands.slice(0, 3);
  const numbered = byRole.length === 3 ? byRole : trueColor(bands);
  if (bands.length === 3 && (numbered ?? bands).every((band, position) => band === bands[position])) return bands;
  // Sensors number their bands from blue upwards.
  const chosen = numbered ?? (bands.length === 2 ? [bands[0]] : bands.slice(0, 3).reverse());
  const manner = chosen.length === 1 ? 'in grey' : 'as red, green and blue';
  const names = listed(chosen.map(({ name }) => name));
  notify(note('bands-chosen', `Of ${bands.length} bands, drawing ${names} ${manner}. Choose others with --bands.`));
  return chosen;
}

export async function openSubject(options: SubjectOptions, run: JobOptions): Promise<Subject> {
  const { rasters, asClasses = false, addBands } = options;
  // A derived band is drawn alone, unless others are asked for.
  const choose = (all: FileBand[], notify: Notify): FileBand[] =>
    addBands?.length ? [] : defaultBands(all, asClasses, notify);
  const scene = await openScene({ ...sceneOptionsOf(options), rasters }, { ...hooksOf(run), choose });
  tellOfUnusedUnits(options, notifier(run));
  const { bands, origins, reference } = scene;
  if (bands.length !== 1 && (asClasses || bands.length !== 3)) {
    const need = asClasses ? 'classes are drawn from one' : 'a picture takes one, or three as red, green and blue';
    throw new InputError(
      'band-count',
      `That is ${counted(bands.length, 'band')} of ${listed(rasters, 3)}, and ${need}. Choose with --bands.`,
    );
  }
  const file = origins[0]?.file;
  const isOwnColor = (band: FileBand, position: number): boolean => band.file === file && band.index === position;
  return {
    kind: bands.length === 3 ? 'rgb' : asClasses || (file && isClassMap(reference)) ? 'classes' : 'grey',
    scene,
    isPicture:
      origins.length === 3 && file.isRgb === true && file.image.storedType === 'uint8' && origins.every(isOwnColor),
  };
}
