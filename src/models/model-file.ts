// The stored form of a model. docs/model-file.md describes it, and fixtures/models keeps a sample of every version.
import * as z from 'zod/mini';
import { MAX_CLASSES } from '../../kernels/verdict.js';
import { InputError, type Notify } from '../errors.js';
import { readWholeFile } from '../formats/byte-source.js';
import { describeIssue, readJson } from '../formats/json.js';
import { checkOutputs, writingOutputs } from '../formats/output-file.js';
import { describeContent } from '../formats/signature.js';
import { decodeText } from '../formats/text.js';
import { cholesky } from '../math/matrix.js';
import { chooseColors } from './colors.js';
import { MAX_BANDS, MAX_CODE } from './limits.js';
import { describeClass, type GaussianModelClass, type Model } from './model.js';

const FORMAT = 'landsift-model';
const FORMAT_VERSION = 1;

export { MAX_BANDS, MAX_CODE };

const envelopeSchema = z.object({ format: z.literal(FORMAT), version: z.int().check(z.gte(1)) });

const modelSchema = z.object({
  algorithm: z.literal('gaussian', 'should be "gaussian"; another algorithm needs a newer landsift'),
  bands: z.array(z.string()).check(z.minLength(1, 'is empty'), z.maxLength(MAX_BANDS, `has over ${MAX_BANDS} entries`)),
  classes: z
    .array(
      z.object({
        code: z.int().check(z.gte(-MAX_CODE), z.lte(MAX_CODE)),
        name: z.string(),
        color: z.optional(z.string().check(z.regex(/^#[\da-f]{6}$/i, 'should look like "#1f6b35"'))),
        pixelCount: z.int().check(z.gte(0)),
        prior: z.number().check(z.positive('should be above 0')),
        mean: z.array(z.number()),
        covariance: z.array(z.array(z.number())),
        regularized: z.optional(z.boolean()),
      }),
    )
    .check(z.minLength(1, 'is empty'), z.maxLength(MAX_CLASSES, `has over ${MAX_CLASSES} entries`)),
});

function signatureProblem({ mean, covariance }: GaussianModelClass, bandCount: number): string | undefined {
  if ([mean, covariance, ...covariance].some((row) => row.length !== bandCount)) {
    return `has a mean or covariance that does not fit ${bandCount} bands`;
  }
  const isSymmetric = covariance.every((row, i) =>
    row.every((value, j) => !(Math.abs(value - covariance[j][i]) > 1e-9 * Math.sqrt(row[i] * covariance[j][j]))),
  );
  if (!isSymmetric) return 'has a covariance that is not symmetric';
  return cholesky(covariance) ? undefined : 'has a covariance that is not positive definite';
}

/** Checks a model that came from outside. `source` names it in messages. */
export function parseModel(value: unknown, source: string): Model {
  const invalid = (problem: string): InputError =>
    new InputError('bad-model', `${source} is not a valid model: ${problem}. Mend it, or train it again.`);
  const parsed = modelSchema.safeParse(value);
  if (!parsed.success) throw invalid(describeIssue(parsed.error));

  const { algorithm, bands } = parsed.data;
  const colors = chooseColors(parsed.data.classes.map(({ name }) => name));
  const classes = parsed.data.classes.map(({ code, name, color, ...rest }, index) => ({
    code,
    name,
    color: color ?? colors[index],
    ...rest,
  }));
  const codes = new Set<number>();
  for (const signature of classes) {
    const problem = codes.has(signature.code)
      ? 'has the code of another class'
      : signatureProblem(signature, bands.length);
    if (problem) throw invalid(`class ${describeClass(signature)} ${problem}`);
    codes.add(signature.code);
  }
  return { algorithm, bands, classes };
}

async function readSignatureFile(path: string, notify: Notify): Promise<Model | undefined> {
  const bytes = readWholeFile(path);
  if (describeContent(bytes)) return undefined;
  const { parseSignatures } = await import('./signatures/read-signatures.js');
  return parseSignatures(decodeText(bytes), path, notify);
}

/** Opens a model file of this or any earlier release, or a signature file of GRASS or ArcGIS, whatever its name. */
export async function readModel(path: string, options: { onNotice?: Notify } = {}): Promise<Model> {
  const signatures = await readSignatureFile(path, options.onNotice ?? (() => {}));
  if (signatures) return parseModel(signatures, path);

  const content = readJson(path, 'bad-model', 'a landsift model');
  const envelope = envelopeSchema.safeParse(content);
  if (!envelope.success) {
    throw new InputError(
      'bad-model',
      `${path} is not a landsift model: it lacks "format" or "version". Make one with "landsift train".`,
    );
  }
  if (envelope.data.version > FORMAT_VERSION) {
    throw new InputError(
      'newer-model',
      `${path} has format version ${envelope.data.version}, and this landsift reads up to version ${FORMAT_VERSION}. Upgrade landsift.`,
    );
  }
  return parseModel(content, path);
}

/** JSON with each row of numbers on one line. */
export function formatModel(model: Model): string {
  const text = JSON.stringify({ format: FORMAT, version: FORMAT_VERSION, ...model }, null, 2);
  return `${text.replace(/\[\n[-+\d.e,\s]+\]/g, (row) => row.replace(/\s+/g, '').replaceAll(',', ', '))}\n`;
}

export async function writeModel(model: Model, path: string, options: { overwrite?: boolean } = {}): Promise<void> {
  checkOutputs([path], [], options.overwrite);
  const text = formatModel(parseModel(model, 'The model'));
  await writingOutputs((create) => create(path).write(text));
}
