import type { Page } from "@playwright/test";

/** Fakes how long the page itself took to come, by which the app judges its network. On a busy machine that varies. */
export const roundTrip = (page: Page, ms: number) =>
  page.addInitScript((took) => {
    Object.defineProperties(PerformanceNavigationTiming.prototype, { requestStart: { value: 1 }, responseEnd: { value: 1 + took } });
  }, ms);
