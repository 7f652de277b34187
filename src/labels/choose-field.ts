// Finds the field of a layer that holds the labels, whether or not the user has named it.
import { InputError, type Notify, note } from '../base/errors.js';
import { listed, quoted } from '../base/wording.js';
import { candidateFields, DOMAIN_NAMES_ENDING } from '../vector/class-field.js';
import type { Layer } from '../vector/features.js';
import { fieldIndexOf } from '../vector/fields.js';
import type { TargetOptions } from './training-data.js';

export interface FieldOptions extends TargetOptions {
  field?: string;
}

function describeFields({ fields }: Layer): string {
  return `Its fields are: ${listed(fields, 40) || 'none'}.`;
}

export function findField(layer: Layer, field: string): number {
  const index = fieldIndexOf(layer, field);
  if (index !== undefined) return index;
  throw new InputError('no-such-field', `${layer.path} has no field ${quoted(field)}. ${describeFields(layer)}`);
}

function onlyField(layer: Layer, { regression, weightField }: TargetOptions, notify: Notify): number {
  const { path, fields } = layer;
  const content = regression ? 'values to learn' : 'class';
  const weights = weightField === undefined ? undefined : findField(layer, weightField);
  const candidates = candidateFields(layer, regression).filter((field) => field !== weights);
  const names = candidates.map((field) => fields[field]);
  if (candidates.length === 1) {
    notify(
      note('only-field', `${path}: field ${quoted(names[0])} is taken for the ${content}, as no other can be meant.`),
    );
    return candidates[0];
  }
  const choice = names.length > 0 && names.length < fields.length ? `It may be: ${listed(names, 40)}. ` : '';
  throw new InputError(
    'no-such-field',
    `--field must say which field of ${path} holds the ${content}. ${choice}${describeFields(layer)}`,
  );
}

/** A layer may serve many scenes, and its field is told of once. */
const chosenFields = new WeakMap<Layer, { given?: string; field: number }>();

export function chooseField(layer: Layer, options: FieldOptions, notify: Notify): number {
  const given = options.field;
  const known = chosenFields.get(layer);
  if (known && known.given === given) return known.field;
  const field = given === undefined ? onlyField(layer, options, notify) : findField(layer, given);
  chosenFields.set(layer, { given, field });
  const names = layer.fields[field] + DOMAIN_NAMES_ENDING;
  if (layer.fields.includes(names)) {
    const fact = `${layer.path}: field ${quoted(layer.fields[field])} holds the codes of a domain`;
    notify(note('coded-domain', `${fact}. For their names, pass --field ${names}.`));
  }
  return field;
}
