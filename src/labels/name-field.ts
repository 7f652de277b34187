// Finds the field that names the codes of a vector file's class field. Nothing is classified by it: it only serves
// to warn, so a field that may as well hold places or subclasses is passed over.
import { type Legend, looseName } from '../base/class-names.js';
import { quoted } from '../base/wording.js';
import { isNumeric } from '../table/numbers.js';
import type { Layer } from '../vector/features.js';

const CLASS_WORDS = /class|label|cover|legend|categ/i;
/** These may also name each feature. */
const VAGUE_WORDS = /name|type|desc/i;
/** The names beyond one for each code, as a share of the codes. With more, the field is a finer legend. */
const MOST_SURPLUS_SHARE = 0.25;

type NamedCode = [code: number, name: string];

/** Each code with each of its names, or undefined if the field does not look like the codes' names. */
function namesIn({ fields, features }: Layer, codeField: number, field: number): NamedCode[] | undefined {
  const title = fields[field];
  if (/sub/i.test(title) || !(CLASS_WORDS.test(title) || VAGUE_WORDS.test(title))) return undefined;
  const pairsByKey = new Map<string, NamedCode>();
  let namedCount = 0;
  for (const { values } of features) {
    const code = String(values[codeField] ?? '').trim();
    const name = String(values[field] ?? '').trim();
    if (code === '' || name === '') continue;
    if (!Number.isInteger(Number(code)) || isNumeric(name)) return undefined;
    const key = `${Number(code)} ${looseName(name)}`;
    if (!pairsByKey.has(key)) pairsByKey.set(key, [Number(code), name]);
    namedCount++;
  }

  const pairs = [...pairsByKey.values()];
  const codeCount = new Set(pairs.map(([code]) => code)).size;
  const nameCount = new Set(pairs.map(([, name]) => looseName(name))).size;
  const isNearlyOneToOne =
    nameCount >= codeCount && pairs.length - codeCount <= Math.max(1, MOST_SURPLUS_SHARE * codeCount);
  const namesClasses = CLASS_WORDS.test(title) || nameCount < namedCount;
  return codeCount > 1 && isNearlyOneToOne && namesClasses ? pairs : undefined;
}

function findLegend(layer: Layer, codeField: number): Legend | undefined {
  let best: { source: string; names: NamedCode[] } | undefined;
  for (const [index, title] of layer.fields.entries()) {
    const names = index === codeField ? undefined : namesIn(layer, codeField, index);
    if (names && (!best || names.length < best.names.length))
      best = { source: `field ${quoted(title)} of ${layer.path}`, names };
  }
  return best;
}

/** A layer may serve many scenes. */
const lastLegends = new WeakMap<Layer, { codeField: number; legend?: Legend }>();

/** The names that go with the whole numbers in a field, if another field plainly holds them. */
export function legendOfLayer(layer: Layer, codeField: number): Legend | undefined {
  if (lastLegends.get(layer)?.codeField !== codeField)
    lastLegends.set(layer, { codeField, legend: findLegend(layer, codeField) });
  return lastLegends.get(layer)?.legend;
}
