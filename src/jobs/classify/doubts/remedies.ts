// What to do about values that lie far from the training data.
import { rounded } from '../../../base/wording.js';
import { abilitiesOf } from '../../../models/abilities.js';
import type { Model } from '../../../models/model.js';
import type { StoredView } from '../../../raster/fill-values.js';
import { unitsOfSource } from '../../../raster/recipe/band-recipe.js';
import { AS_STORED, describeUnits, isScaled } from '../../../raster/units.js';
import type { Rescaling } from './find-rescaling.js';

type Unit = 'pixel' | 'row';

/** The flags give physical values if the model records its units, and otherwise the model's own. */
function actionFor({ scale, offset }: Rescaling, { recipe }: Model, stored: StoredView): string {
  const units = recipe?.sources.map((source) => unitsOfSource(source) ?? AS_STORED) ?? [];
  if (stored.isConverted || new Set(units.map(describeUnits)).size > 1)
    return 'check --scale and --offset, and what the files declare';
  const [own = AS_STORED] = units;
  const flags: string[] = [];
  if (scale * own.scale !== 1) flags.push(`--scale ${rounded(scale * own.scale, 7)}`);
  const physicalOffset = offset * own.scale + own.offset;
  if (physicalOffset !== 0) flags.push(`--offset ${rounded(physicalOffset, 7)}`);
  const action = `pass ${flags.join(' ') || '--scale 1'}`;
  return isScaled(own) ? `${action}, or mend any that the files declare` : action;
}

export function rescalingRemedy(rescaling: Rescaling, model: Model, unit: Unit, stored: StoredView): string {
  const { scale, offset } = rescaling;
  const steps: string[] = [];
  if (scale !== 1) steps.push(`multiplied by ${scale}`);
  if (offset !== 0) steps.push(`${offset < 0 ? 'lowered' : 'raised'} by ${Math.abs(offset)}`);
  const finding = `The values look ${scale === 1 ? 'shifted' : 'scaled'}, and fit far better ${steps.join(' and ')} in every band`;
  const action = unit === 'row' ? 'convert the columns' : actionFor(rescaling, model, stored);
  return `${finding}. If their units differ so, ${action}. If not, check that the bands are the model's.`;
}

export function generalRemedy(model: Model, unit: Unit): string {
  const checks =
    unit === 'row'
      ? "Check the columns' order (--columns) and units"
      : "Check the bands' order (--bands) and units (--scale, --offset, --unscale), leave out clouds (--mask with --mask-values)";
  const rejection = abilitiesOf(model).includes('rejection') ? ` --reject leaves far ${unit}s unclassified.` : '';
  return `${checks}, or train on such ${unit}s too.${rejection}`;
}
