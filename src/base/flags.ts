import { InputError } from './errors.js';

/** The flag for an option of the library. */
export function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
}

/** Refuses options that would do nothing, so that nobody believes they were applied. They are named as flags. */
export function refuseFlags<Flags extends object>(
  flags: Flags,
  names: readonly (keyof Flags & string)[],
  reason: string,
): void {
  const given = names.find((name) => flags[name] !== undefined && flags[name] !== false);
  if (given) throw new InputError('bad-option', `${flagOf(given)} ${reason}`);
}
