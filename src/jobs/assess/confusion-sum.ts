// Sums counts from maps and saved matrices. Classes that have names are matched by name, and the rest by code.
import { describeTwoNames, looseName } from '../../base/class-names.js';
import { InputError, type Notify, warning } from '../../base/errors.js';
import { groupedBy } from '../../base/lists.js';
import type { Confusion } from '../../math/accuracy.js';
import { describeClass } from '../../models/model.js';
import { MAX_MAP_CLASSES } from './class-map.js';
import { LooseMatches } from './loose-matches.js';

/** A reference label that a map does not know has no code. */
export type ClassKey = { code?: number; name: string };

export interface Entry extends ClassKey {
  /** By the class that the samples were mapped to. */
  counts: Map<Entry, number>;
  mappedArea: number;
  /** The inputs that have it by this name. */
  paths: Set<string>;
}

export function isNamed({ code, name }: ClassKey): boolean {
  return name !== String(code);
}

export class ConfusionSum {
  readonly matches = new LooseMatches();
  private entries: Entry[] = [];
  /** By input, what it calls its codes. */
  private readonly legends = new Map<string, Map<number, string>>();
  /** A code may mean one class in one input and another class in another. */
  private readonly entriesByCode = new Map<number, Set<Entry>>();
  /** The codes that came without a name, and an input that has each. */
  private readonly bareCodes = new Map<number, string>();

  /** `path` is the input that the class comes from. */
  entryOf(key: ClassKey, path: string): Entry {
    const { code, name } = key;
    const entry = this.find(key) ?? this.append(key, path);
    if (isNamed(key) && !isNamed(entry)) entry.name = name;
    if (isNamed(key)) entry.paths.add(path);
    if (code === undefined) return entry;
    this.legends.set(path, (this.legends.get(path) ?? new Map<number, string>()).set(code, name));
    entry.code ??= code;
    this.entriesByCode.set(code, (this.entriesByCode.get(code) ?? new Set<Entry>()).add(entry));
    if (!isNamed(key)) this.bareCodes.set(code, path);
    return entry;
  }

  add(reference: Entry, mapped: Entry, count: number): void {
    reference.counts.set(mapped, (reference.counts.get(mapped) ?? 0) + count);
  }

  /** The classes that have samples or area, in the order of their codes. One without a code of its own gets a new one. */
  total(notify: Notify): Confusion & { mappedAreas: number[] } {
    this.joinLookAlikes();
    this.refuseAmbiguousCodes();
    this.matches.tell(notify);
    this.warnOfTwoNames(notify);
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
    const named = this.entries.find((entry) => isNamed(entry) && entry.name === key.name);
    return named ?? withCode.find((entry) => !isNamed(entry));
  }

  /** Only once all inputs are in is it known whether any of them tells two such spellings apart. */
  private joinLookAlikes(): void {
    for (const group of groupedBy(this.entries.filter(isNamed), ({ name }) => looseName(name)).values()) {
      const paths = group.flatMap((entry) => [...entry.paths]);
      if (new Set(paths).size < paths.length) continue;
      for (const other of group.slice(1)) this.join(group[0], other);
    }
  }

  private join(kept: Entry, other: Entry): void {
    this.matches.add(other.name, kept.name);
    this.entries = this.entries.filter((entry) => entry !== other);
    kept.code ??= other.code;
    kept.mappedArea += other.mappedArea;
    for (const [mapped, count] of other.counts) this.add(kept, mapped, count);
    for (const entry of this.entries) {
      const count = entry.counts.get(other);
      if (count !== undefined) this.add(entry, kept, count);
      entry.counts.delete(other);
    }
    for (const meanings of this.entriesByCode.values()) if (meanings.delete(other)) meanings.add(kept);
  }

  private warnOfTwoNames(notify: Notify): void {
    const clash = describeTwoNames([...this.legends].map(([source, names]) => ({ source, names })));
    if (!clash) return;
    const effect = "Classes are summed by name, so the matrix's codes are not those of every input";
    notify(warning('two-names', `${clash}. ${effect}. If they are one class, name them alike.`));
  }

  private append({ code, name }: ClassKey, path: string): Entry {
    if (this.entries.length === MAX_MAP_CLASSES) {
      throw new InputError(
        'too-many-classes',
        `With ${path} there are over ${MAX_MAP_CLASSES} classes, which is the limit. Check that --field holds classes.`,
      );
    }
    const entry: Entry = { code, name, counts: new Map(), mappedArea: 0, paths: new Set() };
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
