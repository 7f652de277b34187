/** What a quality band leaves out: any of these values, and any value that has one of these bits set. */
export interface MaskRule {
  /** Both ends are included. */
  values?: [least: number, greatest: number][];
  /** Bit 0 is the lowest. */
  bits?: number[];
}
