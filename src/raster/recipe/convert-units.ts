// Brings a scene's bands into the units of a model, or of the first scene of several.
import { bytesPerSample, isFloat } from '../../../kernels/samples.js';
import { InputError, type Notice, type Notify, note, warning } from '../../base/errors.js';
import { groupedBy } from '../../base/lists.js';
import { counted, listed, quoted, rounded } from '../../base/wording.js';
import type { FileBand } from '../bands.js';
import type { SceneBand } from '../scene.js';
import { mappedChannel } from '../steps.js';
import { AS_STORED, conversion, describeUnits, isScaled, type Units } from '../units.js';
import type { SceneOptions, UnscaleOptions } from './options.js';

type Given = Partial<Units>;
/** Float32 holds every whole number up to this. */
const EXACT_IN_FLOAT32 = 2 ** 24;

/** The band with its values in other units. No digit is lost: float32 is used only where it is exact. */
export function converted(band: SceneBand, from: Units, to: Units): SceneBand {
  const { gain, shift } = conversion(from, to);
  const { name, role, image } = band;
  if (gain === 1 && shift === 0) return { ...band, units: to };
  const isSmall = !isFloat(image.dataType) && bytesPerSample(image.dataType) <= 2;
  const isExact =
    isSmall && [gain, shift].every(Number.isInteger) && 2 ** 16 * Math.abs(gain) + Math.abs(shift) <= EXACT_IN_FLOAT32;
  return {
    ...mappedChannel(band, { kind: 'rescale', gain, shift }, isExact ? 'float32' : 'float64'),
    name,
    role,
    units: to,
  };
}

export function unscaled(band: SceneBand): SceneBand {
  return band.units ? converted(band, band.units, { ...band.units, ...AS_STORED }) : band;
}

/** By band. `shownCount` of them are in the scene, and the others serve only formulas. */
function givenUnits(
  { scale, offset }: SceneOptions,
  bands: readonly SceneBand[],
  shownCount: number,
): (Given | undefined)[] {
  const perBand = (value: SceneOptions['scale'], flag: string): (number | undefined)[] => {
    const list = [value].flat();
    if (list.length === 1) return bands.map(() => list[0]);
    if (list.length === bands.length) return list;
    const names = `${counted(bands.length, 'band')} (${listed(bands.map(({ name }) => name))})`;
    const hint = shownCount < bands.length ? ', counting those that only formulas use' : '';
    throw new InputError(
      'bad-option',
      `${flag} gives ${list.length} numbers for ${names}${hint}. Give one for all, or one for each.`,
    );
  };
  const [scales, offsets] = [perBand(scale, '--scale'), perBand(offset, '--offset')];
  return bands.map((_, band) =>
    (scale ?? offset) === undefined ? undefined : { scale: scales[band], offset: offsets[band] },
  );
}

/** What is to be told of one band. Bands with the same tale share a notice. */
type Tale = (names: string) => Notice;

export interface UnitsRequest {
  path: string;
  /** For each band. Absent for the first scene, whose own units stand. */
  wanted?: { owner: string; isModel?: boolean; units: readonly (Units | undefined)[] };
  options: SceneOptions & UnscaleOptions;
}

/** The file's own units, or else those of the flags. */
function ownUnits(
  band: SceneBand,
  origin: FileBand,
  given: Given | undefined,
  usualScale: number,
  tales: Tale[],
  path: string,
): Units | undefined {
  const { units } = band;
  if (!given) return units;
  const supplied = { ...units, scale: given.scale ?? usualScale, offset: given.offset ?? 0 };
  if (!units || !isScaled(units)) return supplied;
  const { SCALE, OFFSET } = origin.file.bands[origin.index].metadata;
  const isHalfDeclared = !origin.inProduct && (SCALE === undefined) !== (OFFSET === undefined);
  const own = isHalfDeclared
    ? {
        ...units,
        scale: SCALE === undefined ? supplied.scale : units.scale,
        offset: OFFSET === undefined ? supplied.offset : units.offset,
      }
    : units;
  if ((given.scale ?? own.scale) !== own.scale || (given.offset ?? own.offset) !== own.offset)
    tales.push((names) =>
      warning(
        'units-unused',
        `--scale and --offset are for bands that declare none, and so do not apply to ${names} of ${path}, with ${describeUnits(own)}.`,
      ),
    );
  return own;
}

