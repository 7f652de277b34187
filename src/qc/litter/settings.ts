// The settings file of a project: litteR's keys, with those that its version 0.7.0 had for baselines and power.

import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { InputError, type Notify, warning } from '../../base/errors.js';
import { nearestName } from '../../base/names.js';
import type { NumberRule } from '../../base/number-rule.js';
import { quoted } from '../../base/wording.js';
import { Entry } from '../../config/entry.js';
import { countFrom } from '../../models/settings.js';
import { DAY, parseDateCell } from '../../table/time-cells.js';
import { parseTimeOption } from '../../table/times.js';
import { formatDay } from './formats.js';
import { plainName } from './names.js';

export interface PowerSettings {
  /** For each number of surveys and each reduction. By default 100. */
  simulations: number;
  /** The test's level. By default 0.05. */
  significance: number;
  /** Between reductions, in per cent. By default 10. */
  effectStep: number;
  /** The fewest surveys that a location needs. By default 16. */
  minSurveys: number;
}

export interface Settings extends PowerSettings {
  path: string;
  dataPath: string;
  typesPath: string;
  /** Days since 1970-01-01, both included. Undefined if not given. */
  firstDay?: number;
  lastDay?: number;
  leadingPercentage: number;
  figureQuality: 'low' | 'high';
  cutoffPercentage: number;
  locations: string[];
  regions: string[];
  groups: string[];
  types: string[];
  baseline: boolean;
  power: boolean;
}

/** What a command's flags can set instead. */
export interface SettingOverrides extends Partial<PowerSettings> {
  /** The period, such as "2020-01-01". Both ends are included. */
  from?: string;
  to?: string;
  baseline?: boolean;
  power?: boolean;
}

/** The period where the settings give none. */
export const EARLIEST_DAY = Date.UTC(1900, 0, 1) / DAY;
export const LATEST_DAY = Date.UTC(2100, 11, 31) / DAY;

function between(least: number, most: number): NumberRule {
  return { wording: `a number from ${least} to ${most}`, accepts: (value) => value >= least && value <= most };
}

const POWER_RULES: Record<keyof PowerSettings, NumberRule & { flag: string }> = {
  simulations: { flag: '--simulations', ...countFrom(1, 100_000) },
  significance: {
    flag: '--significance',
    wording: 'a number above 0 and below 1',
    accepts: (value) => value > 0 && value < 1,
  },
  effectStep: { flag: '--effect-step', ...between(1, 50) },
  minSurveys: { flag: '--min-surveys', ...countFrom(2) },
};

const KEYS = [
  'file_data',
  'file_types',
  'date_min',
  'date_max',
  'percentage_total_count',
  'figure_quality',
  'cutoff_count_axis',
  'location_code',
  'region_code',
  'group_code',
  'type_name',
  'module_baseline',
  'module_power',
  'number_of_simulations',
  'alpha',
  'resolution_effect_size',
  'min_surveys',
] as const;

type Entries = Partial<Record<(typeof KEYS)[number], Entry>>;

function entriesOf(root: Entry, notify: Notify): Entries {
  const entries: Entries = {};
  for (const [spelling, entry] of root.entries()) {
    const key = KEYS.find((known) => known === spelling.toLowerCase());
    if (key && entries[key]) entry.fault('is there twice. Keep one.');
    if (key) {
      entries[key] = entry;
      continue;
    }
    const nearest = nearestName(KEYS, spelling);
    const hint = nearest ? ` Did you mean ${nearest}?` : '';
    notify(warning('unknown-setting', `${entry.place}: ${quoted(spelling)} is not a setting, and is ignored.${hint}`));
  }
  return entries;
}

function dayOfText(text: string, flag: string): number {
  return Math.floor(parseTimeOption(text, flag).time / DAY);
}

/** Any spelling that can be read in only one way. */
function dayIn(entry?: Entry): number | undefined {
  const text = entry?.text();
  if (text === undefined) return undefined;
  const readings = new Set(Object.values(parseDateCell(text)?.days ?? {}).filter(Number.isFinite));
  if (readings.size === 1) return [...readings][0] / DAY;
  const problem = readings.size === 0 ? 'is not a real date' : 'does not tell the day from the month';
  return entry?.fault(`is ${quoted(text)}, which ${problem}. Write it like 2020-01-31.`);
}

