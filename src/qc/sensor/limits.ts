// Data quality objectives: the limits of the four tests, at two levels. They go by the names of the file's columns.

export const RULE_SETS = ['current', 'legacy'] as const;
export type RuleSet = (typeof RULE_SETS)[number];

export const LEVELS = ['Suspect', 'Fail'] as const;
export type Level = (typeof LEVELS)[number];

export const LIMIT_NAMES = ['GrMin', 'GrMax', 'Spike', 'FlatN', 'FlatDelta', 'RoCStDv', 'RoCHours'] as const;
export type LimitName = (typeof LIMIT_NAMES)[number];

/** A limit that is absent turns its test off. */
export type Limits = Partial<Record<LimitName, number>>;
export type ParameterLimits = Partial<Record<Level, Limits>>;
/** By the current spelling of each parameter. */
export type LimitsTable = Record<string, ParameterLimits>;

/** The legacy rules test the rate of change at the Suspect level only. */
export function isUsed(name: LimitName, level: Level, rules: RuleSet): boolean {
  return rules === 'current' || level === 'Suspect' || !name.startsWith('RoC');
}
