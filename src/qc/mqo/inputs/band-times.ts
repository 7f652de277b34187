// The time of each band of a model's raster.
import { InputError } from '../../../base/errors.js';
import { counted, quoted } from '../../../base/wording.js';
import type { FileBand } from '../../../raster/bands.js';
import { DAY, formatTime, HOUR, parseDateCell } from '../../../table/time-cells.js';
import { parseTimeOption } from '../../../table/times.js';
import type { InputOptions } from '../options.js';
import { stepsFrom } from '../series.js';

const EXAMPLE = '--model-start 2024-01-01 --model-step hour';

function parseStep(text: string): number {
  const [, count = '1', unit] = /^([1-9]\d*)?\s*(h|hours?|hourly|d|days?|daily)$/i.exec(text.trim()) ?? [];
  if (unit) return Number(count) * (/^h/i.test(unit) ? HOUR : DAY);
  throw new InputError('bad-option', `--model-step is ${quoted(text)}. Give hour, day, or a step such as 3h.`);
}

/** NaN unless the band's description is a date that can be read in only one way. */
function describedTime({ file, index }: FileBand): number {
  const description = file.bands[index].description?.trim() ?? '';
  // NetCDF's bands have their variable's name first.
  const { days, clock } = parseDateCell(file.format === 'NetCDF' ? description.replace(/^.*_/, '') : description) ?? {};
  return days && days.ymd === days.dmy && days.ymd === days.mdy ? days.ymd + (clock?.time ?? 0) : Number.NaN;
}

/** Undefined for a lone band without --model-start, which is a long-term mean. */
export function bandTimes(
  bands: readonly FileBand[],
  { modelStart, modelStep }: InputOptions,
): Float64Array | undefined {
  if (modelStart !== undefined && modelStep !== undefined)
    return stepsFrom(parseTimeOption(modelStart, '--model-start').time, parseStep(modelStep), bands.length);
  if (modelStart !== undefined || modelStep !== undefined)
    throw new InputError('bad-option', `--model-start and --model-step go together, as in ${EXAMPLE}.`);
  if (bands.length === 1) return undefined;
  const { path } = bands[0].file;
  const times = Float64Array.from(bands, describedTime);
  if (times.some(Number.isNaN)) {
    const problem = `${path} has ${counted(bands.length, 'band')}, and their descriptions are not all times such as 2024-01-01T13:00`;
    throw new InputError(
      'no-band-times',
      `${problem}. Say the times, as in ${EXAMPLE}, or choose one long-term band with --bands.`,
    );
  }
  const late = times.findIndex((time, band) => band > 0 && time <= times[band - 1]);
  if (late < 0) return times;
  const problem = `${path}: band ${bands[late].index + 1} (${formatTime(times[late])}) is not later than the one before`;
  throw new InputError('no-band-times', `${problem}. Put them in order with --bands.`);
}
