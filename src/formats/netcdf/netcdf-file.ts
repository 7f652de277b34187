// What classic NetCDF, NetCDF-4 and plain HDF5 give the layers above.
import type { Plane } from '../../../kernels/samples.js';
import type { NumberType } from './numbers.js';

/** Bytes come as numbers, although some programs keep text in them. */
export type AttributeValue = string | number[];
export type Attributes = Map<string, AttributeValue>;

export interface Described {
  attributes: Attributes;
  /** The names of those that are stored as floats. */
  floatAttributes: Set<string>;
}

/** A box of a variable's values: its first index and its length along each dimension. */
export interface Slab {
  start: number[];
  count: number[];
}

export interface Variable extends Described {
  /** With its groups, as in "Grid/rain". */
  name: string;
  /** Undefined if it holds no plain numbers. */
  type?: NumberType;
  shape: number[];
  chunks?: number[];
  /** Its compression, in words. */
  filters: string[];
  /** Why its values cannot be read, although the file may be sound. */
  refusal?: { code: string; message: string };
  /** The name of each, with its groups, or '' where the file gives none. */
  dimensions(): Promise<string[]>;
  /** As stored, with the last dimension varying fastest. 64-bit integers come as float64. */
  read(slab: Slab): Promise<Plane>;
  /** For values that are no plain numbers, such as records and texts: the bytes in one, and a way to try them. */
  opaque?: { byteSize: number; decode(slab: Slab): Promise<void> };
}

export interface NetCdfFile extends Described {
  path: string;
  format: 'NetCDF' | 'HDF5';
  /** Of all groups. */
  variableNames: string[];
  variable(name: string): Promise<Variable | undefined>;
  close(): void;
}

export function product(lengths: readonly number[]): number {
  return lengths.reduce((total, length) => total * length, 1);
}

/** How far apart neighbours lie along each dimension. */
export function stridesOf(shape: readonly number[]): number[] {
  return shape.map((_, axis) => product(shape.slice(axis + 1)));
}

/** The index along each dimension of the value at `position`. */
export function indicesAt(position: number, shape: readonly number[]): number[] {
  return stridesOf(shape).map((stride, axis) => Math.floor(position / stride) % shape[axis]);
}

export function readWhole(variable: Variable): Promise<Plane> {
  return variable.read({ start: variable.shape.map(() => 0), count: variable.shape });
}

export function textOf({ attributes }: Described, name: string): string {
  const value = attributes.get(name);
  return typeof value === 'string' ? value.trim() : '';
}

/** As in CDL's -9999.f, 255UB and NaNf. */
const TYPE_SUFFIX = /(?<=^[-+\d.e]+|^nan)(f|d|u?(b|s|ll?)|u)$/i;

/** Some programs write numbers as text. */
export function numbersOf({ attributes }: Described, name: string): number[] {
  const value = attributes.get(name) ?? [];
  if (typeof value !== 'string') return value;
  const words = value
    .split(/[\s,]+/)
    .filter(Boolean)
    .map((word) => word.replace(TYPE_SUFFIX, ''));
  return words.every((word) => /^nan$/i.test(word) || !Number.isNaN(Number(word))) ? words.map(Number) : [];
}

export function numberOf(described: Described, name: string): number | undefined {
  return numbersOf(described, name)[0];
}

export async function allVariables(file: NetCdfFile): Promise<Variable[]> {
  const variables: Variable[] = [];
  for (const name of file.variableNames) {
    const variable = await file.variable(name);
    if (variable) variables.push(variable);
  }
  return variables;
}
