import { button, jobUrl, link, navigation, table } from "../locators.ts";
import { seriousFaults } from "../pages/audits.ts";
import { expect, jobs, shortId, test } from "../pages/fixtures.ts";
import { isAlive, launches, offer, output, panel, picker, pidIn, withActions } from "./steps.ts";

test("an action runs on one allocation or on all, and its output outlasts the page", async ({ page, space }) => {
  const greet = 'echo "<b> from $NOMAD_ALLOC_ID"; exit $((NOMAD_ALLOC_INDEX * 4))';
  const { job, allocations } = await space.run(withActions({ greet }, 2), 2);
  const first = allocations.find(({ Name }) => Name.endsWith("[0]")) ?? allocations[0];
  await page.goto(jobUrl(job));

  const entry = await offer(page, "greet");
  await picker(entry, "Allocation").selectOption(first.ID);
  await button(entry, "Run on").click();
  await expect(launches(page)).toHaveText([/greet\s*Succeeded/]);
  await expect(output(page).locator(".line")).toHaveText([`<b> from ${first.ID}`, "Exited with code 0"]);

  await button(await offer(page, "greet"), "Run on all 2").click();
  await expect(launches(page).nth(1)).toContainText("1 succeeded");
  await expect(launches(page).nth(1)).toContainText("1 exited with code 4");
  await link(navigation(page), "Clients").click();
  await expect(table(page, "Clients")).toBeVisible();
  for (const each of allocations) await expect(output(page)).toContainText(`${shortId(each)} <b> from ${each.ID}`);
  expect(await seriousFaults(page)).toEqual([]);

  await launches(page).first().click();
  await expect(output(page).locator(".line")).toHaveCount(2);
  await button(panel(page), "Clear those that have ended").click();
  await expect(panel(page)).toBeHidden();
});

test("an action that is pressed twice runs once, on through navigation, until Stop ends its process", async ({
  page,
  space,
}) => {
  const { allocation } = await space.run(withActions({ wait: "echo pid=$$.; exec sleep 600" }));
  const sockets: string[] = [];
  page.on("websocket", (socket) => sockets.push(socket.url()));
  await page.goto(`/ui/allocations/${allocation.ID}`);

  // Both clicks arrive before the menu has closed.
  await button(await offer(page, "wait"), "Run").evaluate((run: HTMLElement) => [run.click(), run.click()]);
  const pid = await pidIn(output(page));
  await button(await offer(page, "wait"), "Run").click();
  await link(navigation(page), "Clients").click();
  await expect(table(page, "Clients")).toBeVisible();
  await expect(launches(page)).toHaveText([/wait\s*Running/]);
  expect(sockets).toHaveLength(1);
  expect(isAlive(pid)).toBe(true);
  await expect(button(panel(page), "Clear those that have ended")).toBeHidden();

  await button(panel(page), "Stop").click();
  await expect(launches(page)).toHaveText([/wait\s*Stopped/]);
  await expect.poll(() => isAlive(pid)).toBe(false);
  await expect(output(page).locator(".line").first()).toHaveText(`pid=${pid}.`);
  await expect(output(page).locator(".line.mark")).toHaveText(["Stopped"]);
  await expect(button(panel(page), "Clear those that have ended")).toBeVisible();
});

test("two tasks' actions of one name run side by side", async ({ page, space }) => {
  const Actions = [{ Name: "wait", Command: "/bin/sh", Args: ["-c", "echo in $NOMAD_TASK_NAME; exec sleep 600"] }];
  const taskNamed = (Name: string) => jobs.service("api", { task: { Name, Actions } }).TaskGroups[0]?.Tasks;
  const { job } = await space.run(jobs.service("api", { group: { Tasks: ["one", "two"].flatMap(taskNamed) } }));
  await page.goto(jobUrl(job));

  for (const task of ["one", "two"]) {
    await button((await offer(page, "wait")).filter({ hasText: `/ ${task}` }), "Run").click();
    await expect(output(page).locator(".line")).toHaveText([`in ${task}`]);
  }
  await expect(launches(page)).toHaveText([/wait\s*Running/, /wait\s*Running/]);
});
