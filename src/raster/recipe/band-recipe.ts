// The part of a scene's recipe that a model keeps, so that other scenes can be read as the training scene was.

import * as z from 'zod/mini';
import { quoted } from '../../base/wording.js';
import { parseFormula } from '../formula.js';
import type { Units } from '../units.js';
import { isScaled } from '../units.js';

export interface SourceBand extends Partial<Units> {
  name: string;
  /** STAC's common name, such as "red". */
  role?: string;
}

export interface BandRecipe {
  /** The bands that are read: first those of the model, in its order, then any that only formulas use. */
  sources: SourceBand[];
  /** The model's last bands. */
  derived?: { name: string; formula: string }[];
  /** Present if the bands were picked from a scene, and that had this many. */
  pickedFrom?: number;
}

export const recipeSchema = z.object({
  sources: z.array(
    z.object({
      name: z.string(),
      role: z.optional(z.string()),
      scale: z.optional(z.number().check(z.refine((scale) => scale !== 0, 'should not be 0'))),
      offset: z.optional(z.number()),
      unit: z.optional(z.string()),
      sunElevation: z.optional(z.number().check(z.gt(0), z.lte(90))),
    }),
  ),
  derived: z.optional(z.array(z.object({ name: z.string(), formula: z.string() }))),
  pickedFrom: z.optional(z.int()),
});

/** The bands that a scene must give: those of a model, or of the first scene of several. */
export interface Pattern {
  /** Such as "the model". */
  owner: string;
  bands: readonly string[];
  recipe?: BandRecipe;
  isModel?: boolean;
}

export function unitsOfSource({ scale, offset, unit, sunElevation }: SourceBand): Units | undefined {
  return (scale ?? offset ?? unit) === undefined
    ? undefined
    : { scale: scale ?? 1, offset: offset ?? 0, unit, sunElevation };
}

/** Undefined if it says no more than the bands' names do. */
export function tellingRecipe(recipe: BandRecipe): BandRecipe | undefined {
  const { sources, derived, pickedFrom } = recipe;
  return derived || pickedFrom || sources.some((source) => source.role || unitsOfSource(source)) ? recipe : undefined;
}

/** Whether a reader that passed over it would give another map. */
export function changesValues({ sources, derived }: BandRecipe): boolean {
  return derived !== undefined || sources.some((source) => isScaled(unitsOfSource(source)) || source.sunElevation);
}

export function patternOfModel({ bands, recipe }: Pick<Pattern, 'bands' | 'recipe'>): Pattern {
  return { owner: 'the model', bands, recipe, isModel: true };
}

/** What is wrong with the recipe of a model that has these bands, if anything. */
export function recipeProblem({ sources, derived = [] }: BandRecipe, bands: readonly string[]): string | undefined {
  if (derived.length > bands.length || sources.length + derived.length < bands.length)
    return `does not fit ${bands.length} bands`;
  const known = sources.map(({ name }) => name);
  for (const { name, formula } of derived) {
    try {
      const stranger = parseFormula(formula).names.find((each) => !known.includes(each));
      if (stranger !== undefined) return `has a formula that uses ${quoted(stranger)}, which is none of its sources`;
    } catch {
      return `has a formula that cannot be read, for ${quoted(name)}`;
    }
    known.push(name);
  }
  return undefined;
}
