import { Command, InvalidArgumentError, Option } from 'commander';
import { refuseFlags } from '../../base/flags.js';
import { counted, rounded } from '../../base/wording.js';
import type { QuicklookOptions, QuicklookResult } from '../../jobs/quicklook/quicklook.js';
import { addOptions, overwriteOption, parseNumber, parseNumbers, printOptions } from '../options/options.js';
import { sceneOptions } from '../options/scene-options.js';
import { jobHooks, type OutputFlags, printResult } from '../terminal/terminal.js';

type Attributes = Record<string, string>;
type Flags = Omit<QuicklookOptions, 'rasters' | 'attributes'> & OutputFlags & { attribute?: Attributes };

const EXAMPLES = `
Examples:
  landsift quicklook scene.tif --bands 4,3,2 -o scene.png
  landsift quicklook classes.tif --legend 'Land cover' --legend '%center_lat %center_lon' -o map.png`;

function parseOffset(text: string): number[] {
  const numbers = parseNumbers(text);
  if (numbers.length !== 2) throw new InvalidArgumentError('Give X,Y in pixels, such as 10,-10.');
  return numbers;
}

function addAttribute(text: string, earlier?: Attributes): Attributes {
  const at = text.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('Give NAME=VALUE.');
  return { ...earlier, [text.slice(0, at)]: text.slice(at + 1) };
}

function pictureOptions(): Option[] {
  return [
    new Option('--size <pixels>', 'longest side, without the key (default: up to 1024)').argParser(parseNumber),
    new Option('--percentiles <low,high>', 'percentiles that become black and white (default: 2,98)').argParser(
      parseNumbers,
    ),
    new Option('--range <min,max>', 'values that become black and white; or a pair for each band').argParser(
      parseNumbers,
    ),
    new Option('--as-classes', 'draw a plain map of whole numbers as classes'),
    new Option('--no-key', 'leave the key off a class map'),
  ];
}

/** All of these need --legend. */
function legendDetails(): Option[] {
  return [
    new Option('--attribute <name=value>', 'a value for %name; repeat for more').argParser(addAttribute),
    new Option('--true-center', 'compute %center_lat and %center_lon even if the metadata has them'),
    new Option('--text-height <pixels>', 'from 12 to 30 (default: 18)').argParser(parseNumber),
    new Option('--text-style <style>', 'plain by default').choices(['plain', 'bold', 'italic']),
    new Option('--text-color <color>', 'of text and outline: white, black or #rrggbb (default: one that contrasts)'),
    new Option(
      '--legend-background <color>',
      'black, white, #rrggbb or none (default: black, or white behind dark text)',
    ),
    new Option(
      '--legend-offset <x,y>',
      'pixels from the left and top; if negative, from the right and bottom',
    ).argParser(parseOffset),
    new Option('--full-width', 'make the legend as wide as the picture'),
    new Option('--center-text', 'centre each line'),
    new Option('--outline', 'draw a line around the legend'),
    new Option('--legend-only', 'write the legend alone, as a transparent overlay'),
  ];
}

function describeContent({ kind, bands, classes }: QuicklookResult): string {
  if (kind === 'legend') return 'the legend alone';
  if (kind === 'classes') return counted(classes.length, 'class', 'classes');
  const colors = kind === 'rgb' ? ['red', 'green', 'blue'] : ['grey'];
  return bands
    .map(({ name, min, max }, i) => `${colors[i]} ${name} (${rounded(min, 5)} to ${rounded(max, 5)})`)
    .join(', ');
}

export function quicklookCommand(): Command {
  const command = new Command('quicklook')
    .description('Draw a scene, or a class map with its key, as a PNG')
    .argument('<raster...>', 'one multi-band file, a file for each band, or a class map');
  const details = legendDetails();
  addOptions(command, 'Input', sceneOptions());
  addOptions(command, 'Picture', pictureOptions());
  addOptions(command, 'Legend', [
    new Option('--legend <text>', 'a line of text, with %name for metadata; repeat for up to 8').argParser(
      (line, earlier: string[] = []) => [...earlier, line],
    ),
    ...details,
  ]);
  addOptions(command, 'Output', [
    new Option('-o, --output <file>', 'the PNG to write').makeOptionMandatory(),
    overwriteOption(),
    ...printOptions(),
  ]);
  return command.addHelpText('after', EXAMPLES).action(async (rasters: string[], flags: Flags) => {
    const detailNames = details.map((option) => option.attributeName() as keyof Flags);
    if (!flags.legend) refuseFlags(flags, detailNames, 'needs a legend. Give each line with --legend.');
    const { quicklook } = await import('../../jobs/quicklook/quicklook.js');
    const result = await quicklook({ ...flags, rasters, attributes: flags.attribute, ...jobHooks(flags) });
    printResult(flags, result, () => [
      `Wrote ${result.output}: ${result.width} x ${result.height} pixels, ${describeContent(result)}.`,
    ]);
  });
}
