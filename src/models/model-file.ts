// The stored form of a model. docs/reference/model-file.md describes it,
// and fixtures/models keeps a sample of every version.

import * as z from 'zod/mini';
import { briefCholesky } from '../../kernels/triangular/simd.js';
import { MAX_CLASSES } from '../../kernels/verdict.js';
import { InputError, type Notify } from '../base/errors.js';
import { describeIssue } from '../base/schema-issue.js';
import { readWholeFile } from '../formats/byte-source.js';
import type { OnChunk } from '../formats/json-writer.js';
import { checkOutputs, writingOutputs } from '../formats/output-file.js';
import { describeContent } from '../formats/signature.js';
import { readStored, type StoredFormat, streamStored } from '../formats/stored.js';
import { decodeText, encodingGuessed } from '../formats/text.js';
import type { Matrix } from '../math/matrix.js';
import { lengthOf } from '../math/matrix.js';
import type { Lower } from '../math/triangular.js';
import { changesValues, recipeProblem, recipeSchema } from '../raster/recipe/band-recipe.js';
import { ALGORITHMS } from './algorithms.js';
import { chooseColors } from './colors.js';
import { MAX_BANDS, MAX_CODE } from './limits.js';
import { describeClass, type GaussianModelClass, type Model } from './model.js';
import { withOrigin } from './origin.js';
import { PARAMETER_SCHEMAS, settingsSchema } from './parameters.js';
import { roundingCheck } from './regularize.js';
import { numbers } from './schema.js';

const FORMAT: StoredFormat = {
  name: 'landsift-model',
  version: 3,
  noun: 'model',
  title: 'a landsift model',
  remedy: 'Check the path, or make one with "landsift train". A workflow\'s model is for "landsift workflow predict".',
};

export { MAX_BANDS, MAX_CODE };

const STORED_ALGORITHMS = ['gaussian', ...Object.keys(PARAMETER_SCHEMAS)] as Model['algorithm'][];

