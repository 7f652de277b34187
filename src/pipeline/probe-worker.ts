// The process that lists adapters, or tests one.
import { passesKnownAnswerTest } from '../../kernels/gaussian/known-answer.js';
import { summarisesCorrectly } from '../../kernels/summary/known-answer.js';
import { messageOf } from '../base/errors.js';
import type { Probe, ProbeTask } from './devices.js';
import { gpuOn, requestAdapter } from './gpu-device.js';
import { type AdapterRequest, gpuFailure } from './protocol.js';
import { serve } from './serve.js';

/** Mesa's llvmpipe does not call itself a fallback adapter. */
const SOFTWARE_NAMES = /swiftshader|llvmpipe|lavapipe|softpipe|basic.render|software/i;

/** Dawn lists its adapters only in the error for a name that matches none. */
async function listAdapters(api?: string): Promise<AdapterRequest[]> {
  const listing = await requestAdapter({ api, name: '(none)' }).then(() => '', messageOf);
  const found = [...listing.matchAll(/backend: '(\w+)', name: '(.*)'/g)].map(([, api, name]) => ({ api, name }));
  return found.filter(({ api }) => api !== 'null');
}

/** The adapters, with Dawn's own first choice for high performance in front. */
async function listAllAdapters(): Promise<AdapterRequest[]> {
  try {
    await import('webgpu');
  } catch (error) {
    throw gpuFailure(
      `the optional package "webgpu" is not installed or does not load (${messageOf(error).split('\n')[0]})`,
    );
  }
  const letters = (name = ''): string => name.toLowerCase().replace(/[^a-z\d]/g, '');
  const preferred = letters((await requestAdapter({}).catch(() => null))?.info.device);
  const adapters = [...(await listAdapters()), ...(await listAdapters('opengles'))];
  return adapters.sort((a, b) => Number(letters(b.name) === preferred) - Number(letters(a.name) === preferred));
}

async function testAdapter(request: AdapterRequest): Promise<Probe> {
  const adapter = await requestAdapter(request).catch(() => null);
  if (!adapter) throw gpuFailure('it could not be opened');
  const { isFallbackAdapter, architecture, device, description } = adapter.info;
  const software =
    isFallbackAdapter || SOFTWARE_NAMES.test([request.name, architecture, device, description].join(' '));
  const gpu = await gpuOn(adapter);
  const passes = (await passesKnownAnswerTest(gpu)) && (await summarisesCorrectly(gpu));
  return { software, problem: passes ? undefined : 'it gave wrong results in the known-answer test' };
}

serve(() => ({
  run: (task: ProbeTask): Promise<Probe | AdapterRequest[]> =>
    task === 'list' ? listAllAdapters() : testAdapter(task),
  close() {},
}));
