// Times and periods as the zone's clocks show them, which is how people read and type them.
import { InputError } from '../base/errors.js';
import { DAY, formatTime, MINUTE } from '../table/time-cells.js';
import { parseTimeOption } from '../table/times.js';
import type { Zone } from '../table/zone.js';

const SECOND = 1000;

/** Both ends are included, and a date alone means its whole day. */
export interface Period {
  from?: string;
  to?: string;
}

/** 2024-06-01 16:30:00, and its offset too if the zone's clocks show that time twice. */
export function formatWallTime(time: number, zone: Zone): string {
  const wallTime = zone.wallTimeOf(time);
  const text = formatTime(wallTime).replace('T', ' ').replace('Z', '');
  if (zone.instantsOf(wallTime).length < 2) return text;
  const offset = formatTime(Math.round(Math.abs(wallTime - time) / MINUTE) * MINUTE).slice(11, 16);
  return `${text}${wallTime < time ? '-' : '+'}${offset}`;
}

/** The last `tick` of the day that starts at `midnight`. Without a zone, days are those of UTC. */
export function endOfDay(midnight: number, zone?: Zone, tick = SECOND): number {
  const nextMidnight = zone?.instantsOf(zone.wallTimeOf(midnight) + DAY)[0] ?? midnight + DAY;
  return nextMidnight - tick;
}

/**
 * Both ends are included, so a bare date as the end takes in that day, to its last `tick`.
 * An end that is not given is infinite. `names` are what the user knows the ends as.
 */
export function parsePeriod(
  [from, to]: [string | undefined, string | undefined],
  [fromName, toName]: [string, string],
  zone?: Zone,
  { tick = SECOND, ifReversed = `${toName} is before ${fromName}` } = {},
): [first: number, last: number] {
  const first = from === undefined ? -Infinity : parseTimeOption(from, fromName, zone).time;
  if (to === undefined) return [first, Infinity];
  const end = parseTimeOption(to, toName, zone);
  const last = end.hasClock ? end.time : endOfDay(end.time, zone, tick);
  if (last < first) throw new InputError('bad-option', `${ifReversed}. Swap them.`);
  return [first, last];
}

/** --from and --to for data in UTC, to the millisecond. */
export function parseUtcPeriod({ from, to }: Period): [first: number, last: number] {
  const ifReversed = `--from ${from} is after --to ${to}`;
  return parsePeriod([from, to], ['--from', '--to'], undefined, { tick: 1, ifReversed });
}
