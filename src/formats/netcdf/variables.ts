// Which of a file's variables are rasters, and how one variable refers to another.

import { posix } from 'node:path';
import { InputError } from '../../base/errors.js';
import type { ByteSource } from '../byte-source.js';
import { allVariables, type NetCdfFile, textOf, type Variable } from './netcdf-file.js';
import { usingNetCdf } from './open-netcdf.js';

export interface RasterVariable {
  /** With its groups, as in "Grid/rain". */
  name: string;
  type: string;
  shape: number[];
  /** Its long name, or ''. */
  description: string;
}

/** Carries the list, for `info` to show. */
export class SeveralVariablesError extends InputError {
  readonly contents: { path: string; format: NetCdfFile['format']; variables: RasterVariable[] };

  constructor({ path, format }: NetCdfFile, variables: RasterVariable[], remedy: string) {
    super('several-variables', `${path} has ${variables.length} variables. ${remedy}. "landsift info" describes them.`);
    this.contents = { path, format, variables };
  }
}

/** CF looks for a bare name in the group of the variable that gives it, and then in those above. */
export function nameFrom(file: NetCdfFile, from: Variable, reference: string): string | undefined {
  if (reference === '') return undefined;
  for (let group = posix.dirname(`/${from.name}`); ; group = posix.dirname(group)) {
    const name = posix.resolve(group, reference).slice(1);
    if (file.variableNames.includes(name)) return name;
    if (group === '/') return undefined;
  }
}

export async function variableFrom(file: NetCdfFile, from: Variable, reference: string): Promise<Variable | undefined> {
  const name = nameFrom(file, from, reference);
  return name === undefined ? undefined : file.variable(name);
}

export function wordsOf(variable: Variable, attribute: string): string[] {
  return textOf(variable, attribute)
    .split(/[\s,]+/)
    .filter(Boolean);
}

export function isRaster({ type, shape }: Variable): boolean {
  return type !== undefined && shape.length >= 2 && !shape.includes(0);
}

/** Those with two dimensions or more, but for the coordinates and bounds of others. */
export async function rastersIn(file: NetCdfFile): Promise<RasterVariable[]> {
  const variables = await allVariables(file);
  const references = variables.flatMap((variable) =>
    ['coordinates', 'bounds', 'climatology'].flatMap((attribute) =>
      wordsOf(variable, attribute).map((word) => nameFrom(file, variable, word)),
    ),
  );
  const helpers = new Set(references);
  return variables
    .filter((variable) => isRaster(variable) && !helpers.has(variable.name) && !/_(bnds|bounds)$/.test(variable.name))
    .map((variable) => ({
      name: variable.name,
      type: String(variable.type),
      shape: variable.shape,
      description: textOf(variable, 'long_name') || textOf(variable, 'standard_name'),
    }));
}

/** The source stays open. */
export function rasterVariables(source: ByteSource): Promise<RasterVariable[]> {
  return usingNetCdf(source, rastersIn);
}
