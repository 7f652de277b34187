// What the signature files of other programs have in common.
import type { GaussianModel } from '../model.js';

export interface Signature {
  /** Where the class starts in its file, from 1. */
  line: number;
  code: number;
  /** Empty if the file gives none. */
  name: string;
  color?: string;
  pixelCount: number;
  mean: number[];
  covariance: number[][];
}

export interface Signatures {
  /** Absent if the file does not name its bands. */
  bands?: string[];
  classes: Signature[];
}

export interface SignatureFormat {
  /** The program that reads it. */
  program: string;
  extension: string;
  /** The model with the codes and names that the format can hold. Its classes keep their order. */
  adapt(model: GaussianModel): GaussianModel;
  /** Takes an adapted model, with its classes in the order of their codes. */
  format(model: GaussianModel): string;
}

/** Numbers the names that shortening has made equal. */
export function distinctNames(names: readonly string[], maxLength: number): string[] {
  const used = new Set<string>();
  return names.map((name) => {
    let candidate = name.slice(0, maxLength);
    for (let count = 2; used.has(candidate); count++) candidate = name.slice(0, maxLength - `${count}`.length) + count;
    used.add(candidate);
    return candidate;
  });
}

export function withoutAccents(text: string): string {
  return text.normalize('NFKD').replace(/\p{M}/gu, '');
}

/** Band names as single words, of the characters that GRASS allows in a map's name. */
export function bandLabels(bands: readonly string[]): string[] {
  const words = bands.map((name, band) => withoutAccents(name).replace(/[^\w.-]+/g, '_') || `band${band + 1}`);
  return distinctNames(words, 250);
}