/** For a band whose units the model does not record. The flags then say how to turn the stored values into the model's. */
function intoUnknownUnits(band: SceneBand, given: Given | undefined, request: UnitsRequest, tales: Tale[]): SceneBand {
  const { path, options, wanted } = request;
  const from = given
    ? { scale: given.scale ?? 1, offset: given.offset ?? 0 }
    : options.unscale
      ? band.units
      : undefined;
  if (from && given) checkOffset(from);
  if (from) return { ...converted(band, from, AS_STORED), units: undefined };
  const { units } = band;
  if (units && isScaled(units)) {
    // An offset of whole stored values, as Sentinel-2's, is one that earlier scenes may have lacked.
    const shift = Number(rounded(units.offset / units.scale, 6));
    const isShifted = shift !== 0 && Number.isInteger(shift);
    const asBefore = isShifted ? `, or for such values without the offset --offset ${shift}` : '';
    const level = isShifted || !wanted?.isModel ? warning : note;
    const remedy = wanted?.isModel
      ? `If it has physical values, pass --unscale${asBefore}`
      : 'Give the units of the latter with --scale and --offset';
    tales.push((names) =>
      level(
        'units-unknown',
        `${path} has ${describeUnits(units)} in ${names}, but ${wanted?.owner} has none, so the values are used as stored. ${remedy}.`,
      ),
    );
  }
  return { ...band, units: undefined };
}

function intoUnits(
  band: SceneBand,
  from: Units | undefined,
  to: Units,
  { path, wanted }: UnitsRequest,
  tales: Tale[],
): SceneBand {
  const owner = wanted?.owner;
  if (!from) {
    if (isScaled(to))
      tales.push((names) =>
        warning(
          'units-assumed',
          `${path} declares no scale or offset for ${names}, so it is taken to have those of ${owner}: ${describeUnits(to)}. If it has others, pass --scale and --offset.`,
        ),
      );
    return { ...band, units: to };
  }
  const { unit } = from;
  if (unit && to.unit && unit.toLowerCase() !== to.unit.toLowerCase())
    tales.push((names) =>
      warning(
        'units-differ',
        `${path} has ${quoted(unit)} in ${names}, but ${owner} has ${quoted(to.unit ?? '')}. Use scenes of one kind.`,
      ),
    );
  const result = converted(band, from, to);
  if (result.image !== band.image)
    tales.push((names) =>
      note(
        'units-converted',
        `${path} has ${describeUnits(from)} in ${names}. The values are brought into the units of ${owner}: ${describeUnits(to)}.`,
      ),
    );
  return result;
}

/** Sentinel-2's offset is often quoted in stored values, but an offset counts in physical ones. */
function checkOffset({ scale, offset }: Units): void {
  if (Math.abs(offset) !== 1000 || Math.abs(scale) > 0.001) return;
  const [factor, meant] = [scale, offset * scale].map((value) => rounded(value, 7));
  throw new InputError(
    'bad-option',
    `--offset is ${offset}, but the scale is ${factor}, and an offset counts in physical values. For ${offset} stored values, pass --scale ${factor} --offset ${meant}.`,
  );
}

/** One notice of each kind, although Landsat's bands each have units of their own. */
function tellOnce(told: readonly { name: string; tale: Tale }[], bandCount: number, notify: Notify): void {
  for (const ofKind of groupedBy(told, ({ tale }) => tale('').code).values()) {
    const [first, ...others] = groupedBy(ofKind, ({ tale }) => tale('').message).values();
    const namesOf = (list: typeof ofKind): string =>
      list.length === bandCount && bandCount > 1
        ? 'all bands'
        : listed(
            list.map(({ name }) => name),
            6,
          );
    const notice = first[0].tale(namesOf(first));
    const rest = others.length > 0 ? ` The same holds for ${namesOf(others.flat())}, with other figures.` : '';
    notify({ ...notice, message: notice.message + rest });
  }
}

/** `origins` say where each band came from. */
export function settleUnits(
  bands: readonly SceneBand[],
  origins: readonly FileBand[],
  shownCount: number,
  request: UnitsRequest,
  notify: Notify,
): SceneBand[] {
  const { path, wanted, options } = request;
  const given = givenUnits(options, bands, shownCount);
  const told: { name: string; tale: Tale }[] = [];
  const settled = bands.map((band, position) => {
    const tales: Tale[] = [];
    const to = wanted?.units[position];
    let result: SceneBand;
    if (wanted && !to) {
      result = intoUnknownUnits(band, given[position], request, tales);
    } else {
      const units = ownUnits(band, origins[position], given[position], to?.scale ?? 1, tales, path);
      if (units && given[position] && !isScaled(band.units)) checkOffset(units);
      result = to ? intoUnits(band, units, to, request, tales) : { ...band, units };
    }
    told.push(...tales.map((tale) => ({ name: band.name, tale })));
    return result;
  });
  tellOnce(told, bands.length, notify);
  return settled;
}