const modelSchema = z.object({
  algorithm: z.enum(
    STORED_ALGORITHMS,
    `should be one of ${STORED_ALGORITHMS.join(', ')}; another needs a newer landsift`,
  ),
  bands: z.array(z.string()).check(z.minLength(1, 'is empty'), z.maxLength(MAX_BANDS, `has over ${MAX_BANDS} entries`)),
  classes: z
    .array(
      z.object({
        code: z.int().check(z.gte(-MAX_CODE), z.lte(MAX_CODE)),
        name: z.string(),
        color: z.optional(z.string().check(z.regex(/^#[\da-f]{6}$/i, 'should look like "#1f6b35"'))),
        pixelCount: z.int().check(z.gte(0)),
        prior: z.number().check(z.positive('should be above 0')),
        mean: numbers(),
        covariance: z.array(numbers()),
        regularized: z.optional(z.boolean()),
      }),
    )
    .check(z.maxLength(MAX_CLASSES, `has over ${MAX_CLASSES} entries`)),
  target: z.optional(z.string()),
  signature: z.optional(
    z.object({
      pixelCount: z.int().check(z.gte(0)),
      mean: numbers(),
      covariance: z.array(numbers()),
    }),
  ),
  recipe: z.optional(recipeSchema),
  inputs: z.optional(z.array(z.string())),
});

function isSymmetric(matrix: Matrix): boolean {
  for (let i = 0; i < matrix.length; i++) {
    for (let j = 0; j < i; j++) {
      const gap = Math.abs(matrix[i][j] - matrix[j][i]);
      if (gap > 0 && gap > 1e-9 * Math.sqrt(matrix[i][i] * matrix[j][j])) return false;
    }
  }
  return true;
}

/** The factor lasts only for the call. */
type OnFactor = (covariance: Matrix, factor: Lower) => void;

function signatureProblem(
  { mean, covariance }: Pick<GaussianModelClass, 'mean' | 'covariance'>,
  bandCount: number,
  onFactor?: OnFactor,
): string | undefined {
  if ([mean, covariance, ...covariance].some((row) => row.length !== bandCount)) {
    return `has a mean or covariance that does not fit ${bandCount} bands`;
  }
  if (!isSymmetric(covariance)) return 'has a covariance that is not symmetric';
  const factor = briefCholesky(covariance);
  if (factor) onFactor?.(covariance, factor);
  return factor ? undefined : 'has a covariance that is not positive definite';
}

/** What an algorithm needs of the signatures, beyond their being sound. */
function usageProblem(model: Model, onFactor?: OnFactor): string | undefined {
  const { classes, bands, signature } = model;
  const unsound = signature && signatureProblem(signature, bands.length);
  if (unsound) return `signature ${unsound}`;
  if (model.algorithm === 'spectral-angle' && classes.some(({ mean }) => lengthOf(mean) === 0))
    return 'a class has a mean of all zeros';
  const pooled =
    model.algorithm === 'mahalanobis' &&
    signatureProblem({ ...classes[0], ...model.parameters }, bands.length, onFactor);
  return pooled ? `parameters ${pooled}` : undefined;
}

/** Checks a model that came from outside. `source` names it in messages. `notify` hears of doubtful covariances. */
export function parseModel(value: unknown, source: string, notify?: Notify): Model {
  const invalid = (problem: string): InputError =>
    new InputError('bad-model', `${source} is not a valid model: ${problem}. Mend it, or train it again.`);
  const parsed = modelSchema.safeParse(value);
  if (!parsed.success) throw invalid(describeIssue(parsed.error));

  const { algorithm, bands, target, recipe } = parsed.data;
  const flaw = recipe && recipeProblem(recipe, bands);
  if (flaw) throw invalid(`recipe ${flaw}`);
  if (target === undefined && parsed.data.classes.length === 0) throw invalid('classes is empty');
  const canRegress = algorithm !== 'k-means' && ALGORITHMS[algorithm].regressionSettings;
  if (target !== undefined && (!canRegress || parsed.data.classes.length > 0))
    throw invalid('only a regression has a target');
  const colors = chooseColors(parsed.data.classes.map(({ name }) => name));
  const classes = parsed.data.classes.map(({ code, name, color, ...rest }, index) => ({
    code,
    name,
    color: color ?? colors[index],
    ...rest,
  }));
  const codes = new Set<number>();
  const checkRounding = notify && roundingCheck({ bands, classes }, source, notify);
  for (const signature of classes) {
    const problem = codes.has(signature.code)
      ? 'has the code of another class'
      : signatureProblem(signature, bands.length, algorithm === 'gaussian' ? checkRounding : undefined);
    if (problem) throw invalid(`class ${describeClass(signature)} ${problem}`);
    codes.add(signature.code);
  }
  if (algorithm === 'gaussian') return withOrigin({ algorithm, bands, classes }, parsed.data);

  const shape = { bandCount: bands.length, classCount: classes.length };
  const learnt = z
    .object({ settings: settingsSchema, parameters: PARAMETER_SCHEMAS[algorithm](shape) })
    .safeParse(value);
  if (!learnt.success) throw invalid(describeIssue(learnt.error));
  const model = { algorithm, bands, ...(target !== undefined && { target }), classes, ...learnt.data } as Model;
  if (target !== undefined && parsed.data.signature) model.signature = parsed.data.signature;
  const problem = usageProblem(model, checkRounding);
  if (problem) throw invalid(problem);
  return withOrigin(model, parsed.data);
}

async function readSignatureFile(bytes: Buffer, path: string, notify: Notify): Promise<Model | undefined> {
  if (describeContent(bytes) || bytes.toString('latin1', 0, 1) === '{') return undefined;
  const { parseSignatures } = await import('./signatures/read-signatures.js');
  const text = decodeText(bytes, (guess) => notify(encodingGuessed(path, guess, 'save the file as UTF-8')));
  return parseSignatures(text, path, notify);
}

/** Opens a model file of this or any earlier release, or a signature file of GRASS or ArcGIS, whatever its name. */
export async function readModel(path: string, options: { onNotice?: Notify } = {}): Promise<Model> {
  const bytes = readWholeFile(path);
  const signatures = await readSignatureFile(bytes, path, options.onNotice ?? (() => {}));
  return parseModel(
    signatures ?? readStored(path, FORMAT, { bytes, onNotice: options.onNotice }),
    path,
    options.onNotice,
  );
}

/** The oldest version whose readers give the same maps. */
function versionOf({ algorithm, recipe }: Model): number {
  if (recipe && changesValues(recipe)) return 3;
  return algorithm === 'gaussian' ? 1 : 2;
}

/** Hands over the bytes of the model's file, a chunk at a time. */
export function streamModel(model: Model, onChunk: OnChunk): void {
  streamStored({ ...FORMAT, version: versionOf(model) }, model, onChunk);
}

/** For a model that `parseModel` gave. */
export async function writeParsedModel(model: Model, path: string): Promise<void> {
  await writingOutputs((create) => {
    const file = create(path);
    streamModel(model, (bytes) => file.write(bytes));
  });
}

export async function writeModel(model: Model, path: string, options: { overwrite?: boolean } = {}): Promise<void> {
  checkOutputs([path], [], options.overwrite);
  await writeParsedModel(parseModel(model, 'The model'), path);
}
