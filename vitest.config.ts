import { existsSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

// Debian's chromium-common brings SwiftShader, a software device that runs real WebGPU shaders.
const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';
if (!process.env.VK_ICD_FILENAMES && existsSync(SWIFTSHADER) && !existsSync('/dev/dri')) {
  process.env.VK_ICD_FILENAMES = SWIFTSHADER;
}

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
