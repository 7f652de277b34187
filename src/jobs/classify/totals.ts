import { nodataVerdict, verdictOf } from '../../../kernels/verdict.js';
import { sum } from '../../math/matrix.js';
import type { Model } from '../../models/model.js';

import { SQUARE_METRES_PER_HECTARE } from '../../raster/area.js';

export interface ClassTotal {
  code: number;
  name: string;
  /** Without the rejected ones. */
  pixelCount: number;
  /** Null when the size of a pixel is not known. */
  areaHa: number | null;
  /** Pixels that it won, but that lie in its rejected tail. */
  rejectedCount: number;
}

export interface Totals {
  classes: ClassTotal[];
  unclassifiedCount: number;
  unclassifiedAreaHa: number | null;
  nodataCount: number;
}

/** `pixelCounts` and `areas`, in square metres, are by verdict. */
export function totalsOf({ classes }: Model, pixelCounts: Float64Array, areas?: Float64Array): Totals {
  const totals = classes.map(({ code, name }, index) => ({
    code,
    name,
    pixelCount: pixelCounts[verdictOf(index)],
    areaHa: areas ? areas[verdictOf(index)] / SQUARE_METRES_PER_HECTARE : null,
    rejectedCount: pixelCounts[verdictOf(index, true)],
  }));
  return {
    classes: totals,
    unclassifiedCount: sum(totals.map(({ rejectedCount }) => rejectedCount)),
    unclassifiedAreaHa: areas
      ? sum(classes.map((_, index) => areas[verdictOf(index, true)])) / SQUARE_METRES_PER_HECTARE
      : null,
    nodataCount: pixelCounts[nodataVerdict(classes.length)],
  };
}
