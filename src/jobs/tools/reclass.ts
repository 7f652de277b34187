import { commonType, DATA_TYPES, type DataType, isFloat, valueRange } from '../../../kernels/samples.js';
import { InputError, type Notice, warning } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { listed } from '../../base/wording.js';
import type { Category } from '../../formats/aux-xml.js';
import type { RasterFile } from '../../formats/raster-file.js';
import { describeClass } from '../../models/model.js';
import { hooksOf, notifier } from '../../pipeline/job.js';
import { chooseEncoding } from '../../raster/legend.js';
import { openOneBand } from '../../raster/recipe/one-band.js';
import type { SceneOptions, UnscaleOptions } from '../../raster/recipe/options.js';
import type { Channel } from '../../raster/scene.js';
import type { TableOptions } from '../../table/read-table.js';
import { fits } from './copy.js';
import { type NamedRule, readRules, warnOfRenaming } from './reclass-table.js';
import { indexRules, ruleFor } from './rule-index.js';
import { categoriesFor, type Meaning, type RasterOutputOptions, type RasterSummary, runTool } from './run-tool.js';

export interface ReclassOptions extends SceneOptions, UnscaleOptions, RasterOutputOptions, TableOptions {
  raster: string;
  /** A table with the columns from and to, or min, max and to, and optionally name. */
  table?: string;
  /** In place of a table: this value becomes 1, and all others 0. */
  value?: number;
  /** What becomes of values that the table does not list. They are kept by default. */
  others?: number | 'keep' | 'nodata';
}

function areCodes(values: readonly number[]): boolean {
  return values.every((value) => Number.isInteger(value) && fits('int32', value));
}

/** A type and a nodata value that leave room for every value that can result. */
function encodingFor(results: readonly number[], kept?: Channel): { dataType: DataType; nodata: number } {
  if (!kept)
    return areCodes(results)
      ? chooseEncoding(results)
      : { dataType: results.every(Number.isInteger) ? 'float64' : 'float32', nodata: Number.NaN };
  const needed = DATA_TYPES.find((type) => results.every((value) => fits(type, value))) ?? 'float64';
  const dataType = commonType([kept.image.dataType, needed]);
  if (kept.nodata !== undefined && fits(dataType, kept.nodata) && !results.includes(kept.nodata))
    return { dataType, nodata: kept.nodata };
  if (isFloat(dataType)) return { dataType, nodata: Number.NaN };
  // Any value of the input's type may be kept, so only a wider type has one to spare.
  const wider = DATA_TYPES.find(
    (type) => !isFloat(type) && valueRange(type)[1] > valueRange(dataType)[1] && commonType([type, dataType]) === type,
  );
  return wider ? { dataType: wider, nodata: valueRange(wider)[1] } : { dataType: 'float64', nodata: Number.NaN };
}

/** Whether every value that the type can hold has a rule. */
function coversType(rules: readonly NamedRule[], dataType: DataType): boolean {
  const [least, most] = valueRange(dataType);
  let next = least;
  for (const { min, max } of [...rules].sort((a, b) => a.min - b.min)) {
    if (min > next) return false;
    if (max >= most) return true;
    // Among whole numbers, a range that ends at 9 meets one that starts at 10.
    next = Math.max(next, isFloat(dataType) ? max : Math.floor(max) + 1);
  }
  return false;
}

function namesLost({ output, table }: ReclassOptions, results: readonly number[]): Notice {
  const reason = areCodes(results)
    ? `values that ${table} does not list are kept. Pass --others nodata or a number, or let its ranges cover every value`
    : `not every new value is a class code. Use whole numbers that fit int32 in ${table} and --others`;
  return warning('names-lost', `${output} has no class names or colours, because ${reason}.`);
}

