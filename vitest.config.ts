import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["**/*.test.ts"],
    // Timeouts only catch a hang: no test asserts a duration.
    testTimeout: 120_000,
    hookTimeout: 300_000,
    maxWorkers: 2,
    passWithNoTests: true,
  },
});
