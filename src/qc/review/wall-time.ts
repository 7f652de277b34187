// Times as the zone's clocks show them, which is how people read and type them.
import { InputError } from '../../base/errors.js';
import { DAY, formatTime, MINUTE } from '../../table/time-cells.js';
import { parseTimeOption } from '../../table/times.js';
import type { Zone } from '../../table/zone.js';

/** 2024-06-01 16:30:00, and its offset too if the zone's clocks show that time twice. */
export function formatWallTime(time: number, zone: Zone): string {
  const wallTime = zone.wallTimeOf(time);
  const text = formatTime(wallTime).replace('T', ' ').replace('Z', '');
  if (zone.instantsOf(wallTime).length < 2) return text;
  const offset = formatTime(Math.round(Math.abs(wallTime - time) / MINUTE) * MINUTE).slice(11, 16);
  return `${text}${wallTime < time ? '-' : '+'}${offset}`;
}

/** The last second of the day that starts at `midnight`. */
export function endOfDay(midnight: number, zone: Zone): number {
  return (zone.instantsOf(zone.wallTimeOf(midnight) + DAY)[0] ?? midnight + DAY) - 1000;
}

/** Both ends are included, so a bare date as the end takes in that day. `names` are what the user knows them as. */
export function parsePeriod(texts: [string, string], names: [string, string], zone: Zone): [from: number, to: number] {
  const [from, to] = texts.map((text, index) => parseTimeOption(text, names[index], zone));
  const end = to.hasClock ? to.time : endOfDay(to.time, zone);
  if (end < from.time) throw new InputError('bad-option', `${names[1]} is before ${names[0]}. Swap them.`);
  return [from.time, end];
}
