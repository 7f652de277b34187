// Undeclared nodata, such as a scene's black border, shows as pixels with one telling value in every band.
import { formatCount, formatPercent } from '../base/wording.js';
import type { Channel, PixelOperation } from './scene.js';

/** These are often data too, so in a single band they tell nothing. */
const COMMON_FILLS: readonly number[] = [0, 255];
const RARE_FILLS: ReadonlySet<number> = new Set([
  -999,
  -9999,
  -99999,
  -32767,
  -32768,
  32767,
  65535,
  -(2 ** 31),
  2 ** 31 - 1,
  2 ** 32 - 1,
]);
/** Floats are filled with 1e20, 9.97e36, 3.4e38 and the like, of either sign. */
const LEAST_HUGE_FILL = 1e20;

/** Fewer equal samples than this may be chance. */
export const LEAST_FILL_COUNT = 10;
const LEAST_FILL_SHARE = 0.01;

export function isCommonFill(value: number): boolean {
  return COMMON_FILLS.includes(value);
}

/** Whether a sample with this value in every band looks like missing data. */
export function isFillValue(value: number, bandCount: number): boolean {
  if (isCommonFill(value)) return bandCount > 1;
  return RARE_FILLS.has(value) || Math.abs(value) >= LEAST_HUGE_FILL;
}

function operationOf({ image }: Channel): PixelOperation | undefined {
  return 'operation' in image ? image.operation : undefined;
}

/** Sees samples as their files store them, which is what `--nodata` goes by: without new units or derived bands. */
export class StoredView {
  /** The bands that come from files. Derived ones follow them. */
  readonly bandCount: number;
  /** Every such band has a nodata value. */
  readonly hasNodata: boolean;
  /** Some band was brought into other units. */
  readonly isConverted: boolean;
  private readonly conversions: ({ gain: number; shift: number } | undefined)[] = [];

  /** For a scene's bands, or for a number of bands that are as stored. */
  constructor(bands: readonly Channel[] | number) {
    const sources = typeof bands === 'number' ? [] : bands.filter((band) => operationOf(band)?.kind !== 'formula');
    let hasNodata = sources.length > 0;
    for (const source of sources) {
      const operation = operationOf(source);
      const stored = 'operation' in source.image ? source.image.input.bands[0] : source;
      this.conversions.push(operation?.kind === 'rescale' ? operation : undefined);
      hasNodata &&= stored.nodata !== undefined;
    }
    this.bandCount = typeof bands === 'number' ? bands : sources.length;
    this.hasNodata = hasNodata;
    this.isConverted = this.conversions.some(Boolean);
  }

  /** The one value that the sample at `values[start]` has in every band, or NaN. */
  soleValue(values: ArrayLike<number>, start: number): number {
    const first = this.stored(values[start], 0);
    for (let band = 1; band < this.bandCount; band++) {
      if (this.stored(values[start + band], band) !== first) return Number.NaN;
    }
    return first;
  }

  private stored(value: number, band: number): number {
    const conversion = this.conversions[band];
    // Rounding takes off what the way there and back has added.
    return conversion ? Math.fround((value - conversion.shift) / conversion.gain) : value;
  }
}

export function isMuchFill(count: number, total: number): boolean {
  return count >= LEAST_FILL_COUNT && count >= LEAST_FILL_SHARE * total;
}

/** Such as "240 pixels (6.7%)". */
export function describeShare(count: number, total: number, unit: string): string {
  return `${formatCount(count)} ${unit}s (${formatPercent(count / total)})`;
}

/** Ends a sentence that starts with the samples. `--nodata` does not replace a value that is in force. */
export function describeFill(value: number, hasNodata = false): string {
  const remedy = hasNodata
    ? 'leave them out with --mask, as the bands have another nodata value'
    : `pass --nodata ${value}`;
  return `are ${value} in every band. If that marks missing data, ${remedy}.`;
}
