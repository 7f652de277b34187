/** What a quality band leaves out: any of these values, and any value that has one of these bits set. */
export interface MaskRule {
  /** Both ends are included. */
  values?: [least: number, greatest: number][];
  /** Bit 0 is the lowest. */
  bits?: number[];
}

export const MOST_BIT = 31;

export function isLeftOut(value: number, { values = [], bits = [] }: MaskRule): boolean {
  return values.some(([least, most]) => value >= least && value <= most) || bits.some((bit) => (value >>> bit) & 1);
}
