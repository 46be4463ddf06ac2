import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  // The time limit only catches hangs: speed is measured in bench/.
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['src/io/host.ts'],
    maxWorkers: Math.max(2, availableParallelism() - 1),
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
