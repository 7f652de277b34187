import { tellingRecipe } from '../raster/recipe/band-recipe.js';
import type { Model } from './model.js';
/** The model, with a record of what it learnt from. */
export function withOrigin(model: Model, { recipe, inputs }: Pick<Model, 'recipe' | 'inputs'>): Model {
  const { algorithm, bands, ...learnt } = model;
  const telling = recipe && tellingRecipe(recipe);
  return { algorithm, bands, ...(telling && { recipe: telling }), ...(inputs && { inputs }), ...learnt } as Model;
}
