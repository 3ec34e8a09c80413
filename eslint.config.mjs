import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import typescript from "typescript-eslint";

export default defineConfig(globalIgnores(["target", "dist", "test-results", "playwright-report"]), {
  files: ["**/*.ts"],
  // The rules that read types catch a forgotten `await`, which would let a test pass without checking.
  extends: [js.configs.recommended, typescript.configs.recommendedTypeChecked],
  languageOptions: {
    parserOptions: { project: ["tsconfig.json", "tests/e2e/tsconfig.json"], tsconfigRootDir: import.meta.dirname },
  },
  rules: {
    // Playwright reads a fixture's dependencies from its first parameter, so it must be `{}` for none.
    "no-empty-pattern": ["error", { allowObjectPatternsAsParameters: true }],
  },
});
