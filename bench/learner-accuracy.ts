// The accuracy of landsift's learners and of scikit-learn's, on the very same folds.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { splitSamples } from '../src/jobs/train/folds.js';
import { SampleStore } from '../src/jobs/train/sample-store.js';
import { type TrainOptions, train } from '../src/jobs/train/train.js';
import { assignCodes } from '../src/labels/labels.js';
import { openSceneSamples } from '../src/labels/scene-samples.js';
import { openTableSamples } from '../src/labels/table-samples.js';

const REFERENCE = '../shared/reference';

/** By name: the options of `train`, and the like estimator in Python. */
export const LEARNERS: Record<string, [TrainOptions, string]> = {
  gaussian: [{}, 'QuadraticDiscriminantAnalysis(priors=equal)'],
  'min-distance': [{}, 'NearestCentroid()'],
  mahalanobis: [{}, 'LinearDiscriminantAnalysis(priors=equal)'],
  'spectral-angle': [{}, 'NearestAngle()'],
  'decision-tree': [{}, 'DecisionTreeClassifier(random_state=seed)'],
  'random-forest': [{}, 'RandomForestClassifier(random_state=seed)'],
  'extra-trees': [{}, 'ExtraTreesClassifier(random_state=seed)'],
  'gradient-boosting': [{}, 'GradientBoostingClassifier(random_state=seed)'],
  adaboost: [{}, 'AdaBoostClassifier(algorithm="SAMME", random_state=seed)'],
  knn: [{}, 'scaled(KNeighborsClassifier())'],
  svm: [{}, 'scaled(SVC())'],
  'svm, linear': [{ algorithm: 'svm', settings: { kernel: 'linear' } }, 'scaled(SVC(kernel="linear"))'],
  mlp: [{}, 'scaled(MLPClassifier(random_state=seed))'],
  logistic: [{}, 'scaled(LogisticRegression(max_iter=1000))'],
};

const PEER = `
import json, sys, warnings, numpy as np
from sklearn.discriminant_analysis import *
from sklearn.ensemble import *
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier, NearestCentroid
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier
warnings.simplefilter("ignore")
class NearestAngle:
    def fit(self, x, y):
        means = NearestCentroid().fit(x, y)
        return KNeighborsClassifier(1, metric="cosine").fit(means.centroids_, means.classes_)
scaled = lambda learner: make_pipeline(StandardScaler(), learner)
job = json.load(sys.stdin)
x, y, folds, seed = np.array(job["columns"]).T, np.array(job["targets"]), np.array(job["folds"]), job["seed"]
equal = np.full(y.max() + 1, 1 / (y.max() + 1))
def accuracy(recipe):
    hits = [eval(recipe).fit(x[folds != fold], y[folds != fold]).predict(x[folds == fold]) == y[folds == fold]
            for fold in range(folds.max() + 1)]
    return np.concatenate(hits).mean()
print(json.dumps([accuracy(recipe) for recipe in job["recipes"]]))
`;

function sceneOf(folder: string, labels: string, field: string, variant = ''): () => TrainOptions {
  const at = (name: string): string => `${REFERENCE}/scenes/${folder}/${name}`;
  return () => {
    const { rasters } = JSON.parse(readFileSync(at(`expected/expected${variant}.json`), 'utf8')) as {
      rasters: string[];
    };
    return { scenes: [{ rasters: rasters.map(at), labels: at(labels) }], field };
  };
}

export const DATASETS: Record<string, () => TrainOptions> = {
  'Landsat 5': sceneOf('landsat5-tm-1988', 'training.shp', 'class'),
  'Sentinel-2': sceneOf('sentinel2-l2a', 'training.geojson', 'class'),
  'North Carolina': sceneOf('north-carolina-landsat7', 'landsat96_polygons.shp', 'id', '_5band'),
  iris: () => ({ tables: [`${REFERENCE}/iris/iris.csv`], field: 'Species' }),
};

async function samplesWithFolds(options: TrainOptions): Promise<object> {
  const source = options.tables
    ? openTableSamples(options.tables, options)
    : await openSceneSamples(options.scenes ?? [], options);
  const store = new SampleStore(source, { seed: 1, isGrouped: true });
  await source.read((batch) => store.keep(batch));
  const classes = assignCodes(source.labels, undefined, () => {}).map((item) => ({
    ...item,
    color: '',
    pixelCount: 0,
    prior: 1,
  }));
  const { groups = new Int32Array(), samples } = store.take(
    classes,
    source.bands.map(({ name }, position) => ({ name, position })),
  );
  const { folds } = splitSamples(samples.data, groups, classes, 'row', options, () => {});
  return {
    columns: samples.data.columns.map((column) => [...column]),
    targets: [...samples.data.targets],
    folds: [...folds],
  };
}

/** For each learner, the share of held-out samples that each side gets right. `options` has the data, split and seed. */
export async function compareLearners(
  names: readonly string[],
  options: TrainOptions,
): Promise<{ ours: number; peer: number }[]> {
  const job = {
    ...(await samplesWithFolds(options)),
    seed: options.seed,
    recipes: names.map((name) => LEARNERS[name][1]),
  };
  const peers: number[] = JSON.parse(
    execFileSync('/usr/bin/python3', ['-c', PEER], { input: JSON.stringify(job), encoding: 'utf8' }),
  );
  const results = [];
  for (const [index, algorithm] of names.entries()) {
    const { validation } = await train({ ...options, algorithm, ...LEARNERS[algorithm][0] });
    results.push({ ours: validation?.overallAccuracy ?? Number.NaN, peer: peers[index] });
  }
  return results;
}
