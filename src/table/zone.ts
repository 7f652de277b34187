// Between wall times and instants, by the time zone rules that Node.js carries.
import { InputError } from '../base/errors.js';
import { quoted } from '../base/wording.js';
import { DAY, HOUR, MINUTE } from './time-cells.js';

const FIXED = /^(?:UTC|GMT)?([+-])(\d\d?)(?::?([0-5]\d))?$/i;

function offsetIn(text: string): number | undefined {
  const [, sign, hours, minutes = 0] = FIXED.exec(text) ?? [];
  return Number(hours) <= 15 ? Number(`${sign}1`) * (Number(hours) * HOUR + Number(minutes) * MINUTE) : undefined;
}

function offsetFinder(name: string): (instant: number) => number {
  const fixed = offsetIn(name);
  if (fixed !== undefined) return () => fixed;
  try {
    const format = new Intl.DateTimeFormat('en', { timeZone: name, timeZoneName: 'longOffset' });
    // Before standard time, offsets had seconds.
    return (instant) => offsetIn(/[+-]\d\d:\d\d/.exec(format.format(instant))?.[0] ?? '') ?? 0;
  } catch {
    throw new InputError(
      'bad-option',
      `--tz ${quoted(name)} is not a time zone. Give one such as Europe/Rome, UTC or +01:00.`,
    );
  }
}

export class Zone {
  readonly name: string;
  private readonly findOffset: (instant: number) => number;
  private readonly offsetsByDay = new Map<number, number>();

  /** An IANA name, or a fixed offset such as +01:00 or UTC-5. */
  constructor(name: string) {
    this.name = name;
    this.findOffset = offsetFinder(name.trim());
  }

  wallTimeOf(instant: number): number {
    const day = Math.floor(instant / DAY);
    const offset = this.offsetOn(day);
    return instant + (offset === this.offsetOn(day + 1) ? offset : this.findOffset(instant));
  }

  /** None for a time that the clocks skip, and for one that they repeat the earlier and the later. */
  instantsOf(wallTime: number): number[] {
    const day = Math.floor(wallTime / DAY);
    const [before, after] = [this.offsetOn(day - 1), this.offsetOn(day + 2)];
    if (before === after) return [wallTime - before];
    return [wallTime - before, wallTime - after].filter((instant) => this.wallTimeOf(instant) === wallTime);
  }

  private offsetOn(day: number): number {
    const offset = this.offsetsByDay.get(day) ?? this.findOffset(day * DAY);
    this.offsetsByDay.set(day, offset);
    return offset;
  }
}
