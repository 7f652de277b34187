// A raster of labels, on any grid and in any CRS.

import { InputError, type Notice, type Notify, note } from '../base/errors.js';
import type { NamedGrid } from '../raster/alignment.js';
import type { Window } from '../raster/grid.js';
import { openDataset } from '../raster/recipe/inputs.js';
import { overlay } from '../raster/recipe/overlay.js';
import type { Channel } from '../raster/scene.js';
import { SHAPE_FORMATS } from '../vector/vector-formats.js';
import { warnOfDeclaredZero } from './label-nodata.js';

export interface LabelRaster {
  channel: Channel;
  /** Where it lies on the scene's grid. */
  footprint: Window;
  /** It holds numbers to learn, not classes. */
  holdsValues?: boolean;
  /** A value that means no label besides the channel's nodata value, as the file would store it. */
  noLabel?: number;
  /** The file's names for its codes. */
  names: ReadonlyMap<number, string>;
  /** The other files that it reads, such as a VRT's sources. */
  sidecars: string[];
}

export function zeroIsUnlabelled(path: string): Notice {
  return note(
    'label-nodata',
    `${path} declares no nodata value, so 0 is taken to mean no label. If 0 is a class, pass --label-nodata -1.`,
  );
}

/** `labelNodata` adds to the nodata value that the file declares. With neither, 0 means no label. */
export async function openLabelRaster(
  scene: NamedGrid,
  path: string,
  { labelNodata: nodata, regression }: { labelNodata?: number; regression?: boolean },
  notify: Notify,
): Promise<LabelRaster> {
  const file = await openDataset(path).catch((error: unknown) => {
    if (!(error instanceof InputError && error.code === 'not-a-raster')) throw error;
    throw new InputError(
      'bad-labels',
      `Cannot read labels from ${path}. Give --labels a raster, or ${SHAPE_FORMATS} under its usual extension.`,
    );
  });
  const { channel, footprint } = await overlay(scene, file, notify);
  const labels: LabelRaster = {
    channel,
    footprint,
    holdsValues: regression,
    names: file.classNames,
    sidecars: file.sidecars,
  };
  if (nodata !== undefined) {
    warnOfDeclaredZero(path, channel.nodata, nodata, notify);
    return { ...labels, noLabel: file.image.dataType === 'float32' ? Math.fround(nodata) : nodata };
  }
  if (regression || channel.nodata !== undefined) return labels;
  notify(zeroIsUnlabelled(path));
  return { ...labels, channel: { ...channel, nodata: 0 } };
}

/** Whether --label-nodata only repeats what the file declares. */
export function declaresNoLabel({ channel, noLabel }: LabelRaster): boolean {
  if (noLabel === undefined || channel.nodata === undefined) return false;
  return Math.fround(channel.nodata) === Math.fround(noLabel);
}
