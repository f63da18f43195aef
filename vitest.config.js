export default {
  test: {
    include: ['test/**/*.test.{js,ts}'],
    // These install from the npm registry, so they have a script of their own.
    exclude: process.env.npm_lifecycle_event === 'test:package' ? [] : ['test/package/**'],
    setupFiles: ['test/support/setup.js'],
    testTimeout: 120_000,
    maxWorkers: '100%',
    server: { deps: { external: [/\/dist\//] } },
    coverage: {
      include: ['src/**'],
      exclude: ['src/kernel/assembly/**'],
      reporter: ['text'],
      thresholds: { lines: 95 },
    },
  },
};
