import { defineConfig } from "@playwright/test";
import { leanLaunchOptions, VIEWPORT } from "../harness/chromium.ts";
import { firefoxOptions } from "../harness/firefox.ts";
import { inRepository } from "../harness/paths.ts";
import type { ProjectOptions } from "./fixtures.ts";

/** A few quick tests that cross every kind of traffic. They use the `outrider` fixture, and start no binary. */
const MAIN = /@main\b/;

export default defineConfig<object, ProjectOptions>({
  outputDir: inRepository("test-results"),
  reporter: [["list"], ["./slowest.ts"]],
  forbidOnly: Boolean(process.env.CI),
  // A test that passes only sometimes has found a race, and a retry would hide it.
  retries: 0,
  // Each has a browser and an agent of its own. Tests mostly wait, so two cores carry two.
  workers: 2,
  timeout: 60_000,
  expect: { timeout: 10_000 },
  use: {
    launchOptions: leanLaunchOptions(),
    viewport: VIEWPORT,
    actionTimeout: 10_000,
    // For the throwaway certificate of a host that speaks HTTP/2.
    ignoreHTTPSErrors: true,
    // Tracing slows every test, so it is left to `./run test e2e --trace on`.
    screenshot: "only-on-failure",
  },
  projects: [
    { name: "chromium" },
    { name: "nginx-http1", grep: MAIN, use: { servedBy: "nginx-http1" } },
    { name: "nginx-http2", grep: MAIN, use: { servedBy: "nginx-http2" } },
    {
      name: "firefox",
      grep: MAIN,
      // Over WebDriver BiDi, Playwright can't read the body of a request.
      grepInvert: /@bodies\b/,
      // Playwright 1.65 and later open every context with emulation.setMediaFeaturesOverride, which Firefox 157 lacks.
      use: { browserName: "firefox", launchOptions: firefoxOptions() },
    },
  ],
});
