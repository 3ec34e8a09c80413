import type { Page } from "@playwright/test";
import { bar, link, row, section, status } from "../locators.ts";
import { expectRecords } from "./actions.ts";
import { expect, jobPath, jobs, test, until } from "./fixtures.ts";

interface Standing {
  Status: string;
  Allocations: string;
  Type?: string;
  /** The bar, in words. */
  bar: string;
}

/** The open list's one job stands so, and its own page agrees. Ends on the list again. */
async function expectStanding(page: Page, { bar: words, ...columns }: Standing): Promise<void> {
  await expectRecords(page, "Jobs", [columns]);
  await expect(bar(row(page, "Jobs", "it"))).toHaveAccessibleName(words);
  await link(page, "it").click();
  await expect(status(page)).toHaveText(columns.Status);
  await expect(bar(section(page, "Status").or(section(page, "Runs"))).first()).toHaveAccessibleName(words);
  await page.goBack();
}

test.beforeEach(async ({ page, space }) => {
  await page.goto(space.list());
  await expect(page.getByText("No jobs")).toBeVisible();
});

const CASES: [string, jobs.Job, Standing][] = [
  [
    "a running service",
    jobs.service("it", { count: 2 }),
    { Status: "Healthy", Type: "service", Allocations: "2/2", bar: "2 running" },
  ],
  [
    "a batch job at work",
    jobs.simulated("it", { job: { Type: "batch" }, group: { Update: null } }),
    { Status: "Running", Type: "batch", Allocations: "1/1", bar: "1 running" },
  ],
  [
    "a finished batch job",
    jobs.batch("it", { count: 2 }),
    { Status: "Complete", Type: "batch", Allocations: "2/2", bar: "2 complete" },
  ],
  [
    "a system job that most clients are not eligible for",
    jobs.system("it", { job: { Datacenters: ["*"] }, group: { Update: { MaxParallel: 0 } } }),
    { Status: "Running", Type: "system", Allocations: "1/1", bar: "1 running" },
  ],
  [
    "a finished sysbatch job",
    jobs.sysbatch("it"),
    { Status: "Complete", Type: "sysbatch", Allocations: "1/1", bar: "1 complete" },
  ],
  ["a crashing job", jobs.crashing("it"), { Status: "Failed", Allocations: "0/1", bar: "1 failed" }],
  [
    "a job that can't be placed",
    jobs.unplaceable("it", { count: 2, group: { Update: { MaxParallel: 0 } } }),
    { Status: "Unplaced", Allocations: "0/2", bar: "2 unplaced" },
  ],
];

for (const [what, job, standing] of CASES) {
  test(`${what} is called ${standing.Status.toLowerCase()}`, async ({ page, space }) => {
    await space.add(job);
    await expectStanding(page, standing);
  });
}

test("a periodic job is scheduled, and counts its runs", async ({ page, space }) => {
  const job = await space.add(jobs.periodic("it"));
  await expectStanding(page, { Status: "Scheduled", Type: "periodic", Allocations: "0 runs", bar: "none" });
  await space.launch(job);
  await expectStanding(page, { Status: "Scheduled", Allocations: "1 run", bar: "1 finished" });
});

test("a parameterized job is dispatchable, and counts its runs", async ({ page, agent, space }) => {
  const job = await space.add(jobs.parameterized("it"));
  await expectStanding(page, { Status: "Dispatchable", Type: "parameterized", Allocations: "0 runs", bar: "none" });
  for (const input of ["a", "b"]) await agent.api(jobPath(job, "/dispatch"), { body: { Meta: { input } } });
  await expectStanding(page, { Status: "Dispatchable", Allocations: "2 runs", bar: "2 finished" });
});

test("a job that is scaled to zero or stopped is not called failed", async ({ page, agent, space }) => {
  const { job } = await space.run(jobs.simulated("it", { count: 2 }), 2);
  await agent.scale(job, 0);
  await expectStanding(page, { Status: "Scaled down", Allocations: "0/0", bar: "none" });
  await agent.scale(job, 1);
  await expectStanding(page, { Status: "Running", Allocations: "1/1", bar: "1 running" });
  await agent.stopJob(job);
  await expectStanding(page, { Status: "Stopped", Allocations: "0/0", bar: "none" });
});

test("a job that has lost one allocation for good is degraded", async ({ page, fleet, space }) => {
  const group = { ReschedulePolicy: { Attempts: 0, Unlimited: false } };
  const { allocation } = await space.run(jobs.simulated("it", { count: 3, group }), 3);
  await fleet.report([allocation], { status: "failed" });
  await expectStanding(page, { Status: "Degraded", Allocations: "2/3", bar: "2 running, 1 failed" });
});

test("a failure that has been replaced leaves no problem", async ({ page, agent, fleet, space }) => {
  const inAnHour = { Unlimited: true, Delay: 3600e9, DelayFunction: "constant" };
  const { job, allocation } = await space.run(jobs.simulated("it", { group: { ReschedulePolicy: inAnHour } }));
  await fleet.report([allocation], { status: "failed" });
  await expectStanding(page, { Status: "Failed", Allocations: "0/1", bar: "1 failed" });
  await agent.api(jobPath(job, "/evaluate"), { body: { JobID: job.ID, EvalOptions: { ForceReschedule: true } } });
  await until("the replacement", async () => (await agent.allocations(job)).length === 2);
  await expectStanding(page, { Status: "Running", Allocations: "1/1", bar: "1 running" });
});
