// What a workflow's algorithm has learnt, and its predictions on features.

import type { Pixels } from '../../../../kernels/samples.js';
import { VERDICT_SHIFT } from '../../../../kernels/verdict.js';
import { range } from '../../../math/integers.js';
import type { Regressor, Shape } from '../../../models/learner.js';
import type { LinearParameters } from '../../../models/linear/parameters.js';
import { linearRegressor } from '../../../models/linear/regressor.js';
import type { Estimator } from '../../../models/model.js';
import { predictorOf, regressorOf } from '../../../models/predictor.js';
import { type Columns, completeness } from '../covariates/covariates.js';
import { targetCodec } from '../target-transforms/target-codec.js';
import type { TargetTransform } from '../target-transforms/target-transform.js';

export type Member = Estimator | { algorithm: 'linear'; parameters: LinearParameters };

export interface Learnt {
  /** For regression. The members predict the transformed target. */
  targetTransform?: TargetTransform;
  /** One, or the models of a bootstrap. */
  members: Member[];
}

/** Each is NaN in the rows that lack a feature. */
export interface Predictions {
  /** The value, or the index of the class. */
  values: Float64Array;
  variances?: Float64Array;
  /** What a Bayesian regression would learn from a sample at that place, in nats. */
  entropyReductions?: Float64Array;
  probabilities?: Float64Array[];
}

export type Predict = (features: Columns) => Promise<Predictions>;

function pixelsOf(features: Columns): Required<Pixels> {
  return { count: features[0].length, bands: features, valid: completeness(features) };
}

/** A support vector machine's vote may differ from its most probable class. As in UncoverML, the latter counts. */
function classifier(estimator: Estimator, shape: Shape): Predict {
  const predictor = predictorOf(estimator, shape);
  return async (features) => {
    const pixels = pixelsOf(features);
    const verdicts = new Uint16Array(pixels.count);
    const probabilities =
      estimator.algorithm === 'k-means' ? undefined : range(shape.classCount).map(() => new Float64Array(pixels.count));
    await predictor.classify(pixels, verdicts, { probabilities });
    const values = new Float64Array(pixels.count);
    for (let i = 0; i < values.length; i++) {
      let winner = verdicts[i] >> VERDICT_SHIFT;
      for (let k = 0; probabilities && pixels.valid[i] && k < probabilities.length; k++)
        if (probabilities[k][i] > probabilities[winner][i]) winner = k;
      values[i] = pixels.valid[i] ? winner : Number.NaN;
    }
    return { values, probabilities };
  };
}

function memberRegressor(member: Member, shape: Shape): Regressor {
  return member.algorithm === 'linear' ? linearRegressor(member.parameters) : regressorOf(member, shape);
}

function singleRegressor(member: Member, shape: Shape, transform: TargetTransform): Predict {
  const regressor = memberRegressor(member, shape);
  const codec = targetCodec(transform);
  const noiseVariance = member.algorithm === 'linear' ? member.parameters.noiseVariance : undefined;
  const hasVariance = member.algorithm === 'random-forest' || noiseVariance !== undefined;
  return async (features) => {
    const pixels = pixelsOf(features);
    const values = new Float64Array(pixels.count);
    const variances = hasVariance ? values.slice() : undefined;
    regressor.predict(pixels, values, variances);
    const entropyReductions = noiseVariance
      ? variances?.map((variance) => Math.log(variance / noiseVariance) / 2)
      : undefined;
    for (let i = 0; i < values.length; i++) {
      if (pixels.valid[i] === 0) continue;
      if (variances) [values[i], variances[i]] = codec.moments(values[i], variances[i]);
      else values[i] = codec.inverse(values[i]);
    }
    return { values, variances, entropyReductions };
  };
}

/** The mean and variance of the members' predictions, each in the target's own units, by Welford's update. */
function bootstrapRegressor(members: readonly Member[], shape: Shape, transform: TargetTransform): Predict {
  const predictors = members.map((member) => singleRegressor(member, shape, transform));
  return async (features) => {
    const [values, variances] = range(2).map(() => new Float64Array(features[0].length));
    for (const [index, predict] of predictors.entries()) {
      const own = (await predict(features)).values;
      for (let i = 0; i < own.length; i++) {
        const deviation = own[i] - values[i];
        values[i] += deviation / (index + 1);
        variances[i] += (deviation * (own[i] - values[i])) / members.length;
      }
    }
    return { values, variances };
  };
}

export function predictWith({ members, targetTransform }: Learnt, shape: Shape, isBootstrap: boolean): Predict {
  if (!targetTransform) return classifier(members[0] as Estimator, shape);
  return isBootstrap
    ? bootstrapRegressor(members, shape, targetTransform)
    : singleRegressor(members[0], shape, targetTransform);
}
