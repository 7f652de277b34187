// Fits one of UncoverML's algorithms with our learners, in parts that threads can share.

import type { Notice, Notify } from '../../../base/errors.js';
import { range } from '../../../math/integers.js';
import { Random, seedFor } from '../../../math/random.js';
import type { AlgorithmName } from '../../../models/algorithms.js';
import { pickRows } from '../../../models/dataset.js';
import { Fit, type Method } from '../../../models/fit.js';
import type { Dataset } from '../../../models/learner.js';
import { fitBayesian } from '../../../models/linear/bayesian.js';
import { fitElasticNet } from '../../../models/linear/elastic-net.js';
import { fitOls } from '../../../models/linear/ols.js';
import { type LinearName, WORKFLOW_ALGORITHMS, type WorkflowMethod } from '../config/algorithms.js';
import { targetCodec } from '../target-transforms/target-codec.js';
import {
  fitTargetTransform,
  type TargetTransform,
  type TargetTransformName,
} from '../target-transforms/target-transform.js';
import type { Learnt, Member } from './learnt.js';

/** A part that is a whole member, with what its fit had to tell. */
interface MemberPart {
  member: Member;
  notices: Notice[];
}

function isLinear(learner: string): learner is LinearName {
  return learner === 'ols' || learner === 'elasticnet' || learner === 'bayesreg';
}

export class WorkflowFit {
  private readonly data: Dataset;
  private readonly learner: AlgorithmName | LinearName;
  private readonly method: Method;
  private readonly targetTransform?: TargetTransform;
  /** Absent where each part is a whole member. */
  private readonly fit?: Fit;

  constructor(data: Dataset, { algorithm, settings }: WorkflowMethod, shared?: SharedArrayBuffer) {
    const { learner, isClassifier, takesWeights, fixed } = WORKFLOW_ALGORITHMS[algorithm];
    this.learner = learner;
    this.targetTransform = isClassifier
      ? undefined
      : fitTargetTransform(settings.target_transform as TargetTransformName, data.targets);
    const codec = this.targetTransform && targetCodec(this.targetTransform);
    const targets = codec ? data.targets.map((value) => codec.forward(value)) : data.targets;
    this.data = { ...data, targets, weights: takesWeights ? data.weights : undefined };
    // Pooling the trees of several forests makes one larger forest.
    const pooled =
      settings.forests === undefined
        ? undefined
        : { n_estimators: Number(settings.forests) * Number(settings.n_estimators) };
    const seed = typeof settings.random_state === 'number' ? settings.random_state : 1;
    this.method = { algorithm: learner as AlgorithmName, settings: { ...settings, ...fixed, ...pooled }, seed };
    this.fit =
      isLinear(learner) || settings.n_models !== undefined ? undefined : new Fit(this.data, this.method, shared);
  }

  /** For the threads that fit the parts. */
  get shared(): SharedArrayBuffer | undefined {
    return this.fit?.shared;
  }

  partCount(): number {
    return this.fit?.partCount() ?? Number(this.method.settings.n_models ?? 1);
  }

  part(index: number): unknown {
    if (this.fit) return this.fit.part(index);
    const notices: Notice[] = [];
    const part: MemberPart = { member: this.fitMember(index, (notice) => notices.push(notice)), notices };
    return part;
  }

  join(parts: unknown[], notify: Notify): Learnt {
    const { targetTransform } = this;
    if (this.fit) return { targetTransform, members: [this.fit.join(parts, notify)] };
    const own = parts as MemberPart[];
    const noticesByCode = new Map(own.flatMap(({ notices }) => notices).map((notice) => [notice.code, notice]));
    for (const notice of noticesByCode.values()) notify(notice);
    return { targetTransform, members: own.map(({ member }) => member) };
  }

  whole(notify: Notify): Learnt {
    return this.join(
      range(this.partCount()).map((index) => this.part(index)),
      notify,
    );
  }

  private fitMember(index: number, notify: Notify): Member {
    const { data, learner, method } = this;
    if (isLinear(learner)) {
      const settings = method.settings as unknown as Parameters<typeof fitElasticNet>[1];
      const fitters = { ols: fitOls, elasticnet: fitElasticNet, bayesreg: fitBayesian };
      return { algorithm: 'linear', parameters: fitters[learner](data, settings, notify) };
    }
    const random = new Random(seedFor(method.seed, index));
    const drawn = data.targets.map(() => random.below(data.targets.length));
    return new Fit(pickRows(data, drawn), method).whole(notify);
  }
}
