import { InputError } from '../../base/errors.js';
import { checkOptions } from '../../base/options.js';
import { usingArchives } from '../../formats/archives/unpacked.js';
import { chooseField } from '../../labels/choose-field.js';
import type { ClassValues } from '../../labels/class-values.js';
import { warnOfUnusedLabelNodata } from '../../labels/label-nodata.js';
import { assignCodes, Labels } from '../../labels/labels.js';
import { warnOfTwoNames } from '../../labels/legend-checks.js';
import { labelShapes } from '../../labels/vector-labels.js';
import { hooksOf, notifier } from '../../pipeline/job.js';
import { chooseEncoding } from '../../raster/legend.js';
import { openGrid } from '../../raster/recipe/open-scene.js';
import { readVector, vectorPaths } from '../../vector/read-vector.js';
import { missesRaster } from '../../vector/reproject.js';
import type { VectorOptions } from '../../vector/vector-file.js';
import { categoriesFor, type RasterOutputOptions, type RasterSummary, runTool } from './run-tool.js';

export interface RasterizeOptions extends RasterOutputOptions, VectorOptions {
  /** A vector file of polygons or points, or a table of points. */
  vector: string;
  /** The raster whose grid the output gets. */
  like: string;
  field?: string;
  allTouched?: boolean;
  /** A label that means none. Its shapes are not burnt. */
  labelNodata?: number;
  classCodes?: ClassValues;
}

/** Burns labelled shapes into a class map. Labels become codes as they do in training. */
export async function rasterize(options: RasterizeOptions): Promise<RasterSummary> {
  checkOptions(options, ['vector', 'like', 'output']);
  const { vector, field, labelNodata, allTouched = false } = options;
  const notify = notifier(options);
  const scene = await usingArchives(() => openGrid(options.like, hooksOf(options)));
  const layer = await readVector(vector, options);
  const labels = new Labels();
  const labelled = await labelShapes(layer, scene.reference, labels, { field, labelNodata, isShared: false }, notify);
  if (labelled.length === 0) throw new InputError('labels-miss', missesRaster(layer, scene.reference));
  warnOfUnusedLabelNodata(labelNodata, labels.hasMetNodata, [vector], notify);
  warnOfTwoNames(labels, notify);

  const classes = assignCodes(labels, options.classCodes, notify);
  const codes = new Map(classes.map(({ label, code }) => [label, code]));
  const shapes = labelled.map(({ geometry, label }) => ({ geometry, value: codes.get(label) as number }));
  const categories = categoriesFor(new Map(classes.map(({ code, name }) => [code, name])));
  const bandNames = [field ?? layer.fields[chooseField(layer, {}, notify)]];
  const meaning = { ...chooseEncoding([...codes.values()]), bandNames, metadata: {}, categories };
  return runTool(
    { scene, operation: { kind: 'burn', allTouched }, meaning, shapes, inputs: vectorPaths(vector) },
    options,
  );
}
