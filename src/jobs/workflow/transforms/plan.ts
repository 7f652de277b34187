// What a config asks to be done to a set of features.

export type StepSpec =
  | { name: 'centre' | 'standardise' | 'onehot' }
  | { name: 'log' | 'sqrt'; stabilizer?: number }
  | { name: 'whiten'; keep_fraction?: number }
  | { name: 'randomhot'; n_features: number; seed: number };

export type ImputerName = 'mean' | 'gaus' | 'nn';

export interface TransformPlan {
  transforms: StepSpec[];
  imputation?: ImputerName;
}
