import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

/** These folders run in browsers too. */
const PORTABLE = ["engine", "library/indexeddb"].map((folder) => `src/${folder}/**`);

export default defineConfig(
  { ignores: ["**/dist/", "**/generated/", "**/producers/", "**/.schemachain/", "test/fixtures/"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser, ...globals.serviceworker } },
    rules: {
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },
  {
    files: ["src/**/*.ts"],
    extends: [typescript.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { "no-console": "error" },
  },
  { files: PORTABLE, rules: { "no-restricted-imports": ["error", { patterns: ["node:*", "**/system/**"] }] } },
  { files: ["test/**"], rules: { "@typescript-eslint/no-explicit-any": "off" } },
);
