/** They observe from inside a page what is too brief to poll for, and change nothing. Start them before it loads. */
import { expect, type Page } from "@playwright/test";

declare global {
  interface Window {
    statusesShown: Set<string>;
    mostFetches: number;
  }
}

/** Returns an assertion: that the page has been live, and has never shown an error. */
export async function recordTrouble(page: Page): Promise<() => Promise<void>> {
  await page.addInitScript(() => {
    window.statusesShown = new Set();
    new MutationObserver(() => {
      for (const element of document.querySelectorAll("[role=status], [role=alert]:not([hidden])")) {
        window.statusesShown.add(element.textContent);
      }
    }).observe(document, { subtree: true, childList: true, characterData: true });
  });
  return async () => {
    const shown = await page.evaluate(() => [...window.statusesShown]);
    expect(shown).toContain("Live");
    expect(shown.filter((text) => /Not live|Out of date|Could not|crashed/.test(text))).toEqual([]);
  };
}

/**
 * Returns a reader of the most API requests that the page has had open at once.
 *
 * A proxy can't count them exactly: an abort and the request that follows it may reach it in either order.
 */
export async function recordOpenRequests(page: Page): Promise<() => Promise<number>> {
  await page.addInitScript(() => {
    const [send, open] = [window.fetch.bind(window), new Set<Request>()];
    window.mostFetches = 0;
    window.fetch = (input, init) => {
      const request = new Request(input, init);
      if (request.url.includes("/v1/")) open.add(request);
      window.mostFetches = Math.max(window.mostFetches, [...open].filter(({ signal }) => !signal.aborted).length);
      return send(request).finally(() => open.delete(request));
    };
  });
  return () => page.evaluate(() => window.mostFetches);
}
