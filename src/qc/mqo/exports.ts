export type { MqoParameterRow } from './default-parameters.js';
export { evaluateMqo, type MqoOptions, type MqoResult } from './evaluate.js';
export { type MqoParameters, mqoParameters, mqoParameterTable } from './parameters.js';
export * as mqo from './statistics.js';
export { type MqoSummaryOptions, summariseMqo } from './summarise.js';
export { type MqoSweep, type MqoSweepOptions, sweepMqo } from './sweep.js';
export type { MqoTables } from './tables.js';
