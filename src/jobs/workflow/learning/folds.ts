import { InputError } from '../../../base/errors.js';
import { counted } from '../../../base/wording.js';
import { numpyPermutation } from '../../../math/numpy-random.js';

/** Each row's fold, from 0, as UncoverML deals them. The first `count % foldCount` folds have one row more. */
export function foldsOf(count: number, foldCount: number, seed: number): Int32Array {
  if (foldCount > count) {
    throw new InputError(
      'too-few-samples',
      `${counted(count, 'target')} cannot be cut into ${counted(foldCount, 'fold')}. Use fewer folds or more targets.`,
    );
  }
  const order = numpyPermutation(count, seed);
  const folds = new Int32Array(count);
  for (let fold = 0, at = 0; fold < foldCount; fold++) {
    const size = Math.floor(count / foldCount) + (fold < count % foldCount ? 1 : 0);
    for (let i = 0; i < size; i++) folds[order[at++]] = fold;
  }
  return folds;
}
