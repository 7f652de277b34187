// The result in words, for the terminal, the report and its plots.
import { describeParameters } from './parameters.js';
import { type MqoTables, parametersFor, typesOf } from './tables.js';

/** With three decimals, or with as many more as it takes to show that it is over 1. */
export function formatMqi(mqi: number): string {
  if (!Number.isFinite(mqi)) return Number.isNaN(mqi) ? 'NA' : 'infinite';
  return mqi > 1 && mqi < 1.0005 ? String(mqi) : mqi.toFixed(3);
}

export function describeVerdict({ summary: { mqo, mqi_90 } }: MqoTables): string {
  return `${mqo ? 'PASS' : 'FAIL'}: MQI90 = ${formatMqi(mqi_90)}, and the objective is 1 or less`;
}

/** A line for each type of site that is present. */
export function parameterLines({ bySite, inputs }: MqoTables): string[] {
  return typesOf(bySite).map(
    (type) => `Parameters for ${type} sites: ${describeParameters(parametersFor(inputs, type))}`,
  );
}
