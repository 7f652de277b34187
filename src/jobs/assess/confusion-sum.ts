// Sums counts from maps and saved matrices. Classes that have names are matched by name, and the rest by code.
import { InputError } from '../../base/errors.js';
import { matchName } from '../../base/names.js';
import type { Confusion } from '../../math/accuracy.js';
import { describeClass } from '../../models/model.js';
import { MAX_MAP_CLASSES } from './class-map.js';

/** A reference label that a map does not know has no code. */
export type ClassKey = { code?: number; name: string };

export interface Entry extends ClassKey {
  /** By the class that the samples were mapped to. */
  counts: Map<Entry, number>;
  mappedArea: number;
}

export function isNamed({ code, name }: ClassKey): boolean {
  return name !== String(code);
}

export class ConfusionSum {
  private readonly entries: Entry[] = [];
  /** A code may mean one class in one input and another class in another. */
  private readonly entriesByCode = new Map<number, Set<Entry>>();
  /** The codes that came without a name, and an input that has each. */
  private readonly bareCodes = new Map<number, string>();

  /** `path` is the input that the class comes from. */
  entryOf(key: ClassKey, path: string): Entry {
    const { code, name } = key;
    const entry = this.find(key) ?? this.append(key, path);
    if (isNamed(key) && !isNamed(entry)) entry.name = name;
    if (code === undefined) return entry;
    entry.code ??= code;
    this.entriesByCode.set(code, (this.entriesByCode.get(code) ?? new Set<Entry>()).add(entry));
    if (!isNamed(key)) this.bareCodes.set(code, path);
    return entry;
  }

  add(reference: Entry, mapped: Entry, count: number): void {
    reference.counts.set(mapped, (reference.counts.get(mapped) ?? 0) + count);
  }

  /** The classes that have samples or area, in the order of their codes. One without a code of its own gets a new one. */
  total(): Confusion & { mappedAreas: number[] } {
    this.refuseAmbiguousCodes();
    const isUsed = (entry: Entry): boolean =>
      entry.mappedArea > 0 || entry.counts.size > 0 || this.entries.some(({ counts }) => counts.has(entry));
    const taken = new Set<number>();
    const freeCode = (): number => {
      let code = 1;
      while (taken.has(code) || this.entriesByCode.has(code)) code++;
      return code;
    };
    const coded = this.entries.filter(isUsed).map((entry) => {
      const code = entry.code === undefined || taken.has(entry.code) ? freeCode() : entry.code;
      taken.add(code);
      return { entry, code };
    });
    coded.sort((a, b) => a.code - b.code);
    return {
      classes: coded.map(({ entry, code }) => ({ code, name: entry.name })),
      matrix: coded.map((row) => coded.map((column) => row.entry.counts.get(column.entry) ?? 0)),
      mappedAreas: coded.map(({ entry }) => entry.mappedArea),
    };
  }

  private find(key: ClassKey): Entry | undefined {
    const withCode = key.code === undefined ? [] : [...(this.entriesByCode.get(key.code) ?? [])];
    if (!isNamed(key)) return withCode[0];
    const named = this.entries.filter(isNamed);
    const [index] = matchName(
      named.map(({ name }) => name),
      key.name,
    );
    return named[index] ?? withCode.find((entry) => !isNamed(entry));
  }

  private append({ code, name }: ClassKey, path: string): Entry {
    if (this.entries.length === MAX_MAP_CLASSES) {
      throw new InputError(
        'too-many-classes',
        `With ${path} there are over ${MAX_MAP_CLASSES} classes, which is the limit. Check that --field holds classes.`,
      );
    }
    const entry = { code, name, counts: new Map(), mappedArea: 0 };
    this.entries.push(entry);
    return entry;
  }

  private refuseAmbiguousCodes(): void {
    for (const [code, path] of this.bareCodes) {
      const meanings = [...(this.entriesByCode.get(code) ?? [])];
      if (meanings.length < 2) continue;
      const both = meanings.map(({ name }) => describeClass({ code, name })).join(' and ');
      throw new InputError(
        'class-mismatch',
        `${path} has class ${code} without a name, and the other inputs have both ${both}. Assess them apart, or reclass the maps alike.`,
      );
    }
  }
}
