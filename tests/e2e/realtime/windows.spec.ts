/** Over HTTP/1.1 all the windows of a browser share six connections to one host. */
import type { BrowserContext, Page } from "@playwright/test";
import { jobUrl, liveness, rows } from "../locators.ts";
import { expect, test, WITHOUT_USAGE } from "./fixtures.ts";
import { expectLiveAllocations, livenessButton, openLive } from "./liveness.ts";

async function openWindow(context: BrowserContext, url: string): Promise<Page> {
  const page = await context.newPage();
  await openLive(page, url);
  return page;
}

/** A fake: under Playwright every page is visible, whichever is in front. */
const setHidden = (page: Page, hidden: boolean) =>
  page.evaluate((hidden) => {
    Object.defineProperties(document, {
      hidden: { value: hidden, configurable: true },
      visibilityState: { value: hidden ? "hidden" : "visible", configurable: true },
    });
    document.dispatchEvent(new Event("visibilitychange"));
  }, hidden);

test("twelve windows all load and stay live, and together have four blocking queries at most", async ({
  context,
  agent,
  network,
  job,
}) => {
  test.slow();
  const windows: Page[] = [];
  while (windows.length < 12) windows.push(await openWindow(context, jobUrl(job, "/allocations")));
  expect(await windows[0]?.evaluate(() => isSecureContext)).toBe(false);

  for (const count of [3, 4]) {
    await agent.scale(job, count);
    for (const page of windows) await expectLiveAllocations(page, count);
  }
  await expect.poll(() => network.blocking.length).toBe(4);
  expect(network.mostBlocking).toBe(4);
});

const ENDINGS: Record<string, (page: Page) => Promise<unknown>> = {
  closed: (page) => page.close({ runBeforeUnload: true }),
  hidden: (page) => setHidden(page, true),
  crashed: async (page) => {
    const session = await page.context().newCDPSession(page);
    // The command is never answered.
    session.send("Page.crash").catch(() => undefined);
    await page.waitForEvent("crash");
  },
};

for (const [ending, end] of Object.entries(ENDINGS)) {
  test(`the share of a ${ending} window returns to the other`, async ({ page, context, network, job }) => {
    await page.setViewportSize(WITHOUT_USAGE);
    await openLive(page, jobUrl(job));
    const other = await openWindow(context, "/ui/clients");
    await livenessButton(page).click();
    await expect(page.getByText("May keep 2 connections open beside 1 other window")).toBeVisible();

    await end(other);
    await expect(page.getByText("May keep 4 connections open over HTTP/1.1")).toBeVisible();
    await expect.poll(() => network.blocking.filter(({ path }) => path.includes(job.ID)).length).toBe(4);
  });
}

test("a hidden tab keeps nothing open and asks nothing, and catches up when it is shown", async ({
  page,
  context,
  agent,
  outrider,
  network,
  job,
}) => {
  await openLive(page, jobUrl(job));
  // The usage in its table has the fourth connection permit, and must pause too.
  await expect.poll(() => network.blocking.length).toBe(3);
  await expect.poll(() => network.seen(/\/stats$/).length).toBeGreaterThan(0);

  await setHidden(page, true);
  await expect(liveness(page)).toHaveText("Paused");
  await expect.poll(() => network.open).toEqual([]);
  const asked = network.requests.length;

  // A visible window, which doesn't go through the proxy, shows that the change has had time to arrive.
  const witness = await openWindow(context, outrider.origin + jobUrl(job));
  await agent.scale(job, 3);
  await expectLiveAllocations(witness, 3);
  expect(network.requests).toHaveLength(asked);
  await expect(rows(page, "Allocations")).toHaveCount(2);

  await setHidden(page, false);
  await expectLiveAllocations(page, 3);
  await expect.poll(() => network.blocking.length).toBe(3);
});
