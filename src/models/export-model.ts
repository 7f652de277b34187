import { extname } from 'node:path';
import { InputError, type Notify, warning } from '../base/errors.js';
import { checkOptions } from '../base/options.js';
import { listed, quoted, rounded } from '../base/wording.js';
import { checkOutputs, writingOutputs } from '../formats/output-file.js';
import { sum } from '../math/matrix.js';
import { changesValues } from '../raster/recipe/band-recipe.js';
import { describeClass, type GaussianModel, type Model } from './model.js';
import { parseModel, readModel } from './model-file.js';
import { arcgis } from './signatures/arcgis.js';
import { grass } from './signatures/grass.js';

const FORMATS = { grass, arcgis };

type FormatName = keyof typeof FORMATS;

export interface ExportModelOptions {
  /** A model, or the path of a model file or signature file. */
  model: Model | string;
  /** The signature file to write. */
  output: string;
  /** By default, "grass" for an output named .sig and "arcgis" for .gsg. */
  format?: 'grass' | 'arcgis';
  overwrite?: boolean;
  /** Receives a warning for each thing that the format cannot hold. */
  onNotice?: Notify;
}

export interface ExportSummary {
  output: string;
  format: 'grass' | 'arcgis';
  /** As the file has them. */
  bands: string[];
  /** As the file has them, each with the code that it had in the model. */
  classes: { code: number; name: string; modelCode: number }[];
}

function chooseFormat({ output, format }: ExportModelOptions): FormatName {
  const names = Object.keys(FORMATS) as FormatName[];
  const implied = names.find((name) => FORMATS[name].extension === extname(output).toLowerCase());
  const chosen = format ?? implied;
  if (chosen === undefined) {
    throw new InputError(
      'bad-option',
      `The name ${output} does not tell the format. End it in .sig or .gsg, or pass --format grass or arcgis.`,
    );
  }
  if (!names.includes(chosen))
    throw new InputError('bad-option', `--format is ${quoted(chosen)}. Give grass or arcgis.`);
  if (implied && implied !== chosen) {
    throw new InputError(
      'bad-option',
      `${output} would be a file for ${FORMATS[chosen].program}, but its extension says otherwise. Give it another.`,
    );
  }
  return chosen;
}

function tellOfLosses(model: GaussianModel, adapted: GaussianModel, format: FormatName, tell: Notify): void {
  const { program } = FORMATS[format];
  const { classes } = model;
  if (classes.some(({ prior }) => Math.abs(prior / classes[0].prior - 1) > 1e-9)) {
    const total = sum(classes.map(({ prior }) => prior));
    const priors = listed(classes.map(({ code, prior }) => `${code} ${rounded(prior / total, 4)}`));
    const outcome =
      format === 'grass'
        ? 'i.maxlik takes all classes as equally likely, so its map will differ.'
        : `For the same map, give ArcGIS an a priori file with these lines: ${priors}.`;
    tell(warning('priors-lost', `The file cannot hold the model's priors. ${outcome}`));
  }
  const recoded = classes.flatMap((each, index) =>
    each.code === adapted.classes[index].code ? [] : `${describeClass(each)} is ${adapted.classes[index].code}`,
  );
  if (recoded.length > 0) {
    const remedy = '"landsift raster reclass" can restore the codes in its map.';
    tell(warning('codes-changed', `${program} numbers the classes from 1: ${listed(recoded)}. ${remedy}`));
  }
  const namesOf = (each: GaussianModel): string[] => [...each.bands, ...each.classes.map(({ name }) => name)];
  const written = namesOf(adapted);
  const renamed = namesOf(model).flatMap((name, index) =>
    name === written[index] ? [] : `${quoted(name)} is ${quoted(written[index])}`,
  );
  if (renamed.length > 0) tell(warning('names-changed', `Names were made fit for ${program}: ${listed(renamed)}.`));
}

/** Writes a model as a signature file for GRASS or ArcGIS. */
export async function exportModel(options: ExportModelOptions): Promise<ExportSummary> {
  checkOptions(options, ['model', 'output']);
  const { model: given, output, onNotice = () => {} } = options;
  const format = chooseFormat(options);
  const source = typeof given === 'string' ? await readModel(given, options) : parseModel(given, 'The model');
  checkOutputs([output], typeof given === 'string' ? [given] : [], options.overwrite, 'text', onNotice);

  const { algorithm, bands } = source;
  if (source.classes.length === 0)
    throw new InputError(
      'bad-model',
      'A regression has no classes, and so no signatures to export. Give a model of classes.',
    );
  const model: GaussianModel = {
    algorithm: 'gaussian',
    bands,
    classes: source.classes.toSorted((a, b) => a.code - b.code),
  };
  if (algorithm !== 'gaussian') {
    const loss = `${output} holds only the classes' signatures, not the ${algorithm} model.`;
    onNotice(
      warning(
        'algorithm-lost',
        `${loss} ${FORMATS[format].program} will give a maximum-likelihood map, which differs.`,
      ),
    );
  }
  if (source.recipe && changesValues(source.recipe)) {
    const loss = `${output} does not hold the model's scales, offsets or formulas`;
    onNotice(
      warning(
        'recipe-lost',
        `${loss}. Give ${FORMATS[format].program} bands with the same values as the training scene's; "landsift raster stack" writes them.`,
      ),
    );
  }
  const adapted = FORMATS[format].adapt(model);
  await writingOutputs((create) => create(output).write(FORMATS[format].format(adapted)));
  tellOfLosses(model, adapted, format, (notice) => onNotice({ ...notice, message: `${output}: ${notice.message}` }));
  const classes = adapted.classes.map(({ code, name }, index) => ({
    code,
    name,
    modelCode: model.classes[index].code,
  }));
  return { output, format, bands: adapted.bands, classes };
}
