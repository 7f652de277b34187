// The exports of landsift/qc. Each is promised for good.
export { InputError, type Notice } from '../base/errors.js';
export type { Check, CheckedFile, CheckItem } from './checks.js';
export * from './litter/exports.js';
export * from './met/exports.js';
export * from './mqo/exports.js';
export * from './sensor/exports.js';
export * from './water/exports.js';
