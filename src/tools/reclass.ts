import { DATA_TYPES, type DataType, isFloat, valueRange } from '../../kernels/samples.js';
import { InputError } from '../errors.js';
import { matchName } from '../names.js';
import { checkOptions } from '../options.js';
import { notifier } from '../pipeline/job.js';
import { chooseEncoding } from '../raster/legend.js';
import { openOneBand } from '../raster/one-band.js';
import type { Channel, SceneOptions } from '../raster/scene.js';
import { describeColumns, numericColumns } from '../table/columns.js';
import { readTable, type TableOptions } from '../table/read-table.js';
import { commonType, fits } from './copy.js';
import type { ReclassRule } from './operations.js';
import { categoriesFor, type Meaning, type RasterOutputOptions, type RasterSummary, runTool } from './run-tool.js';

export interface ReclassOptions extends SceneOptions, RasterOutputOptions, TableOptions {
  raster: string;
  /** A table with the columns from and to, or min, max and to, and optionally name. */
  table?: string;
  /** In place of a table: this value becomes 1, and all others 0. */
  value?: number;
  /** What becomes of values that the table does not list. They are kept by default. */
  others?: number | 'keep' | 'nodata';
}

/** A rule whose `to` is NaN gives nodata. */
type NamedRule = ReclassRule & { name?: string };

function readRules(path: string, options: TableOptions): NamedRule[] {
  const table = readTable(path, options);
  const column = (...names: string[]): number | undefined => names.flatMap((name) => matchName(table.columns, name))[0];
  const [from, to, name] = [column('from', 'old', 'value'), column('to', 'new'), column('name', 'class', 'label')];
  const named = [column('min') ?? from, column('max') ?? from, to];
  const columns = table.hasHeader ? named : { 2: [0, 0, 1], 3: [0, 1, 2] }[table.columns.length];
  if (!columns?.every((index) => index !== undefined) || table.rows.length === 0) {
    throw new InputError(
      'bad-table',
      `${path} needs rows under the columns from and to, or min, max and to. It has: ${describeColumns(table)}.`,
    );
  }
  const [mins, maxes, targets] = numericColumns(table, columns, options, 'Mend the cells.');
  const isRange = columns[0] !== columns[1];
  const seen = new Map<number, number>();
  return table.rows.map(({ number, cells }, row) => {
    const [min, max] = [
      Number.isNaN(mins[row]) && isRange ? -Infinity : mins[row],
      Number.isNaN(maxes[row]) && isRange ? Infinity : maxes[row],
    ];
    const problem = !(min <= max)
      ? 'its value is missing, or its min is above its max'
      : !isRange && seen.has(min)
        ? `${min} is also in row ${seen.get(min)}`
        : undefined;
    if (problem) throw new InputError('bad-table', `${path}, row ${number}: ${problem}. Mend that row.`);
    seen.set(min, number);
    return { min, max, to: targets[row], name: name === undefined ? undefined : cells[name] || undefined };
  });
}

/** A type and a nodata value that leave room for every value that can result. */
function encodingFor(results: readonly number[], kept?: Channel): { dataType: DataType; nodata: number } {
  const areCodes = results.every((value) => Number.isInteger(value) && fits('int32', value));
  if (!kept)
    return areCodes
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

/** Gives a raster's values new ones, by a table or as a map of one value. Nodata stays nodata. */
export async function reclass(options: ReclassOptions): Promise<RasterSummary> {
  checkOptions(options, ['raster', 'output']);
  const { table, value } = options;
  if ((table === undefined) === (value === undefined))
    throw new InputError('bad-option', 'Pass either --table or --value.');
  const [scene, { file }] = await openOneBand(options.raster, options, notifier(options));
  const [band] = scene.bands;
  const inBandType = (limit: number): number => (band.image.dataType === 'float32' ? Math.fround(limit) : limit);
  const given =
    table === undefined
      ? [{ min: Number(value), max: Number(value), to: 1, name: file.classNames.get(Number(value)) }]
      : readRules(table, options);
  const others = options.others ?? (table === undefined ? 0 : 'keep');

  const results = [...given.map(({ to }) => to), ...(typeof others === 'number' ? [others] : [])].filter(
    (result) => !Number.isNaN(result),
  );
  const { dataType, nodata } = encodingFor(results, others === 'keep' ? band : undefined);
  const isListed = (code: number): boolean => given.some(({ min, max }) => code >= min && code <= max);
  const keptNames = others === 'keep' ? [...file.classNames].filter(([code]) => !isListed(code)) : [];
  const names = new Map([...results.map((code): [number, string] => [code, String(code)]), ...keptNames]);
  for (const { to, name } of given) if (name !== undefined && !Number.isNaN(to)) names.set(to, name);

  const isClassMap = !isFloat(dataType) && (others !== 'keep' || file.classNames.size > 0);
  const palette = others === 'keep' ? file.palette : undefined;
  const categories = isClassMap
    ? categoriesFor(names).map((each) => ({
        ...each,
        rgb: (file.classNames.has(each.value) && palette?.[each.value]) || each.rgb,
      }))
    : [];
  const meaning: Meaning = { dataType, nodata, bandNames: [''], metadata: {}, categories, holdsClasses: true };
  const rules = given.map(({ min, max, to }) => ({
    min: inBandType(min),
    max: inBandType(max),
    to: Number.isNaN(to) ? nodata : to,
  }));
  const operation = { kind: 'reclass', rules, others: others === 'nodata' ? nodata : others } as const;
  return runTool({ scene, operation, meaning, inputs: table === undefined ? [] : [table] }, options);
}
