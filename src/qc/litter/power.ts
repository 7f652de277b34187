// The chance that a number of future surveys would show a reduction from the baseline, by simulation.

import { rounded } from '../../base/wording.js';
import { sampleMean } from '../../math/dispersion.js';
import { range } from '../../math/integers.js';
import { Random, seedFor } from '../../math/random.js';
import { drawFromSorted } from '../../math/subsamples.js';
import { wilcoxonTest } from '../../math/wilcoxon.js';
import type { PowerSettings } from './settings.js';

export const SURVEY_COUNTS = [12, 16, 20, 24, 28];

export interface PowerCurve {
  /** In per cent. */
  reduction: number;
  /** From 0 to 1, for each of `SURVEY_COUNTS`. */
  powers: number[];
}

/** From names, so that a series keeps its result when other locations or types are added. */
export function seriesSeed(seed: number, location: string, series: string): number {
  return Buffer.from(`${location}\n${series}`).reduce(seedFor, seed);
}

/** By ascending reduction. The baseline is the mean count. */
export function powerCurves(counts: Float64Array, settings: PowerSettings, seed: number): PowerCurve[] {
  const { simulations, significance, effectStep } = settings;
  const baseline = sampleMean(counts);
  const random = new Random(seed);
  const powerOf = (reduced: Float64Array, surveyCount: number): number => {
    const draws = new Float64Array(surveyCount);
    let detections = 0;
    for (let run = 0; run < simulations; run++)
      if (wilcoxonTest(drawFromSorted(reduced, random, draws), baseline, 'less').p < significance) detections++;
    return detections / simulations;
  };
  // What is left of the counts goes from one step to one step short of all.
  const stepCount = Math.floor(100 / effectStep + 1e-9) - 1;
  return range(stepCount).map((index) => {
    const percentLeft = (stepCount - index) * effectStep;
    const reduced = counts.map((count) => (count * percentLeft) / 100).sort();
    const powers = SURVEY_COUNTS.map((surveyCount) => powerOf(reduced, surveyCount));
    return { reduction: Number(rounded(100 - percentLeft)), powers };
  });
}
