/** The job list, under changes that lose rows or swamp it. */
import { link, liveness, navigation, rows, table } from "../locators.ts";
import { expect, faults, jobPath, jobs, test, unique } from "./fixtures.ts";
import { openLive } from "./liveness.ts";

test("jobs that change at one Raft index are all listed, and all change", async ({ page, agent, fleet }) => {
  const prefix = unique("together");
  // More than a page of the stock list. One datacenter is one node, whose report is one Raft write.
  const onOneNode = { job: { Type: "batch", Datacenters: ["sim-1"] }, group: { Update: null } };
  const batch = Array.from({ length: 30 }, (_, number) => jobs.simulated(`${prefix}-${number}`, onOneNode));
  await Promise.all(batch.map((job) => agent.register(job)));
  const allocations = (await Promise.all(batch.map((job) => agent.untilAllocations(job)))).flat();
  const withStatus = (name: string) => rows(page, "Jobs").getByRole("cell", { name, exact: true });
  await openLive(page, `/ui/jobs?search=${prefix}`);
  await expect(withStatus("Running")).toHaveCount(30);

  await fleet.report(allocations, { status: "complete" });
  const listed = await agent.api<{ ModifyIndex: number }[]>(`jobs?prefix=${prefix}`);
  expect(new Set(listed.map((job) => job.ModifyIndex)).size).toBe(1);
  await expect(withStatus("Complete")).toHaveCount(30);

  await page.reload();
  await expect(withStatus("Complete")).toHaveCount(30);

  await agent.api("system/gc", { method: "PUT" });
  await expect(rows(page, "Jobs")).toHaveCount(0);
  await expect(liveness(page)).toHaveText("Live");
});

test("thousands of children stay out of the job list, and stand under their parent", async ({ page, launch }) => {
  test.slow();
  const CHILDREN = 2_000;
  // With no scheduler the children stay pending, and cost one write each.
  const agent = await launch.agent({ serverOnly: true, config: "server { num_schedulers = 0 }" });
  const parent = await agent.register(jobs.parameterized("encode"));
  const dispatch = async () =>
    (await agent.api<{ DispatchedJobID: string }>(jobPath(parent, "/dispatch"), { body: {} })).DispatchedJobID;
  const oldest = await dispatch();
  for (let made = 1; made < CHILDREN; made += 40) {
    await Promise.all(Array.from({ length: Math.min(40, CHILDREN - made) }, dispatch));
  }

  const network = await launch.proxy(await launch.outrider(agent));
  const sizes: number[] = [];
  network.inject(
    /^\/v1\//,
    faults.rewriteBody((body) => (sizes.push(body.length), body)),
  );
  const SMALL = 50_000;

  await test.step("the list has one row, and reads little", async () => {
    await openLive(page, `${network.origin}/ui/jobs`);
    await expect(rows(page, "Jobs")).toHaveText([/^encode.*2,?000 runs/]);
    expect(Math.max(...sizes)).toBeLessThan(SMALL);
  });

  await test.step("the parent has them all, and draws those in view", async () => {
    await link(page, "encode").click();
    await expect(table(page, "Runs")).toHaveAttribute("aria-rowcount", String(CHILDREN + 1));
    expect(Math.max(...sizes)).toBeGreaterThan(10 * SMALL);
    expect(await rows(page, "Runs").count()).toBeLessThan(100);

    await expect(link(page, await dispatch())).toBeVisible();
    await expect(link(page, oldest)).toHaveCount(0);
    await page.keyboard.press("End");
    await expect(link(page, oldest)).toBeInViewport();
    expect(await rows(page, "Runs").count()).toBeLessThan(100);
  });

  await test.step("having been read, they still stay out of the list", async () => {
    await link(navigation(page), "Jobs").click();
    await expect(rows(page, "Jobs")).toHaveText([/^encode.*2,?001 runs/]);
  });
});