/** A class keeps its name and colour where it stays, or where it alone makes up a new one. The table's names win. */
function legendAfter(
  { classNames, palette }: RasterFile<unknown>,
  rules: readonly NamedRule[],
  results: readonly number[],
  keepsOthers: boolean,
): Category[] {
  const sources = new Map(results.map((code): [number, number[]] => [code, []]));
  const staying = new Set<number>();
  const index = indexRules(rules);
  for (const code of classNames.keys()) {
    const rule: NamedRule | undefined = rules[ruleFor(index, code)];
    if (rule ? rule.to === code : keepsOthers) staying.add(code);
    else if (rule) sources.get(rule.to)?.push(code);
  }
  const originOf = (code: number): number => {
    const [first, ...rest] = staying.has(code) ? [code] : (sources.get(code) ?? []);
    return rest.length === 0 ? first : Number.NaN;
  };
  const names = new Map([...results, ...staying].map((code) => [code, String(code)]));
  for (const code of names.keys()) {
    const name = classNames.get(originOf(code));
    // A name that is only the old code would now mislead.
    if (name !== undefined && name !== String(originOf(code))) names.set(code, name);
  }
  for (const { to, name } of rules) if (name !== undefined && !Number.isNaN(to)) names.set(to, name);
  return categoriesFor(names).map((each) => ({ ...each, rgb: palette?.[originOf(each.value)] ?? each.rgb }));
}

/** Gives a raster's values new ones, by a table or as a map of one value. Nodata stays nodata. */
export async function reclass(options: ReclassOptions): Promise<RasterSummary> {
  checkOptions(options, ['raster', 'output']);
  const { table, value } = options;
  if ((table === undefined) === (value === undefined))
    throw new InputError('bad-option', 'Pass either --table or --value.');
  if (value !== undefined && !Number.isFinite(value))
    throw new InputError('bad-option', `--value is ${JSON.stringify(value)}. Give a number.`);
  const asked = options.others ?? (table === undefined ? 0 : 'keep');
  if (typeof asked !== 'number' && asked !== 'keep' && asked !== 'nodata')
    throw new InputError('bad-option', `--others is ${JSON.stringify(asked)}. Give keep, nodata or a number.`);
  const scene = await openOneBand(options.raster, options, hooksOf(options));
  const file = scene.reference;
  const [band] = scene.bands;
  const inBandType = (limit: number): number => (band.image.dataType === 'float32' ? Math.fround(limit) : limit);
  const given: NamedRule[] =
    table === undefined ? [{ min: Number(value), max: Number(value), to: 1 }] : readRules(table, options);
  if (table !== undefined) warnOfRenaming(given, table, notifier(options));
  if (value !== undefined && (value === band.nodata || (file.classNames.size > 0 && !file.classNames.has(value)))) {
    const classes = listed([...file.classNames].map(([code, name]) => describeClass({ code, name })));
    const cause =
      value === band.nodata ? 'its nodata value, and nodata stays nodata' : `none of its classes: ${classes}`;
    notifier(options)(warning('value-absent', `${file.path}: --value ${value} is ${cause}.`));
  }

  // Where nothing is left to keep, the output needs no room for the input's values.
  const others = asked === 'keep' && coversType(given, band.image.dataType) ? 'nodata' : asked;
  const results = [...given.map(({ to }) => to), ...(typeof others === 'number' ? [others] : [])].filter(
    (result) => !Number.isNaN(result),
  );
  const { dataType, nodata } = encodingFor(results, others === 'keep' ? band : undefined);
  const isClassMap = !isFloat(dataType) && (others !== 'keep' || file.classNames.size > 0);
  const categories = isClassMap ? legendAfter(file, given, results, others === 'keep') : [];
  const meaning: Meaning = { dataType, nodata, bandNames: [''], metadata: {}, categories, holdsClasses: true };
  if (others === 'keep' && file.palette) {
    meaning.colors = new Map(file.palette.entries());
    meaning.origins = scene.origins;
  }
  const operation = {
    kind: 'reclass',
    rules: indexRules(given.map(({ min, max }) => ({ min: inBandType(min), max: inBandType(max) }))),
    results: Float64Array.from(given, ({ to }) => (Number.isNaN(to) ? nodata : to)),
    others: others === 'nodata' ? nodata : others,
  } as const;
  const summary = await runTool({ scene, operation, meaning, inputs: table === undefined ? [] : [table] }, options);
  if (!isClassMap && given.some(({ name }) => name !== undefined)) notifier(options)(namesLost(options, results));
  return summary;
}
