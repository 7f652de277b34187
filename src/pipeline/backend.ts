import { InputError } from '../base/errors.js';
import { quoted } from '../base/wording.js';
import { type JobOptions, jobOptionsOf } from './job.js';
import { type DeviceNames, deviceNamesOf } from './named-devices.js';

export const BACKENDS = ['auto', 'cpu', 'gpu'] as const;

export interface BackendOptions extends JobOptions {
  /** `auto`, the default, takes a tested hardware GPU for a job on which it should be faster, and otherwise the CPU. */
  backend?: (typeof BACKENDS)[number];
  /** The GPUs to run on, by number or name. `auto` then takes them for a job of any size. */
  device?: DeviceNames;
}

/** The part of a job's options that the pipeline needs. */
export function backendOptionsOf(options: BackendOptions): BackendOptions {
  const { backend, device } = options;
  if (backend !== undefined && !BACKENDS.includes(backend))
    throw new InputError('bad-option', `--backend is ${quoted(backend)}. Give one of ${BACKENDS.join(', ')}.`);
  if (deviceNamesOf(device).length > 0 && backend === 'cpu')
    throw new InputError('bad-option', '--device picks a GPU, which --backend cpu rules out. Leave out one of them.');
  return { ...jobOptionsOf(options), backend, device };
}

/** For work that has no GPU form. */
export function onCpu(options: JobOptions): BackendOptions {
  return { ...jobOptionsOf(options), backend: 'cpu' };
}

/** Whether the user has asked for a GPU, whatever the job. */
export function asksForGpu({ backend, device }: Pick<BackendOptions, 'backend' | 'device'>): boolean {
  return backend === 'gpu' || device !== undefined;
}
