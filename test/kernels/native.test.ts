import { expect, test } from 'vitest';
import { cpuForm, describeCpuForm, nativeKernel } from '../../kernels/native/native.js';
import { inForm } from '../support/forms.js';
import { describeWith } from '../support/tools.js';

test.each(['0', 'off', 'false'])('LANDSIFT_NATIVE=%s leaves everything to WebAssembly', (setting) => {
  expect(describeCpuForm(cpuForm(setting))).toBe(`WebAssembly SIMD (LANDSIFT_NATIVE is ${setting})`);
});

describeWith(['native'], 'the native module', () => {
  const plane = () => new Uint16Array(6);
  const sound = [3, 2, 2, 0, 2, new Uint8Array(24), [plane(), plane()]];

  test('is used unless it is turned off, and can be kept from AVX-512', async () => {
    expect(cpuForm('avx2')).toEqual({ form: 'avx2' });
    expect(await inForm('avx2', () => nativeKernel('unpack')(...sound))).toBeUndefined();
    expect(await inForm('wasm', () => nativeKernel('unpack'))).toBeUndefined();
  });

  test.each([
    ['a short array', 5, new Uint8Array(23), /too short/],
    ['an array of another type', 5, new Int8Array(24), /wrong type/],
    ['a plain list for an array', 5, [1, 2], /typed array/],
    ['a short plane', 6, [plane(), new Uint16Array(5)], /too short/],
    ['a narrow plane', 6, [plane(), new Uint8Array(6)], /too narrow/],
    ['no list', 6, undefined, /list/],
    ['a negative count', 0, -1, /count/],
    ['a count that is no number', 0, Number.NaN, /count/],
    ['text for a count', 0, '3', /number/],
  ])('throws on %s, and touches no memory', (_, position, argument, message) =>
    inForm('avx2', () => expect(() => nativeKernel('unpack')(...sound.with(position, argument))).toThrow(message)),
  );
});
