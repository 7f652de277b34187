import { availableParallelism, cpus, release, totalmem } from 'node:os';
import { cpuForm } from '../../../kernels/native/native.js';
import { VERSION } from '../../base/version.js';
import { withoutFolders } from '../../base/wording.js';
import type { BenchResult } from './results.js';

/** Nothing here names a user, a machine or a folder, so it can be published. */
export function describeMachine(): Pick<BenchResult, 'cpu' | 'machine'> {
  const { form, reason } = cpuForm();
  return {
    cpu: { form, reason: reason && withoutFolders(reason) },
    machine: {
      cpu: cpus()[0]?.model.trim() ?? process.arch,
      cores: availableParallelism(),
      memoryGigabytes: Math.round(totalmem() / 2 ** 30),
      // A kernel's own suffix may name whoever built it.
      system: `${process.platform} ${process.arch} ${/^[\d.]*/.exec(release())?.[0]}`,
      node: process.versions.node,
      landsift: VERSION,
    },
  };
}
