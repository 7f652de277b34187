// From a job's rasters and options to a scene. The steps that a scene does not need are left out of its recipe:
// inputs -> chosen bands -> one grid -> the wanted units -> mosaic -> derived bands -> the user's masks.
// The code of the rarer steps loads only when they are needed, so that a plain job starts as soon as it can.

import { InputError, type Notice, type Notify, note, warning } from '../../base/errors.js';
import { formatCount } from '../../base/wording.js';
import { range } from '../../math/integers.js';
import { type FileBand, nameBands, usualBands } from '../bands.js';
import { cropWindow } from '../crop.js';
import { parseFormula } from '../formula.js';
import type { Window } from '../grid.js';
import type { ProductContext } from '../products/product.js';
import { roleNamed } from '../roles.js';
import { type Mosaic, narrowed, type Scene } from '../scene.js';
import { isScaled } from '../units.js';
import { type BandRecipe, type Pattern, unitsOfSource } from './band-recipe.js';
import { type Choice, chooseFreely, chooseLike, sourcesOf, type Wishes } from './choose-bands.js';
import { settleUnits, unscaled } from './convert-units.js';
import { addDerived, type Derivation, parseDerivation, warnOfUnknownUnits } from './derive.js';
import { type Input, openDataset, openInput, tellOfLooseBands, warnOfLooseBands } from './inputs.js';
import { masksOf, type SceneOptions, type SceneRequest, sceneOptionsOf, type UnscaleOptions } from './options.js';
import { type StackedScene, stackBands } from './stack.js';

/** What a job wants of its scene, and how it is run. */
export interface SceneNeeds extends Pick<Wishes, 'isForModel' | 'choose'>, Pick<ProductContext, 'checkPath'> {
  like?: Pattern;
  /** The copy will lose its files' names, and so must record what they tell. */
  isCopied?: boolean;
  mosaicMethod?: Mosaic['method'];
  /** Without it nothing is told, and no pixel is read only to tell of it. */
  onNotice?: Notify;
  signal?: AbortSignal;
}

export interface OpenScene extends Scene {
  /** The part that --bbox or --window asks for. */
  area: Window;
  /** Where the bands came from; of a mosaic, in its first tile. Derived bands follow these, and have none. */
  origins: FileBand[];
  /** Every band of the inputs, used or not. */
  offered: FileBand[];
  recipe: BandRecipe;
}

interface Tile {
  scene: StackedScene;
  offered: FileBand[];
  choice: Choice;
}

/** Notices of one kind are told this often, since a mosaic may have a thousand tiles. */
const MOST_ALIKE = 4;

/** The tiles of one product all lack a datum, or none does. */
function mostAlike(code: string): number {
  return code === 'crs-assumed' ? 1 : MOST_ALIKE;
}

function sparingly(notify: Notify): { tell: Notify; tellOfRest(): void } {
  const told = new Set<string>();
  const byCode = new Map<string, Notice[]>();
  return {
    tell(notice) {
      if (told.has(notice.message)) return;
      told.add(notice.message);
      const alike = byCode.get(notice.code) ?? [];
      byCode.set(notice.code, alike);
      if (alike.push(notice) <= mostAlike(notice.code)) notify(notice);
    },
    tellOfRest() {
      for (const [code, alike] of byCode) {
        const rest = alike.slice(mostAlike(code));
        const level = rest.some((notice) => notice.level === 'warning') ? warning : note;
        if (rest.length > 0)
          notify(
            rest.length === 1
              ? rest[0]
              : level(code, `${rest[0].message} The like holds for ${formatCount(rest.length - 1)} more.`),
          );
      }
    },
  };
}

function recipeOf({ scene, offered, choice }: Tile): BandRecipe {
  const offeredCount = usualBands(offered).length;
  return {
    sources: scene.bands.map(({ name, role, units }) => ({
      name,
      ...(role && role !== roleNamed(name) && { role }),
      ...units,
    })),
    ...(choice.derived.length > 0 && { derived: choice.derived }),
    ...(choice.shownCount < offeredCount && { pickedFrom: offeredCount }),
  };
}

