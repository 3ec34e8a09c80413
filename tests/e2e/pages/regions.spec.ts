import type { Page } from "@playwright/test";
import { bar, button, content, fact, link, liveness, names, navigation, row } from "../locators.ts";
import { status, tab, table, title } from "../locators.ts";
import { expectAllocations, expectRecords, param } from "./actions.ts";
import { expect, jobs, NODE_NAME, shortId, test as base, type Agent } from "./fixtures.ts";
import { expectLoaded } from "./tour.ts";

interface Federation {
  /** The agent that the binary talks to, in the region "global". */
  home: Agent;
  eu: Agent;
  origin: string;
}

const test = base.extend<object, { federation: Federation }>({
  federation: [
    async ({ workerLauncher: launch }, use) => {
      const [home, eu] = await Promise.all([
        launch.agent({ serverOnly: true }),
        launch.agent({ serverOnly: true, region: "eu" }),
      ]);
      await Promise.all([launch.fleet(home), launch.fleet(eu, { nodes: 2 }), home.join(eu)]);
      await use({ home, eu, origin: (await launch.outrider(home)).origin });
    },
    { scope: "worker", timeout: 120_000 },
  ],
  baseURL: ({ federation }, use) => use(federation.origin),
});

const switcher = (page: Page) => page.getByRole("combobox", { name: "Region" });

/** The one link that is meant to drop the region. It stands in for the switcher until the regions are known. */
const LEAVE = "Leave this region";

async function expectLinksToCarry(page: Page, region: string): Promise<void> {
  await expect(liveness(page)).toHaveText("Live");
  await expect(content(page).getByText("Loading…")).toHaveCount(0);
  const links = page.locator(`a[href^="/"]:not([aria-label="${LEAVE}"])`);
  const hrefs = await links.evaluateAll((all: HTMLAnchorElement[]) => all.map((a) => a.href));
  expect(hrefs.length).toBeGreaterThan(4);
  expect(hrefs.filter((href) => new URL(href).searchParams.get("region") !== region)).toEqual([]);
  await expect.poll(() => param(page, "region")).toBe(region);
}

test("one ID in two regions: each page shows its own, and every link carries the region", async ({ page, federation }) => {
  test.slow();
  const { home, eu } = federation;
  const atHome = await home.untilAllocations(await home.register(jobs.simulated("web")));
  const job = await eu.register(jobs.simulated("web", { count: 2, group: { Update: { MaxParallel: 1 } } }));
  const inEu = await eu.untilAllocations(job, "running", 2);

  await page.goto("/ui/?region=eu");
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

  await page.goto("/ui/jobs/web@default?region=eu");
  await expectAllocations(page, inEu);
  await eu.register({ ...job, Priority: 80 });
  await expect(fact(page, "Priority")).toHaveText("80");

  await switcher(page).selectOption("global");
  await expect(bar(row(page, "Jobs", "web"))).toHaveAccessibleName("1 running");
  await link(page, "web").click();
  await expectAllocations(page, atHome);
  await expect(fact(page, "Priority")).toHaveText("50");
});

test("the switcher leads to the same part of the other region, and Back returns", async ({ page }) => {
  await page.goto("/ui/clients");
  await expect(switcher(page).getByRole("option")).toHaveText(["eu", "global"]);
  await expect(switcher(page)).toHaveValue("global");
  await expect(names(page, "Clients")).toHaveCount(3);

  await switcher(page).selectOption("eu");
  await expect(page).toHaveURL("/ui/clients?region=eu");
  await expect(names(page, "Clients")).toHaveCount(2);
  await page.goBack();
  await expect(switcher(page)).toHaveValue("global");
  await expect(names(page, "Clients")).toHaveCount(3);

  // No client is in two regions, so its page leads to the list.
  await page.goto("/ui/clients?region=eu");
  await link(page, "sim-00000").click();
  await expect(title(page)).toHaveText("sim-00000");
  await expect(switcher(page)).toHaveValue("eu");
  await switcher(page).selectOption("global");
  await expect(names(page, "Clients")).toHaveCount(3);
});

test("after a switch, the region goes on every call, for reads, searches and writes", async ({ page, federation }) => {
  test.slow();
  const { home, eu } = federation;
  for (const agent of [home, eu]) await agent.register(jobs.simulated("twin", { count: 0 }));
  await eu.api("var/only-in-eu", { method: "PUT", body: { Items: { key: "value" } } });
  await page.goto("/ui/jobs");
  await switcher(page).selectOption("eu");
  await expect(page).toHaveURL("/ui/jobs?region=eu");
  await expectLoaded(page, "twin");
  const calls: URL[] = [];
  page.on("request", (request) => calls.push(new URL(request.url())));

  const parts = {
    Clients: "2 clients",
    Servers: /Raft peers.*real-node\.eu/s,
    Topology: "2 clients",
    Evaluations: "twin",
    Storage: "No dynamic host volumes",
    Variables: "only-in-eu",
    Administration: "1 namespace",
  };
  for (const [part, words] of Object.entries(parts)) {
    await link(navigation(page), part).click();
    await expect(title(page)).toHaveText(part);
    await expectLoaded(page, words);
    await expectLinksToCarry(page, "eu");
  }
  await button(navigation(page), "Find").click();
  await page.getByRole("combobox", { name: "Find" }).fill("twin");
  await page.getByRole("option", { name: /^Job\s*twin/i }).click();
  await button(content(page), "Stop").click();
  await button(page.getByRole("dialog"), "Stop").click();
  await expect(status(page)).toHaveText("Stopped");
  expect(await home.api("job/twin")).toMatchObject({ Stop: false });

  // These are about the agent itself, or are asked of each region.
  const isExempt = (url: URL) => /^\/v1\/(agent\/self|regions|status\/leader)$/.test(url.pathname);
  const toApi = calls.filter((url) => url.pathname.startsWith("/v1/") && !isExempt(url));
  expect(toApi.length).toBeGreaterThan(10);
  expect(toApi.filter((url) => url.searchParams.get("region") !== "eu").map(String)).toEqual([]);
});

test("the servers page marks the leader of each region, and lists the chosen one's peers", async ({ page }) => {
  const leaders = ["eu", "global"].map((Region) => ({
    Name: `${NODE_NAME}.${Region}`,
    Region,
    Status: expect.stringMatching(/alive\s*leader/i),
  }));
  await page.goto("/ui/servers?sort=name&desc=false");
  await expectRecords(page, "Servers", leaders);
  await expectRecords(page, "Raft peers", [{ Server: `${NODE_NAME}.global`, Role: "leader" }]);

  await link(page, `${NODE_NAME}.eu`).click();
  await expect(status(page)).toHaveText(/alive\s*leader/i);
  await expect(fact(page, "Region")).toHaveText("eu");

  await switcher(page).selectOption("eu");
  await expectRecords(page, "Raft peers", [{ Server: `${NODE_NAME}.eu`, Role: "leader" }]);
  await expect(table(page, "Servers").getByText("leader")).toHaveCount(2);
});
