// The log of a run, in litteR's format and in local time.
import { MINUTE } from '../../table/time-cells.js';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

/** Such as "2024-06-01 16:30:00". */
export function localTime(): string {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * MINUTE).toISOString().slice(0, 19).replace('T', ' ');
}

export class RunLog {
  readonly lines: string[] = [];
  private readonly threshold: number;

  /** Keeps what is at `level` or above. */
  constructor(level: LogLevel = 'info') {
    this.threshold = LOG_LEVELS.indexOf(level);
  }

  add(level: LogLevel, text: string): void {
    if (LOG_LEVELS.indexOf(level) < this.threshold) return;
    // A line break in a name would start what looks like another entry.
    this.lines.push(`${localTime()} [${level.toUpperCase()}] ${text.replace(/\p{Cc}+/gu, ' ')}\n`);
  }
}
