/** What is offered, and what a dialog says, where that depends on the job's type or the allocation's status. */
import { items, selection, tick } from "../batches/steps.ts";
import { expect, jobs, test } from "../cluster/fixtures.ts";
import { button, jobUrl } from "../locators.ts";
import { confirm, control, countOf, dialog, reports, stored } from "./steps.ts";

const ofType = (Type: string, job = {}) => ({ job: { Type, ...job }, group: { Update: null } });
const NIGHTLY = ofType("batch", { Periodic: { Enabled: true, SpecType: "cron", Spec: "0 0 29 2 *" } });

test("a parent's runs are stopped only if that is chosen", async ({ page, agent, space, site }) => {
  const [one, other] = [await site.add("one", NIGHTLY), await site.add("other", NIGHTLY)];
  const runs = [await space.launch(one), await space.launch(other)];
  const stops = () => Promise.all(runs.map(async (run) => (await stored(agent, run)).Stop));
  const chooseRuns = () => dialog(page).getByLabel("Runs that have not ended").selectOption("Stop them too");
  await page.goto(jobUrl(one));
  await confirm(page, "Stop");
  await control(page, "Purge").click();
  await expect(dialog(page)).toContainText("keep running unless you stop them too");
  expect(await stops()).toEqual([false, false]);
  await chooseRuns();
  await button(dialog(page), "Purge").click();
  await expect(reports(page)).toContainText("Stopped 1 run too.");
  expect(await stops()).toEqual([true, false]);

  await page.goto(space.list());
  await tick(page, "other").check();
  await button(selection(page), "Stop").click();
  await chooseRuns();
  await button(dialog(page), "Stop").click();
  await expect(items(page)).toHaveText([/Stopped 1 run too/]);
  expect(await stops()).toEqual([true, true]);
});

test("a batch job is scaled only if agreed to, and not once it has ended", async ({ page, agent, fleet, site }) => {
  await site.addNode("a");
  const { job } = await site.run("work", ofType("batch"));
  const count = page.getByRole("textbox", { name: "Count" });
  await page.goto(jobUrl(job, `/${jobs.GROUP}`));
  await count.fill("7");
  await count.blur();
  await expect(dialog(page)).toContainText("does its work again");
  await button(dialog(page), "Cancel").click();
  await expect(count).toHaveValue("1");
  await confirm(page, "Increase the count", "Scale");
  await expect(count).toHaveValue("2");

  await fleet.report(await agent.untilAllocations(job, "running", 2), { status: "complete" });
  await expect(control(page, "Increase the count")).toBeDisabled();
  await expect(page.getByText("would make it do all its work again")).toBeVisible();
  expect(await countOf(agent, job)).toBe(2);
});

test("a system job's allocation is promised no replacement, and has no restart once it is lost", async ({ page, site }) => {
  const node = await site.addNode("a");
  const { job, allocation } = await site.run("logs", ofType("system"));
  await page.goto(`/ui/allocations/${allocation.ID}`);
  await control(page, "Stop").click();
  await expect(dialog(page)).toContainText("Nomad doesn't replace it now");

  await page.goto(jobUrl(job, "/allocations"));
  await tick(page, allocation.ID).check();
  await expect(button(selection(page), "Restart")).toBeVisible();
  await site.takeDown(node);
  await expect(button(selection(page), "Restart")).toBeHidden();
  await expect(button(selection(page), "Stop")).toBeHidden();

  await page.goto(`/ui/allocations/${allocation.ID}/${jobs.TASK}`);
  for (const name of ["Restart", "Signal"]) {
    await expect(page.getByRole("button", { name, exact: true, includeHidden: true })).toHaveAttribute("hidden");
  }
});
