// The user's own rules, from options or a YAML file.

import * as z from 'zod/mini';
import { InputError, messageOf } from '../../base/errors.js';
import { describeIssue } from '../../base/schema-issue.js';
import { listed, quoted } from '../../base/wording.js';

/** What every raster must satisfy. */
export interface Rules {
  /** Rules to start from, which the others override. */
  preset?: keyof typeof PRESETS;
  /** The least and the greatest value that a valid pixel may have. Either may be infinite. */
  range?: readonly [number, number];
  bands?: number;
  /** One of these, such as "uint16" or "float32". */
  type?: string | readonly string[];
  /** An EPSG code, or "any" for any CRS at all. */
  crs?: string | number;
  /** A value, "nan", "any" for any declared value, or "none". */
  nodata?: string | number;
  /** The least percentage of valid pixels in each band. */
  valid?: number;
  /** It must be laid out as a cloud-optimised GeoTIFF. */
  cog?: boolean;
  /** Undeclared sentinels are errors instead of warnings. */
  noSentinels?: boolean;
}

/** Rules with their values checked, and in one spelling. */
export type CheckedRules = z.infer<typeof rulesSchema>;

const PRESETS = {
  // In metres: a little below the Challenger Deep, and a little above Everest.
  dem: { bands: 1, range: [-11_100, 8900], noSentinels: true },
};

/** GDAL's names for two of the types. */
const TYPE_NAMES: Record<string, string> = { byte: 'uint8', float: 'float32' };

const word = z.pipe(
  z.union([z.string(), z.number(), z.nan()]),
  z.transform((value) => String(value).trim().toLowerCase()),
);
const numberIn = (least: number, most: number, problem: string) =>
  z.pipe(
    z.pipe(
      word,
      z.transform((text) => Number(text.replace(/\s*%$/, '') || Number.NaN)),
    ),
    z.number(problem).check(z.gte(least, problem), z.lte(most, problem)),
  );
/** An end of a range. An open one is infinite, as JavaScript, YAML or C spells that. */
const limit = z.pipe(
  z.transform((value: unknown) => {
    const text = typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
    return Number(text.replace(/\.?inf(inity)?$/i, 'Infinity') || Number.NaN);
  }),
  z.custom<number>((value) => !Number.isNaN(value), 'should be a number'),
);
const yesOrNo = z.union([z.boolean(), z.stringbool()], 'should be true or false');
const typeName = z.pipe(
  z.pipe(
    word,
    z.transform((name) => TYPE_NAMES[name] ?? name),
  ),
  z.string().check(z.regex(/^c?(u?int|float)\d+$/, 'should be a type such as uint8, int16 or float32')),
);

const rulesSchema = z.partial(
  z.object({
    preset: z.pipe(word, z.enum(['dem'], 'should be "dem"')),
    range: z
      .tuple([limit, limit], 'should be two numbers, such as [0, 10000]')
      .check(z.refine(([min, max]) => min <= max, 'should have its least value first')),
    bands: numberIn(1, 65_535, 'should be a number of bands').check(
      z.refine(Number.isInteger, 'should be a whole number'),
    ),
    type: z.pipe(
      z.transform((value: unknown) => [value].flat()),
      z.array(typeName),
    ),
    crs: z.pipe(
      word,
      z.string().check(z.regex(/^(any|(epsg: ?)?\d+)$/, 'should be an EPSG code, such as EPSG:32633, or "any"')),
    ),
    nodata: word.check(
      z.refine(
        (text) => ['any', 'none', 'nan'].includes(text) || Number.isFinite(Number(text || Number.NaN)),
        'should be a number, "nan", "any" or "none"',
      ),
    ),
    valid: numberIn(0, 100, 'should be a percentage from 0 to 100'),
    cog: yesOrNo,
    noSentinels: yesOrNo,
  }),
);

const RULE_NAMES = Object.keys(rulesSchema.shape);

/** `locate` names the place of a rule, or of them all, in a message. */
function parseRules(value: unknown, locate: (key?: string) => string): CheckedRules {
  const invalid = (problem: string, key?: string): InputError =>
    new InputError('bad-rules', `${locate(key)}: ${problem}.`);
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw invalid(`it should be lines such as "bands: 1", with any of ${listed(RULE_NAMES)}`);
  }
  const keysByName = new Map<string, string>();
  const entries = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(([key, item]) => {
      const name = RULE_NAMES.find((known) => known.toLowerCase() === key.toLowerCase().replace(/[\s_-]/g, ''));
      if (!name) throw invalid(`there is no rule ${quoted(key)}. The rules are ${listed(RULE_NAMES)}`, key);
      keysByName.set(name, key);
      return [name, item];
    });
  const parsed = rulesSchema.safeParse(Object.fromEntries(entries));
  if (parsed.success) return parsed.data;
  throw invalid(describeIssue(parsed.error), keysByName.get(String(parsed.error.issues[0].path[0])));
}

async function readRules(path: string): Promise<CheckedRules> {
  const { text, document } = (await import('../../formats/yaml.js')).readYaml(path, 'bad-rules');
  let value: unknown;
  try {
    value = document.toJS();
  } catch (error) {
    throw new InputError('bad-rules', `${path} is not valid YAML: ${messageOf(error)}. Mend it.`);
  }
  return parseRules(value, (key) => {
    const line = text
      .split('\n')
      .findIndex((each) => key !== undefined && each.trim().replace(/^["']/, '').startsWith(key));
    return line < 0 ? path : `${path}, line ${line + 1}`;
  });
}

/** Rules given directly override those in the file, which override the preset's. */
export async function resolveRules(given: Rules = {}, path?: string): Promise<CheckedRules> {
  const direct = parseRules(given, (key) => (key === 'preset' ? '--preset' : `--expect-${key}`));
  const rules = { ...(path === undefined ? {} : await readRules(path)), ...direct };
  return rules.preset ? { ...parseRules(PRESETS[rules.preset], String), ...rules } : rules;
}

export const PIXEL_RULES = ['range', 'valid', 'noSentinels'];

/** The names of the rules that ask for something. */
export function activeRules(rules: CheckedRules): string[] {
  return Object.entries(rules).flatMap(([name, value]) =>
    name === 'preset' || value === undefined || value === false ? [] : name,
  );
}

export function needsPixels(rules: CheckedRules): boolean {
  return activeRules(rules).some((name) => PIXEL_RULES.includes(name));
}