function namesIn(entry?: Entry): string[] {
  return entry?.texts().map(plainName) ?? [];
}

function pathIn(root: Entry, entries: Entries, key: 'file_data' | 'file_types', folder: string): string {
  const text = entries[key]?.text() ?? '';
  if (text === '') root.fault(`has no ${key}. Add "${key}: NAME.csv", with the path from this file's folder.`);
  const resolved = (path: string): string => (isAbsolute(path) ? path : join(folder, path));
  // A project may come from Windows.
  return existsSync(resolved(text)) ? resolved(text) : resolved(text.replaceAll('\\', '/'));
}

export function readSettings(path: string, notify: Notify): Settings {
  const root = Entry.read(path);
  if (root.isGiven && !root.isBlock) {
    const remedy = 'Give the YAML file that names the tables. "landsift litter init" writes an example.';
    throw new InputError('not-settings', `${path} has no "key: value" lines of settings. ${remedy}`);
  }
  const entries = entriesOf(root, notify);
  const [firstDay, lastDay] = [dayIn(entries.date_min), dayIn(entries.date_max)];
  if (firstDay !== undefined && lastDay !== undefined && firstDay > lastDay)
    entries.date_min?.fault(`is ${formatDay(firstDay)}, which is after date_max, ${formatDay(lastDay)}. Swap them.`);
  const settings: Settings = {
    path,
    dataPath: pathIn(root, entries, 'file_data', dirname(path)),
    typesPath: pathIn(root, entries, 'file_types', dirname(path)),
    firstDay,
    lastDay,
    leadingPercentage: entries.percentage_total_count?.number(between(1, 100)) ?? 80,
    figureQuality: entries.figure_quality?.word(['low', 'high']) ?? 'low',
    cutoffPercentage: entries.cutoff_count_axis?.number(between(0, 100)) ?? 100,
    locations: namesIn(entries.location_code),
    regions: namesIn(entries.region_code),
    groups: namesIn(entries.group_code).map((code) => code.toUpperCase()),
    types: namesIn(entries.type_name).map((name) => name.toLowerCase()),
    baseline: entries.module_baseline?.boolean() ?? false,
    power: entries.module_power?.boolean() ?? false,
    simulations: entries.number_of_simulations?.number(POWER_RULES.simulations) ?? 100,
    significance: entries.alpha?.number(POWER_RULES.significance) ?? 0.05,
    effectStep: entries.resolution_effect_size?.number(POWER_RULES.effectStep) ?? 10,
    minSurveys: entries.min_surveys?.number(POWER_RULES.minSurveys) ?? 16,
  };
  root.throwFaults();
  return settings;
}

export function overridden(given: Settings, overrides: SettingOverrides): Settings {
  const { from, to, baseline = given.baseline, power = given.power } = overrides;
  const firstDay = from === undefined ? given.firstDay : dayOfText(from, '--from');
  const lastDay = to === undefined ? given.lastDay : dayOfText(to, '--to');
  if (firstDay !== undefined && lastDay !== undefined && firstDay > lastDay) {
    const period = `from ${formatDay(firstDay)} to ${formatDay(lastDay)}`;
    throw new InputError('bad-option', `The period ${period} ends before it starts. Check --from and --to.`);
  }
  const settings = { ...given, firstDay, lastDay, baseline, power };
  for (const name of Object.keys(POWER_RULES) as (keyof PowerSettings)[]) {
    const [value, { flag, accepts, wording }] = [overrides[name], POWER_RULES[name]];
    if (value === undefined) continue;
    if (!power) throw new InputError('bad-option', `${flag} is for the power analysis. Add --power.`);
    if (!accepts(value)) throw new InputError('bad-option', `${flag} is ${value}. Give ${wording}.`);
    settings[name] = value;
  }
  return settings;
}
