// The bare picture of a scene or a class map, with neither key nor legend.

import { warning } from '../../base/errors.js';
import { type JobOptions, notifier } from '../../pipeline/job.js';
import type { Size } from '../../raster/grid.js';
import type { Canvas } from '../../report/legend-canvas.js';
import { codesIn, type DrawnClass, drawClasses, listClasses } from './classes.js';
import { framed, pictureSize } from './frame.js';
import { shrink } from './shrink.js';
import { checkStretch, chooseRanges, drawStretched, type Range, type StretchOptions } from './stretch.js';
import { openSubject, type Subject, type SubjectOptions } from './subject.js';

export interface DrawOptions extends SubjectOptions, StretchOptions, JobOptions {
  /** The longest side in pixels. By default 1024, or for a smaller raster its largest whole multiple within that. */
  size?: number;
}

export interface Drawing {
  canvas: Canvas;
  /** For each band. Empty for classes. */
  ranges: Range[];
  /** Empty for a scene. */
  classes: DrawnClass[];
  isFromOverview: boolean;
}

export async function drawSubject(
  subject: Subject,
  size: Size,
  options: StretchOptions & JobOptions,
): Promise<Drawing> {
  checkStretch(subject, options);
  const { grid, reference } = subject.scene;
  const thumbnail = await shrink(subject, size, options);
  const { planes, isFromOverview } = thumbnail;
  if (planes[0].every(Number.isNaN))
    notifier(options)(
      warning('no-valid-pixels', `The picture of ${reference.path} is empty: all is nodata or masked.`),
    );

  if (subject.kind === 'classes') {
    const classes = listClasses(codesIn(thumbnail, subject), subject);
    return { canvas: framed(drawClasses(thumbnail, classes), grid, size), ranges: [], classes, isFromOverview };
  }
  const ranges = chooseRanges(thumbnail, subject.isPicture, options);
  return { canvas: framed(drawStretched(thumbnail, ranges), grid, size), ranges, classes: [], isFromOverview };
}

/** Draws a PNG in memory. */
export async function drawRaster(
  options: DrawOptions,
): Promise<{ png: Uint8Array; width: number; height: number } & Pick<Drawing, 'classes' | 'ranges'>> {
  const subject = await openSubject(options, options);
  const size = pictureSize(subject.scene.grid, options.size);
  const { canvas, classes, ranges } = await drawSubject(subject, size, options);
  return { png: canvas.toPng(), ...size, classes, ranges };
}
