import type { Page } from "@playwright/test";
import { button, fact, jobUrl, status, tab } from "../locators.ts";
import { seriousFaults } from "../pages/audits.ts";
import { expect, jobPath, jobs, test, unique } from "../pages/fixtures.ts";
import { confirm, control, countOf, dialog, inWords, latestDeployment, recordWrites, reports } from "./steps.ts";
import { stored, untilDeployed } from "./steps.ts";

const version = (page: Page, number: number) =>
  page.locator("details").filter({ has: page.getByText(`Version ${number}`, { exact: true }) });

test("a stop names its target, and reaches it alone, once, and only if agreed to", { tag: "@main" }, async ({
  page,
  agent,
  space,
}) => {
  const { job } = await space.run(jobs.simulated(unique("web")));
  const namesake = await agent.register(jobs.simulated(job.ID, { count: 0 }));
  const writes = recordWrites(page);
  await page.goto(jobUrl(job));

  await control(page, "Stop").click();
  await expect(dialog(page)).toHaveAccessibleName(`Stop ${inWords(job)}?`);
  await expect(button(dialog(page), "Cancel")).toBeFocused();
  await button(dialog(page), "Cancel").click();
  await expect(dialog(page)).toBeHidden();
  await expect(control(page, "Stop")).toBeFocused();
  expect(await stored(agent, job)).toMatchObject({ Stop: false });

  await control(page, "Stop").click();
  await button(dialog(page), "Stop").dblclick();
  await expect(reports(page)).toHaveText(`Stopped ${inWords(job)}`);
  await expect(control(page, "Start")).toBeEnabled();
  expect(writes).toEqual([`DELETE /v1/job/${job.ID}`]);
  expect(await stored(agent, job)).toMatchObject({ Stop: true });
  expect(await stored(agent, namesake)).toMatchObject({ Stop: false });
  await agent.stopJob(namesake, { purge: true });
});

test("jobs with odd IDs, and a periodic job's child, can be stopped", async ({ page, agent, space }) => {
  const [odd, lookalikes] = [["db@eu", "team/api", "50%off", "v1.2", "🚀"], ["db", "team", "v1"]];
  await space.addIdle([...odd, ...lookalikes]);
  const parent = await space.add(jobs.periodic("nightly", { script: "exec sleep 3600" }));
  const key = (ID: string) => ({ ID, Namespace: space.name });

  for (const job of [...odd.map(key), await space.launch(parent)]) {
    await page.goto(jobUrl(job));
    await confirm(page, "Stop");
    await expect(reports(page)).toHaveText(`Stopped ${inWords(job)}`);
    expect(await stored(agent, job)).toMatchObject({ Stop: true });
  }
  for (const job of [...lookalikes.map(key), parent]) expect(await stored(agent, job)).toMatchObject({ Stop: false });
});

test("a stopped job can be purged", async ({ page, agent, space }) => {
  const { job } = await space.run(jobs.simulated("web"));
  await agent.stopJob(job);
  await page.goto(jobUrl(job));
  await control(page, "Purge").click();
  await expect(dialog(page)).toHaveAccessibleName(`Purge ${inWords(job)}?`);
  await button(dialog(page), "Purge").click();
  await expect(reports(page)).toHaveText(`Purged ${inWords(job)}`);
  await expect(stored(agent, job)).rejects.toMatchObject({ status: 404 });
});

test("a job that changes while the dialog is open is not stopped", async ({ page, agent, space }) => {
  const { job } = await space.run(jobs.simulated("web"));
  await page.goto(jobUrl(job));
  await control(page, "Stop").click();
  await space.add(jobs.simulated("web", { revision: 1 }));
  await button(dialog(page), "Stop").click();
  await expect(reports(page)).toContainText(`Could not stop ${inWords(job)}`);
  await expect(reports(page)).toContainText("The job has changed from version 0 to 1");
  expect(await stored(agent, job)).toMatchObject({ Stop: false, Version: 1 });

  await expect(fact(page, "Version")).toHaveText(/^1/);
  await control(page, "Stop").click();
  await expect(dialog(page)).toBeVisible();
  expect(await seriousFaults(page), "with the dialog over the report").toEqual([]);
  await button(dialog(page), "Stop").click();
  await expect(reports(page)).toContainText(`Stopped ${inWords(job)}`);
  expect(await seriousFaults(page), "with a failure and a success reported").toEqual([]);
});

test("a job that is purged and registered anew while the dialog is open is not stopped", async ({ page, space }) => {
  const { job } = await space.run(jobs.simulated("web"));
  await page.goto(jobUrl(job));
  await control(page, "Stop").click();
  await space.agent.stopJob(job, { purge: true });
  await space.add(job);
  await button(dialog(page), "Stop").click();
  await expect(reports(page)).toContainText("The job has been purged since you saw it.");
  expect(await stored(space.agent, job)).toMatchObject({ Stop: false, Version: 0 });
});

