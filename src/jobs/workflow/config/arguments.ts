// The algorithm's name and its arguments.

import { nearestName } from '../../../base/names.js';
import { listed, quoted } from '../../../base/wording.js';
import { type Entry, suggestion } from '../../../config/entry.js';
import { MAX_TREES } from '../../../models/algorithms.js';
import { describeRule, parseSetting, resolveSettings, type SettingValue } from '../../../models/settings.js';
import {
  WORKFLOW_ALGORITHM_NAMES,
  WORKFLOW_ALGORITHMS,
  type WorkflowAlgorithmName,
  type WorkflowMethod,
} from './algorithms.js';

/** The spellings of the scikit-learn that UncoverML uses. */
const OLD_SPELLINGS: Record<string, string> = {
  'criterion mse': 'squared_error',
  'loss ls': 'squared_error',
  'loss lad': 'absolute_error',
  'target_transform none': 'identity',
  'target_transform standardize': 'standardise',
};

/** UncoverML's other algorithms. A near name among ours would be a poor guess at what was meant. */
const ABSENT =
  /^(xgboost|(multi)?cubist|huber|sgd\w+|ardregression|approxgp|transformedgp|linear|nn|rbf|cubic2d|(ml)?krige|logisticrbf)$/i;

export interface Grid {
  algorithm: WorkflowAlgorithmName;
  /** By name, in alphabetical order: the values to try, each with its spelling. */
  axes: [name: string, values: { value: SettingValue; spelling: string }[]][];
}

export function readAlgorithm(entry: Entry): WorkflowAlgorithmName | undefined {
  const name = entry.required(`one of ${WORKFLOW_ALGORITHM_NAMES.join(', ')}`).text();
  if (name === undefined || !ABSENT.test(name)) return entry.word(WORKFLOW_ALGORITHM_NAMES);
  return entry.fault(
    `is ${name}, which landsift does not have. The choices are: ${WORKFLOW_ALGORITHM_NAMES.join(', ')}.`,
  );
}

function readValue(entry: Entry, name: string, algorithm: WorkflowAlgorithmName): SettingValue | undefined {
  const { rules, isClassifier } = WORKFLOW_ALGORITHMS[algorithm];
  const rule = rules[name];
  if (typeof rule.fallback === 'boolean') return entry.boolean() ?? rule.fallback;
  if (entry.isBlock || entry.isList) return entry.fault(`should be one value: ${describeRule(rule)}.`);
  const text = entry.text() ?? 'none';
  const key = `${name} ${text.toLowerCase()}`;
  if (key === 'max_features auto') return isClassifier ? 'sqrt' : 'all';
  const value = parseSetting(OLD_SPELLINGS[key] ?? text, rule);
  if (value !== undefined || !entry.isGiven) return value ?? rule.fallback;
  const nearest = nearestName(rule.words ?? [], text);
  return entry.fault(`is ${quoted(text)}. ${nearest ? `Did you mean ${nearest}? ` : ''}Give ${describeRule(rule)}.`);
}

/** The entries that are settings. The others are checked and dropped. */
function settingEntries(block: Entry, algorithm: WorkflowAlgorithmName): [string, Entry][] {
  const { rules, ignored, neutral = {}, isClassifier } = WORKFLOW_ALGORITHMS[algorithm];
  // UncoverML's manual has this spelling.
  const entries = [...block.entries()].map(([name, entry]): [string, Entry] => [
    name === 'n_estimator' ? 'n_estimators' : name,
    entry,
  ]);
  return entries.filter(([name, entry]) => {
    if (Object.hasOwn(rules, name)) return true;
    if (Object.hasOwn(neutral, name)) {
      const isNeutral = (text = 'none'): boolean =>
        neutral[name].some((each) => each === text.toLowerCase() || Number(each) === Number(text));
      if (!entry.list().every((item) => isNeutral(item.text())))
        entry.fault(`can only be ${listed(neutral[name])} in landsift. Leave it out.`);
    } else if (name === 'target_transform' && isClassifier) {
      entry.fault(`is for regression, and ${algorithm} is a classifier. Leave it out.`);
    } else if (!ignored.includes(name)) {
      entry.fault(`is not an argument of ${algorithm}. ${suggestion(Object.keys(rules), name)}`);
    }
    return false;
  });
}

/** Fills in the defaults. */
export function methodOf(
  algorithm: WorkflowAlgorithmName,
  given: Record<string, SettingValue | undefined>,
): WorkflowMethod {
  return { algorithm, settings: resolveSettings(given, WORKFLOW_ALGORITHMS[algorithm].rules, algorithm) };
}

export function readMethod(algorithm: WorkflowAlgorithmName, block: Entry): WorkflowMethod {
  const given = settingEntries(block, algorithm).map(([name, entry]) => [name, readValue(entry, name, algorithm)]);
  const method = methodOf(algorithm, Object.fromEntries(given));
  const { forests = 1, n_estimators: treeCount = 1 } = method.settings;
  if (Number(forests) * Number(treeCount) > MAX_TREES)
    block.fault(`asks for over ${MAX_TREES} trees in all, which is the limit. Lower forests or n_estimators.`);
  return method;
}

export function readGrid(algorithm: WorkflowAlgorithmName, block: Entry): Grid {
  const axes = settingEntries(block, algorithm).map(([name, entry]): Grid['axes'][number] => {
    const items = entry.isList ? entry.list() : [entry];
    if (items.length === 0) entry.fault('is empty. List the values to try.');
    const values = items.flatMap((item) => {
      const value = readValue(item, name, algorithm);
      return value === undefined ? [] : [{ value, spelling: item.text() ?? 'None' }];
    });
    return [name, values];
  });
  return { algorithm, axes: axes.sort(([a], [b]) => (a < b ? -1 : 1)) };
}
