// What a band's stored values stand for: physical = stored * scale + offset.

export interface Units {
  scale: number;
  offset: number;
  /** Of the physical values, such as "K" or "surface reflectance". */
  unit?: string;
}
