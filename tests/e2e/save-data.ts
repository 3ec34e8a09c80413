import type { Page } from "@playwright/test";

/** Has the browser ask for Save-Data, which turns off prefetching for links and when idle. */
export const saveData = (page: Page) =>
  page.addInitScript(() => Object.defineProperty(navigator, "connection", { value: { saveData: true } }));
