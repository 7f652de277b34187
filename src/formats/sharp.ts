import { InputError } from '../base/errors.js';

/** sharp's compiled parts are optional packages, so an install may lack them. `purpose` starts the message. */
export async function loadSharp(purpose: string): Promise<typeof import('sharp').default> {
  try {
    return (await import('sharp')).default;
  } catch {
    throw new InputError(
      'unsupported',
      `${purpose} needs the package sharp, which does not load. Install landsift again, with --include=optional.`,
    );
  }
}
