// These install from the npm registry, so they have a script of their own.
const PACKAGE = ['test/package/**'];
// These need `mongod`, `mongodump` and `mongorestore`.
const MONGODB = ['test/mongodb/**'];
// These need PySpark and Java.
const SPARK = ['test/spark/**'];
// These would take `npm test` past 90 seconds, so they are left to `npm run test:slow`.
const SLOW = [
  'test/{bench,costs,docs,docs-types,limits,promises}.test.js',
  'test/tools/cli/{account,threads}.test.js',
  'test/core/codec/{every-class,large,wire}.test.js',
  'test/fixtures/recovery.test.js',
  'test/fuzz/fuzz.test.js',
  'test/core/kernel/kernel.test.js',
  'test/query/{keys,mingo,reuse}.test.js',
  'test/tools/table/pinned.test.js',
  'test/core/values/elsewhere.test.js',
];
const script = process.env.npm_lifecycle_event;

export default {
  test: {
    include: script === 'test:slow' ? SLOW : ['test/**/*.test.{js,ts}'],
    exclude: [
      ...(script === 'test:package' ? [] : PACKAGE),
      ...(script === 'test:mongodb' ? [] : MONGODB),
      ...(script === 'test:spark' ? [] : SPARK),
      ...(script === 'test' ? SLOW : []),
    ],
    setupFiles: ['test/support/setup.js'],
    testTimeout: 120_000,
    maxWorkers: '100%',
    server: { deps: { external: [/\/dist\//] } },
    coverage: {
      include: ['src/**'],
      exclude: ['src/core/kernel/assembly/**'],
      reporter: ['text'],
      thresholds: { lines: 95 },
    },
  },
};
