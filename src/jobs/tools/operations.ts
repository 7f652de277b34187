// What each raster tool does to one window. Operations are plain data, so that they can be sent to workers.
import { type MajoritySettings, majorityFilter } from '../../../kernels/majority/majority.js';
import { dataTypeOf, isFloat, type Plane, valueRange } from '../../../kernels/samples.js';
import { grown } from '../../raster/grid.js';
import type { SceneReader } from '../../raster/readers/scene-reader.js';
import { type IndexedWindow, Rasterizer } from '../../vector/rasterize.js';
import type { ShapeIndex } from '../../vector/shape-index.js';
import { NO_RULE, type Range, type RuleIndex, ruleFor } from './rule-index.js';
import { markUsed } from './used-values.js';

/** Values from `min` to `max`, both included, become `to`. */
export interface ReclassRule extends Range {
  to: number;
}

export type Operation =
  | { kind: 'copy'; keepsOnlyShapes: boolean; allTouched: boolean; alphaBand?: number }
  | { kind: 'burn'; allTouched: boolean }
  | { kind: 'reclass'; rules: RuleIndex; results: Float64Array; others: number | 'keep' }
  | ({ kind: 'majority' } & MajoritySettings);

export interface BurntShapes {
  index: ShapeIndex;
  /** For each part. */
  values: Float64Array;
}

/** Valid values that could not be written as they were. */
export interface Losses {
  clampedCount: number;
  /** They equal the output's nodata value. */
  hiddenCount: number;
}

export interface Workplace extends IndexedWindow {
  reader: SceneReader;
  shapes?: BurntShapes;
  /** A plane for each band of the output, as long as the window. */
  targets: Plane[];
  nodata?: number;
  losses: Losses;
  /** If given, a copy ticks off the valid values that it writes. */
  used?: Uint8Array;
}

function burn(place: Workplace, allTouched: boolean, target: Plane): void {
  const { index, values } = place.shapes as BurntShapes;
  const { width } = place.window;
  new Rasterizer(index, allTouched).rasterize(place, (part, row, start, end) => {
    target.fill(values[part], row * width + start, row * width + end);
  });
}

/** Converts as GDAL does: halves round away from zero, and values are clamped to the type. */
function convert(source: Plane, target: Plane, valid: Uint8Array | undefined, losses: Losses): void {
  const [from, to] = [dataTypeOf(source), dataTypeOf(target)];
  const [[sourceLeast, sourceMost], [least, most]] = [valueRange(from), valueRange(to)];
  if (sourceLeast >= least && sourceMost <= most) {
    target.set(source);
    return;
  }
  const rounds = !isFloat(to);
  for (let i = 0; i < source.length; i++) {
    const value = rounds ? Math.sign(source[i]) * Math.round(Math.abs(source[i])) : source[i];
    const isOutside = (value < least || value > most) && (rounds || Number.isFinite(value));
    if (isOutside && valid?.[i] !== 0) losses.clampedCount++;
    target[i] = isOutside ? Math.min(Math.max(value, least), most) : value;
  }
}

/** Writes nodata at the invalid pixels, and counts the valid ones that have that value too. */
function fillInvalid(target: Plane, valid: Uint8Array | undefined, { nodata, losses }: Workplace): void {
  if (nodata === undefined) return;
  const stored = target instanceof Float32Array ? Math.fround(nodata) : nodata;
  for (let i = 0; i < target.length; i++) {
    // Infinities are invalid to the kernels, but a copy keeps them.
    if (valid?.[i] !== 0) losses.hiddenCount += Number(target[i] === stored);
    else if (Math.abs(target[i]) !== Infinity) target[i] = nodata;
  }
}

async function copy(
  place: Workplace,
  { keepsOnlyShapes, allTouched, alphaBand }: Extract<Operation, { kind: 'copy' }>,
): Promise<void> {
  const { reader, window, targets, losses } = place;
  const inside = keepsOnlyShapes ? new Uint8Array(targets[0].length) : undefined;
  if (inside) burn(place, allTouched, inside);
  if (inside && !inside.includes(1)) {
    for (const [band, target] of targets.entries()) target.fill(band === alphaBand ? 0 : (place.nodata ?? 0));
    return;
  }
  reader.moveTo(window);
  for (const [band, source] of (await reader.readPlanes(window)).entries()) {
    const target = targets[band];
    const own = reader.validity(band);
    for (let i = 0; own && inside && i < own.length; i++) own[i] &= inside[i];
    const valid = own ?? inside;
    convert(source, target, valid, losses);
    for (let i = 0; inside && i < inside.length; i++) if (!inside[i]) target[i] = 0;
    if (place.used) markUsed(target, valid, place.used);
    if (band !== alphaBand) fillInvalid(target, valid, place);
  }
}

async function reclass(
  place: Workplace,
  { rules, results, others }: Extract<Operation, { kind: 'reclass' }>,
): Promise<void> {
  place.reader.moveTo(place.window);
  const {
    bands: [source],
    valid,
  } = await place.reader.read(place.window);
  const [target] = place.targets;
  const known = new Map<number, number>();
  const remembers = !isFloat(dataTypeOf(source));
  for (let i = 0; i < source.length; i++) {
    const value = source[i];
    if (valid?.[i] === 0) continue;
    let result = known.get(value);
    if (result === undefined) {
      const rule = ruleFor(rules, value);
      if (rule !== NO_RULE) result = results[rule];
      else result = others === 'keep' ? value : others;
      if (remembers && known.size < 2 ** 16) known.set(value, result);
    }
    target[i] = result;
  }
  for (let i = 0; valid && i < valid.length; i++) if (!valid[i]) target[i] = place.nodata ?? 0;
}

async function majority({ reader, window, targets: [target] }: Workplace, settings: MajoritySettings): Promise<void> {
  const withMargin = grown(window, settings.radius);
  reader.moveTo(withMargin);
  const { bands, valid } = await reader.read(withMargin);
  majorityFilter(bands[0], valid, window.width, settings, target);
}

export async function operate(operation: Operation, place: Workplace): Promise<void> {
  if (operation.kind === 'majority') return majority(place, operation);
  if (operation.kind === 'burn') return burn(place, operation.allTouched, place.targets[0].fill(place.nodata ?? 0));
  return operation.kind === 'copy' ? copy(place, operation) : reclass(place, operation);
}
