// What a sweep gives, and what its chart and its page are made from.
import type { SiteType } from './default-parameters.js';
import type { MqoInputs } from './tables.js';

export interface MqoSweepPoint {
  alpha: number;
  beta: number;
  mqi_90: number;
  mqo: boolean;
}

export interface MqoSweep {
  points: MqoSweepPoint[];
  term: MqoInputs['term'];
  /** What stayed the same at every point, by type of site. */
  held: Partial<Record<SiteType, Record<string, number>>>;
  outputs: string[];
}
