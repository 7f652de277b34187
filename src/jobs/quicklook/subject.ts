// What a picture shows: which bands, and in what manner.
import { InputError, type Notify, note } from '../../base/errors.js';
import { counted, listed } from '../../base/wording.js';
import type { RasterFile } from '../../formats/raster-file.js';
import { type FileBand, isAlpha, pickBands } from '../../raster/bands.js';
import { isClassMap } from '../../raster/legend.js';
import { openBands, type Scene, type SceneOptions, stackBands } from '../../raster/scene.js';
import { bandsNamed, trueColor } from './true-color.js';

export interface SubjectOptions extends SceneOptions {
  /** One file, or several that are the bands of one scene. */
  rasters: readonly string[];
  /** Draw one band of whole numbers as classes, although it has neither colours nor names. */
  asClasses?: boolean;
}

export interface Subject {
  kind: 'rgb' | 'grey' | 'classes';
  /** Red, green and blue, or the one band. */
  bands: FileBand[];
  scene: Scene;
  /** Every file given, drawn or not. */
  files: RasterFile[];
  /** The bands are the colours of an 8-bit RGB picture, ready to show. */
  isPicture: boolean;
}

function defaultBands(all: readonly FileBand[], asClasses: boolean, notify: Notify): FileBand[] {
  const bands = all.filter((band) => !isAlpha(band));
  if (bands.length === 1 || asClasses) return bands;
  const named = bandsNamed(bands, ['red', 'green', 'blue']);
  if (named) return named;
  if (bands[0].file.isRgb) return bands.slice(0, 3);
  const numbered = trueColor(bands);
  if (bands.length === 3 && (numbered ?? bands).every((band, position) => band === bands[position])) return bands;
  // Sensors number their bands from blue upwards.
  const chosen = numbered ?? (bands.length === 2 ? [bands[0]] : bands.slice(0, 3).reverse());
  const manner = chosen.length === 1 ? 'in grey' : 'as red, green and blue';
  const names = listed(chosen.map(({ name }) => name));
  notify(note('bands-chosen', `Of ${bands.length} bands, drawing ${names} ${manner}. Choose others with --bands.`));
  return chosen;
}

export async function openSubject(options: SubjectOptions, notify: Notify): Promise<Subject> {
  const { asClasses = false } = options;
  const all = await openBands(options.rasters);
  const bands = options.bands ? pickBands(all, options.bands) : defaultBands(all, asClasses, notify);
  const [{ file }] = bands;
  if (bands.length !== 1 && (asClasses || bands.length !== 3)) {
    const need = asClasses ? 'classes are drawn from one' : 'a picture takes one, or three as red, green and blue';
    throw new InputError(
      'band-count',
      `That is ${counted(bands.length, 'band')} of ${listed(options.rasters, 3)}, and ${need}. Choose with --bands.`,
    );
  }
  const isOwnColor = (band: FileBand, position: number): boolean => band.file === file && band.index === position;
  return {
    kind: bands.length === 3 ? 'rgb' : asClasses || isClassMap(file) ? 'classes' : 'grey',
    bands,
    scene: await stackBands(bands, options, notify),
    files: [...new Set(all.map((band) => band.file))],
    isPicture:
      bands.length === 3 && file.isRgb === true && file.image.storedType === 'uint8' && bands.every(isOwnColor),
  };
}
