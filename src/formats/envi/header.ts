import { InputError } from '../../base/errors.js';
import { readWholeFile } from '../byte-source.js';
import { DamageError } from '../faults.js';
import { decodeText } from '../text.js';

/** The entries of an ENVI header, by their keys in lower case. Braces round a value are dropped. */
export class EnviHeader {
  readonly path: string;
  readonly entries = new Map<string, string>();

  constructor(path: string) {
    this.path = path;
    const text = decodeText(readWholeFile(path));
    if (text.trim() === '' || text.startsWith('\0'.repeat(16))) throw this.damage('it is blank');
    const [first, ...lines] = text.trim().split(/\r\n?|\n/);
    if (!/^ENVI\b/.test(first)) {
      throw new InputError(
        'unsupported',
        `${path} is not an ENVI header, nor one of ESRI's. Convert the raster with gdal_translate.`,
      );
    }
    for (let index = 0; index < lines.length; index++) {
      const equals = lines[index].indexOf('=');
      if (equals < 0 || lines[index].trimStart().startsWith(';')) continue;
      const key = lines[index]
        .slice(0, equals)
        .trim()
        .toLowerCase()
        .replace(/[\s_]+/g, ' ');
      const parts = [lines[index].slice(equals + 1).trim()];
      while (parts[0].startsWith('{') && !lines[index].includes('}')) {
        if (++index === lines.length) throw this.damage(`the braces of "${key}" are not closed`);
        parts.push(lines[index].trim());
      }
      this.entries.set(
        key,
        parts
          .join(' ')
          .replace(/^\{(.*)\}.*$/s, '$1')
          .trim(),
      );
    }
  }

  list(key: string): string[] {
    return (
      this.entries
        .get(key)
        ?.split(',')
        .map((item) => item.trim()) ?? []
    );
  }

  /** A whole number from `least` to `most`. */
  integer(key: string, [least, most]: [number, number], fallback?: number): number {
    const text = this.entries.get(key);
    const value = text === undefined ? fallback : Number(text || Number.NaN);
    if (value !== undefined && Number.isInteger(value) && value >= least && value <= most) return value;
    throw this.damage(text === undefined ? `it has no "${key}"` : `its "${key}" is "${text.slice(0, 40)}"`);
  }

  damage(problem: string): DamageError {
    return new DamageError(this.path, 'bad-header', problem);
  }
}
