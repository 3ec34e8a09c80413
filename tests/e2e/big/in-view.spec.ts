/** Where counting every job's allocations would take megabytes, the job list counts those of the rows in view. */
import type { Page } from "@playwright/test";
import { test as base } from "../fixtures.ts";
import { content, facet, liveness, records, row, searchBox, sortButton } from "../locators.ts";
import { saved } from "../saved.ts";
import { expect, expectWhole, faults, total, type FaultProxy, type Fleet, type SeenRequest } from "./fixtures.ts";

const [JOBS, EACH] = [300, 28];

const test = base.extend<{ network: FaultProxy }, { many: Fleet }>({
  many: [
    async ({ workerLauncher }, use) =>
      use(await workerLauncher.fleet(await workerLauncher.agent({ serverOnly: true }), { nodes: 400, jobs: JOBS, each: EACH })),
    { scope: "worker", timeout: 120_000 },
  ],
  network: async ({ launch, many }, use) => use(await launch.proxy(await launch.outrider(many.agent))),
  baseURL: ({ network }, use) => use(network.origin),
});

const isOfAllJobs = ({ path, query }: SeenRequest) => path === "/v1/jobs/statuses" && !query.has("filter");

const isWholeRead = (request: SeenRequest) => isOfAllJobs(request) && !request.query.has("per_page");

/** The counts of the rows that are drawn, each once. */
const counts = async (page: Page) => [...new Set((await records(page, "Jobs")).map((it) => it.Allocations))];
const FULL = [expect.stringContaining(`${EACH}/${EACH}`)];

async function open(page: Page): Promise<void> {
  await page.goto("/ui/jobs");
  await expectWhole(page, `${JOBS} jobs`);
  await expect.poll(() => counts(page)).toEqual(FULL);
}

test("the status menu has no counts until every job is counted", async ({ page, network }) => {
  await open(page);
  const all = faults.gate();
  network.inject(isWholeRead, all);
  await facet(page, "Status").click();
  await expect(content(page)).toContainText("Reading the status of every job");
  const menu = page.getByRole("group", { name: "Status" });
  await expect(menu).toHaveText(/^\D+$/);
  await expect.poll(() => network.seen(isWholeRead).length).toBeGreaterThan(0);
  expect(await counts(page)).toEqual(FULL);
  all.open();
  await expect(menu).toContainText(String(JOBS));
  await expect(content(page)).not.toContainText("Reading the status of every job");
});

test("a filter and an order by status see every job", async ({ page, network }) => {
  await open(page);
  const statuses = (await records(page, "Jobs")).slice(0, 1).map((it) => it.Status?.toLowerCase());
  await sortButton(page, "Status").click();
  await expect.poll(() => network.seen(isOfAllJobs).length).toBeGreaterThan(0);
  const all = faults.gate();
  network.inject(isWholeRead, all);
  await page.goto(`/ui/jobs?status=${encodeURIComponent('["failed"]')}`);
  await expect(total(page)).toHaveText(`0 of ${JOBS} jobs`);
  await expect(content(page)).not.toContainText("No job matches");
  all.open();
  await expect(content(page)).toContainText("No job matches");
  await page.goto(`/ui/jobs?status=${encodeURIComponent(JSON.stringify(statuses))}`);
  await expect(total(page)).toHaveText(`${JOBS} jobs`);
});

test("a saved file has the counts of rows that were never in view, even if reading those fails at first", async ({ page, network }) => {
  await open(page);
  const failing = network.inject(isOfAllJobs, faults.answer(500));
  let isSaved = false;
  const saving = saved(page, `Save ${JOBS} rows as CSV`).finally(() => (isSaved = true));
  await expect.poll(() => network.seen(isOfAllJobs).length).toBeGreaterThan(2);
  await expect(content(page)).toContainText("Out of date");
  expect(isSaved).toBe(false);
  failing.remove();
  const [, csv] = await saving;
  expect(csv.split("\n").filter((line) => line.includes(`${EACH} of ${EACH}`))).toHaveLength(JOBS);
});

test("a read for the rows in view is answered before the next is made, and they stay counted meanwhile", async ({ page, network }) => {
  await open(page);
  const before = network.requests.length;
  const next = faults.gate();
  network.inject(/^\/v1\/jobs\/statuses$/, next);
  for (const name of ["svc-00100", "svc-00200", "svc-00001"]) {
    await searchBox(page).fill(name);
    await expect(row(page, "Jobs", name)).toBeVisible();
  }
  expect(await counts(page)).toEqual(FULL);
  const filters = network.requests.slice(before).map(({ query }) => query.get("filter") ?? "");
  expect(filters.filter((it) => it.includes("svc-00200"))).toEqual([]);
  await searchBox(page).fill("svc-00200");
  next.open();
  await expect(row(page, "Jobs", "svc-00200")).toContainText(`${EACH}/${EACH}`);
});

// It is the last, since it changes the cluster.
test("rows have their counts as they come into view, and stay live, with no read of all jobs' counts", async ({ page, many, network }) => {
  await open(page);
  await page.evaluate(() => scrollTo(0, document.body.scrollHeight));
  const last = `svc-${String(JOBS - 1).padStart(5, "0")}`;
  await expect(row(page, "Jobs", last)).toContainText(`${EACH}/${EACH}`);
  await expect.poll(() => counts(page)).toEqual(FULL);

  await searchBox(page).fill("svc-00150");
  await expect(row(page, "Jobs", "svc-00150")).toContainText(`${EACH}/${EACH}`);
  await expect(liveness(page)).toHaveText("Live");
  const one = (await many.agent.allocations({ ID: "svc-00150" })).slice(0, 1);
  await many.report(one, { status: "failed" });
  await expect(row(page, "Jobs", "svc-00150")).toContainText(`${EACH - 1}/${EACH}`);
  expect(network.seen(isOfAllJobs)).toEqual([]);
});
