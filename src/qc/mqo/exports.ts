export type { MqoParameterRow } from './default-parameters.js';
export { evaluateMqo, type MqoResult } from './evaluate.js';
export type { MqoOptions } from './options.js';
export { type MqoParameters, mqoParameters, mqoParameterTable } from './parameters.js';
export * as mqo from './statistics.js';
export { type MqoSummaryOptions, summariseMqo } from './summarise.js';
export { type MqoSweepOptions, sweepMqo } from './sweep.js';
export type { MqoSweep } from './sweep-result.js';
export type { MqoTables } from './tables.js';
