/** Nomad announces no removal of an allocation: some watches wake with the old body, and some don't wake. */
import { jobUrl, link, liveness, rows, section } from "../locators.ts";
import { expect, jobs, shortId, test, unique, WITHOUT_USAGE } from "./fixtures.ts";
import type { Agent, AllocationStub } from "./fixtures.ts";
import { openLive } from "./liveness.ts";

// Each watch of the page must have a blocking query.
test.use({ viewport: WITHOUT_USAGE });

const collect = (agent: Agent) => agent.api("system/gc", { method: "PUT" });

/** A test for each: open together, some would poll for want of a connection permit, and never meet a stale wake-up. */
const PAGES: Record<string, (allocation: AllocationStub) => string> = {
  "its job's allocations": ({ JobID }) => jobUrl({ ID: JobID }, "/allocations"),
  "its job's overview": ({ JobID }) => jobUrl({ ID: JobID }),
  "its task group": ({ JobID }) => jobUrl({ ID: JobID }, `/${jobs.GROUP}`),
  "its client": ({ NodeID, JobID }) => `/ui/clients/${NodeID}?search=${JobID}`,
};

/** A service on one node, whose first allocation has been replaced and can be collected. */
async function replaceAllocation(agent: Agent): Promise<{ old: AllocationStub; current: AllocationStub }> {
  const id = unique("replaced");
  const version = (revision: number) => jobs.simulated(id, { revision, job: { Datacenters: ["sim-1"] } });
  await agent.untilAllocations(await agent.register(version(0)));
  const job = await agent.register(version(1));
  const [old] = await agent.untilAllocations(job, "complete");
  const [current] = await agent.untilAllocations(job, "running");
  return { old, current };
}

for (const [name, url] of Object.entries(PAGES)) {
  test(`a collected allocation leaves the page of ${name}`, async ({ page, fleet: { agent }, network }) => {
    const { old, current } = await replaceAllocation(agent);
    await openLive(page, url(old));
    await expect(link(page, shortId(old))).toBeVisible();
    await expect.poll(() => network.blocking.some(({ path }) => path.endsWith("/allocations"))).toBe(true);

    await collect(agent);
    await expect(rows(page, "Allocations")).toHaveText([new RegExp(`^${shortId(current)}`)]);
    await expect(liveness(page)).toHaveText("Live");
  });
}

test("a collected allocation's own page says that it is gone", async ({ page, fleet: { agent }, network }) => {
  const { old } = await replaceAllocation(agent);
  await openLive(page, `/ui/allocations/${old.ID}`);
  await expect(rows(page, "Tasks")).toHaveCount(1);
  await expect.poll(() => network.blocking.some(({ path }) => path.endsWith(old.ID))).toBe(true);

  await collect(agent);
  await expect(page.getByText(`The allocation ${shortId(old)} is gone`)).toBeVisible();
  await expect(rows(page, "Tasks")).toHaveCount(0);
  await expect(liveness(page)).toHaveText("Live");
});

test("when a job's last allocations are collected, they leave its counts", async ({ page, agent, network, job }) => {
  // A service is never collected while it is meant to run, though all of its allocations may be.
  await agent.scale(job, 0);
  await agent.untilAllocations(job, "complete", 2);
  await openLive(page, jobUrl(job, "/allocations"));
  await expect(page.getByText("2 allocations")).toBeVisible();
  await expect.poll(() => network.blocking.some(({ path }) => path.endsWith("/allocations"))).toBe(true);

  await collect(agent);
  await expect(page.getByText("No allocations")).toBeVisible();
  await expect(page.getByText("2 allocations")).toHaveCount(0);
});

test("collected allocations leave the counts of a job's overview", async ({ page, agent, fleet }) => {
  const neverReplaced = { ReschedulePolicy: { Attempts: 0, Unlimited: false } };
  const job = await agent.register(jobs.simulated(unique("failed"), { count: 2, group: neverReplaced }));
  await fleet.report(await agent.untilAllocations(job, "running", 2), { status: "failed" });
  await openLive(page, jobUrl(job));
  await expect(link(section(page, "Status"), "2 failed")).toBeVisible();

  await expect(async () => {
    await collect(agent);
    expect(await agent.allocations(job)).toEqual([]);
  }).toPass({ timeout: 10_000 });
  await expect(link(section(page, "Status"), "0 failed")).toBeVisible();
  await expect(page.getByText("No allocations")).toBeVisible();
});
