// Options that several commands share, so that a flag means the same everywhere, and the parsers of their values.

import { type Command, InvalidArgumentError, Option } from 'commander';
import { shownPath } from '../../base/url.js';
import type { ClassValues } from '../../labels/class-values.js';
import type { Window } from '../../raster/grid.js';

export function parseNumber(text: string): number {
  if (text.trim() !== '' && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError(`"${text}" is not a number.`);
}

export function parseList(text: string): string[] {
  return text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
}

export function parseNumbers(text: string): number[] {
  return parseList(text).map(parseNumber);
}

export function parseFourNumbers(text: string): [number, number, number, number] {
  const numbers = text
    .trim()
    .split(/[,\s]+/)
    .map(parseNumber);
  if (numbers.length !== 4) throw new InvalidArgumentError('Give four numbers, with commas between them.');
  return numbers as [number, number, number, number];
}

/** "1,2,3", or "water=1,forest=2". */
export function parseClassValues(text: string): ClassValues {
  const items = parseList(text);
  if (!text.includes('=')) return items.map(parseNumber);
  const entries = items.map((item): [string, number] => {
    const at = item.lastIndexOf('=');
    if (at < 1) throw new InvalidArgumentError(`"${item}" is not CLASS=VALUE. Name all classes or none.`);
    return [item.slice(0, at).trim(), parseNumber(item.slice(at + 1))];
  });
  return Object.fromEntries(entries);
}

export function parseNodata(text: string): number {
  return /^nan$/i.test(text) ? Number.NaN : parseNumber(text);
}

export function threadsOption(): Option {
  return new Option('--threads <n>', 'number of workers (default: one for each core)').argParser(parseNumber);
}

export function deviceOption(description = 'the GPUs to run on'): Option {
  return new Option('--device <list>', `${description}: numbers or names from "landsift devices"`).argParser(
    (text: string, earlier: string[] = []) => [...earlier, text],
  );
}

export function backendOptions(): Option[] {
  const backend = new Option(
    '--backend <name>',
    'where to compute; auto takes a hardware GPU where it should be faster',
  );
  return [backend.choices(['auto', 'cpu', 'gpu']), deviceOption()];
}

function parseWindow(text: string): Window {
  const [x, y, width, height] = parseFourNumbers(text);
  return { x, y, width, height };
}

export function cropOptions(): Option[] {
  return [
    new Option('--bbox <box>', "only XMIN,YMIN,XMAX,YMAX, in the scene's CRS").argParser(parseFourNumbers),
    new Option('--window <pixels>', 'only COLUMN,ROW,WIDTH,HEIGHT, counting from 0').argParser(parseWindow),
  ];
}

export function tableOptions(): Option[] {
  return [
    new Option('--columns <list>', 'columns of a table to use as bands, by name').argParser(parseList),
    ...tableFormOptions(),
  ];
}

/** For every command that reads a table. */
export function tableFormOptions(): Option[] {
  return [
    new Option('--sheet <name>', 'sheet of a workbook (default: the first)'),
    new Option('--decimal <mark>', 'decimal mark, if numbers like 1,234 leave it open').choices(['.', ',']),
    new Option('--encoding <name>', 'text encoding, such as windows-1251 (default: detected)'),
  ];
}

export function shardOption(): Option {
  return new Option(
    '--shard <i/n>',
    'do part I of N, for "landsift merge"; auto asks Slurm or Open MPI, and numbers the outputs',
  );
}

export function queueOption(description = 'have the workers of this Redis server do the job'): Option {
  return new Option('--queue <url>', `${description}: redis://HOST:PORT, or rediss:// for TLS`);
}

export function cogOption(): Option {
  return new Option('--cog', 'write a cloud-optimised GeoTIFF, with overviews');
}

export function reportOption(): Option {
  return new Option('--report <file>', 'also write an HTML report, with its numbers beside it as JSON');
}

export function seedOption(): Option {
  return new Option('--seed <n>', 'seed for the random choices (default: 1)').argParser(parseNumber);
}

export function overwriteOption(): Option {
  return new Option('--overwrite', 'replace outputs that exist');
}

export function printOptions(): Option[] {
  return [
    new Option('--json', 'print the result as JSON'),
    new Option('-q, --quiet', 'print only warnings and errors'),
  ];
}

export function addOptions(command: Command, heading: string, options: readonly Option[]): Command {
  for (const option of options) command.addOption(option.helpGroup(`${heading}:`));
  return command;
}

export function isTablePath(path: string): boolean {
  return /(?<!_MTL)\.(csv|tsv|tab|txt|xlsx?)$/i.test(shownPath(path));
}

export function dateOrderOption(): Option {
  return new Option('--date-order <order>', 'for dates like 01/02/2024, if no row tells').choices([
    'dmy',
    'mdy',
    'ymd',
  ]);
}

export function outputFolderOption(): Option {
  return new Option('-o, --output <folder>', 'the folder for the outputs').makeOptionMandatory();
}
