import { InputError, type Notify, warning } from '../../../base/errors.js';
import { counted, formatCount } from '../../../base/wording.js';
import { findHugeValue } from '../../../models/limits.js';
import type { Config } from '../config/config.js';
import { applySteps, namesAfter } from '../transforms/apply.js';
import { fitSteps } from '../transforms/fit.js';
import type { Columns, Covariate } from './covariates.js';
import type { FeatureMap } from './features.js';

const MAX_FEATURES = 10_000;

function refuseFill(list: readonly Covariate[], columns: Columns): void {
  const huge = findHugeValue(columns);
  if (!huge) return;
  const remedy = 'If it marks missing data, declare it as nodata, for instance with gdal_edit.py -a_nodata.';
  throw new InputError(
    'bad-values',
    `${list[huge.index].origin} has ${huge.value}, too large to learn from. ${remedy}`,
  );
}

/** `list` may lack some of the config's covariates. */
export function fitFeatures(
  { sets, finalPlan }: Config,
  list: readonly Covariate[],
  columns: Columns,
  notify: Notify,
): FeatureMap {
  refuseFill(list, columns);
  const fitted = sets.flatMap((plan, set) => {
    const own = columns.filter((_, index) => list[index].set === set);
    const covariates = list.flatMap((each) => (each.set === set ? each.name : []));
    if (own.length === 0) return [];
    const isEncoded = plan.transforms.some(({ name }) => name === 'onehot' || name === 'randomhot');
    if (plan.isCategorical && !isEncoded)
      notify(
        warning(
          'categories-as-numbers',
          `${plan.place}: this set is categorical but has no onehot or randomhot, so its codes are learnt as numbers.`,
        ),
      );
    const steps = fitSteps(plan, own, covariates, notify);
    return [{ covariates, steps, names: namesAfter(steps, covariates), features: applySteps(steps, own) }];
  });
  const names = fitted.flatMap((set) => set.names);
  if (names.length > MAX_FEATURES)
    throw new InputError(
      'too-large',
      `The transforms make ${counted(names.length, 'feature')}, and the limit is ${formatCount(MAX_FEATURES)}. Use randomhot for covariates with many categories.`,
    );
  const finalSteps = fitSteps(
    finalPlan,
    fitted.flatMap(({ features }) => features),
    names,
    notify,
  );
  return {
    sets: fitted.map(({ covariates, steps }) => ({ covariates, steps })),
    finalSteps,
    featureCount: namesAfter(finalSteps, names).length,
  };
}
