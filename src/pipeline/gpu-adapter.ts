// Dawn and its adapters. This sets globals and loads a graphics driver, so only worker processes do it.
import { createRequire } from 'node:module';
import { messageOf } from '../base/errors.js';
import { type Adapter, type AdapterRequest, gpuFailure } from './protocol.js';

type Dawn = typeof import('webgpu');

/** Mesa's llvmpipe does not call itself a fallback adapter. */
const SOFTWARE_NAMES = /swiftshader|llvmpipe|lavapipe|softpipe|basic.render|software/i;
const LEAST_GLIBC = '2.34';

/** Dawn stops when its instance is collected. */
const instances: unknown[] = [];

/** Why the package gave this error as it was imported. */
export function whyDawnDoesNotLoad(error: unknown, glibc: string | undefined, platform = process.platform): string {
  const message = messageOf(error).split('\n')[0];
  const subject = 'the optional package "webgpu"';
  if (/Cannot find package 'webgpu'/.test(message))
    return `${subject} is not installed, as happens under --omit=optional`;
  const because = (cause: string): string => `${subject} is installed, but does not load: ${cause}`;
  if (/Cannot find module/.test(message)) return because(`it has no build for ${platform}-${process.arch}`);
  if (platform === 'linux' && !glibc)
    return because(`it needs glibc ${LEAST_GLIBC}, and this system has another C library`);
  const lacked = /version .((GLIBCXX|GLIBC|CXXABI)_[\d.]+). not found/.exec(message);
  if (lacked?.[2] === 'GLIBC') return because(`it needs glibc ${LEAST_GLIBC} or later, and this system has ${glibc}`);
  if (lacked) return because(`it needs a newer libstdc++, with ${lacked[1]}, and glibc ${LEAST_GLIBC} or later`);
  return because(message);
}

async function loadDawn(): Promise<Dawn> {
  try {
    return await import('webgpu');
  } catch (error) {
    const report = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
    throw gpuFailure(whyDawnDoesNotLoad(error, report.header.glibcVersionRuntime));
  }
}

function request(
  dawn: Dawn,
  { api, name }: AdapterRequest,
  powerPreference: GPUPowerPreference,
): Promise<GPUAdapter | null> {
  Object.assign(globalThis, dawn.globals);
  const instance = dawn.create([...(api ? [`backend=${api}`] : []), ...(name ? [`adapter=${name}`] : [])]);
  instances.push(instance);
  return instance.requestAdapter({ powerPreference, featureLevel: api === 'opengles' ? 'compatibility' : 'core' });
}

/** An adapter tells its name with its own spelling. */
function letters(name: string): string {
  return name.toLowerCase().replace(/[^a-z\d]/g, '');
}

export async function openAdapter(wanted: AdapterRequest): Promise<GPUAdapter> {
  const dawn = await loadDawn();
  // Dawn takes the first adapter whose name contains the wanted one. The other preference puts them in another order.
  for (const preference of ['high-performance', 'low-power'] as const) {
    const adapter = await request(dawn, wanted, preference).catch(() => null);
    if (!adapter) break;
    if (!wanted.name || letters(adapter.info.device).length <= letters(wanted.name).length) return adapter;
  }
  throw gpuFailure('the adapter could not be opened');
}

export function isSoftware({ info }: GPUAdapter): boolean {
  return info.isFallbackAdapter || SOFTWARE_NAMES.test([info.architecture, info.device, info.description].join(' '));
}

/** Dawn lists its adapters only in the error for a name that matches none. */
async function namesUnder(dawn: Dawn, api?: string): Promise<Required<AdapterRequest>[]> {
  const listing = await request(dawn, { api, name: '(none)' }, 'high-performance').then(() => '', messageOf);
  const found = [...listing.matchAll(/backend: '(\w+)', name: '(.*)'/g)].map(([, api, name]) => ({ api, name }));
  return found.filter(({ api }) => api !== 'null');
}

function dawnVersion(): string {
  try {
    return createRequire(import.meta.url)('webgpu/package.json').version;
  } catch {
    return '';
  }
}

async function describe(named: Required<AdapterRequest>): Promise<Omit<Adapter, 'number'>> {
  const adapter = await openAdapter(named).catch(() => undefined);
  const { vendor = '', architecture = '', description = '' } = adapter?.info ?? {};
  const software = SOFTWARE_NAMES.test(named.name) || (adapter !== undefined && isSoftware(adapter));
  return { ...named, software, vendor, architecture, driver: description, webgpu: dawnVersion() };
}

/** In Dawn's order of preference for high performance, with software devices last. */
export async function listAdapters(): Promise<Adapter[]> {
  const dawn = await loadDawn();
  const adapters: Omit<Adapter, 'number'>[] = [];
  for (const named of [...(await namesUnder(dawn)), ...(await namesUnder(dawn, 'opengles'))])
    adapters.push(await describe(named));
  const preferred = letters((await request(dawn, {}, 'high-performance').catch(() => null))?.info.device ?? '');
  const rank = ({ name, software }: Pick<Adapter, 'name' | 'software'>): number =>
    2 * Number(software) + Number(letters(name) !== preferred);
  return adapters.sort((a, b) => rank(a) - rank(b)).map((adapter, index) => ({ number: index + 1, ...adapter }));
}
