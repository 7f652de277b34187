// A model made ready to apply: its reject limits, and the code that each verdict gets in the output.
import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import type { KernelCost } from '../../../kernels/gpu/cost.js';
import type { DataType } from '../../../kernels/samples.js';
import { nodataVerdict, verdictOf } from '../../../kernels/verdict.js';
import { InputError, type Notify, note } from '../../base/errors.js';
import { VERSION } from '../../base/version.js';
import { listed } from '../../base/wording.js';
import { type ClassValues, isList, valuePerClass } from '../../labels/class-values.js';
import { type Ability, abilitiesOf } from '../../models/abilities.js';
import { gpuFormOf } from '../../models/gpu-form.js';
import { describeClass, type Model } from '../../models/model.js';
import { MAX_CODE, parseModel, readModel, streamModel } from '../../models/model-file.js';
import { asksForGpu, type BackendOptions, onCpu } from '../../pipeline/backend.js';
import { chooseEncoding } from '../../raster/legend.js';

export interface ClassifierOptions {
  /** A model, or the path of a model file or signature file. */
  model: Model | string;
  /** The percentage of each class's chi-square tail to leave unclassified: one for all classes, or one for each. */
  reject?: number | ClassValues;
  /** The code of rejected pixels. By default, the nodata value. */
  unclassifiedCode?: number;
  onNotice?: Notify;
}

export interface Classifier {
  model: Model;
  /** The model file, if there is one. */
  paths: string[];
  /** For each class, the squared Mahalanobis distance beyond which a pixel is rejected. */
  rejectLimits?: number[];
  /** Absent if the model has no GPU form. */
  gpuCost?: KernelCost;
  dataType: DataType;
  nodata: number;
  unclassifiedCode: number;
  /** By verdict. */
  codes: Int32Array;
  /** Says in an output how it was made. */
  metadata: Record<string, string>;
}

const VALUE_ENCODING = { dataType: 'float32', nodata: Number.NaN } as const;

function rejectPercentages(reject: number | ClassValues, { classes }: Model): number[] {
  const values = typeof reject === 'number' ? [reject] : reject;
  const percentages =
    isList(values) && values.length === 1
      ? classes.map(() => values[0])
      : valuePerClass(values, classes, '--reject', 0);
  if (percentages.every((percentage) => percentage >= 0 && percentage < 100)) return percentages;
  throw new InputError(
    'bad-option',
    `--reject gives ${listed([...new Set(percentages)])}. Give percentages from 0 to below 100.`,
  );
}

function checkUnclassifiedCode({ unclassifiedCode: code, reject }: ClassifierOptions, { classes }: Model): void {
  if (code === undefined) return;
  if (reject === undefined)
    throw new InputError('bad-option', '--unclassified-code is for rejected pixels. Pass --reject too.');
  if (!Number.isInteger(code) || Math.abs(code) > MAX_CODE) {
    throw new InputError('bad-option', `--unclassified-code is ${code}. Give a whole number within 32 bits.`);
  }
  const owner = classes.find((item) => item.code === code);
  if (owner)
    throw new InputError(
      'bad-option',
      `--unclassified-code ${code} is the code of class ${describeClass(owner)}. Choose another.`,
    );
}

/** By option: what it needs of a model. */
const NEEDS = {
  confidence: 'probabilities',
  probabilities: 'probabilities',
  posteriors: 'probabilities',
  distance: 'distance',
  densities: 'densities',
  variance: 'variance',
  reject: 'rejection',
} as const;

type Extra = Exclude<keyof typeof NEEDS, 'reject'>;

export interface ClassifierRequest extends ClassifierOptions, Pick<BackendOptions, 'backend' | 'device'> {
  /** What is wanted besides the class. */
  extras?: readonly Extra[];
}

/** The part of a job's options that concerns the model. */
export function classifierRequestOf(
  options: ClassifierOptions & Pick<BackendOptions, 'backend' | 'device'> & Partial<Record<Extra, unknown>>,
): ClassifierRequest {
  const { model, reject, unclassifiedCode, backend, device, onNotice } = options;
  const all = Object.keys(NEEDS).filter((name): name is Extra => name !== 'reject');
  const extras = all.filter((name) => options[name] !== undefined && options[name] !== false);
  return { model, reject, unclassifiedCode, extras, backend, device, onNotice };
}