test("an HCL job keeps source, variables, count and policy through scale, stop and start", async ({ page, space }) => {
  const { agent } = space;
  const Source = `variable "greeting" { type = string }
job "web" {
  datacenters = ["sim-*"]
  group "web" {
    count = 1 # at first
    update { max_parallel = 0 }
    scaling { max = 5 }
    task "app" {
      driver = "docker"
      config { image = "example/app:1" }
      env { GREETING = var.greeting }
    }
  }
}
`;
  const Submission = { Format: "hcl2", Source, Variables: 'greeting = "héllo"\n' };
  const parsed = await agent.api<jobs.Job>("jobs/parse", { body: { JobHCL: Source, Variables: Submission.Variables } });
  const job = { ...parsed, Namespace: space.name };
  await agent.api("jobs", { body: { Job: job, Submission } });

  await page.goto(jobUrl(job, `/${jobs.GROUP}`));
  await control(page, "Increase the count").click({ clickCount: 2 });
  await expect.poll(() => countOf(agent, job)).toBe(3);
  await page.goto(jobUrl(job));
  await confirm(page, "Stop");
  await confirm(page, "Start");
  await expect(reports(page)).toContainText(`Started ${inWords(job)}`);
  await agent.untilAllocations(job, "running", 3);
  await expect(status(page)).toHaveText(/healthy|running/i);

  const now = await stored(agent, job);
  const group = { Count: 3, Scaling: { Enabled: true, Min: 1, Max: 5 }, Tasks: [{ Env: { GREETING: "héllo" } }] };
  expect(now).toMatchObject({ Stop: false, TaskGroups: [group] });
  expect(await agent.api(`${jobPath(job, "/submission")}&version=${now.Version}`)).toMatchObject(Submission);
});

test("a job can be reverted", async ({ page, agent, space }) => {
  for (const revision of [0, 1]) await space.add(jobs.simulated("web", { revision }));
  const job = { ID: "web", Namespace: space.name };
  await page.goto(jobUrl(job, "/versions"));
  await version(page, 0).locator("summary").click();
  await control(page, "Revert to this version").click();
  await expect(dialog(page)).toHaveAccessibleName(`Revert ${inWords(job)} to version 0?`);
  await button(dialog(page), "Revert").click();
  await expect(version(page, 2)).toContainText("current");
  expect(await stored(agent, job)).toMatchObject({ Version: 2, TaskGroups: [{ Tasks: [{ Env: { REVISION: "0" } }] }] });
});

test("a version can be tagged, and its tag removed", async ({ page, agent, space }) => {
  const job = await space.add(jobs.simulated("web"));
  const tag = { Name: "50% good?", Description: "Before <b>Friday</b>" };
  await page.goto(jobUrl(job, "/versions"));
  await control(page, "Tag").click();
  await dialog(page).getByLabel("Name").fill("a/b");
  await page.keyboard.press("Enter");
  await expect(dialog(page).getByRole("alert")).toContainText("contain “/”");

  await dialog(page).getByLabel("Name").fill(tag.Name);
  await dialog(page).getByLabel("Description").fill(tag.Description);
  await button(dialog(page), "Tag").click();
  await expect(version(page, 0)).toContainText(tag.Description);
  expect((await stored(agent, job)).VersionTag).toMatchObject(tag);

  await confirm(page, "Remove the tag", "Remove");
  await expect(control(page, "Tag")).toBeVisible();
  expect((await stored(agent, job)).VersionTag).toBeNull();
});

test("a deployment can be promoted, and another failed", async ({ page, agent, space }) => {
  const job = await space.add(jobs.canary("web", { count: 1 }));
  await untilDeployed(agent, job);
  await page.goto(jobUrl(job));
  await tab(page, "Deployments").click();

  await space.add(jobs.canary("web", { count: 1, revision: 1 }));
  const healthyCanary = { JobVersion: 1, TaskGroups: { [jobs.GROUP]: { HealthyAllocs: 1 } } };
  await expect.poll(() => latestDeployment(agent, job)).toMatchObject(healthyCanary);
  await control(page, "Promote").click();
  await untilDeployed(agent, job, 1);
  await expect(control(page, "Fail")).toBeHidden();

  await space.add(jobs.canary("web", { count: 1, revision: 2 }));
  await control(page, "Fail").click();
  await expect(dialog(page)).toHaveAccessibleName(`Fail the deployment of version 2 of ${inWords(job)}?`);
  await button(dialog(page), "Fail").click();
  await expect.poll(() => latestDeployment(agent, job)).toMatchObject({ JobVersion: 2, Status: "failed" });
});

test("a start leaves a tag on its version, and a stopped version can't be reverted to", async ({ page, agent, space }) => {
  const job = await space.add(jobs.simulated("web"));
  await page.goto(jobUrl(job, "/versions"));
  await confirm(page, "Stop");
  await expect(version(page, 1)).toContainText("stopped");
  await agent.api(`job/web/versions/keep/tag?namespace=${space.name}`, { body: { Version: 1 } });
  await confirm(page, "Start");
  await expect.poll(() => stored(agent, job)).toMatchObject({ Version: 2, Stop: false, VersionTag: null });
  await expect(version(page, 1).getByRole("link", { name: "Clone as a new job" })).toBeVisible();
  await expect(button(version(page, 1), "Revert to this version")).toBeHidden();
});
