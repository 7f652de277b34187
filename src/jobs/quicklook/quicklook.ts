import * as z from 'zod/mini';
import { InputError, messageOf, type Notify, warning } from '../../base/errors.js';
import { checkOptions, parseOptions } from '../../base/options.js';
import { formatCount } from '../../base/wording.js';
import { usingArchives } from '../../formats/archives/unpacked.js';
import { checkOutputs, writingOutputs } from '../../formats/output-file.js';
import { loadSharp } from '../../formats/sharp.js';
import { jobOptionsOf, notifier } from '../../pipeline/job.js';
import type { Window } from '../../raster/grid.js';
import { pathsOf } from '../../raster/scene.js';
import { withKey } from '../../report/key.js';
import { drawLegend, type LegendStyle, layOutLegend } from '../../report/legend.js';
import { Canvas } from '../../report/legend-canvas.js';
import { type AttributeOptions, expandLines } from './attributes.js';
import type { DrawnClass } from './classes.js';
import { type Drawing, type DrawOptions, drawSubject } from './draw-raster.js';
import { pictureSize } from './frame.js';
import { openSubject } from './subject.js';

export interface QuicklookOptions extends DrawOptions, LegendStyle, AttributeOptions {
  /** The PNG to write. */
  output: string;
  overwrite?: boolean;
  /** False leaves the key off a class map. */
  key?: boolean;
  /** Up to 8 lines of text. %name is an attribute's value, and \% a percent sign. */
  legend?: readonly string[];
  /** Write the legend alone, on a transparent picture of the size that the map would have. */
  legendOnly?: boolean;
}

export interface QuicklookResult {
  output: string;
  /** Of the PNG, with its key. */
  width: number;
  height: number;
  kind: 'rgb' | 'grey' | 'classes' | 'legend';
  /** The stretched bands, with the values that became black and white. */
  bands: { name: string; min: number; max: number }[];
  classes: DrawnClass[];
  fromOverview: boolean;
  /** The lines after substitution, and where their box lies. */
  legend: (Window & { lines: string[] }) | null;
}

const MAX_KEY_ENTRIES = 120;

const shapes = z.partial(
  z.object({
    size: z.number(),
    range: z.array(z.number()),
    attributes: z.record(z.string(), z.union([z.string(), z.number()], 'should be text or a number')),
    textHeight: z.number(),
    textStyle: z.enum(['plain', 'bold', 'italic'], 'should be plain, bold or italic'),
    textColor: z.string(),
    legendBackground: z.string(),
    legendOffset: z.tuple([z.number(), z.number()], 'should be two numbers'),
  }),
);

function checkQuicklookOptions(options: QuicklookOptions): void {
  checkOptions(options, ['rasters', 'output']);
  parseOptions(shapes, options);
  if (options.legendOnly && !options.legend?.length)
    throw new InputError('bad-option', '--legend-only has no text to draw. Give each line with --legend.');
}

async function addKey({ canvas, classes }: Drawing, notify: Notify): Promise<Canvas> {
  if (classes.length === 0) return canvas;
  const absence = await loadSharp('The key').then(() => undefined, messageOf);
  if (absence) {
    notify(warning('key-left-off', absence));
    return canvas;
  }
  if (classes.length <= MAX_KEY_ENTRIES) return withKey(canvas, classes);
  const excess = `The map has ${formatCount(classes.length)} classes, and a key holds ${MAX_KEY_ENTRIES}`;
  notify(warning('key-left-off', `${excess}, so it is left off. --json lists their colours.`));
  return canvas;
}

async function writePicture(options: QuicklookOptions): Promise<QuicklookResult> {
  const { output, legendOnly, key = true } = options;
  const notify = notifier(options);
  const subject = await openSubject(options, jobOptionsOf(options));
  checkOutputs([output], [...options.rasters, ...pathsOf(subject.scene)], options.overwrite, 'PNG', options.onNotice);
  const size = pictureSize(subject.scene.grid, options.size);

  // The legend comes first, so that one that does not fit is refused before a large scene is read.
  const lines = options.legend?.length ? await expandLines(options.legend, subject, options, notify) : [];
  const legend = lines.length > 0 ? await layOutLegend(lines, size, options, notify) : undefined;
  const drawing: Drawing = legendOnly
    ? { canvas: new Canvas(size), ranges: [], classes: [], isFromOverview: false }
    : await drawSubject(subject, size, options);
  if (legend) drawLegend(drawing.canvas, legend);
  const picture = key ? await addKey(drawing, notify) : drawing.canvas;

  const png = picture.toPng();
  options.signal?.throwIfAborted();
  await writingOutputs((create) => create(output).write(png));
  return {
    output,
    width: picture.width,
    height: picture.height,
    kind: legendOnly ? 'legend' : subject.kind,
    bands: drawing.ranges.map(([min, max], band) => ({ name: subject.scene.bands[band].name, min, max })),
    classes: drawing.classes,
    fromOverview: drawing.isFromOverview,
    legend: legend ? { lines, ...legend.box } : null,
  };
}

/** Draws a scene, or a class map with its key, as a PNG. */
export async function quicklook(options: QuicklookOptions): Promise<QuicklookResult> {
  checkQuicklookOptions(options);
  return usingArchives(() => writePicture(options));
}
