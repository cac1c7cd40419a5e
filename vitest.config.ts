import { defineConfig } from "vitest/config";

const project = (name: string, include: string, exclude: string[] = []) => ({
  define: { BUILD_ID: JSON.stringify("test") },
  test: { name, include: [include], exclude, testTimeout: 120_000, hookTimeout: 120_000 },
});

export default defineConfig({
  test: {
    globalSetup: "test/support/set-up.ts",
    maxWorkers: 2,
    projects: [
      project("unit", "test/**/*.test.ts", ["test/extended/**"]),
      project("extended", "test/extended/**/*.test.ts"),
    ],
  },
});
