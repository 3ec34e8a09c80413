/** The browser's machine sleeps, and wakes. */
import type { Page } from "@playwright/test";
import { jobUrl, liveness, rows } from "../locators.ts";
import { expect, faults, test, WITHOUT_USAGE } from "./fixtures.ts";
import { expectLiveAllocations, openLive } from "./liveness.ts";

test.use({ timezoneId: "UTC", viewport: WITHOUT_USAGE });

const [BEDTIME, MORNING] = [new Date("2030-01-01T22:00:00Z"), new Date("2030-01-02T06:00:00Z")];

/** The clock is a fake. Systems differ in whether `performance.now()` counts the time asleep. */
const SLEEPS: Record<string, (page: Page) => Promise<void>> = {
  "runs on": (page) => page.clock.fastForward(MORNING.getTime() - BEDTIME.getTime()),
  stops: (page) => page.clock.setSystemTime(MORNING),
};

for (const [steadyClock, sleep] of Object.entries(SLEEPS)) {
  test(`after a sleep in which the steady clock ${steadyClock}, a page says how old it is, and catches up`, async ({
    page,
    agent,
    network,
    job,
  }) => {
    await page.clock.install({ time: BEDTIME });
    await openLive(page, jobUrl(job));
    await expect.poll(() => network.blocking.length).toBe(4);

    // The connections die unnoticed, and the network is not yet back when the lid opens.
    const wifi = faults.gate();
    network.inject(/^\/v1\//, wifi);
    network.dropOpenRequests();
    await agent.scale(job, 3);
    await sleep(page);
    await expect(liveness(page)).toHaveText(/^Not live since 22:00:\d\d$/);
    await expect(rows(page, "Allocations")).toHaveCount(2);

    wifi.open();
    await expectLiveAllocations(page, 3);
  });
}
