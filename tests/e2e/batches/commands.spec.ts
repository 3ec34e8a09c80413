/** The command that a dialog shows is given to a shell, and must do to Nomad what the dialog would have. */
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import type { Page } from "@playwright/test";
import { expect, jobs, test, type Agent } from "../cluster/fixtures.ts";
import { button, jobUrl } from "../locators.ts";
import { control, dialog, stored } from "../operations/steps.ts";
import { commands } from "./steps.ts";

async function paste(page: Page, agent: Agent): Promise<void> {
  const command = await (await commands(page)).innerText();
  await button(dialog(page), "Cancel").click();
  const env = { ...process.env, NOMAD_ADDR: agent.url, NOMAD_TOKEN: agent.token };
  await promisify(execFile)("bash", ["-c", `nomad() { command "\${NOMAD_BIN:-nomad}" "$@"; }\n${command}`], { env, timeout: 30_000 });
}

test("a job's commands reach a job whose ID a shell would act on", async ({ page, space, agent }) => {
  const id = "-it's;$(false)&*";
  await space.add(jobs.simulated(id, { count: 0 }));
  const job = await space.add(jobs.simulated(id, { count: 0, revision: 1 }));
  await page.goto(jobUrl(job, "/versions"));
  await control(page, "Tag").first().click();
  await dialog(page).getByLabel("Name").fill("a tag");
  await dialog(page).getByLabel("Description").fill("`false` \"!");
  await paste(page, agent);
  expect((await stored(agent, job)).VersionTag).toMatchObject({ Name: "a tag", Description: "`false` \"!" });
  await control(page, "Remove the tag").click();
  await paste(page, agent);
  expect((await stored(agent, job)).VersionTag).toBeNull();

  await page.getByText("Version 0", { exact: true }).last().click();
  await control(page, "Revert to this version").click();
  await paste(page, agent);
  expect((await stored(agent, job)).TaskGroups[0]?.Tasks[0]?.Env.REVISION).toBe("0");
  for (const [name, Stop] of [["Stop", true], ["Start", false]] as const) {
    await control(page, name).click();
    await paste(page, agent);
    expect((await stored(agent, job)).Stop).toBe(Stop);
  }
});

test("those of an allocation, a client and a variable do what they say", async ({ page, space, agent, realNode }) => {
  const { allocation } = await space.run(jobs.service("target"));
  await page.goto(`/ui/allocations/${allocation.ID}/${jobs.TASK}`);
  await control(page, "Restart").click();
  await paste(page, agent);
  await expect(page.getByRole("main")).toContainText("User requested task to restart");

  await page.goto(`/ui/clients/${realNode.ID}`);
  await control(page, "Add meta").click();
  await dialog(page).getByLabel("Key").fill("pasted");
  await dialog(page).getByLabel("Value").fill("a b=$c");
  await paste(page, agent);
  await expect(page.getByRole("main")).toContainText("a b=$c");
  await control(page, "Remove pasted").click();
  await paste(page, agent);
  await expect(page.getByRole("main")).not.toContainText("a b=$c");

  await agent.api(`var/doomed?namespace=${space.name}`, { method: "PUT", body: { Items: { a: "b" } } });
  await page.goto(`/ui/variables/var/doomed@${space.name}`);
  await control(page, "Delete").click();
  await paste(page, agent);
  expect(await agent.api(`vars?namespace=${space.name}`)).toEqual([]);
});
