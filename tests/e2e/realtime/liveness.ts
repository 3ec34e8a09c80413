/** What a person reads to know whether a page is current. */
import { expect, type Locator, type Page } from "@playwright/test";
import { content, liveness, rows } from "../locators.ts";

export const NOT_LIVE = /^Not live since \d\d:\d\d:\d\d$/;

/** The button round the header's status. It also says why the page is not live, and opens the inspector. */
export const livenessButton = (page: Page): Locator =>
  page
    .getByRole("banner")
    .getByRole("button")
    .filter({ has: page.getByRole("status") });

export async function openLive(page: Page, url: string): Promise<void> {
  await page.goto(url);
  // The header is live before the page's chunk has come, and with it the page's watches.
  await expect(liveness(page)).toBeVisible();
  await expect(content(page).getByText("Loading…")).toHaveCount(0);
  await expect(liveness(page)).toHaveText("Live");
}

/** Waits until the page is live, with this many rows of allocations. */
export async function expectLiveAllocations(page: Page, count: number): Promise<void> {
  await expect(rows(page, "Allocations")).toHaveCount(count);
  await expect(liveness(page)).toHaveText("Live");
}
