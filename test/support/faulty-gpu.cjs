// Preloaded into the command, this makes a GPU worker's driver misbehave. The probe is left alone.
// FAULT is NAME:N, for the Nth call that the fault concerns. LOG, if set, gets a line for each event.
const { appendFileSync, writeFileSync, writeSync } = require('node:fs');
const { basename } = require('node:path');

const [fault, wanted] = (process.env.FAULT ?? '').split(':');
const log = (event) => process.env.LOG && appendFileSync(process.env.LOG, `${event}\n`);
const never = () => new Promise(() => {});
const script = basename(process.argv[1] ?? '', '.js');
let device;

/** Only the first worker to ask gets true. */
function isFirstWorker() {
  try {
    writeFileSync(`${process.env.LOG}.first`, '', { flag: 'wx' });
    return true;
  } catch {
    return false;
  }
}

function crash() {
  writeSync(2, 'the context is lost\n');
  process.kill(process.pid, 'SIGKILL');
}

/** By name: the class, its method, and what happens instead. */
const FAULTS = {
  skip: ['GPUComputePassEncoder', 'dispatchWorkgroups', () => {}],
  short: ['GPUComputePassEncoder', 'dispatchWorkgroups', (call, [groups]) => call(groups - 1)],
  unsent: ['GPUQueue', 'submit', () => {}],
  uncopied: ['GPUCommandEncoder', 'copyBufferToBuffer', () => {}],
  halved: ['GPUCommandEncoder', 'copyBufferToBuffer', (call, args) => call(...args.with(4, 4 * (args[4] >> 3)))],
  stall: ['GPUBuffer', 'mapAsync', never],
  block: ['GPUQueue', 'submit', () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)],
  lose: ['GPUQueue', 'submit', () => device.destroy()],
  crash: ['GPUQueue', 'submit', crash],
  refuse: [
    'GPUAdapter',
    'requestDevice',
    (call) => (isFirstWorker() ? Promise.reject(new Error('no memory')) : call()),
  ],
  refuseAll: ['GPUAdapter', 'requestDevice', () => Promise.reject(new Error('no memory'))],
};

function wrap(type, method, wrapper) {
  const real = globalThis[type].prototype[method];
  globalThis[type].prototype[method] = function (...args) {
    return wrapper((...given) => real.apply(this, given), args, this);
  };
}

function install() {
  wrap('GPUDevice', 'createBuffer', (call, [descriptor], self) => {
    device = self;
    log(descriptor.usage === GPUBufferUsage.STORAGE ? 'constant' : 'buffer');
    return call(descriptor);
  });
  wrap('GPUComputePassEncoder', 'dispatchWorkgroups', (call, args) => {
    log('dispatch');
    return call(...args);
  });
  if (!FAULTS[fault]) return;
  const [type, method, instead] = FAULTS[fault];
  let count = 0;
  wrap(type, method, (call, args) => (++count === Number(wanted) ? instead(call, args) : call(...args)));
}

// Dawn's classes become globals all at once, when an adapter is first asked for.
if (process.send && script !== 'probe') {
  // Dawn polls through one of these.
  for (const name of ['setImmediate', 'setTimeout']) {
    const real = globalThis[name];
    globalThis[name] = (...args) => {
      log('poll');
      return real(...args);
    };
  }
  const { assign } = Object;
  Object.assign = (target, ...sources) => {
    const result = assign(target, ...sources);
    if (target !== globalThis) return result;
    Object.assign = assign;
    install();
    return result;
  };
}
