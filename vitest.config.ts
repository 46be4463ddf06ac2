import { defineConfig } from 'vitest/config';

export default defineConfig({
  // The time limit only catches hangs: speed is measured in bench/.
  test: { include: ['test/**/*.test.ts'], setupFiles: ['src/io/host.ts'], testTimeout: 300_000, hookTimeout: 300_000 },
});
