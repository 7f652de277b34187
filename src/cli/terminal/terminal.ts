// Results go to stdout. Progress, notes, warnings and errors go to stderr.

import type { Notice } from '../../base/errors.js';
import { hideSecrets, withoutSecrets } from '../../base/url.js';
import { counted, rounded } from '../../base/wording.js';
import type { JobOptions, Progress } from '../../pipeline/job.js';
import type { Engine } from '../../pipeline/pipeline.js';
import type { Table } from '../../report/report.js';
import { interruption } from './exit.js';

export interface OutputFlags {
  json?: boolean;
  quiet?: boolean;
}

type ProgressUnit = 'pixels' | 'files' | 'steps';

const COLORS = { error: 31, warning: 33, note: 36 };
const BAR_WIDTH = 24;
/** Quick jobs show no bar. */
const REDRAW_MILLISECONDS = 200;

const isInteractive = process.stderr.isTTY && process.env.TERM !== 'dumb';
let isBarShown = false;

/** Names come from users' files, and must not be able to steer the terminal. */
function printable(text: string): string {
  return hideSecrets(text).replace(/[^\P{Cc}\n]/gu, '?');
}

function clearBar(): void {
  if (isBarShown) process.stderr.write('\r\x1b[K');
  isBarShown = false;
}

export function printLabelled(level: keyof typeof COLORS, message: string): void {
  clearBar();
  const label = isInteractive && !process.env.NO_COLOR ? `\x1b[${COLORS[level]}m${level}:\x1b[0m` : `${level}:`;
  process.stderr.write(`${label} ${printable(message)}\n`);
}

export function printNote(message: string): void {
  printLabelled('note', message);
}

export function printError(message: string): void {
  printLabelled('error', message);
}

/** Prints a result as one line of JSON, or for people unless they asked for quiet. */
export function printResult({ json, quiet }: OutputFlags, result: object, lines: () => string[]): void {
  clearBar();
  if (json) process.stdout.write(`${JSON.stringify(withoutSecrets(result))}\n`);
  else if (!quiet) process.stdout.write(`${printable(lines().join('\n'))}\n`);
}

export function formatRate(pixelsPerSecond: number): string {
  return `${rounded(pixelsPerSecond / 1e6, 3)} Mpixel/s`;
}

export function describeEngine({ backend, device, devices, threads, queueWorkers }: Engine): string {
  if (queueWorkers) return `${backend}, on ${counted(queueWorkers, 'worker')} of the queue`;
  if (!device) return `cpu (SIMD), ${counted(threads, 'thread')}`;
  const names = (devices ?? [device]).map(({ name, software }) => `${name}${software ? ', a software device' : ''}`);
  return `gpu (${names.join('; ')}), ${counted(threads, 'worker')}`;
}

function formatDuration(seconds: number): string {
  return seconds < 90 ? `${Math.ceil(seconds)} s` : `${Math.round(seconds / 60)} min`;
}

function progressBar(usualUnit: ProgressUnit): (progress: Progress) => void {
  let startTime = performance.now();
  let drawTime = startTime;
  return ({ done, total, unit = usualUnit }) => {
    const now = performance.now();
    if (done === 0) [startTime, drawTime] = [now, now];
    if (done === total) return clearBar();
    if (now - drawTime < REDRAW_MILLISECONDS) return;
    drawTime = now;
    const rate = (1000 * done) / (now - startTime);
    const bar = '#'.repeat(Math.round((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '.');
    const pace = { pixels: formatRate(rate), files: `${rounded(rate, 3)} files/s`, steps: `${done} of ${total}` }[unit];
    const line = `[${bar}] ${Math.floor((100 * done) / total)}%  ${pace}  ${formatDuration((total - done) / rate)} left`;
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    isBarShown = true;
  };
}

/** Connects a job to the terminal. Quiet hides progress and notes, but not warnings. */
export function jobHooks({ quiet }: OutputFlags, unit: ProgressUnit = 'pixels'): Omit<JobOptions, 'threads'> {
  return {
    signal: interruption,
    onProgress: isInteractive && !quiet ? progressBar(unit) : undefined,
    onNotice({ level, message }: Notice) {
      if (level === 'warning' || !quiet) printLabelled(level, message);
    },
  };
}

/** Lines of aligned columns. Those at `textColumns` are set to the left, and the rest, being numbers, to the right. */
export function formatTable(rows: readonly (readonly string[])[], textColumns: readonly number[]): string[] {
  const widths = rows[0].map((_, column) => rows.reduce((widest, row) => Math.max(widest, row[column].length), 0));
  const pad = (cell: string, column: number): string =>
    textColumns.includes(column) ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

export function tableLines({ rows, textColumns }: Table): string[] {
  return formatTable(rows, textColumns);
}

/** A line for each of the outputs that were asked for. */
export function wroteLines(...paths: (string | undefined)[]): string[] {
  return paths.flatMap((path) => (path === undefined ? [] : `Wrote ${path}.`));
}
