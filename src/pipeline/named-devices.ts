// The adapters that --device names.
import { InputError } from '../base/errors.js';
import { quoted } from '../base/wording.js';
import type { Adapter } from './protocol.js';

/** Numbers as "landsift devices" lists them, or parts of names. */
export type DeviceNames = string | number | readonly (string | number)[];

/** Text may hold several. A comma in brackets belongs to a name, as in "llvmpipe (LLVM 15.0.6, 256 bits)". */
export function deviceNamesOf(given: DeviceNames | undefined): string[] {
  if (given === undefined) return [];
  const items: unknown[] = [given].flat();
  const names = items.flatMap((item) => String(item).split(/,(?![^(]*\))/)).map((name) => name.trim());
  const areWellFormed = items.every((item) => typeof item === 'string' || Number.isInteger(item));
  if (areWellFormed && names.length > 0 && !names.includes('')) return names;
  throw new InputError(
    'bad-option',
    `--device is ${quoted(String(given))}. Give numbers or names that "landsift devices" lists, such as 1,2.`,
  );
}

export function titleOf({ name, api }: Pick<Adapter, 'name' | 'api'>): string {
  return `${name} (${api})`;
}

function menuOf(adapters: readonly Adapter[]): string {
  return adapters.map((adapter) => `${adapter.number} is ${titleOf(adapter)}`).join('; ');
}

function matchesOf(adapters: readonly Adapter[], wanted: string): Adapter[] {
  // A longer number is a part of a name, such as 4090.
  if (/^-?\d{1,2}$/.test(wanted)) return adapters.filter(({ number }) => number === Number(wanted));
  const lower = wanted.toLowerCase();
  const exact = adapters.filter(({ name }) => name.toLowerCase() === lower);
  return exact.length > 0 ? exact : adapters.filter((adapter) => titleOf(adapter).toLowerCase().includes(lower));
}

export function pickAdapters(adapters: readonly Adapter[], names: readonly string[]): Adapter[] {
  const picked = names.map((wanted) => {
    const matches = matchesOf(adapters, wanted);
    if (matches.length === 1) return matches[0];
    const cause = matches.length === 0 ? 'matches no GPU' : 'matches several GPUs';
    const menu = menuOf(matches.length === 0 ? adapters : matches);
    throw new InputError('bad-option', `--device ${quoted(wanted)} ${cause}. Give one of their numbers: ${menu}.`);
  });
  return [...new Set(picked)];
}
