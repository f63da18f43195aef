import fc from 'fast-check';

// Property tests are repeatable. BSONOBJ_SEED tries other cases.
fc.configureGlobal({ seed: Number(process.env.BSONOBJ_SEED ?? 1), numRuns: 500 });
