import type { Page } from "@playwright/test";
import { content, jobUrl, link, names, notices, records, row, section, status, tab } from "../locators.ts";
import { expectAllocations, expectRecords, param } from "./actions.ts";
import { expect, jobPath, jobs, shortId, test, until, type Deployment } from "./fixtures.ts";

test("lists a job's evaluations, newest first, and follows them", async ({ page, agent, space }) => {
  const job = await space.add(jobs.unplaceable("web", { group: { Update: { MaxParallel: 0 } } }));
  await page.goto(jobUrl(job, "/evaluations"));
  await expectRecords(page, "Evaluations", [
    { Status: "Blocked", "Triggered by": "queued-allocs" },
    { Status: "Complete", "Triggered by": "job-register", Outcome: "Could not place web", Priority: "50" },
  ]);
  const evaluations = await agent.api<{ ID: string; CreateTime: number }[]>(jobPath(job, "/evaluations"));
  const ids = evaluations.toSorted((a, b) => b.CreateTime - a.CreateTime).map(shortId);
  await expect(names(page, "Evaluations")).toHaveText(ids);
  await expect(notices(page)).toContainText("plan9");

  await agent.stopJob(job);
  await expect(row(page, "Evaluations", "job-deregister")).toContainText("Complete");
  await expect(row(page, "Evaluations", "queued-allocs")).toContainText("Canceled");
  await expect(notices(page)).toHaveCount(0);
});

test("a canary requires promotion, and its deployment is followed to the end", async ({ page, agent, space }) => {
  const job = await space.add(jobs.canary("web"));
  const latest = () => agent.api<Deployment>(jobPath(job, "/deployment"));
  const card = (deployment: Deployment) => page.getByRole("article", { name: `Deployment ${shortId(deployment)}` });
  const first = await until("a deployment", latest);
  await page.goto(jobUrl(job, "/deployments"));
  await expect(card(first)).toContainText("Successful");

  await space.add(jobs.canary("web", { revision: 1 }));
  await expect(page.getByRole("article")).toContainText([/Version 1.*requires promotion/, /Version 0/]);
  const second = await latest();
  const groups = () => records(card(second), "Groups in the deployment");
  await expect.poll(groups).toMatchObject([{ Group: jobs.GROUP, Canaries: "1/1", Placed: "1/2", Healthy: "1/2" }]);
  await expect(status(page)).toHaveText("Deploying");

  await link(card(second), "Allocations").click();
  await expectRecords(page, "Allocations", [{ Status: "Running canary", Version: "1" }]);
  await tab(page, "Overview").click();
  await expect(section(page, "Latest deployment")).toContainText("requires promotion");
  await expectAllocations(page, await agent.allocations(job));

  await agent.api(`deployment/promote/${second.ID}?namespace=${space.name}`, {
    body: { DeploymentID: second.ID, All: true },
  });
  await expect(card(second)).toContainText("Successful");
  await expect(card(second)).not.toContainText("requires promotion");
  await expect.poll(groups).toMatchObject([{ Canaries: "1/1 promoted", Healthy: "2/2" }]);
  await expect(status(page)).toHaveText("Healthy");
});

test("a job without deployments says so", async ({ page, space }) => {
  const { job } = await space.run(jobs.simulated("web"));
  await page.goto(jobUrl(job, "/deployments"));
  await expect(content(page)).toContainText("No deployments");
});

test.describe("versions", () => {
  const version = (page: Page, number: number) =>
    page.getByRole("group").filter({ has: page.getByText(`Version ${number}`, { exact: true }) });
  const withPriority = (Priority: number) => jobs.simulated("web", { count: 0, job: { Priority } });

  test.beforeEach(async ({ space }) => {
    for (const priority of [10, 20, 30]) await space.add(withPriority(priority));
  });

  test("each shows what changed in it, and a new one leaves those open that were", async ({ page, space }) => {
    await page.goto(jobUrl({ ID: "web", Namespace: space.name }, "/versions"));
    await expect(version(page, 2)).toContainText("current");
    await expect(version(page, 2).getByText('Priority: "20" → "30"')).toBeVisible();
    await version(page, 1).getByText("Version 1").click();
    await expect(version(page, 1).getByText('Priority: "10" → "20"')).toBeVisible();

    await space.add(withPriority(40));
    await expect(version(page, 3)).toContainText(/current.*Priority: "30" → "40"/);
    await expect(version(page, 2)).not.toContainText("current");
    await expect(version(page, 1).getByText('Priority: "10" → "20"')).toBeVisible();
  });

  test("one that comes while the timeline is open has its own changes", async ({ page, space }) => {
    const held = page.waitForRequest(/\/versions\?.*index=/);
    await page.goto(jobUrl({ ID: "web", Namespace: space.name }));
    await tab(page, "Timeline").click();
    await expect(content(page)).toContainText("Version 2 was submitted");
    // A watch gets a held request once it has seen a change.
    await space.add(jobs.simulated("web", { count: 0, job: { Priority: 35 } }));
    await held;
    await space.add(jobs.simulated("web", { count: 0, job: { Priority: 40, Meta: { team: "a" } } }));
    await expect(content(page)).toContainText("Version 4 was submitted, with 2 changes");
  });

  test("`diffVersion` compares each with one version", async ({ page, space }) => {
    const picker = page.getByRole("combobox", { name: "Compare each with" });
    await page.goto(jobUrl({ ID: "web", Namespace: space.name }, "/versions?diffVersion=0"));
    await expect(version(page, 2)).toContainText('Priority: "10" → "30"');
    await expect(version(page, 0)).toContainText("No differences");
    await expect(picker).toHaveValue("0");

    await picker.selectOption("version 2");
    await expect(version(page, 0)).toContainText('Priority: "30" → "10"');
    await expect.poll(() => param(page, "diffVersion")).toBe("2");
  });

  test("a `diffVersion` that doesn't exist is named, and can be changed", async ({ page, space }) => {
    await page.goto(jobUrl({ ID: "web", Namespace: space.name }, "/versions?diffVersion=99"));
    await expect(content(page)).toContainText(/version 99 not found/i);
    await page.getByRole("combobox", { name: "Compare each with" }).selectOption("the version before");
    await expect(version(page, 2)).toContainText('Priority: "20" → "30"');
  });
});
