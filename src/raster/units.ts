// What a band's stored values stand for: physical = stored * scale + offset.
import { rounded } from '../base/wording.js';
import type { Band } from '../formats/raster-file.js';

export interface Units {
  scale: number;
  offset: number;
  /** Of the physical values, such as "K" or "surface reflectance". */
  unit?: string;
  /** In degrees. Present where the values are not corrected for it, as at Landsat's level 1. */
  sunElevation?: number;
}

export const AS_STORED: Units = { scale: 1, offset: 0 };

export function isScaled(units: Units | undefined): boolean {
  return units !== undefined && (units.scale !== 1 || units.offset !== 0);
}

/** From GDAL's items. Many programs write a scale of 1 and an offset of 0 when they know nothing. */
export function unitsIn({ SCALE, OFFSET, UNITTYPE, UNCORRECTED_SUN_ELEVATION }: Band['metadata']): Units | undefined {
  const numberIn = (text: string | undefined): number => (Number.isFinite(Number(text)) ? Number(text) : 0);
  const units = { scale: numberIn(SCALE) || 1, offset: numberIn(OFFSET) };
  const unit = UNITTYPE?.trim();
  const sunElevation = numberIn(UNCORRECTED_SUN_ELEVATION);
  if (unit) return { ...units, unit, ...(sunElevation > 0 && { sunElevation }) };
  return isScaled(units) ? units : undefined;
}

/** The items with these units in place of their own. */
export function withUnits(metadata: Band['metadata'], units: Units | undefined): Band['metadata'] {
  const { SCALE: _scale, OFFSET: _offset, UNITTYPE: _unit, UNCORRECTED_SUN_ELEVATION: _sun, ...others } = metadata;
  return {
    ...others,
    ...(units && isScaled(units) && { OFFSET: String(units.offset), SCALE: String(units.scale) }),
    ...(units?.unit && { UNITTYPE: units.unit }),
    ...(units?.sunElevation && { UNCORRECTED_SUN_ELEVATION: String(units.sunElevation) }),
  };
}

/** The light that falls on level ground goes with the sine of the sun's elevation. */
function underSunOf(from: Units, { sunElevation }: Units): Units {
  if (!from.sunElevation || !sunElevation || from.sunElevation === sunElevation) return from;
  const sine = (degrees: number): number => Math.sin((degrees * Math.PI) / 180);
  const factor = sine(sunElevation) / sine(from.sunElevation);
  return { scale: from.scale * factor, offset: from.offset * factor };
}

/** Values in `own` become `value * gain + shift` in `to`. */
export function conversion(own: Units, to: Units): { gain: number; shift: number } {
  const from = underSunOf(own, to);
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

export function describeUnits({ scale, offset, sunElevation }: Units): string {
  const sun = sunElevation ? ` with the sun at ${rounded(sunElevation, 3)} degrees` : '';
  return `scale ${rounded(scale, 7)} and offset ${rounded(offset, 7)}${sun}`;
}
