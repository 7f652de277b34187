// Strict access to the elements of a VRT. Like GDAL, it ignores the letter case of their names.
import { InputError } from '../../base/errors.js';
import { quoted } from '../../base/wording.js';
import type { XmlElement } from '../../formats/xml-tree.js';

const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

function isNamed(name: string, wanted: string): boolean {
  return name === wanted || (name.length === wanted.length && name.toLowerCase() === wanted.toLowerCase());
}

/** For a feature that GDAL has and landsift lacks. */
export function unsupported(path: string, place: string, feature: string): InputError {
  return new InputError(
    'unsupported-vrt',
    `${path}${place} ${feature}, and landsift reads only VRTs that mosaic or stack files. ` +
      'Write it as a GeoTIFF with gdal_translate.',
  );
}

export function damaged(path: string, place: string, problem: string): InputError {
  return new InputError('bad-vrt', `${path}${place} ${problem}. Mend it, or build it again with gdalbuildvrt.`);
}

export class VrtElement {
  readonly xml: XmlElement;
  readonly path: string;
  /** For messages, such as ", band 2, source 1". Empty for the root. */
  readonly place: string;

  constructor(xml: XmlElement, path: string, place = '') {
    this.xml = xml;
    this.path = path;
    this.place = place;
  }

  is(name: string): boolean {
    return isNamed(this.xml.name, name);
  }

  at(place: string): VrtElement {
    return new VrtElement(this.xml, this.path, `${this.place}, ${place}`);
  }

  all(...names: string[]): VrtElement[] {
    return this.xml.children
      .filter((child) => names.some((name) => isNamed(child.name, name)))
      .map((child) => new VrtElement(child, this.path, this.place));
  }

  /** The first of that name, which is the one that GDAL takes. */
  child(name: string): VrtElement | undefined {
    const found = this.xml.children.find((child) => isNamed(child.name, name));
    return found && new VrtElement(found, this.path, this.place);
  }

  attribute(name: string): string | undefined {
    const { attributes } = this.xml;
    for (const key in attributes) if (isNamed(key, name)) return attributes[key];
    return undefined;
  }

  /** GDAL takes an attribute for a child of the same name, and the other way round. */
  text(name: string): string | undefined {
    return (this.attribute(name) ?? this.child(name)?.xml.text)?.trim();
  }

  flag(name: string): boolean {
    return !/^(|0|no|false|off)$/i.test(this.text(name) ?? '');
  }

  number(name: string): number | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : this.parseNumber(text, name);
  }

  neededNumber(name: string): number {
    const value = this.number(name);
    if (value === undefined) throw this.damaged(`has a <${this.xml.name}> without ${name}`);
    return value;
  }

  parseNumber(text: string, name: string): number {
    const value = NUMBER.test(text.trim()) ? Number(text) : Number.NaN;
    if (!Number.isFinite(value)) throw this.damaged(`has ${quoted(text.slice(0, 40))} for ${name}, which is no number`);
    return value;
  }

  /** Whatever is not known might change the values, so it is never passed over. */
  allowOnly(names: readonly string[], features: Readonly<Record<string, string>> = {}): void {
    const stranger = this.xml.children.find((child) => !names.some((name) => isNamed(child.name, name)));
    if (!stranger) return;
    const feature = Object.entries(features).find(([name]) => isNamed(stranger.name, name))?.[1];
    throw this.unsupported(`has ${feature ?? 'an unknown element'} (<${stranger.name}>)`);
  }

  unsupported(feature: string): InputError {
    return unsupported(this.path, this.place, feature);
  }

  damaged(problem: string): InputError {
    return damaged(this.path, this.place, problem);
  }
}
