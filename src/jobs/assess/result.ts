import type { Accuracy } from '../../math/accuracy.js';
import type { AreaAdjusted } from '../../math/area-adjusted.js';
export interface AssessResult extends Accuracy {
  /** Reference samples that were left out because the map has no class there. */
  nodataCount: number;
  areaAdjusted?: AreaAdjusted;
}
