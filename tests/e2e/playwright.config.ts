import { defineConfig } from "@playwright/test";
import { launchOptions, VIEWPORT } from "../harness/chromium.ts";
import { inRepository } from "../harness/paths.ts";

export default defineConfig({
  outputDir: inRepository("test-results"),
  reporter: "list",
  forbidOnly: Boolean(process.env.CI),
  // A test that passes only sometimes has found a race, and a retry would hide it.
  retries: 0,
  // Each has a browser and an agent of its own. Tests mostly wait, so two cores carry two.
  workers: 2,
  timeout: 60_000,
  expect: { timeout: 10_000 },
  use: {
    launchOptions: launchOptions(),
    viewport: VIEWPORT,
    actionTimeout: 10_000,
    // For the throwaway certificate of a StaticHost that speaks HTTP/2.
    ignoreHTTPSErrors: true,
    // Tracing slows every test, so it is left to `./run test e2e --trace on`.
    screenshot: "only-on-failure",
  },
});
