import { expect, jobs, shortId, test, type NodeStub } from "../cluster/fixtures.ts";
import { button, jobUrl, link, names, navigation, searchBox, title } from "../locators.ts";
import { dialog, recordWrites, stored } from "../operations/steps.ts";
import { batch, commands, confirmAll, items, reached, selection, summary, tick, warnsOfClosing } from "./steps.ts";

function latch() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

test("exactly the selected jobs are stopped, whatever a live update does to the list", async ({ page, space, agent }) => {
  await space.addIdle(["b", "c", "d", "e"]);
  const key = (ID: string) => ({ ID, Namespace: space.name });
  await page.goto(space.list());
  await tick(page, "all").check();
  await space.addIdle(["a"]);
  await agent.stopJob(key("e"), { purge: true });
  await expect(tick(page, "a")).not.toBeChecked();
  await searchBox(page).fill("b");
  await expect(selection(page)).toContainText("4 jobs selected");

  await button(selection(page), "Stop").click();
  const listed = ["b", "c", "d", "e"].map((id) => `${id} in ${space.name}`);
  await expect(reached(page)).toHaveText(listed);
  await space.add(jobs.simulated("c", { count: 0, revision: 1 }));
  await space.addIdle(["bb"]);
  await expect(page.locator("tbody")).toContainText("bb");
  await expect(reached(page)).toHaveText(listed);
  await button(dialog(page), "Stop").click();

  await expect(summary(page)).toHaveText("Ended: 2 done, 2 failed");
  await expect(items(page)).toHaveText([/^c in.*has changed since you saw it/, /^e in.*purged/, /^b in.*done/i, /^d in.*done/i]);
  const stops = await Promise.all(["a", "b", "bb", "c", "d"].map(async (id) => (await stored(agent, key(id))).Stop));
  expect(stops).toEqual([false, true, false, false, true]);
  await expect(selection(page)).toBeHidden();
  await button(batch(page), "Dismiss").click();

  await searchBox(page).fill("");
  await expect(page.locator("tbody").getByText("Stopped")).toHaveCount(2);
  await tick(page, "b").click();
  await tick(page, "d").click({ modifiers: ["Shift"] });
  await confirmAll(page, "Start");
  await expect(summary(page)).toHaveText("Ended: 2 done, 2 not tried");
  await expect(page.locator("tbody").getByText("Stopped")).toHaveCount(0);
});

test("a batch survives navigation, warns before the tab closes, and after a cancel sends no more", async ({ page, space }) => {
  await space.addIdle(["a", "b", "c"]);
  const [writes, held] = [recordWrites(page), latch()];
  await page.route("**/v1/job/b?*", async (route) => {
    if (route.request().method() === "DELETE") await held.opened;
    await route.continue();
  });
  await page.goto(space.list());
  await expect(names(page, "Jobs")).toHaveCount(3);
  await tick(page, "all").check();
  await confirmAll(page, "Stop");
  await expect.poll(() => writes).toHaveLength(2);
  await link(navigation(page), "Servers").click();
  await expect(title(page)).toHaveText("Servers");
  await expect(items(page)).toHaveText([/done/i, /in progress/i, /waiting/i]);
  expect(await warnsOfClosing(page)).toBe(true);

  await button(batch(page), "Cancel").click();
  held.open();
  await expect(summary(page)).toHaveText("Ended: 2 done, 1 not tried");
  await expect(items(page).first()).toHaveText(/^c in.*not tried.*Cancelled/i);
  expect(writes).toEqual(["DELETE /v1/job/a", "DELETE /v1/job/b"]);
  expect(await warnsOfClosing(page)).toBe(false);
});

