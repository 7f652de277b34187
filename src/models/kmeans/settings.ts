// Only data, so that --help can show it.
import { countFrom, NOT_NEGATIVE, type SettingRules } from '../settings.js';

/** The distances between all centres are kept, and measured again at every iteration. */
export const MAX_CLUSTERS = 1000;

export const KMEANS_RULES = {
  n_init: { fallback: 10, number: countFrom(1, 10_000) },
  max_iter: { fallback: 300, number: countFrom(1) },
  tol: { fallback: 1e-4, number: NOT_NEGATIVE },
} satisfies SettingRules;

export type KMeansSettings = Record<keyof typeof KMEANS_RULES, number>;
