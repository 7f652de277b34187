import fc from 'fast-check';

fc.configureGlobal({ seed: Number(process.env.LANDSIFT_TEST_SEED ?? 1) });
