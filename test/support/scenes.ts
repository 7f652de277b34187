// A small scene of three classes with its labels, and scikit-learn's map of any features.
import { range } from '../../src/math/integers.js';
import { boxes, stripedScene } from './rasters.js';
import { python } from './tools.js';

export const [WIDTH, HEIGHT] = [120, 60];
export const indices = range(WIDTH * HEIGHT);
export const rowOf = (i) => Math.floor(i / WIDTH);
export const columnOf = (i) => i % WIDTH;

export const sceneBands = (count, seed = 1) => stripedScene(WIDTH, HEIGHT, count, seed).bands;

/** A box of 20 x 20 pixels in each stripe, from row 20. */
export const LABELS = boxes(range(3).map((stripe) => [stripe + 1, 40 * stripe + 10, 20, 20, 20]));
const labelOf = (i) =>
  rowOf(i) >= 20 && rowOf(i) < 40 && columnOf(i) % 40 >= 10 && columnOf(i) % 40 < 30
    ? 1 + Math.floor(columnOf(i) / 40)
    : 0;

/** `features` is NumPy code on the array `b` of [band, pixel]. It learns from `training`, and maps `scene`. */
export function peerMap(training, scene, { features = 'b', isValid = () => true } = {}) {
  const script = `
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis as Q
def features(planes):
    b = np.array(planes, float)
    return np.array(${features}).T
labels = np.array(args['labels'])
model = Q(priors=[1 / 3] * 3, tol=0).fit(features(args['training'])[labels > 0], labels[labels > 0])
result = model.predict(features(args['scene']))`;
  const lists = (planes) => planes.map((plane) => [...plane]);
  const map = python(script, { training: lists(training), scene: lists(scene), labels: indices.map(labelOf) });
  return Uint8Array.from(map, (code, i) => (isValid(i) ? code : 0));
}

/** Collects what a library job tells. */
export function listening() {
  const notices = [];
  const told = (code) =>
    notices
      .filter((notice) => notice.code === code)
      .map(({ message }) => message)
      .join('\n');
  const warnings = () => notices.filter(({ level }) => level === 'warning').map(({ code }) => code);
  return { onNotice: (notice) => notices.push(notice), told, warnings };
}
