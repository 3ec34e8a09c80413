/** Real tasks, which note in one file when each comes up and goes down. */
import { readFile, writeFile } from "node:fs/promises";
import type { Page } from "@playwright/test";
import { expect, jobs, test as base } from "../cluster/fixtures.ts";
import { checkedBy, SECOND } from "../diagnosis/steps.ts";
import { button, jobUrl, link, navigation } from "../locators.ts";
import { control, dialog, recordWrites } from "../operations/steps.ts";
import { batch, commands, items, reached, selection, summary, tick } from "./steps.ts";

const test = base.extend<{ diary: string }>({
  diary: async ({}, use, info) => {
    await writeFile(info.outputPath("diary"), "");
    await use(info.outputPath("diary"));
  },
});

/** It takes a while to come up, and won't while `<diary>.broken` exists. */
const noting = (diary: string): string => `
  [ -e '${diary}.broken' ] && exit 7
  trap "echo down $NOMAD_ALLOC_INDEX >> '${diary}'; exit" INT
  sleep 0.3; echo up $NOMAD_ALLOC_INDEX >> '${diary}'
  for _ in $(seq 3600); do sleep 1 & wait; done`;

const lines = async (diary: string): Promise<string[]> => (await readFile(diary, "utf8")).split("\n").filter(Boolean);

async function begin(page: Page, size: string, steady = "1s"): Promise<void> {
  await dialog(page).getByLabel("Batch size").fill(size);
  await dialog(page).getByLabel("must stay healthy").fill(steady);
  await button(dialog(page), "Restart").click();
}

test("of ten allocations no more than a batch is ever down", async ({ page, space, diary }) => {
  const { job } = await space.run(jobs.service("ten", { count: 10, script: noting(diary) }), 10);
  await expect.poll(() => lines(diary)).toHaveLength(10);
  await page.goto(jobUrl(job));
  await control(page, "Rolling restart").click();
  await expect(reached(page)).toHaveCount(10);
  await begin(page, "0");
  await expect(dialog(page).getByRole("alert")).toContainText("“0” is not a valid batch size");
  await dialog(page).getByLabel("Batch size").fill("3");
  await expect(await commands(page)).toHaveText(`nomad job restart -namespace=${space.name} -batch-size=3 -batch-wait=1s -on-error=fail ten`);
  await begin(page, "3");
  await link(navigation(page), "Servers").click();
  await expect(summary(page)).toHaveText("Ended: 10 done", { timeout: 45_000 });

  const changes = (await lines(diary)).slice(10);
  let down = 0;
  const downs = changes.map((line) => (down += line.startsWith("down") ? 1 : -1));
  expect(changes.filter((it) => it.startsWith("down"))).toEqual([...Array(10).keys()].map((at) => `down ${at}`));
  expect(Math.max(...downs)).toBeLessThanOrEqual(3);
  expect(changes.slice(0, 6).sort(), "a batch is up before the next begins").toEqual(["down 0", "down 1", "down 2", "up 0", "up 1", "up 2"]);
  expect(down).toBe(0);
});

test("a cancel starts no further one", async ({ page, space, diary }) => {
  const { job } = await space.run(jobs.service("four", { count: 4, script: noting(diary) }), 4);
  const writes = recordWrites(page);
  await page.goto(jobUrl(job, `/${jobs.GROUP}`));
  await control(page, "Restart the group").click();
  await begin(page, "2", "1h");
  await expect(items(page)).toHaveText([/must stay healthy/, /must stay healthy/, /waiting/i, /waiting/i]);

  await expect(control(page, "Rolling restart")).toBeDisabled();
  await link(navigation(page), "Jobs").click();
  await tick(page, "four").check();
  await button(selection(page), "Restart").click();
  await begin(page, "1");
  await expect(dialog(page).getByRole("alert")).toContainText("Another operation on one of these is in progress");
  await button(dialog(page), "Cancel").click();

  await button(batch(page), "Cancel").click();
  await expect(summary(page)).toHaveText("Ended: 2 done, 2 not tried");
  expect(writes).toHaveLength(2);
});

test("it halts at the first failure, for one job or for several", async ({ page, space, diary }) => {
  const RestartPolicy = { Attempts: 5, Delay: 600 * SECOND, Interval: 6000 * SECOND, Mode: "fail" };
  const options = { count: 2, script: noting(diary), group: { RestartPolicy } };
  await Promise.all([space.run(jobs.service("a"), 1), space.run(jobs.service("b", options), 2), space.run(jobs.service("c"), 1)]);
  await expect.poll(() => lines(diary)).toHaveLength(2);
  await writeFile(`${diary}.broken`, "");
  const writes = recordWrites(page);
  await page.goto(space.list());
  for (const id of ["a", "b", "c"]) await tick(page, id).check();
  await button(selection(page), "Restart").click();
  await begin(page, "1");
  await expect(summary(page)).toHaveText("Ended: 1 done, 1 not tried, 1 failed", { timeout: 20_000 });
  await expect(items(page)).toHaveText([
    /^b in.*Restarted 0 of 2 allocations.*its task “app” exited with code 7/,
    /^c in.*Halted after the failure/,
    /^a in.*Restarted 1 of 1 allocation/,
  ]);
  expect(writes).toHaveLength(2);
});

test("where Consul runs a check, it asks between batches", async ({ page, space }) => {
  const { job } = await space.run(jobs.service("three", { count: 3 }), 3);
  // Nomad places no job with such a service on a client without Consul, so only the page is told of it.
  await page.route(/\/v1\/job\/three\?(?!.*index=)/, async (route) => {
    const response = await route.fetch({ url: route.request().url().replace(/^http:\/\/[^/]+/, space.agent.url) });
    const json = (await response.json()) as jobs.Job;
    const Services = [{ Name: "front", Provider: "consul", Checks: [{ Name: "health" }] }];
    await route.fulfill({ response, json: { ...json, TaskGroups: json.TaskGroups.map((group) => ({ ...group, Services })) } });
  });
  await page.route(/\/v1\/job\/three\?.*index=/, () => undefined);
  const writes = recordWrites(page);
  await page.goto(jobUrl(job));
  await control(page, "Rolling restart").click();
  await expect(await commands(page)).toContainText("-batch-wait=ask");
  await begin(page, "1");
  await expect(batch(page)).toContainText("Continue once the restarted allocations pass them");
  expect(writes).toHaveLength(1);
  await button(batch(page), "Continue").click();
  await expect(summary(page)).toHaveText("2 done, 1 waiting");
  await expect(button(batch(page), "Continue")).toBeVisible();
  await button(batch(page), "Cancel").click();
  await expect(summary(page)).toHaveText("Ended: 2 done, 1 not tried");
  expect(writes).toHaveLength(2);
});

test("it waits for Nomad's checks", async ({ page, space, backend }) => {
  const { job } = await space.run(jobs.service("checked", { group: checkedBy(backend) }));
  await page.goto(jobUrl(job));
  backend.isWell = false;
  await control(page, "Rolling restart").click();
  await begin(page, "1");
  await expect(items(page)).toHaveText([/Its check “health” fails: <b>no disk<\/b>/]);
  backend.isWell = true;
  await expect(summary(page)).toHaveText("Ended: 1 done");
  await page.unrouteAll({ behavior: "ignoreErrors" });
});
