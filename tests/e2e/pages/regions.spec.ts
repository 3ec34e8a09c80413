import type { Page } from "@playwright/test";
import { bar, content, fact, link, liveness, navigation, row, tab, table, title } from "../locators.ts";
import { expectAllocations, param } from "./actions.ts";
import { expect, jobs, shortId, test } from "./fixtures.ts";

/** The one link that is meant to drop the region. */
const LEAVE = "Leave this region";

async function expectLinksToCarry(page: Page, region: string): Promise<void> {
  await expect(liveness(page)).toHaveText("Live");
  await expect(content(page).getByText("Loading…")).toHaveCount(0);
  const links = page.locator(`a[href^="/"]:not([aria-label="${LEAVE}"])`);
  const hrefs = await links.evaluateAll((all: HTMLAnchorElement[]) => all.map((a) => a.href));
  expect(hrefs.length).toBeGreaterThan(4);
  expect(hrefs.filter((href) => new URL(href).searchParams.get("region") !== region)).toEqual([]);
  expect(param(page, "region")).toBe(region);
}

test("one ID in two regions: each page shows its own, and every link carries the region", async ({ page, launch }) => {
  const [home, eu] = await Promise.all([
    launch.agent({ serverOnly: true }),
    launch.agent({ serverOnly: true, region: "eu" }),
  ]);
  await Promise.all([launch.fleet(home), launch.fleet(eu), home.join(eu)]);
  const { origin } = await launch.outrider(home);
  const atHome = await home.untilAllocations(await home.register(jobs.simulated("web")));
  const job = await eu.register(jobs.simulated("web", { count: 2, group: { Update: { MaxParallel: 1 } } }));
  const inEu = await eu.untilAllocations(job, "running", 2);

  await page.goto(`${origin}/ui/?region=eu`);
  await expect(bar(row(page, "Jobs", "web"))).toHaveAccessibleName("2 running");
  await expectLinksToCarry(page, "eu");

  await link(page, "web").click();
  await expectAllocations(page, inEu);
  await expect(page).toHaveTitle(/· eu ·/);
  await expectLinksToCarry(page, "eu");
  for (const name of ["Evaluations", "Deployments", "Versions", "Definition", "Allocations"]) {
    await tab(page, name).click();
    await expect(tab(page, name)).toHaveAttribute("aria-current", "page");
    await expectLinksToCarry(page, "eu");
  }

  await link(page, shortId(inEu[0])).click();
  await expect(fact(page, "ID")).toHaveText(inEu[0].ID);
  await expectLinksToCarry(page, "eu");
  await link(table(page, "Tasks"), jobs.TASK).click();
  await expect(title(page)).toHaveText(jobs.TASK);
  await expectLinksToCarry(page, "eu");
  await fact(page, "Client").getByRole("link").click();
  await expect(fact(page, "ID")).toHaveText(inEu[0].NodeID);
  await expectLinksToCarry(page, "eu");
  await link(navigation(page), "Clients").click();
  await expect(row(page, "Clients", inEu[0].NodeID.slice(0, 8))).toBeVisible();
  await expectLinksToCarry(page, "eu");

  await page.goto(`${origin}/ui/jobs/web@default?region=eu`);
  await expectAllocations(page, inEu);
  await eu.register({ ...job, Priority: 80 });
  await expect(fact(page, "Priority")).toHaveText("80");

  await link(page, LEAVE).click();
  await expect(bar(row(page, "Jobs", "web"))).toHaveAccessibleName("1 running");
  await link(page, "web").click();
  await expectAllocations(page, atHome);
  await expect(fact(page, "Priority")).toHaveText("50");
});

test("a region that doesn't exist gets Nomad's own words", async ({ page }) => {
  await page.goto("/ui/jobs?region=atlantis");
  await expect(content(page)).toContainText(/No path to region/i);
});
