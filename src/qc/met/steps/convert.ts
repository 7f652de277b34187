// Changes of unit. They apply to the data, the observations and the range, and never to the reference.
import { InputError, warning } from '../../../base/errors.js';
import { listed, quoted } from '../../../base/wording.js';
import {
  type Attributes,
  chooseVariables,
  labelOf,
  type MetDataset,
  type MetStation,
  mapStations,
  nameOf,
  stepAt,
  typeOf,
  unitsOf,
  variablesOf,
} from '../dataset.js';
import { checkMetOptions, type StepOptions } from '../options.js';
import { mapColumns, type Series } from '../series.js';
import { converterFor, isRate, parseUnit } from '../units.js';
import { conventionsOf } from './rename.js';

export interface RateOptions extends StepOptions {
  /** By column name or ICOS name. */
  variables?: string[];
}

export interface ConvertOptions extends RateOptions {
  /** A convention, such as "icos", or with `variables` a unit, such as "kPa". */
  units: string;
}

interface Conversion {
  units: string;
  convert: (value: number) => number;
}

function converted(station: MetStation, conversions: ReadonlyMap<string, Conversion>): MetStation {
  const convertColumns = (series: Series): Series =>
    mapColumns(series, (values, name) => {
      const conversion = conversions.get(name);
      return conversion ? values.map(conversion.convert) : values;
    });
  const meta = station.meta.map((row) => {
    const conversion = conversions.get(nameOf(row));
    if (!conversion) return row;
    const changed: Attributes = { ...row, units_dt: conversion.units };
    for (const limit of ['range_min', 'range_max'])
      if (row[limit]) changed[limit] = String(conversion.convert(Number(row[limit])));
    return changed;
  });
  return { ...station, meta, data: convertColumns(station.data), raw: convertColumns(station.raw) };
}

function describeMisfit(from: string, to: string): string {
  const unknown = [from, to].find((text) => !parseUnit(text));
  return unknown === undefined
    ? `${from} and ${to} measure different things`
    : `the unit ${quoted(unknown)} is not known`;
}

export function convertUnits(options: ConvertOptions): MetDataset {
  checkMetOptions(options, ['dataset', 'units']);
  const { dataset, units, variables, onNotice } = options;
  const conventions = conventionsOf(dataset, 'units_');
  const convention = conventions.find((name) => name === units.toLowerCase().replace(/^units_/, ''));
  if (!convention && !variables) {
    throw new InputError(
      'no-such-convention',
      `The metadata have no column ${quoted(`units_${units}`)}. Give --units a convention (${listed(conventions) || 'they have none'}), or a unit together with --variables.`,
    );
  }
  const chosen = chooseVariables(dataset, variables);
  const [unstated, misfits]: string[][] = [[], []];
  const result = mapStations(dataset, (station) => {
    const conversions = new Map<string, Conversion>();
    for (const row of variablesOf(station).filter((each) => chosen.has(each))) {
      const [from, to] = [unitsOf(row), convention ? (row[`units_${convention}`] ?? '') : units];
      const convert = converterFor(from, to);
      if (!from || !to) unstated.push(labelOf(station, row));
      else if (convert) conversions.set(nameOf(row), { units: to, convert });
      else misfits.push(`${labelOf(station, row)} (${describeMisfit(from, to)})`);
    }
    return converted(station, conversions);
  });
  if (misfits.length > 0)
    throw new InputError(
      'unlike-units',
      `Cannot convert ${listed(misfits, 8)}. Mend the metadata, or choose the others with --variables.`,
    );
  if (unstated.length > 0)
    onNotice?.(
      warning('no-units', `Not converted, since the metadata lack the present or the new units: ${listed(unstated)}.`),
    );
  return result;
}

/** Divides sums by the time step in seconds. By default, those of type `precipitation`. */
export function toRates(options: RateOptions): MetDataset {
  checkMetOptions(options);
  const { dataset, variables } = options;
  const chosen = [...chooseVariables(dataset, variables)].filter((row) => variables || typeOf(row) === 'precipitation');
  if (chosen.length === 0)
    throw new InputError(
      'no-such-variable',
      'No variable has the type "precipitation". Name the sums with --variables.',
    );
  const rates = chosen.filter((row) => isRate(unitsOf(row))).map((row) => `${nameOf(row)} (${unitsOf(row)})`);
  if (rates.length > 0)
    throw new InputError('already-a-rate', `Already a rate: ${listed(rates)}. Name only sums with --variables.`);
  return mapStations(dataset, (station) => {
    const seconds = stepAt(station) / 1000;
    const conversionOf = (row: Attributes): [string, Conversion] => {
      const amount = unitsOf(row) || (typeOf(row) === 'precipitation' ? 'mm' : '1');
      return [nameOf(row), { units: `${amount}/s`, convert: (value) => value / seconds }];
    };
    return converted(station, new Map(station.meta.filter((row) => chosen.includes(row)).map(conversionOf)));
  });
}
