// Turns the signature file of another program into a model.
import { MAX_CLASSES } from '../../../kernels/verdict.js';
import { type Notify, note, warning } from '../../base/errors.js';
import { counted, formatCount, listed } from '../../base/wording.js';
import { cholesky } from '../../math/triangular.js';
import { chooseColors } from '../colors.js';
import { describeClass, type GaussianModel } from '../model.js';
import { DEPENDENT_SHARE, type Regularized, regularizeImported } from '../regularize.js';
import { readArcgis } from './arcgis.js';
import { readGrass } from './grass.js';
import { SignatureText } from './signature-text.js';
import type { Signature, Signatures } from './signatures.js';

/** Both programs keep six or seven digits, which leaves a dependent band up to this share of its variance. */
const ROUNDED_SHARE = 2e-5;

function readByContent(file: SignatureText): (Signatures & { program: string }) | undefined {
  const [first = '', second = ''] = file.lines.map(({ text }) => text);
  if (first.startsWith('title:') || (/^\d+$/.test(first) && second.startsWith('title:'))) {
    throw file.fault(1, 'this is a file of i.gensigset, whose classes are mixtures', 'Make one with i.gensig.');
  }
  if (/^\d+$/.test(first) && second.startsWith('#')) return { ...readGrass(file), program: 'GRASS' };
  if (file.lines.some(({ text }) => /^(\/\*\s*\d|#\s*type\s+number of classes)/i.test(text)))
    return { ...readArcgis(file), program: 'ArcGIS' };
  return first.startsWith('#') && second.startsWith('#') ? { ...readGrass(file), program: 'GRASS' } : undefined;
}

function checkClasses(file: SignatureText, classes: readonly Signature[], bands: readonly string[]): void {
  if (classes.length > MAX_CLASSES) {
    const cause = `a model can have ${formatCount(MAX_CLASSES)} classes, and here is one more`;
    throw file.fault(classes[MAX_CLASSES].line, cause, 'Merge or remove some.');
  }
  const linesByCode = new Map<number, number>();
  for (const signature of classes) {
    const { line, code, covariance } = signature;
    if (linesByCode.has(code))
      throw file.fault(line, `the class on line ${linesByCode.get(code)} has the code ${code} too`, 'Change one.');
    linesByCode.set(code, line);
    const negative = bands.find((_, band) => covariance[band][band] < 0);
    if (negative) {
      const cause = `class ${describeClass(signature)} has a negative variance in band ${negative}`;
      throw file.fault(line, cause, 'Mend the class, or make the file again.');
    }
  }
}

/** Mends singular covariances. One that can be used is kept, however few pixels it came from. */
function mendCovariances(classes: readonly Signature[], bands: readonly string[]): Omit<Regularized, 'treatment'>[] {
  const isRounded = classes.every(({ covariance }) =>
    covariance.every((row) => row.every((value) => Number(value.toPrecision(7)) === value)),
  );
  const share = isRounded ? ROUNDED_SHARE : DEPENDENT_SHARE;
  const spreads = classes.map((each) => ({ ...each, pixelCount: Math.max(1, each.pixelCount) }));
  const mended = regularizeImported(spreads, bands, share);
  return classes.map(({ covariance }, index) =>
    cholesky(covariance, (pivot, band) => (pivot > share * covariance[band][band] ? pivot : 0))
      ? { covariance, causes: [] }
      : mended[index],
  );
}

/** Undefined if the content is not that of a signature file. */
export function parseSignatures(content: string, path: string, notify: Notify): GaussianModel | undefined {
  const file = new SignatureText(path, content);
  const found = readByContent(file);
  if (!found) return undefined;
  const signatures = found.classes.map((each) => ({ ...each, name: each.name || String(each.code) }));
  // Labels that repeat cannot tell the bands apart.
  const labels = new Set(found.bands).size === found.bands?.length ? found.bands : undefined;
  const bands = labels ?? signatures[0].mean.map((_, band) => `band${band + 1}`);
  checkClasses(file, signatures, bands);

  const mended = mendCovariances(signatures, bands);
  const colors = chooseColors(signatures.map(({ name }) => name));
  const classes = signatures.map(({ line, code, name, color, pixelCount, mean }, index) => {
    const { covariance, causes } = mended[index];
    const subject = `the covariance of class ${describeClass({ code, name })}`;
    if (!cholesky(covariance)) {
      const cause = `${subject} is not positive definite, so no pixels can have given it`;
      throw file.fault(line, cause, 'Mend the class, or make the file again.');
    }
    const kept = {
      code,
      name,
      color: color ?? colors[index],
      pixelCount,
      prior: 1 / signatures.length,
      mean,
      covariance,
    };
    if (causes.length === 0) return kept;
    const remedy = 'It was regularised; to avoid that, make the signatures from more pixels or without such bands.';
    notify(
      warning('singular-covariance', `${path}, line ${line}: ${subject} is singular: ${listed(causes, 6)}. ${remedy}`),
    );
    return { ...kept, regularized: true };
  });

  if (/[\d.,]$/.test(content)) {
    const doubt = 'the last number has no line end after it. Check that the file is not cut off.';
    notify(warning('signatures-unended', `${path}, line ${file.lastLine}: ${doubt}`));
  }
  const order = labels
    ? `Their bands, in order: ${listed(bands)}.`
    : `The file does not name its ${counted(bands.length, 'band')}: give them in the order that it was made from.`;
  const count = counted(classes.length, `${found.program} signature`);
  notify(note('signatures-read', `${path}: ${count}, taken with equal priors. ${order}`));
  return { algorithm: 'gaussian', bands, classes };
}
