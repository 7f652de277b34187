import { afterAll, beforeAll, describe, vi } from 'vitest';
import { cpuForm } from '../../kernels/native/native.js';

const SETTINGS = { wasm: '0', avx2: 'avx2', avx512: '1' };

/** The forms that this machine runs. The survey tells if the native ones are missing. */
export const CPU_FORMS = Object.keys(SETTINGS).filter((form) => cpuForm(SETTINGS[form]).form === form);

/** What makes a command take a form. */
export const envOf = (form) => ({ LANDSIFT_NATIVE: SETTINGS[form] });

/** Calls `action`, which builds and runs kernels in this thread, with one form. */
export async function inForm(form, action) {
  vi.stubEnv('LANDSIFT_NATIVE', SETTINGS[form]);
  try {
    return await action();
  } finally {
    vi.unstubAllEnvs();
  }
}

/** A suite for each form. Its tests, and the workers and commands that they start, take that form. */
export function describeForms(name, body) {
  describe.each(CPU_FORMS)(`${name} (%s)`, (form) => {
    beforeAll(() => void vi.stubEnv('LANDSIFT_NATIVE', SETTINGS[form]));
    afterAll(() => void vi.unstubAllEnvs());
    body(form);
  });
}
