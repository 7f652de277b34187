// What a band's stored values stand for: physical = stored * scale + offset.
import { rounded } from '../base/wording.js';
import type { Band } from '../formats/raster-file.js';

export interface Units {
  scale: number;
  offset: number;
  /** Of the physical values, such as "K" or "surface reflectance". */
  unit?: string;
}

export const AS_STORED: Units = { scale: 1, offset: 0 };

export function isScaled(units: Units | undefined): boolean {
  return units !== undefined && (units.scale !== 1 || units.offset !== 0);
}

/** From GDAL's items. Many programs write a scale of 1 and an offset of 0 when they know nothing. */
export function unitsIn({ SCALE, OFFSET, UNITTYPE }: Band['metadata']): Units | undefined {
  const numberIn = (text: string | undefined): number => (Number.isFinite(Number(text)) ? Number(text) : 0);
  const units = { scale: numberIn(SCALE) || 1, offset: numberIn(OFFSET) };
  const unit = UNITTYPE?.trim();
  if (unit) return { ...units, unit };
  return isScaled(units) ? units : undefined;
}

/** The items with these units in place of their own. */
export function withUnits(metadata: Band['metadata'], units: Units | undefined): Band['metadata'] {
  const { SCALE: _scale, OFFSET: _offset, UNITTYPE: _unit, ...others } = metadata;
  return {
    ...others,
    ...(units && isScaled(units) && { OFFSET: String(units.offset), SCALE: String(units.scale) }),
    ...(units?.unit && { UNITTYPE: units.unit }),
  };
}

/** Values in `from` become `value * gain + shift` in `to`. */
export function conversion(from: Units, to: Units): { gain: number; shift: number } {
  // -0.1 / 0.0001 is not quite -1000, and some programs round a scale to float32.
  const snapped = (value: number): number =>
    Math.abs(value - Math.round(value)) <= 2e-7 * Math.abs(value) ? Math.round(value) : value;
  if (!isScaled(to)) return { gain: from.scale, shift: from.offset };
  const isSameOffset = Math.fround(from.offset) === Math.fround(to.offset);
  return {
    gain: snapped(from.scale / to.scale),
    shift: isSameOffset ? 0 : snapped((from.offset - to.offset) / to.scale),
  };
}

export function describeUnits({ scale, offset }: Units): string {
  return `scale ${rounded(scale, 7)} and offset ${rounded(offset, 7)}`;
}
