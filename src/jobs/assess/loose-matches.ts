// Matches class names exactly if it can, and otherwise keeps count of the liberties taken.
import { looseName } from '../../base/class-names.js';
import { type Notify, warning } from '../../base/errors.js';
import { counted, quoted } from '../../base/wording.js';
import type { NamedClass } from '../../math/accuracy.js';

export class LooseMatches {
  private readonly pairs = new Set<string>();

  /** The class spelt so, or else the only one that is spelt alike. ArcGIS's signature files keep no punctuation. */
  find(classes: readonly NamedClass[], name: string): NamedClass | undefined {
    const exact = classes.find((item) => item.name.normalize().trim() === name.normalize().trim());
    if (exact) return exact;
    const key = looseName(name);
    const alike = classes.filter((item) => looseName(item.name) === key);
    if (new Set(alike.map((item) => item.name)).size !== 1) return undefined;
    this.add(name, alike[0].name);
    return alike[0];
  }

  add(name: string, match: string): void {
    this.pairs.add(`${quoted(name)} as ${quoted(match)}`);
  }

  tell(notify: Notify): void {
    if (this.pairs.size === 0) return;
    const taken = `Took ${counted(this.pairs.size, 'name')} for another that differs in case, spacing or punctuation`;
    const remedy = 'If they are different classes, rename one';
    notify(warning('loose-match', `${taken}: ${[...this.pairs].join(', ')}. ${remedy}.`));
  }
}