const WHO_HAS: Record<Ability, string> = {
  probabilities: 'Leave it out, or see docs/rasters/learners.md for those that do',
  distance: 'gaussian, mahalanobis, min-distance, spectral-angle and k-means do',
  densities: 'gaussian and mahalanobis do',
  rejection: 'gaussian and mahalanobis do; for others, see --confidence or --distance',
  variance: 'random-forest and extra-trees do, for regression',
};

function checkAbilities({ extras = [], reject }: ClassifierRequest, model: Model, subject: string): void {
  const abilities = abilitiesOf(model);
  for (const option of reject === undefined ? extras : [...extras, 'reject' as const]) {
    const need = NEEDS[option];
    if (abilities.includes(need)) continue;
    const canRetrain = need === 'probabilities' && 'settings' in model && model.settings.probability === false;
    const remedy = canRetrain ? 'Train it with --set probability=true' : WHO_HAS[need];
    throw new InputError('bad-option', `--${option} cannot be used, as ${subject} gives no ${need}. ${remedy}.`);
  }
}

/** Undefined if the model cannot run on a GPU. One that was asked for is told of where it cannot help. */
function gpuCostOf(request: ClassifierRequest, model: Model, subject: string): KernelCost | undefined {
  const { backend, device, extras = [], onNotice } = request;
  const form = gpuFormOf(model);
  if (typeof form === 'string') {
    if (backend === 'gpu')
      throw new InputError('no-gpu-form', `${subject} ${form}. Leave out --backend gpu to run it on the CPU.`);
    if (device !== undefined) onNotice?.(note('no-gpu-form', `${subject} ${form}, so --device is not used.`));
    return undefined;
  }
  if (extras.length === 0 || form.kind === 'trees') return form;
  if (asksForGpu(request))
    onNotice?.(note('layers-on-cpu', `--${extras[0]} needs float64, so the CPU still does most of the work.`));
  // The CPU must score every class, which takes it longer than its own search.
  return { ...form, keptNs: form.cpuNs };
}

/** The options with which to start the workers. */
export function onSuitableBackend(options: BackendOptions, { gpuCost }: Classifier): BackendOptions {
  return gpuCost ? options : onCpu(options);
}

function digestOf(model: Model): string {
  const hash = createHash('sha256');
  streamModel(model, (bytes) => hash.update(bytes));
  return hash.digest('hex');
}

export async function openClassifier(options: ClassifierRequest): Promise<Classifier> {
  const paths = typeof options.model === 'string' ? [options.model] : [];
  const model =
    paths.length > 0 ? await readModel(paths[0], options) : parseModel(options.model, 'The model', options.onNotice);
  const subject = `${paths[0] ?? 'the model'} (${model.algorithm}${model.classes.length > 0 ? '' : ', for regression'})`;
  checkAbilities(options, model, subject);
  const gpuCost = gpuCostOf(options, model, subject);
  checkUnclassifiedCode(options, model);
  const { dataType, nodata } =
    model.classes.length === 0
      ? VALUE_ENCODING
      : chooseEncoding(
          model.classes.map(({ code }) => code),
          [options.unclassifiedCode ?? []].flat(),
        );
  const { unclassifiedCode = nodata } = options;

  const codes = new Int32Array(nodataVerdict(model.classes.length) + 1).fill(nodata);
  for (const [index, { code }] of model.classes.entries()) {
    codes[verdictOf(index)] = code;
    codes[verdictOf(index, true)] = unclassifiedCode;
  }
  const metadata: Record<string, string> = {
    LANDSIFT_VERSION: VERSION,
    LANDSIFT_ALGORITHM: model.algorithm,
    LANDSIFT_MODEL: paths.length > 0 ? basename(paths[0]) : '(not from a file)',
    LANDSIFT_MODEL_SHA256: digestOf(model),
    LANDSIFT_BANDS: model.bands.join(','),
  };
  const classifier: Classifier = {
    model,
    paths,
    gpuCost,
    dataType,
    nodata,
    unclassifiedCode,
    codes,
    metadata,
  };
  if (options.reject === undefined) return classifier;

  const percentages = rejectPercentages(options.reject, model);
  const { chiSquareCutOff } = await import('../../math/chi-square.js');
  metadata.LANDSIFT_REJECT_PERCENT = percentages.join(',');
  return {
    ...classifier,
    rejectLimits: percentages.map((percentage) => chiSquareCutOff(percentage / 100, model.bands.length)),
  };
}
