export default {
  test: {
    include: ['test/**/*.test.{js,ts}'],
    setupFiles: ['test/support/seed.js'],
    testTimeout: 120_000,
    maxWorkers: '100%',
    server: { deps: { external: [/\/dist\//] } },
    coverage: { include: ['src/**'], reporter: ['text'], thresholds: { lines: 95 } },
  },
};
