// The options that choose an algorithm and its settings.
import { InvalidArgumentError, Option } from 'commander';
import { ALGORITHMS } from '../../models/algorithms.js';
import { formatSetting, type SettingRules } from '../../models/settings.js';
import { parseClassValues, parseList, parseNumber } from './options.js';

const HELP_WIDTH = 100;
const HELP_INDENT = 21;

/** Collects NAME=VALUE pairs. One flag may hold several, with commas between them. */
function pairs<T>(parseValue: (text: string) => T): (text: string, earlier?: Record<string, T>) => Record<string, T> {
  return (text, earlier = {}) => {
    const entries = new Map(Object.entries(earlier));
    for (const pair of text.split(/[,;\s]+(?=[\w-]+\s*=)/)) {
      const [, name, value] = pair.match(/^\s*([\w-]+)\s*=(.+)$/) ?? [];
      if (!name) throw new InvalidArgumentError('Give NAME=VALUE, such as max_depth=10.');
      if (entries.has(name)) throw new InvalidArgumentError(`${name} is given twice.`);
      entries.set(name, parseValue(value));
    }
    return Object.fromEntries(entries);
  };
}

/** Commas in brackets belong to one value, as in (64,32),(100). */
function parseAlternatives(text: string): string[] {
  return parseList(text.replace(/[([][^)\]]*[)\]]/g, (sizes) => sizes.replace(/,\s*(?=\d)/g, 'x').replace(',', '')));
}

export function setOption(): Option {
  return new Option('--set <name=value>', "one of the algorithm's settings; repeat it for more").argParser(
    pairs(String),
  );
}

export function learnerOptions(): Option[] {
  return [
    new Option('--algorithm <name>', 'one of those below (default: gaussian, or for --regression random-forest)'),
    setOption(),
    new Option(
      '--grid <name=values>',
      'values to try, such as max_depth=5,10,none; the best by --folds is kept',
    ).argParser(pairs(parseAlternatives)),
    new Option('--regression', 'learn the labels as numbers, not as classes'),
    new Option('--weight-field <name>', "field or column that holds each sample's weight"),
    new Option('--class-weights <list>', 'a weight for each class: 1,3 or water=3').argParser(parseClassValues),
    new Option('--per-class <n>', 'learn from at most this many random samples of each class').argParser(parseNumber),
    new Option('--balance', 'learn from as many samples of each class as the smallest has'),
  ];
}

function settingLines(label: string, rules: SettingRules): string[] {
  const lines = [`  ${label}`.padEnd(HELP_INDENT - 1)];
  for (const [name, { fallback }] of Object.entries(rules)) {
    const item = ` ${name}=${formatSetting(fallback)}`;
    if (lines[lines.length - 1].length + item.length > HELP_WIDTH) lines.push(' '.repeat(HELP_INDENT - 1));
    lines[lines.length - 1] += item;
  }
  return lines.map((line) => line.trimEnd());
}

export function algorithmHelp(): string {
  const lines = Object.entries(ALGORITHMS).flatMap(([name, { settings, regressionSettings }]) => {
    if (!regressionSettings) return settingLines(name, settings);
    const differing = Object.entries(regressionSettings).filter(
      ([key, { fallback }]) => settings[key]?.fallback !== fallback,
    );
    return [...settingLines(name, settings), ...settingLines('  or --regression', Object.fromEntries(differing))];
  });
  return `\nAlgorithms, with their settings and defaults. These have scikit-learn's names and meanings.\n${lines.join('\n')}\n`;
}
