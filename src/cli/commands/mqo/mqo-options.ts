// The options that "mqo evaluate" and "mqo sweep" share.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { addOptions, dateOrderOption, parseList, parseNumber, tableFormOptions } from '../../options/options.js';

const MOST_STEPS = 20_000;
const PARAMETER_SYNONYMS = new Map([
  ['alpha', 'a'],
  ['beta', 'b'],
]);

/** "a=1,b=2". Only a comma before another name parts two items, so a column's name may have one. */
function parseAssignments(text: string, example: string): [name: string, value: string][] {
  return text.split(/,(?=[^,=]*=)/).map((item) => {
    const [, name, value] = /^([^=]+)=(.+)$/s.exec(item) ?? [];
    if (name === undefined) throw new InvalidArgumentError(`Give NAME=VALUE items, such as ${example}.`);
    return [name.trim().toLowerCase(), value.trim()];
  });
}

function parseRemap(text: string, earlier: object = {}): object {
  return { ...earlier, ...Object.fromEntries(parseAssignments(text, 'obs=measured,site=station')) };
}

function parseParameters(text: string, earlier: object = {}): object {
  const entries = parseAssignments(text, 'rv=45,u_rv=0.25,a=0.35,b=2.2').map(([name, value]) => [
    PARAMETER_SYNONYMS.get(name) ?? name.replace('-', '_'),
    parseNumber(value),
  ]);
  return { ...earlier, ...Object.fromEntries(entries) };
}

export function appendList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...parseList(text)];
}

/** "0.5,1,2", or FIRST:LAST:STEP. */
export function parseSteps(text: string): number[] {
  return parseList(text).flatMap((item) => {
    if (!item.includes(':')) return parseNumber(item);
    const [first, last, step, ...others] = item.split(':').map(parseNumber);
    const length = Math.floor((last - first) / step + 1e-9) + 1;
    if (!(step > 0 && length >= 1 && length <= MOST_STEPS) || others.length > 0)
      throw new InvalidArgumentError(`Give FIRST:LAST:STEP, such as 0:1:0.25, with at most ${MOST_STEPS} steps.`);
    return Array.from({ length }, (_, index) => Number((first + index * step).toPrecision(12)));
  });
}

export function termOption(description: string): Option {
  return new Option('--term <term>', description).choices(['short', 'long']);
}

export function typeOption(description: string): Option {
  return new Option('--type <type>', description).choices(['fixed', 'indicative']);
}

export function curveOption(): Option {
  const description = 'the uncertainty curve: alpha, the default, or that of Directive (EU) 2024/2881';
  return new Option('--curve <name>', description).choices(['alpha', 'piecewise']);
}

export function timeOption(): Option {
  return new Option('--time <name>', 'the defaults for hourly, daily, max8h, annual or seasonal values');
}

/** `own` are the command's further options on parameters. */
export function addRunOptions(command: Command, own: readonly Option[]): Command {
  command.argument('<data>', "a table (mqor's, or any tidy one), or DELTA's startup.ini");
  addOptions(command, 'Input', [
    new Option('--pollutant <name>', 'the pollutant to evaluate, such as NO2 or PM2.5').makeOptionMandatory(),
    termOption('short or long (default: guessed from the data)'),
    new Option('--attributes <file>', "mqor's file of station attributes"),
    new Option(
      '--remap <list>',
      "the table's own columns, as in obs=measured, for obs, mod, site, pollutant, type, date, time, lon and lat",
    ).argParser(parseRemap),
    new Option('--obs <path>', "DELTA's observations: a folder of station files, a yearly file or a CDF"),
    new Option('--model <path>', "DELTA's model, in the same layouts; or a GeoTIFF to sample at the stations"),
    typeOption('the type of sites whose files give none (default: fixed)'),
    new Option('--nodata <value>', 'another number that means missing, besides -999').argParser(parseNumber),
    new Option('--tz <zone>', "the zone of the table's clocks, if they have summer time (default: as written)"),
    dateOrderOption(),
    ...tableFormOptions(),
  ]);
  addOptions(command, 'A GeoTIFF model', [
    new Option('--model-start <time>', "the time of the first band (default: the bands' descriptions)"),
    new Option('--model-step <step>', 'from one band to the next: hour, day, or one such as 3h'),
    new Option('--bands <list>', 'bands to use, by number or name: 2 or 1-24').argParser(parseList),
  ]);
  addOptions(command, 'Filters', [
    new Option(
      '--where <condition>',
      'on any column or attribute: Area_Type=urban,rural or "Altitude<500"; may be repeated',
    ).argParser((text, earlier: string[] = []) => [...earlier, text]),
    new Option('--from <time>', 'the first day or time'),
    new Option('--to <time>', 'the last day or time'),
    new Option('--year <list>', 'such as 2024').argParser(appendList),
    new Option('--month <list>', 'such as 6,7,8 or nov-feb').argParser(appendList),
    new Option('--weekday <list>', 'such as sat,sun or 1-5, where Monday is 1').argParser(appendList),
    new Option('--hour <list>', 'such as 7-19').argParser(appendList),
  ]);
  addOptions(command, 'Averaging', [
    new Option('--rolling [hours]', 'take rolling means (default: 8 hours)').argParser(parseNumber),
    new Option('--daily <statistic>', 'take daily values; max8h is the greatest 8-hour mean').choices([
      'mean',
      'max',
      'max8h',
    ]),
    new Option('--coverage <share>', 'of its hours that a window or a day needs (default: 0.75)').argParser(
      parseNumber,
    ),
    new Option('--pairs-only', 'before averaging, blank both values wherever either is missing'),
    new Option('--min-capture <share>', 'leave out sites with less of the period, such as 0.75').argParser(parseNumber),
  ]);
  return addOptions(command, 'Parameters', [
    timeOption(),
    new Option('--params <list>', 'your own, in place of defaults: any of rv=45,u_rv=0.25,a=0.35,b=2.2').argParser(
      parseParameters,
    ),
    new Option('--params-fixed <list>', 'the same, for fixed sites only').argParser(parseParameters),
    new Option('--params-indicative <list>', 'the same, for indicative sites only').argParser(parseParameters),
    ...own,
  ]);
}