class SceneOpener {
  private readonly options: SceneOptions & UnscaleOptions;
  private readonly needs: SceneNeeds;
  private readonly notify: Notify;
  private readonly derivations: Derivation[];

  constructor(options: SceneOptions & UnscaleOptions, needs: SceneNeeds, notify: Notify) {
    this.options = options;
    this.needs = needs;
    this.notify = notify;
    this.derivations = (options.addBands ?? []).map(parseDerivation);
  }

  async openTiles(rasters: readonly string[]): Promise<Tile[]> {
    const inputs = await this.openInputs(rasters);
    const [first, ...others] = this.options.mosaic ? (await import('./mosaic.js')).groupTiles(inputs) : [inputs];
    const tiles = [await this.openTile(first, this.needs.like)];
    const [{ scene, choice }] = tiles;
    const like = choice.pattern ?? {
      owner: scene.reference.path,
      bands: [...choice.sources.slice(0, choice.shownCount), ...choice.derived].map(({ name }) => name),
      recipe: recipeOf(tiles[0]),
    };
    for (const group of others) tiles.push(await this.openTile(group, like));
    return tiles;
  }

  /** Adds the derived bands and the user's masks, and drops the bands that served only formulas. */
  async finish(scene: Scene, { sources, shownCount, derived, pattern }: Choice): Promise<Scene> {
    const { options, needs } = this;
    const names = (pattern ? sourcesOf(pattern) : sources).map(({ name }) => name);
    const used = derived.flatMap(({ formula }) => parseFormula(formula).names);
    const inputs = scene.bands.filter((_, position) => used.includes(names[position]));
    // For a model without units, the flags have turned the values into the model's.
    const isMatched = pattern?.isModel && ((options.scale ?? options.offset) !== undefined || options.unscale);
    if (!isMatched) warnOfUnknownUnits(derived, inputs, scene.reference.path, this.notify);
    const { bands, masks } = narrowed(scene, range(shownCount));
    const wantsPhysical = options.unscale && !pattern?.isModel;
    if (wantsPhysical && !pattern && !scene.bands.some(({ units }) => isScaled(units)))
      this.notify(
        warning(
          'units-unknown',
          `${scene.reference.path} declares no scale or offset, so --unscale changes nothing. Pass --scale and --offset.`,
        ),
      );
    const sidecars = [...scene.sidecars];
    for (const mask of masksOf(options)) {
      const { givenMask } = await import('./given-masks.js');
      const file = await openDataset(mask.path, needs);
      masks.push(await givenMask(scene.reference, file, mask, needs.onNotice && this.notify));
      sidecars.push(file.path, ...file.sidecars);
    }
    const added = derived.length > 0 ? addDerived(scene, names, derived) : [];
    return { ...scene, bands: [...(wantsPhysical ? bands.map(unscaled) : bands), ...added], masks, sidecars };
  }

  private async openInputs(rasters: readonly string[]): Promise<Input[]> {
    const { options, needs, derivations } = this;
    const askedFor = [
      ...(options.bands ?? []).map(String),
      ...derivations.flatMap(({ formula }) => formula.names),
      ...(needs.like ? sourcesOf(needs.like).flatMap(({ name, role }) => [name, role ?? name]) : []),
    ];
    const usesValues = Boolean(needs.isForModel || options.mosaic || derivations.length > 0);
    // Elsewhere a file's values stand as GDAL reads them.
    const knowsLooseBands = usesValues || Boolean(needs.isCopied || options.unscale);
    const context = { askedFor, knowsLooseBands, resolution: options.resolution, checkPath: needs.checkPath };
    const inputs: Input[] = [];
    const paths = options.mosaic ? (await import('./folders.js')).tilesAmong(rasters, this.notify) : rasters;
    for (const path of paths) {
      needs.signal?.throwIfAborted();
      inputs.push(await openInput(path, context, this.notify));
    }
    tellOfLooseBands(inputs, options, this.notify);
    if (usesValues) warnOfLooseBands(inputs, options, this.notify);
    return inputs;
  }

