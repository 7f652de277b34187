import type { ZSTDDecoder } from 'zstddec/stream';
import type { Codec } from './codec.js';

let loading: Promise<ZSTDDecoder> | undefined;

/** Where there is a `fetch`, the library reads its own code through it, and Node.js takes 50 ms to load that. */
function withoutFetch<Result>(action: () => Result): Result {
  const descriptor = Object.getOwnPropertyDescriptor(globalThis, 'fetch');
  Reflect.deleteProperty(globalThis, 'fetch');
  try {
    return action();
  } finally {
    if (descriptor) Object.defineProperty(globalThis, 'fetch', descriptor);
  }
}

function decoder(): Promise<ZSTDDecoder> {
  loading ??= import('zstddec/stream').then(async (library) => {
    const loaded = new library.ZSTDDecoder();
    await withoutFetch(() => loaded.init());
    return loaded;
  });
  return loading;
}

/** The library reports a failure only by giving nothing. */
const invalid = (): Error => new Error('invalid ZSTD data');

async function decode(encoded: Uint8Array, capacity: number): Promise<Uint8Array> {
  const decoded = (await decoder()).decode(encoded, capacity);
  if (decoded.length === 0) throw invalid();
  return decoded;
}

async function* stream(encoded: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  // The library pulls its input synchronously, at most one chunk a step, so one is always fetched ahead.
  const source = encoded[Symbol.asyncIterator]();
  let ahead: IteratorResult<Uint8Array> | undefined;
  const next = (): IteratorResult<Uint8Array> => {
    const taken = ahead ?? { done: true, value: undefined };
    ahead = undefined;
    return taken;
  };
  const steps = (await decoder()).decodeStreaming({ [Symbol.iterator]: () => ({ next }) });
  for (let idleSteps = 0; ; ) {
    ahead ??= await source.next();
    const step = steps.next();
    if (step.done) return;
    idleSteps = step.value.length === 0 && ahead ? idleSteps + 1 : 0;
    if (idleSteps > 3) throw invalid();
    yield step.value;
  }
}

export const zstd = {
  name: 'ZSTD',
  hasPredictor: true,
  bestRatio: 44_000,
  load: decoder,
  decode,
  stream,
} satisfies Codec;
