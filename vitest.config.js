import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    exclude: ["node_modules/**", "dist/**"],
    // Timeouts only catch hangs. Speed is measured in bench/.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    setupFiles: ["test/support/after-each.ts"],
    maxWorkers: 2,
  },
});