test("selected allocations are restarted, and stopped", async ({ page, space, agent }) => {
  const { job, allocations } = await space.run(jobs.service("trio", { count: 3 }), 3);
  const [spared, ...chosen] = allocations;
  await page.goto(jobUrl(job, "/allocations"));
  for (const it of chosen) await tick(page, it.ID).check();
  await confirmAll(page, "Restart");
  await expect(summary(page)).toHaveText("Ended: 2 done");
  const restarts = async ({ ID }: { ID: string }) =>
    (await agent.api<{ TaskStates: { app: { Restarts: number } } }>(`allocation/${ID}`)).TaskStates.app.Restarts;
  await expect.poll(() => Promise.all(allocations.map(restarts))).toEqual([0, 1, 1]);

  await tick(page, spared.ID).check();
  await button(selection(page), "Stop").click();
  await expect(reached(page)).toHaveText([`${shortId(spared)} ${spared.Name} in ${space.name}`]);
  await button(dialog(page), "Stop").click();
  await expect(summary(page)).toHaveText("Ended: 1 done");
  expect((await agent.allocations(job)).filter((it) => it.DesiredStatus === "stop").map((it) => it.ID)).toEqual([spared.ID]);
});

test("selected clients are marked and drained", async ({ page, site, agent }) => {
  const nodes = await Promise.all(["a", "b", "c"].map((name) => site.addNode(name)));
  type Full = NodeStub & { SchedulingEligibility: string; LastDrain: object | null };
  const read = () => Promise.all(nodes.map(({ ID }) => agent.api<Full>(`node/${ID}`)));
  await page.goto(`/ui/clients?search=${site.name}`);
  for (const { Name } of nodes.slice(0, 2)) await tick(page, Name).check();
  await confirmAll(page, "Mark ineligible");
  await expect(summary(page)).toHaveText("Ended: 2 done");
  expect((await read()).map((it) => it.SchedulingEligibility)).toEqual(["ineligible", "ineligible", "eligible"]);

  await expect(page.locator("tbody").getByText("Ineligible")).toHaveCount(2);
  await tick(page, "all").check();
  await confirmAll(page, "Mark eligible");
  await expect(summary(page)).toHaveText("Ended: 2 done, 1 not tried");

  for (const { Name } of nodes.slice(1)) await tick(page, Name).check();
  await button(selection(page), "Drain").click();
  await dialog(page).getByLabel("Deadline from now").fill("soon");
  await button(dialog(page), "Drain").click();
  await expect(dialog(page).getByRole("alert")).toContainText("“soon” is no duration");
  await dialog(page).getByLabel("Deadline from now").fill("90m");
  await expect(await commands(page)).toHaveText(nodes.slice(1).map((it) => `nomad node drain -enable -detach -deadline=1h30m ${it.ID}`).join("\n"));
  await button(dialog(page), "Drain").click();
  await expect.poll(async () => (await read()).map((it) => it.LastDrain !== null)).toEqual([false, true, true]);
});

test("a cancel between an operation's read and its write sends no write", async ({ page, space }) => {
  await space.addIdle(["a"]);
  const [writes, asked, held] = [recordWrites(page), latch(), latch()];
  await page.route("**/v1/job/a?*", async (route) => {
    asked.open();
    await held.opened;
    await route.continue();
  });
  await page.goto(space.list());
  await tick(page, "a").check();
  await confirmAll(page, "Stop");
  await asked.opened;
  await button(batch(page), "Cancel").click();
  held.open();
  await expect(summary(page)).toHaveText("Ended: 1 not tried");
  expect(writes).toEqual([]);
});

test("a long batch lists a stretch of its items, and all when asked", async ({ page, space }) => {
  const { job } = await space.run(jobs.simulated("many", { count: 130 }), 130);
  await page.goto(jobUrl(job, "/allocations"));
  await expect(page.getByRole("main")).toContainText("130 allocations");
  await tick(page, "all").check();
  await confirmAll(page, "Stop");
  await expect(summary(page)).toHaveText("Ended: 130 done", { timeout: 45_000 });
  await expect(items(page)).toHaveCount(100);
  await button(batch(page), "Show all 130").click();
  await expect(items(page)).toHaveCount(130);
});