  private async openTile(inputs: readonly Input[], like: Pattern | undefined): Promise<Tile> {
    const { options, needs, notify, derivations } = this;
    const offered = nameBands(inputs.flatMap(({ bands }) => bands));
    const { bands, nodata, ignoreMask, cloudMask, mosaic } = options;
    const wishes = { bands, derivations, ignoreMask, isForModel: needs.isForModel, choose: needs.choose };
    const choice = like ? chooseLike(offered, like, wishes, notify) : await chooseFreely(offered, wishes, notify);
    const { sources, shownCount, pattern } = choice;
    // Tiles that are only copied keep their alpha bands as masks, or the empty parts of one would hide another.
    const alphaIsData = choice.alphaIsData && (!like || Boolean(needs.isForModel) || bands !== undefined);
    const resolution = mosaic ? undefined : options.resolution;
    const scene = await stackBands(sources, { nodata, ignoreMask, cloudMask, resolution, alphaIsData }, notify);
    const wanted = pattern && { ...pattern, units: sourcesOf(pattern).map(unitsOfSource) };
    scene.bands = settleUnits(
      scene.bands,
      sources,
      shownCount,
      { path: scene.reference.path, wanted, options },
      notify,
    );
    return { scene, offered, choice };
  }
}

export async function openScene(request: SceneRequest, needs: SceneNeeds = {}): Promise<OpenScene> {
  const { rasters, bbox, window } = request;
  if (rasters.length === 0)
    throw new InputError('bad-option', 'No raster was given. Name one file, or a file for each band.');
  const options = sceneOptionsOf(request);
  const { tell, tellOfRest } = sparingly(needs.onNotice ?? (() => {}));
  const opener = new SceneOpener(options, needs, tell);
  const tiles = await opener.openTiles(rasters);
  const [{ offered, choice, scene: first }] = tiles;
  const scenes = tiles.map(({ scene }) => scene);
  const joined = options.mosaic
    ? await (await import('./mosaic.js')).joinTiles(scenes, needs.mosaicMethod ?? 'first', options.resolution, tell)
    : first;
  const { reference, grid, bands, masks, sources, sidecars } = await opener.finish(joined, choice);
  const area = cropWindow(reference, { bbox, window }, tell);
  for (const clouds of needs.onNotice ? scenes.flatMap((scene) => scene.clouds) : [])
    await (await import('./clouds.js')).tellOfClouds(clouds, reference, area, tell, needs.signal);
  tellOfRest();
  const origins = choice.sources.slice(0, choice.shownCount);
  return { reference, grid, bands, masks, sources, sidecars, area, origins, offered, recipe: recipeOf(tiles[0]) };
}

/** What another scene must have to go with this one. */
export function patternOf({ reference, bands, recipe }: OpenScene): Pattern {
  return { owner: reference.path, bands: bands.map(({ name }) => name), recipe };
}

/** For a job that shows the stored values, and records no units. */
export function tellOfUnusedUnits(
  { scale, offset, unscale, addBands }: SceneOptions & UnscaleOptions,
  notify: Notify,
): void {
  if ((scale ?? offset) === undefined || unscale || addBands?.length) return;
  notify(
    warning(
      'units-unused',
      '--scale and --offset change nothing here, since values are given as stored. They serve --unscale and --add-band.',
    ),
  );
}

/** For a job that takes only the grid of a raster or a product. */
export function openGrid(path: string, needs: SceneNeeds): Promise<OpenScene> {
  return openScene(
    { rasters: [path], ignoreMask: true, cloudMask: false },
    { ...needs, choose: (bands) => bands.slice(0, 1) },
  );
}
