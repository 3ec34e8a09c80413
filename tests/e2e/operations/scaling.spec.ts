import type { Page } from "@playwright/test";
import { content, jobUrl, link, navigation, title } from "../locators.ts";
import { expectRecords } from "../pages/actions.ts";
import { expect, jobs, test } from "../pages/fixtures.ts";
import { control, countOf, inWords, latestDeployment, recordWrites, reports, untilDeployed } from "./steps.ts";

const groupUrl = (job: jobs.JobKey) => jobUrl(job, `/${jobs.GROUP}`);
const count = (page: Page) => page.getByRole("textbox", { name: "Count" });
const more = (page: Page) => control(page, "Increase the count");
const fewer = (page: Page) => control(page, "Decrease the count");

test("ten quick presses end at the right count, and show as a scaling event", async ({ page, agent, space }) => {
  const { job } = await space.run(jobs.simulated("web"));
  await page.goto(groupUrl(job));
  await more(page).click({ clickCount: 10, delay: 20 });
  await expect(count(page)).toHaveValue("11");
  await expect(reports(page)).toHaveText(`Scaled the group “web” of ${inWords(job)} to 11`);
  expect(await countOf(agent, job)).toBe(11);
  await expectRecords(page, "Scaling events", [{ Count: "1 → 11", Message: "Scaled from Outrider" }]);

  await agent.scale(job, 2);
  await expect(count(page)).toHaveValue("2");
});

test("ten quick presses end at the right count where scaling starts a deployment", async ({ page, agent, space }) => {
  const { job, allocation } = await space.run(jobs.simulated("web", { group: { Update: { MaxParallel: 20 } } }));
  // Simulated nodes report no health.
  const DeploymentID = (await latestDeployment(agent, job))?.ID;
  const body = { DeploymentID, HealthyAllocationIDs: [allocation.ID] };
  await agent.api(`deployment/allocation-health/${DeploymentID}?namespace=${space.name}`, { body });
  await untilDeployed(agent, job);
  await page.goto(groupUrl(job));
  await more(page).click({ clickCount: 10, delay: 20 });
  await expect(reports(page)).toHaveText(`Scaled the group “web” of ${inWords(job)} to 11`);
  expect(await countOf(agent, job)).toBe(11);
  await expect(content(page)).toContainText("Nomad can't scale a job during a deployment.");
  await expect(more(page)).toBeDisabled();
  await expect(count(page)).toHaveValue("11");
});

test("the count stays within the scaling policy", async ({ page, agent, space }) => {
  const Scaling = { Enabled: true, Min: 2, Max: 4 };
  const job = await space.add(jobs.simulated("web", { count: 2, group: { Scaling } }));
  const writes = recordWrites(page);
  await page.goto(groupUrl(job));
  await expect(fewer(page)).toBeDisabled();
  for (const typed of ["5", "1", "2.5", "-3", "many", ""]) {
    await count(page).fill(typed);
    await count(page).press("Enter");
    await expect(content(page).getByRole("alert")).toHaveText("The count must be a whole number from 2 to 4.");
  }

  await more(page).click({ clickCount: 5 });
  await expect(more(page)).toBeDisabled();
  await expect.poll(() => countOf(agent, job)).toBe(4);
  await count(page).fill("3");
  await count(page).press("Enter");
  await expect.poll(() => countOf(agent, job)).toBe(3);
  expect(writes).toEqual(["POST /v1/job/web/scale", "POST /v1/job/web/scale"]);
});

test("a press counts even if the page is left at once", async ({ page, agent, space }) => {
  const job = await space.add(jobs.simulated("web", { count: 2 }));
  await page.goto(groupUrl(job));
  await fewer(page).click();
  await link(navigation(page), "Clients").click();
  await expect(title(page)).toHaveText("Clients");
  await expect(reports(page)).toHaveText(`Scaled the group “web” of ${inWords(job)} to 1`);
  expect(await countOf(agent, job)).toBe(1);
});

test("presses that cancel out write nothing", async ({ page, space }) => {
  const { job } = await space.run(jobs.simulated("web"));
  await page.goto(groupUrl(job));
  await expect(count(page)).toHaveValue("1");
  const writes = recordWrites(page);
  // In one turn of the page, so that a slow machine can't put a pause between them.
  await page.getByRole("group", { name: "Scale" }).evaluate(async (stepper) => {
    const [minus, plus] = stepper.querySelectorAll("button");
    plus?.click();
    await Promise.resolve();
    minus?.click();
  });
  await expect(reports(page)).toContainText("to 1");
  expect(writes).toEqual([]);
});
