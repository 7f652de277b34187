// The inputs for an action's parameters.
import { markNeededBy, parseNumber } from '../../../table/numbers.js';
import type { FieldValue } from '../edits.js';
import type { Field } from '../review.js';
import { isAsked } from '../steps.js';
import { element, optionsOf, part } from './dom.js';

interface Input {
  node: HTMLElement;
  read: () => FieldValue;
}

/** Text that is no one number is passed on, for the edit's check to refuse. */
function numberIn(text: string): FieldValue {
  if (text === '') return null;
  const mark = markNeededBy(text) ?? '.';
  if (mark === 'either') return text.includes('.') ? Number(text) : text;
  return parseNumber(text, mark) ?? text;
}

function inputFor(field: Field, value: FieldValue = null): Input {
  const { id: name, label } = field;
  if (field.kind === 'number') {
    const input = element('input', { type: 'text', name, value: String(value ?? '') });
    return { node: element('label', { className: 'number' }, label, input), read: () => numberIn(input.value.trim()) };
  }
  if (field.kind === 'choice') {
    const menu = element('select', { name }, ...optionsOf(field.choices));
    if (value !== null) menu.value = String(value);
    return { node: element('label', {}, label, menu), read: () => menu.value };
  }
  const boxes = field.choices.map(({ id }) =>
    element('input', { type: 'checkbox', name, value: id, checked: [value].flat().includes(id) }),
  );
  const labels = field.choices.map((choice, index) => element('label', {}, boxes[index], ` ${choice.label}`));
  return {
    node: element('fieldset', {}, element('legend', {}, label), ...labels),
    read: () => boxes.filter(({ checked }) => checked).map((box) => box.value),
  };
}

/** Gives the function that reads those that are asked for. */
export function showFields(
  fields: readonly Field[],
  held: Record<string, FieldValue> = {},
): () => Record<string, FieldValue> {
  const inputs = fields.map((field) => inputFor(field, held[field.id] ?? field.initial));
  const read = (): Record<string, FieldValue> => {
    const values: Record<string, FieldValue> = {};
    for (const [index, field] of fields.entries()) {
      inputs[index].node.hidden = !isAsked(field, values);
      if (isAsked(field, values)) values[field.id] = inputs[index].read();
    }
    return values;
  };
  part('fields').replaceChildren(...inputs.map(({ node }) => node));
  part('fields').onchange = read;
  read();
  return read;
}
