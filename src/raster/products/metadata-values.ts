// Small steps that the readers of metadata share.
import { messageOf } from '../../base/errors.js';
import { rounded } from '../../base/wording.js';
import { DamageError } from '../../formats/faults.js';
import { parseXml, type XmlElement } from '../../formats/xml-tree.js';

export function badMetadata(path: string, problem: string): DamageError {
  return new DamageError(path, 'bad-metadata', problem);
}

export function parseMetadataXml(path: string, text: string): XmlElement {
  try {
    return parseXml(text);
  } catch (error) {
    throw badMetadata(path, `it is cut short or is not XML (${messageOf(error).replace(/\.$/, '')})`);
  }
}

/** Undefined for anything but a decimal number. `Number` would take an empty text for 0. */
export function parseNumber(text: string | undefined): number | undefined {
  const isDecimal = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text ?? '');
  return isDecimal && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

/** Landsat gives -1 where it is not known. */
export function cloudCoverText(percent: number | undefined): string | undefined {
  return percent === undefined || percent < 0 ? undefined : `${rounded(percent, 4)}%`;
}

export function knownFacts(facts: Record<string, string | undefined>): Record<string, string> {
  return Object.fromEntries(Object.entries(facts).filter((entry): entry is [string, string] => Boolean(entry[1])));
}
