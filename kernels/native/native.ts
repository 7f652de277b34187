// The optional native module: the hottest kernels once more, in C. Each has a WebAssembly twin that gives the same results.
import { createRequire } from 'node:module';

/** From the fastest. */
const INSTRUCTION_SETS = { avx512: 'AVX-512', avx2: 'AVX2' };

type InstructionSet = keyof typeof INSTRUCTION_SETS;
type NativeModule = Partial<Record<InstructionSet, Record<string, unknown>>>;

export interface CpuForm {
  form: InstructionSet | 'wasm';
  /** Why the native module is not used. */
  reason?: string;
}

/** The module, or why there is none. */
function load(): NativeModule | string {
  const platform = `${process.platform}-${process.arch}`;
  try {
    return createRequire(import.meta.url)(`#native/${platform}.node`);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'MODULE_NOT_FOUND') return `no native module was built for ${platform}`;
    return `the native module does not load: ${message.split('\n')[0]}`;
  }
}

let loaded: NativeModule | string | undefined;

/** `LANDSIFT_NATIVE` is 0 to turn the module off, or avx2 to keep it from AVX-512. */
export function cpuForm(setting = process.env.LANDSIFT_NATIVE ?? ''): CpuForm {
  if (/^(0|false|no|off)$/i.test(setting)) return { form: 'wasm', reason: `LANDSIFT_NATIVE is ${setting}` };
  loaded ??= load();
  if (typeof loaded === 'string') return { form: 'wasm', reason: loaded };
  if (loaded.avx512 && setting !== 'avx2') return { form: 'avx512' };
  return loaded.avx2 ? { form: 'avx2' } : { form: 'wasm', reason: 'this processor has no AVX2' };
}

export function describeCpuForm({ form, reason }: CpuForm): string {
  return form === 'wasm' ? `WebAssembly SIMD (${reason})` : `native ${INSTRUCTION_SETS[form]}`;
}

/** The kernel that `KERNEL(name)` defines in C, or undefined if its twin must run. */
export function nativeKernel<Kernel extends (...parameters: never[]) => unknown>(name: string): Kernel | undefined {
  const { form } = cpuForm();
  return form === 'wasm' ? undefined : ((loaded as NativeModule)[form]?.[name] as Kernel);
}
