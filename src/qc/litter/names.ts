// Names and headings as people type them.
import { matchName } from '../../base/names.js';

/** Spells alike what looks alike: accents that are stored apart from their letters, and spaces that do not break. */
export function plainName(text: string): string {
  return text.normalize().replaceAll('\u00a0', ' ');
}

/** The columns that a heading such as location_code names, in any case, and also if it is typed as "Location code". */
export function columnsNamed(headings: readonly string[], name: string): number[] {
  const lowered = headings.map((heading) => heading.toLowerCase());
  const found = matchName(lowered, name.toLowerCase());
  return found.length > 0 ? found : matchName(lowered, name.replaceAll('_', ' '));
}
