import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

// Debian's chromium-common brings SwiftShader, a software device that runs real WebGPU shaders.
const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';
if (!process.env.VK_ICD_FILENAMES && existsSync(SWIFTSHADER) && !existsSync('/dev/dri')) {
  process.env.VK_ICD_FILENAMES = SWIFTSHADER;
}

// What the tests learn of devices stays out of the user's own cache.
process.env.XDG_CACHE_HOME = resolve('node_modules/.cache/tests');

// The tests start thousands of programs. Each would spend 50 ms on certificates that it never needs, or on idle threads.
delete process.env.NODE_EXTRA_CA_CERTS;
process.env.OPENBLAS_NUM_THREADS = '1';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/survey.ts',
    setupFiles: 'test/support/seed.ts',
    // By default a core is left idle.
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
