// An algorithm's settings, which have scikit-learn's names. Their values may come as text, from a command line.

import { InputError } from '../base/errors.js';
import { nearestName } from '../base/names.js';
import type { NumberRule } from '../base/number-rule.js';
import { formatCount, listed, quoted } from '../base/wording.js';

export type SettingValue = number | string | boolean | readonly number[];
export type Settings = Readonly<Record<string, SettingValue>>;

export interface SettingRule {
  fallback: SettingValue;
  number?: NumberRule;
  words?: readonly string[];
  /** The word that "1.0" stands for, where scikit-learn tells that share from a count of 1. */
  whole?: string;
}

export type SettingRules = Readonly<Record<string, SettingRule>>;

export function countFrom(least: number, most = 1e9): NumberRule {
  return {
    wording: `a whole number from ${least}${most < 1e9 ? ` to ${formatCount(most)}` : ''}`,
    accepts: (value) => Number.isInteger(value) && value >= least && value <= most,
  };
}

export function countOrShare(least: number): NumberRule {
  const count = countFrom(least);
  return {
    wording: `${count.wording}, or a share between 0 and 1`,
    accepts: (value) => count.accepts(value) || (value > 0 && value < 1),
  };
}

export const POSITIVE: NumberRule = { wording: 'a number above 0', accepts: (value) => value > 0 };
export const NOT_NEGATIVE: NumberRule = { wording: 'a number from 0', accepts: (value) => value >= 0 };
export const SHARE: NumberRule = { wording: 'a share above 0, up to 1', accepts: (value) => value > 0 && value <= 1 };

/** Settings of scikit-learn's that are options of every job here. */
const ELSEWHERE: Record<string, string> = { random_state: '--seed', n_jobs: '--threads' };

/** Undefined if the rule does not allow it. */
export function parseSetting(
  given: unknown,
  { fallback, number, words = [], whole }: SettingRule,
): SettingValue | undefined {
  const text = String(given ?? 'none')
    .trim()
    .toLowerCase();
  const numberOf = (part: string): number | undefined =>
    part !== '' && Number.isFinite(Number(part)) && number?.accepts(Number(part)) ? Number(part) : undefined;
  if (typeof fallback === 'boolean') return ['true', 'false'].includes(text) ? text === 'true' : undefined;
  if (typeof fallback === 'object') {
    const numbers = text
      .replace(/^[([]|,?[)\]]$/g, '')
      .split(/\s*[,x]\s*/)
      .map(numberOf);
    return numbers.every((each) => each !== undefined) ? numbers : undefined;
  }
  if (whole && /^1\.0+$/.test(text)) return whole;
  return words.includes(text) ? text : numberOf(text);
}

export function describeRule({ fallback, number, words = [] }: SettingRule): string {
  if (typeof fallback === 'boolean') return 'true or false';
  if (typeof fallback === 'object') return `sizes such as 100 or 64x32, each ${number?.wording}`;
  return [...(number ? [number.wording] : []), ...words].join(', or ');
}

export function formatSetting(value: SettingValue): string {
  return typeof value === 'object' ? value.join('x') : String(value);
}

/** The name as the rules spell it. `owner` is the algorithm. */
export function settingName(given: string, rules: SettingRules, owner: string): string {
  const names = Object.keys(rules);
  const name = names.find((each) => each.toLowerCase() === given.trim().toLowerCase().replaceAll('-', '_'));
  if (name) return name;
  const nearest = nearestName(names, given);
  const hint = Object.hasOwn(ELSEWHERE, given)
    ? ` Pass ${ELSEWHERE[given]}.`
    : nearest
      ? ` Did you mean ${nearest}?`
      : '';
  throw new InputError(
    'bad-option',
    `${owner} has no setting ${quoted(given)}.${hint} It has: ${listed(names) || 'none'}.`,
  );
}

/** Every setting: the given ones checked, and the rest at their defaults. */
export function resolveSettings(
  given: Readonly<Record<string, unknown>>,
  rules: SettingRules,
  owner: string,
): Settings {
  const settings = Object.fromEntries(Object.entries(rules).map(([name, { fallback }]) => [name, fallback]));
  for (const [spelling, value] of Object.entries(given)) {
    const name = settingName(spelling, rules, owner);
    if (value === undefined) continue;
    const parsed = parseSetting(value, rules[name]);
    if (parsed === undefined)
      throw new InputError(
        'bad-option',
        `${name} of ${owner} is ${JSON.stringify(value)}. Give ${describeRule(rules[name])}.`,
      );
    settings[name] = parsed;
  }
  return settings;
}
