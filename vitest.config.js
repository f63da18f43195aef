export default {
  test: {
    include: ['test/**/*.test.{js,ts}'],
    setupFiles: ['test/support/seed.js'],
    testTimeout: 120_000,
    coverage: { include: ['src/**'], reporter: ['text'], thresholds: { lines: 95 } },
  },
};
