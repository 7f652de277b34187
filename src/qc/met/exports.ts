export type { MetDataset } from './dataset.js';
export * as met from './library.js';
export { type ProcessMetOptions, type ProcessMetResult, processMet } from './process.js';
