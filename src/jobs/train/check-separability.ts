import { type Notify, note, warning } from '../../base/errors.js';
import { counted } from '../../base/wording.js';
import { describeClass, type Model } from '../../models/model.js';
import { type Separability, separabilities } from '../../models/separability.js';

/** Under this Jeffries-Matusita distance, two classes are commonly rated as very poorly separable. */
const POOR_SEPARABILITY = 1;
const MOST_PAIRS_TOLD = 10;

export function checkSeparability(model: Model, notify: Notify): Separability[] {
  if (model.classes.length === 1) {
    notify(warning('one-class', 'The model has only one class, which every pixel gets unless --reject is used.'));
  }
  const pairs = separabilities(model);
  if (!pairs)
    notify(note('separability-skipped', 'There are too many classes and bands to compare every pair of classes.'));
  const names = new Map(model.classes.map((item) => [item.code, describeClass(item)]));
  const poor = (pairs ?? []).filter(({ jeffriesMatusita }) => jeffriesMatusita < POOR_SEPARABILITY);
  for (const { codes, jeffriesMatusita } of poor.slice(0, MOST_PAIRS_TOLD)) {
    const distance = `their Jeffries-Matusita distance is ${jeffriesMatusita.toFixed(2)} of 2`;
    const pair = codes.map((code) => names.get(code)).join(' and ');
    notify(
      warning(
        'poor-separability',
        `Classes ${pair} hardly separate: ${distance}. Merge them, check their labels, or add bands.`,
      ),
    );
  }
  if (poor.length > MOST_PAIRS_TOLD) {
    notify(
      warning(
        'poor-separability',
        `The same goes for ${counted(poor.length - MOST_PAIRS_TOLD, 'more pair')} of classes.`,
      ),
    );
  }
  return pairs ?? [];
}
